"""Tells the solver's log, and the user's function, how a solve stands."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

from cornercut._result import Progress

_INTERVAL_SECONDS = 1.0


class Reporter:
    """Safe across a solver's threads. The solve began at `started`, on time.monotonic."""

    def __init__(
        self,
        started: float,
        log: Callable[[str], None],
        function: Callable[[Progress], object] | None,
    ) -> None:
        self.started, self._log, self.function = started, log, function
        self._next = started + _INTERVAL_SECONDS
        self._lock = threading.Lock()

    def take_turn(self) -> bool:
        """Whether a report is due. Only one caller is told so."""
        if (now := time.monotonic()) < self._next:
            return False
        with self._lock:
            due, self._next = now >= self._next, now + _INTERVAL_SECONDS
        return due

    def report(self, progress: Progress, *, logged: bool, status: str | None = None) -> None:
        if logged:
            gap = "-" if progress.gap is None else f"{progress.gap:.2%}"
            self._log(
                f"cornercut: {status or f'{progress.seconds:.0f} s'},"
                f" best {_shown(progress.objective)}, bound {_shown(progress.bound)}, gap {gap}"
            )
        if self.function is not None:
            self.function(progress)

    def progress(
        self, sign: int, values: list[float | None], bounds: list[float | None]
    ) -> Progress:
        """From the best of the values and the tightest of the bounds. `sign` is 1 to maximise."""
        value = max(_signed(sign, values), default=None)
        bound = min(_signed(sign, bounds), default=None)
        gap = None
        if value is not None and bound is not None:
            # Rounding can leave a bound just short of the value.
            bound = max(bound, value)
            gap = (bound - value) / abs(value) if value else None if bound else 0.0
        value, bound = (None if each is None else sign * each + 0.0 for each in (value, bound))
        return Progress(time.monotonic() - self.started, value, bound, gap)


def _signed(sign: int, numbers: list[float | None]) -> list[float]:
    """Solvers write "none" as a huge number."""
    return [sign * float(each) for each in numbers if each is not None and abs(each) < 1e20]


def _shown(number: float | None) -> str:
    return "-" if number is None else f"{number:.10g}"
