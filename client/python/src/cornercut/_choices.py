"""How many choices a `solve` makes, how often each, and which are made already."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

_MOST = 1_000_000


class Choices(NamedTuple):
    """The arguments of `solve` by the same names. `fixed` lists a label once for each count."""

    budget: int | None
    replicates: int
    fixed: Sequence[Hashable]

    @classmethod
    def of(
        cls, budget: int | None, replicates: int, fixed: Iterable[Any] | Mapping[Any, int]
    ) -> Choices:
        if isinstance(fixed, str):
            raise TypeError(f"fixed must list labels, as in [{fixed!r}]")
        if hasattr(fixed, "iloc"):
            raise TypeError("give fixed as list(series) for labels, or dict(series) for counts")
        if isinstance(fixed, Mapping):
            counts = [(label, _whole("a count in fixed", n, 0)) for label, n in fixed.items()]
            fixed = [label for label, count in counts for _ in range(count)]
        return cls(budget, _whole("replicates", replicates, 1), list(fixed))

    def renamed(self, names: Mapping[Hashable, str]) -> Choices:
        """With the variables' names in place of their labels."""
        for label in self.fixed:
            if label not in names:
                raise ValueError(f"fixed holds {label!r}, which is not among the labels")
        return self._replace(fixed=[names[label] for label in self.fixed])

    def flags(self) -> list[str]:
        """For `cornercut solve`."""
        flags = [] if self.budget is None else [f"--budget={_whole('budget', self.budget, 0)}"]
        if self.replicates != 1:
            flags.append(f"--replicates={self.replicates}")
        return flags + [f"--fixed={name}" for name in self.fixed]


def _whole(name: str, value: Any, least: int) -> int:
    if not (least <= value <= _MOST and value == int(value)):
        raise ValueError(f"{name} must be a whole number from {least} to {_MOST}, not {value!r}")
    return int(value)
