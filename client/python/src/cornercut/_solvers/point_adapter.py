"""The solve in a solver whose callbacks show at most the LP point.

Intersection cuts need a basis, so they come from a loop on a copy of the LP relaxation. The
callback hands them over, and then asks for the cuts that need only the point. The user's model has
the same rows after the solve as before it.
"""

from __future__ import annotations

import time
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, ClassVar

import numpy as np

from cornercut._errors import Error
from cornercut._linearization import Linearization
from cornercut._model import Description
from cornercut._relations import Relations
from cornercut._solvers.adapter import Job
from cornercut._solvers.driver import Solver
from cornercut._solvers.plan import Plan
from cornercut._solvers.point_cuts import KEEPS_VIOLATION, PointCuts
from cornercut._solvers.root_loop import Lp, cut_root

_CATCH_UP_SECONDS = 0.4


class PointAdapter(Solver):
    """Also the Lp of the root loop, when its model is the copy that `relaxation` makes."""

    # Users know variables by their positions, which move when a column is deleted.
    POSITIONAL: ClassVar[bool] = False
    ABSOLUTE_GAP: ClassVar[str]
    # It gets the cuts of the root loop as rows.
    TAKES_ROWS: ClassVar[bool] = False

    # The latest search has had cuts that need the solver's reductions restrained.
    _restrained = False

    @abstractmethod
    def relaxation(self, model: Description) -> AbstractContextManager[Lp | None]:
        """A silent LP of the model, with none of its settings, or None if there can be none."""

    @abstractmethod
    def optimize(self, cuts: PointCuts, **call: Any) -> Any:
        """Runs the solver once, with callbacks that are gone afterwards."""

    @abstractmethod
    def afresh(self) -> AbstractContextManager[Any]:
        """Spans a solve that is to build on nothing that the last one found."""

    def is_stopped(self) -> bool:
        """Whether the next solve goes on with a search that an earlier one began."""
        return False

    def takes_cuts(self) -> bool:
        """If not, the solver still gets solutions, and is ended when the server has finished."""
        return True

    @contextmanager
    def borrowed(self, cuts: PointCuts) -> Iterator[None]:
        """Spans the calls of `optimize` in one solve. It undoes their changes to the model."""
        yield

    def attach(self, job: Job) -> None:
        super().attach(job)
        self._least_columns = self.num_columns()

    def may_be_restrained(self) -> bool:
        # A search that is under way has made its reductions already.
        return self._restrained or not self.is_stopped()

    def find(self, job: Job, model: Description) -> Relations | None:
        found = super().find(job, model)
        self._restrained &= found is not None
        return found

    def search(self, plan: Plan, **call: Any) -> Any:
        cuts = PointCuts(plan, active=plan.active)
        # A solver with a cut callback gets those of `auto` there, and need not wait for any.
        waits = self.TAKES_ROWS or not plan.keeps_settings
        try:
            if waits and self._expects_cuts(cuts) and not cuts.interrupted:
                self._cut_root(plan, cuts)
        except KeyboardInterrupt:
            if not self.ABSORBS_INTERRUPT:
                raise
            cuts.interrupted = True
        if cuts.found:
            # One-sided products cost the solver its dual reductions, so only if cuts are to come.
            needed = waits and self._expects_cuts(cuts)
            if not (cuts.exact or needed or (self._restrained and self.is_stopped())):
                cuts.keep_to_bounds()
            self._restrained = not cuts.exact
        return self._run(plan, cuts, call)

    def search_again(self, plan: Plan, **call: Any) -> Any:
        cuts = PointCuts(plan, active=plan.turns.bounds is not None)
        cuts.keep_to_bounds()
        self._restrained = False
        with self.afresh():
            return self._run(plan, cuts, call)

    def is_behind(self, cuts: PointCuts) -> bool:
        """Whether the solver has been stopped without the server's best solution."""
        bounds = cuts.bounds
        if bounds is None or cuts.lazy or not cuts.model.complete or self.conclusion() is not None:
            return False
        return bounds.beats(None if self.incumbent() is None else self.value())

    def catch_up(self, cuts: PointCuts, call: dict[str, Any], result: Any) -> Any:
        """Resumes a search that `is_behind` for a moment, to end in the same way as before."""
        if cuts.bounds is None or cuts.session.failed or not self.is_behind(cuts):
            return result
        cuts.bounds.offer_again()
        late = self.ending() == "time_limit"
        cuts.close(time.monotonic() + _CATCH_UP_SECONDS, at_once=not late)
        with self.parameters({self.TIME_LIMIT: _CATCH_UP_SECONDS / 2} if late else {}):
            return self.optimize(cuts, **call)

    def declared(self, job: Job, model: Description) -> Relations | None:
        if self.POSITIONAL and self.num_columns() < self._least_columns:
            # Only the rows of `linearize` can show that its columns are still where they were.
            made = all(isinstance(each, Linearization) for each in job.constraints)
            if not (made and self.is_intact(job, model)):
                raise ValueError(
                    "columns have been deleted: declare and attach the constraints anew"
                )
        self._least_columns = self.num_columns()
        return super().declared(job, model)

    def _expects_cuts(self, cuts: PointCuts) -> bool:
        return cuts.active and self.takes_cuts() and not cuts.solved and cuts.session.wants_cuts

    def _cut_root(self, plan: Plan, cuts: PointCuts) -> None:
        job, model, relations, started = plan.job, plan.model, plan.relations, plan.reporter.started
        deadline = started + min(job.root_seconds, (plan.deadline - started) / 2)
        # An LP that lacks the polynomial rows says little of where to cut what was found in them.
        linear = model.is_linear if cuts.found else model.has_linear_objective
        if relations is None or time.monotonic() >= deadline or not linear or not cuts.columns:
            return
        job.session.set_time_left(plan.seconds_left)
        with self.relaxation(model) as lp:
            if lp is not None:
                cuts.waiting = cut_root(lp, model, relations, job.session, deadline, plan.turns)

    def _run(self, plan: Plan, cuts: PointCuts, call: dict[str, Any]) -> Any:
        cuts.session.set_time_left(plan.deadline - time.monotonic())
        with self.borrowed(cuts):
            return self.catch_up(cuts, call, self._optimize_until_feasible(plan, cuts, call))

    def _optimize_until_feasible(self, plan: Plan, cuts: PointCuts, call: dict[str, Any]) -> Any:
        """Where no callback has enforced the lazy constraints, this is outer approximation."""
        refused: set[bytes] = set()
        while True:
            cuts.session.start()
            result = self._optimize_in_time(plan, cuts, call)
            if cuts.wider_gap is not None and not cuts.session.failed:
                result = self._conclude(plan, cuts, call)
            if cuts.session.failed or not cuts.lazy or (solution := self.incumbent()) is None:
                return result
            cuts.waiting = cuts.enforce(solution)
            if not cuts.waiting:
                return result
            if not plan.seconds_left:
                raise Error(
                    "the time limit came before a solution that satisfies the submodular"
                    " constraints: the model's bound is valid, but its solution is not"
                )
            seen = np.round(np.take(solution, cuts.columns), 6).tobytes()
            if seen in refused:
                raise Error(KEEPS_VIOLATION)
            refused.add(seen)

    def _conclude(self, plan: Plan, cuts: PointCuts, call: dict[str, Any]) -> Any:
        """Lets a solver that was stopped at the server's bound end with a status of its own.

        A solver may start afresh here, and then the wider gap admits a worse solution.
        """
        bounds = cuts.bounds
        assert bounds is not None
        bounds.offer_again()
        with self.parameters({self.ABSOLUTE_GAP: cuts.wider_gap}):
            result = self._optimize_in_time(plan, cuts, call)
        if cuts.session.failed or (value := self.conclusion()) is None or bounds.suffices(value):
            return result
        bounds.offer_again()
        return self._optimize_in_time(plan, cuts, call)

    def _optimize_in_time(self, plan: Plan, cuts: PointCuts, call: dict[str, Any]) -> Any:
        with self.parameters(plan.time_limit()):
            return self.optimize(cuts, **call)
