"""Judges a solver's answer, and has the solver try again if that is wrong."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from cornercut._check import (
    check_ranges,
    check_rows,
    check_solution,
    heavy_rows,
    objective_resolution,
    rounded,
    unresolved,
)
from cornercut._errors import UnresolvedError
from cornercut._model import Description
from cornercut._relations import Relations
from cornercut._session import logger
from cornercut._solvers.adapter import Adapter, Job
from cornercut._solvers.bound_cuts import BoundCuts

# For a search that merely confirms an answer, on data that seldom mislead a solver.
_BRIEF_SECONDS = 0.1
_THOROUGH_SECONDS = 0.85
_LEAST_SLICE_SECONDS = 0.02

# Solves afresh and without cuts, with the server's solution and bound if they are given.
SolveAgain = Callable[[BoundCuts | None], Any]


class Review:
    """Of one solve, whose time ends at `deadline`. `bounds` are those that the solve had."""

    def __init__(
        self,
        adapter: Adapter,
        job: Job,
        relations: Relations,
        model: Description,
        bounds: BoundCuts | None,
        deadline: float,
    ) -> None:
        self._adapter, self._session, self._deadline = adapter, job.session, deadline
        self._relations, self._model, self._bounds = relations, model, bounds
        self._exhaustive: BoundCuts | None = None
        self._heavy = heavy_rows(relations, model)
        # A solver that has lost good points, to rounding or in its handling of polynomial rows,
        # shows no sign of it.
        self._suspect = bool(relations.fragile or model.polynomial_rows or self._heavy.size)
        self._sign = 1 if model.objective is None or model.objective.maximize else -1

    def settle(self, result: Any, again: SolveAgain, fault: UnresolvedError | None = None) -> Any:
        """The result of the first solve that stands. `fault` has aborted the one so far, if any."""
        adapter = self._adapter
        if fault is None and not adapter.answers_for_description():
            return result
        lazy = self._relations.lazy or adapter.hides_rows()
        repeatable = (fault is not None or self._has_ended()) and not lazy
        fault = fault or self._fault()
        needed = fault is not None or (self._suspect and adapter.ending() == "failed")
        for bounds, settings in self._remedies() if needed and repeatable else ():
            if time.monotonic() >= self._deadline:
                break
            try:
                with adapter.parameters(settings):
                    result = again(bounds)
            except UnresolvedError as error:
                fault = error
                continue
            if self._session.failed:
                return result
            fault = self._fault()
            if not self._has_ended() or (fault is None and adapter.ending() != "failed"):
                break
        if fault is not None:
            raise fault
        return result

    def _has_ended(self) -> bool:
        """If not, the user or a limit has stopped the search, which must then stay as it is."""
        return self._adapter.ending() not in ("time_limit", "interrupted")

    def _remedies(self) -> Iterator[tuple[BoundCuts | None, dict[str, Any]]]:
        """Tight tolerances cure some faults and cause others, so the user's own get a turn too."""
        choices = [self._adapter.strictest(self._relations, self._model), {}]
        if self._relations.fragile:
            # The first solve had them tight already.
            choices.reverse()
        if self._comparable:
            searches = self._search(_THOROUGH_SECONDS), self._bounds
            ranked = [
                (each.solved, self._sign * each.value, each)
                for each in searches
                if each is not None and each.value is not None
            ]
            for settings in choices if ranked else ():
                best = max(ranked, key=lambda entry: entry[:2])[2]
                best.offer_again()
                yield best, settings
        for settings in choices:
            yield None, settings

    @property
    def _comparable(self) -> bool:
        """The server's solutions are solutions of the model."""
        model = self._model
        return model.complete and model.objective is not None and not self._adapter.hides_rows()

    def _fault(self) -> UnresolvedError | None:
        try:
            self._check()
        except UnresolvedError as error:
            return error
        return None

    def _check(self) -> None:
        adapter, relations, model = self._adapter, self._relations, self._model
        claimed = adapter.conclusion()
        if (solution := adapter.incumbent()) is not None:
            point = rounded(relations, model, np.asarray(solution, dtype=np.float64))
            check_solution(adapter.NAME, relations, model, point)
            if claimed is not None and self._suspect:
                check_rows(adapter.NAME, model, point, self._heavy)
                check_ranges(adapter.NAME, model, point)
                if model.objective is not None:
                    self._check_value(claimed, model.objective.at(point))
            if self._bounds is not None:
                self._bounds.check(point)
        infeasible = claimed is not None and math.isnan(claimed)
        if not ((self._suspect or infeasible) and self._comparable):
            return
        if claimed is not None:
            self._check_nothing_is_better(claimed)
        elif adapter.ending() == "unbounded" and self._search(_THOROUGH_SECONDS).is_bounded:
            raise self._error("it calls a bounded model unbounded")

    def _check_value(self, claimed: float, worth: float) -> None:
        margin = self._margin(worth, claimed)
        if abs(claimed - worth) > margin:
            raise self._error(f"it gives {claimed:.15g} for a solution that is worth {worth:.15g}")
        bound = self._adapter.proved_bound()
        if bound is not None and self._sign * (worth - bound) > margin:
            name = self._adapter.NAME
            logger.warning(
                "%s reports a wrong bound, %.15g, which its solution breaks", name, bound
            )

    def _check_nothing_is_better(self, claimed: float) -> None:
        infeasible = math.isnan(claimed)

        def beats(value: float | None) -> bool:
            if value is None or infeasible:
                return value is not None
            return self._sign * (value - claimed) > self._margin(value, claimed)

        # A search that is not over has had its chance. One that is may have left a gap.
        known = self._bounds
        confirmed = known is not None and known.bound is not None and not beats(known.bound)
        if known is None or (known.finished and not confirmed and not beats(known.value)):
            thorough = self._relations.fragile or (infeasible and self._suspect)
            known = self._search(_THOROUGH_SECONDS if thorough else _BRIEF_SECONDS)
        if (value := known.value) is not None and beats(value):
            better = f"a point that is better by {abs(value - claimed):.3g}"
            raise self._error(f"it has missed {'a feasible point' if infeasible else better}")

    def _search(self, seconds: float) -> BoundCuts:
        """The server's exhaustive search, after at most that time."""
        if self._exhaustive is None:
            adapter, relations, model = self._adapter, self._relations, self._model
            self._session.set_time_left(self._deadline - time.monotonic())
            as_row = adapter.takes_bound_row(relations, model)
            # The rounding of heavy rows leaves a gap that is too small to matter.
            goal = adapter.goal()
            gap = max(goal.absolute_gap, min(objective_resolution(relations, model) / 10, 1e-4))
            self._exhaustive = BoundCuts(
                self._session,
                relations,
                model,
                goal._replace(absolute_gap=gap),
                as_row=as_row,
                exhaustive=True,
            )
            end = time.monotonic() + seconds
            while (left := end - time.monotonic()) > _LEAST_SLICE_SECONDS:
                self._exhaustive.limit_slices(left)
                if not self._exhaustive.work(pauses=False):
                    break
        return self._exhaustive

    def _margin(self, value: float, other: float) -> float:
        """By how much two values of the objective may differ, with the user's gap."""
        size, goal = max(abs(value), abs(other)), self._adapter.goal()
        resolution = objective_resolution(self._relations, self._model)
        usual = 1e-5 * max(1.0, size)
        if resolution < math.inf:
            usual = resolution if self._relations.fragile else resolution + usual
        return usual + 1e-12 * size + goal.absolute_gap + goal.relative_gap * size

    def _error(self, found: str) -> UnresolvedError:
        return unresolved(self._adapter.NAME, found, self._relations.finest_scale)
