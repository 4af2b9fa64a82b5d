"""The limits of a `solve`, checked once."""

from __future__ import annotations

import contextlib
import math
import numbers
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from cornercut._arrays import MAX_MAGNITUDE
from cornercut._client import Client
from cornercut._relay import Tasks, relaying
from cornercut._result import Progress

_MAX_SECONDS = 1e9
_MAX_COUNTS = {"threads": 1024, "workers": 1024, "solutions": 1_000_000}
_MOST = {"gap": 1.0, "absolute_gap": MAX_MAGNITUDE, "feasibility_tolerance": 1e-3}


@dataclass(frozen=True)
class Settings:
    """The arguments of `solve` by the same names. No time limit is an infinite one."""

    time_limit: float
    gap: float
    absolute_gap: float
    feasibility_tolerance: float
    threads: int | None
    client: Client | None
    verbose: bool
    solutions: int
    workers: int | None
    tasks: Tasks | None
    checkpoint: str | os.PathLike[str] | None
    progress: Callable[[Progress], object] | None

    def __post_init__(self) -> None:
        for name, most in {"time_limit": math.inf, **_MOST}.items():
            value = getattr(self, name)
            if not isinstance(value, numbers.Real):
                raise TypeError(f"{name} must be a number, not {value!r}")
            if not 0 <= float(value) <= most:
                raise ValueError(f"{name} must be from 0 to {most:g}, not {value}")
        if self.time_limit == 0:
            raise ValueError("time_limit must be positive, or None for no limit")
        for name, most_count in _MAX_COUNTS.items():
            count = getattr(self, name)
            if count is not None and count not in range(1, most_count + 1):
                raise ValueError(f"{name} must be from 1 to {most_count}, not {count!r}")
        if self.progress is not None and not callable(self.progress):
            raise TypeError(f"progress must be a function, not {self.progress!r}")
        if self.client is not None and self.tasks is not None:
            raise TypeError("give client or executor, not both")
        if not isinstance(self.client, Client | None):
            raise TypeError(f"client must be a cornercut.Client or an address, not {self.client!r}")

    @contextlib.contextmanager
    def flags(self) -> Iterator[list[str]]:
        """For `cornercut solve`, which must run within this context."""
        flags = [f"--{name.replace('_', '-')}={float(getattr(self, name))!r}" for name in _MOST]
        if self.time_limit <= _MAX_SECONDS:
            flags.append(f"--time-limit={float(self.time_limit)!r}")
        counts = {name: getattr(self, name) for name in _MAX_COUNTS}
        if self.tasks is not None:
            slots = min(len(self.tasks.slots()), _MAX_COUNTS["workers"])
            # Each task is given one of the executor's threads.
            counts |= {"workers": self.workers or slots or 1, "threads": self.threads or 1}
        flags += [f"--{name}={int(count)}" for name, count in counts.items() if count is not None]
        if self.checkpoint is not None:
            flags.append(f"--checkpoint={os.path.abspath(self.checkpoint)}")
        if self.progress is not None:
            flags.append("--json-progress")
        if not self.verbose:
            flags.append("--quiet")
        if self.tasks is None:
            yield flags + ([] if self.client is None else self.client._flags)
            return
        with relaying(self.tasks, counts["workers"]) as connection:
            yield flags + connection
