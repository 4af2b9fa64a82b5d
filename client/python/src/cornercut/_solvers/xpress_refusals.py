"""Shows whether the user's callbacks refuse solutions. Xpress does not tell which it has."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_FIRST_PRIORITY = 2**31 - 1


class Refusals:
    """`seen`: the solve that was watched has dropped a candidate that beats its best solution."""

    def __init__(self) -> None:
        self.seen = False

    @contextmanager
    def watching(self, model: Any) -> Iterator[None]:
        sign = -int(model.attributes.objsense)
        candidates: list[float] = []

        def note(problem: Any, _: object, source: int, cutoff: float) -> tuple[bool, float]:
            candidates.append(sign * problem.attributes.lpobjval)
            return False, cutoff

        model.addPreIntsolCallback(note, None, _FIRST_PRIORITY)
        try:
            yield
        finally:
            model.removePreIntsolCallback(note, None)
        value = model.attributes.mipbestobjval
        kept = sign * value + 1e-6 * max(1.0, abs(value)) if model.attributes.mipsols else -math.inf
        self.seen = max(candidates, default=kept) > kept
