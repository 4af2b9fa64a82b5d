"""The solve in a solver whose callbacks show at most the LP point.

Intersection cuts need a basis, so they come from a loop on a copy of the LP relaxation. The
callback hands them over, and then asks for the cuts that need only the point. The user's model has
the same rows after the solve as before it.
"""

from __future__ import annotations

import math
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
from cornercut._solvers.adapter import Adapter, Job
from cornercut._solvers.bound_cuts import BoundCuts
from cornercut._solvers.point_cuts import KEEPS_VIOLATION, PointCuts
from cornercut._solvers.review import Review
from cornercut._solvers.root_loop import Lp, cut_root
from cornercut._units import with_units

# The server leaves the solver this much of a time limit, to take in its solution and bound.
_RESERVED_SHARE = 0.1
_RESERVED_SECONDS = 1.0


class PointAdapter(Adapter):
    """Also the Lp of the root loop, when its model is the copy that `relaxation` makes."""

    # Ctrl-C ends a solve of the solver alone with a status, and not with KeyboardInterrupt.
    ABSORBS_INTERRUPT: ClassVar[bool] = True
    # Users know variables by their positions, which move when a column is deleted.
    POSITIONAL: ClassVar[bool] = False
    ABSOLUTE_GAP: ClassVar[str]

    # The latest search has had cuts that need the solver's reductions restrained.
    _restrained = False

    @abstractmethod
    def relaxation(self, model: Description) -> AbstractContextManager[Lp | None]:
        """A silent LP of the model, with none of its settings, or None if there can be none."""

    @abstractmethod
    def optimize(self, cuts: PointCuts, *args: Any, **kwargs: Any) -> Any:
        """Runs the solver once, with callbacks that are gone afterwards."""

    @abstractmethod
    def solve_alone(self, *args: Any, **kwargs: Any) -> Any:
        """The solver's own call, and nothing else."""

    @abstractmethod
    def afresh(self) -> AbstractContextManager[Any]:
        """Spans a solve that is to build on nothing that the last one found."""

    def is_stopped(self) -> bool:
        """Whether the next solve goes on with a search that an earlier one began."""
        return False

    def takes_cuts(self) -> bool:
        """If not, the solver still gets solutions, and is ended when the server has finished."""
        return True

    def has_callback(self) -> bool:
        """If not, the server works only before the solver starts."""
        return True

    @contextmanager
    def borrowed(self, cuts: PointCuts) -> Iterator[None]:
        """Spans the calls of `optimize` in one solve. It undoes their changes to the model."""
        yield

    def attach(self, job: Job) -> None:
        super().attach(job)
        self._least_columns = self.num_columns()

    def solve(self, job: Job, *args: Any, **kwargs: Any) -> Any:
        limit = float(self.get_parameter(self.TIME_LIMIT))
        deadline = time.monotonic() + limit
        job.session.statistics.best_bound = None
        model = self.describe()
        if job.constraints:
            relations = self._declared(job, model)
        else:
            # A search that is under way has made its reductions already.
            found = self.find(job, model, one_sided=self._restrained or not self.is_stopped())
            if found is None:
                self._restrained = False
                return self.solve_alone(*args, **kwargs)
            relations = found
        cuts = PointCuts(job.session, relations, model, self.may_cut(job, model))

        def run(cuts: PointCuts) -> Any:
            job.session.set_time_left(deadline - time.monotonic())
            with self.borrowed(cuts):
                return self._optimize_until_feasible(cuts, deadline, *args, **kwargs)

        def again(bounds: BoundCuts | None) -> Any:
            plain = PointCuts(job.session, relations, model, cuts.active and bounds is not None)
            plain.keep_to_bounds()
            plain.bounds, self._restrained = bounds if plain.active else None, False
            with self.afresh():
                return run(plain)

        try:
            with self.parameters(self.tolerances(relations, model)):
                try:
                    if cuts.active:
                        self._prepare(job, relations, cuts, deadline)
                except KeyboardInterrupt:
                    if not self.ABSORBS_INTERRUPT:
                        raise
                    cuts.interrupted = True
                if relations.found:
                    self._choose_restraint(cuts)
                result = run(cuts)
            if job.session.failed or not (cuts.active or self.is_intact(job, model)):
                return result
            return Review(self, job, relations, model, cuts.bounds, deadline).settle(result, again)
        finally:
            job.session.set_time_left(math.inf)
            job.session.clear_model()

    def _declared(self, job: Job, model: Description) -> Relations:
        if self.POSITIONAL and self.num_columns() < self._least_columns:
            # Only the rows of `linearize` can show that its columns are still where they were.
            made = all(isinstance(each, Linearization) for each in job.constraints)
            if not (made and self.is_intact(job, model)):
                raise ValueError(
                    "columns have been deleted: declare and attach the constraints anew"
                )
        self._least_columns = self.num_columns()
        return with_units(self.relations(job.constraints, model.columns), model)

    def _choose_restraint(self, cuts: PointCuts) -> None:
        """One-sided products cost the solver its dual reductions, so only if cuts are to come."""
        needed = cuts.active and self.takes_cuts() and not cuts.solved and cuts.session.wants_cuts
        if not (cuts.exact or needed or (self._restrained and self.is_stopped())):
            cuts.keep_to_bounds()
        self._restrained = not cuts.exact

    def _prepare(self, job: Job, relations: Relations, cuts: PointCuts, deadline: float) -> None:
        """What comes before the solver: slices until the server asks for a pause, then cuts."""
        started = time.monotonic()
        limit = deadline - started
        reserve = min(limit / 2, max(_RESERVED_SHARE * limit, _RESERVED_SECONDS), 30.0)
        job.session.set_time_left(limit - reserve)
        cuts.bounds = bounds = self.begin_bounds(job, relations, cuts.model)
        seconds = job.root_seconds if self.has_callback() else math.inf
        while bounds is not None and bounds.work() and time.monotonic() - started < seconds:
            pass
        if job.session.wants_cuts and self.takes_cuts() and not cuts.solved:
            spent = time.monotonic() - started
            self._cut_root(job, relations, cuts, min(job.root_seconds, limit / 2) - spent)

    def _cut_root(self, job: Job, relations: Relations, cuts: PointCuts, seconds: float) -> None:
        # An LP that lacks the polynomial rows says little of where to cut what was found in them.
        model = cuts.model
        linear = model.is_linear if relations.found else model.has_linear_objective
        if seconds <= 0 or not linear or not cuts.columns:
            return
        deadline = time.monotonic() + seconds
        with self.relaxation(cuts.model) as lp:
            if lp is not None:
                cuts.waiting = cut_root(lp, cuts.model, relations, job.session, deadline)

    def _optimize_until_feasible(
        self, cuts: PointCuts, deadline: float, *args: Any, **kwargs: Any
    ) -> Any:
        """Where no callback has enforced the D-optimal constraints, this is outer approximation."""
        refused: set[bytes] = set()
        while True:
            cuts.session.start()
            result = self._optimize_in_time(cuts, deadline, *args, **kwargs)
            if cuts.wider_gap is not None and not cuts.session.failed:
                result = self._conclude(cuts, deadline, *args, **kwargs)
            if cuts.session.failed or not cuts.lazy or (solution := self.incumbent()) is None:
                return result
            cuts.waiting = cuts.enforce(solution)
            if not cuts.waiting:
                return result
            if time.monotonic() >= deadline:
                raise Error(
                    "the time limit came before a solution that satisfies the D-optimal"
                    " constraints: the model's bound is valid, but its solution is not"
                )
            seen = np.round(np.take(solution, cuts.columns), 6).tobytes()
            if seen in refused:
                raise Error(KEEPS_VIOLATION)
            refused.add(seen)

    def _conclude(self, cuts: PointCuts, deadline: float, *args: Any, **kwargs: Any) -> Any:
        """Lets a solver that was stopped at the server's bound end with a status of its own.

        A solver may start afresh here, and then the wider gap admits a worse solution.
        """
        bounds = cuts.bounds
        assert bounds is not None
        bounds.offer_again()
        with self.parameters({self.ABSOLUTE_GAP: cuts.wider_gap}):
            result = self._optimize_in_time(cuts, deadline, *args, **kwargs)
        if cuts.session.failed or (value := self.conclusion()) is None or bounds.suffices(value):
            return result
        bounds.offer_again()
        return self._optimize_in_time(cuts, deadline, *args, **kwargs)

    def _optimize_in_time(self, cuts: PointCuts, deadline: float, *args: Any, **kwargs: Any) -> Any:
        left = max(0.0, deadline - time.monotonic())
        with self.parameters({self.TIME_LIMIT: left} if left < 1e19 else {}):
            return self.optimize(cuts, *args, **kwargs)
