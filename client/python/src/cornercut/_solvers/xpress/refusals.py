"""Shows whether the user's callbacks refuse solutions. Xpress does not tell which it has."""

from __future__ import annotations

import math
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_FIRST_PRIORITY = 2**31 - 1


def has_callbacks(model: Any) -> bool:
    """Of any kind. Each holds a weak reference to its problem, and if not, none is ruled out."""

    def probe(*_: object) -> None: ...

    if weakref.getweakrefcount(model):
        return True
    model.addIntsolCallback(probe, None, 0)
    shows = weakref.getweakrefcount(model)
    model.removeIntsolCallback(probe, None)
    return not shows


def vets_solutions(model: Any, with_callbacks: bool) -> bool:
    """Whether a solution from outside would face all that the user enforces.

    Xpress 9.9 can accept one that breaks a special ordered set. And with heuristics off, lazy rows
    may rest on a node callback alone, which would never see it.
    """
    bypasses = with_callbacks and model.controls.heuremphasis == 0
    return not (model.attributes.originalsets or bypasses)


class Refusals:
    """`seen`: the solve that was watched has dropped a candidate that beats its best solution."""

    def __init__(self) -> None:
        self.seen = False

    @contextmanager
    def watching(self, model: Any) -> Iterator[None]:
        sign = -int(model.attributes.objsense)
        candidates: list[float] = []

        def note(problem: Any, _: object, source: int, cutoff: float) -> None:
            candidates.append(sign * problem.attributes.lpobjval)

        model.addPreIntsolCallback(note, None, _FIRST_PRIORITY)
        try:
            yield
        finally:
            model.removePreIntsolCallback(note, None)
        value = model.attributes.mipbestobjval
        kept = sign * value + 1e-6 * max(1.0, abs(value)) if model.attributes.mipsols else -math.inf
        self.seen = max(candidates, default=kept) > kept
