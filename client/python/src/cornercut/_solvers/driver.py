"""One solve, from describing the model to the result, in any solver."""

from __future__ import annotations

import math
import time
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from cornercut._errors import UnresolvedError
from cornercut._result import Progress, Result, Status
from cornercut._solvers.adapter import Adapter, Ending, Job
from cornercut._solvers.bound_cuts import BoundCuts
from cornercut._solvers.plan import Plan
from cornercut._solvers.review import Review

# A solver that runs alone keeps its time limit as it is, unless describing took longer than this.
_UNCHARGED_SECONDS = 0.05


class Solver(Adapter):
    """An adapter that can also run its solver. `call` holds the arguments of the user's call."""

    @contextmanager
    def planned(self, job: Job, call: dict[str, Any]) -> Iterator[Plan]:
        """Spans a solve."""
        self.note_call(job, call)
        try:
            yield Plan(self, job)
        finally:
            job.session.clear_model()

    def note_call(self, job: Job, call: dict[str, Any]) -> None:
        """Comes before all else. It may take out of `call` what it has dealt with."""

    def name_arguments(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        """The arguments of the solver's own call, by their names."""
        if len(args) > len(self.ARGUMENTS):
            raise TypeError(f"solve takes at most {len(self.ARGUMENTS)} arguments in {self.NAME}")
        return dict(**dict(zip(self.ARGUMENTS, args, strict=False)), **kwargs)

    def begin(self, plan: Plan) -> None:
        plan.begin(may_run_beside=True)

    @abstractmethod
    def solve_alone(self, **call: Any) -> Any:
        """The solver's own call, and nothing else."""

    @abstractmethod
    def search(self, plan: Plan, **call: Any) -> Any:
        """Runs the solver with cuts. An exception in a callback is left in the session."""

    @abstractmethod
    def search_again(self, plan: Plan, **call: Any) -> Any:
        """The same, afresh and with nothing but the plan's bounds."""


class Driver:
    """`result` is that of the latest solve."""

    def __init__(self, solver: Solver, job: Job) -> None:
        self._solver, self._job = solver, job
        self.result: Result | None = None
        self._searched = False

    def solve(self, call: dict[str, Any]) -> Any:
        session, self.result, self._searched = self._job.session, None, False
        with self._solver.planned(self._job, call) as plan:
            try:
                try:
                    outcome = self._run(plan, call)
                finally:
                    session.set_time_left(math.inf)
                    # Whatever the solver made of being stopped, this is the cause.
                    if cause := session.take_error():
                        raise cause
            except KeyboardInterrupt:
                # Until the solver has run, it may hold the answer for another model.
                read = self._read_result if self._searched else _empty
                self.result = read(plan, "interrupted")
                raise
            except Exception as error:
                self.result = _empty(plan, "failed", str(error))
                raise
            self.result = result = self._read_result(plan, self._solver.ending())
        progress = Progress(result.seconds, result.objective, result.bound, result.gap)
        status = result.status.replace("_", " ")
        plan.reporter.report(progress, logged=plan.turns.bounds is not None, status=status)
        return outcome

    def _run(self, plan: Plan, call: dict[str, Any]) -> Any:
        solver, outcome, fault = self._solver, None, None
        if plan.relations is None:
            self._searched = True
            slow = time.monotonic() - plan.reporter.started > _UNCHARGED_SECONDS
            with solver.parameters(plan.time_limit() if slow else {}):
                return solver.solve_alone(**call)
        try:
            with solver.parameters(plan.tolerances):
                solver.begin(plan)
                self._searched = True
                with plan.turns.shared(plan.sharing):
                    outcome = solver.search(plan, **call)
        except UnresolvedError as error:
            fault = error
        if plan.intact and not self._job.session.failed:
            bounds, deadline = plan.turns.bounds, plan.deadline
            review = Review(solver, self._job, plan.relations, plan.model, bounds, deadline)
            return review.settle(outcome, partial(self._run_again, plan, call), fault)
        if fault is not None:
            raise fault
        return outcome

    def _run_again(self, plan: Plan, call: dict[str, Any], bounds: BoundCuts | None) -> Any:
        plan.turns.bounds = bounds if plan.active else None
        return self._solver.search_again(plan, **call)

    def _read_result(self, plan: Plan, status: Ending) -> Result:
        solver, bounds = self._solver, plan.turns.bounds
        if status == "infeasible_or_unbounded":
            lower, upper, *_ = plan.model.columns
            boxed = len(lower) and np.abs([lower, upper]).max() < 1e20
            if not (boxed or (bounds is not None and bounds.is_bounded)):
                return _empty(plan, "failed", "the model is infeasible or unbounded")
            status = "infeasible"
        if status in ("infeasible", "unbounded"):
            return _empty(plan, status)
        point = solver.incumbent()
        value = None if point is None else solver.value()
        proved = None if bounds is None else bounds.bound
        own = solver.proved_bound()
        if status == "optimal":
            own = value if own is None and proved is None else own
        elif own is not None and value is not None and plan.sign * (own - value) < 0:
            own = None
        if status == "time_limit" and bounds is not None and bounds.prunes(proved, value):
            status = "optimal"
        progress = plan.reporter.progress(plan.sign, [value], [own, proved])
        tighter = proved is not None and (own is None or plan.sign * (proved - own) < 1e-6)
        method = self._job.session.statistics.bound_method if tighter else None
        solution = None if point is None else self._by_name(plan, np.asarray(point))
        return _result(plan, status, progress, solution, method)

    def _by_name(self, plan: Plan, point: Any) -> dict[Any, float]:
        """By position, unless each column has a name of its own."""
        values, names = point.tolist(), self._solver.names()
        for j in np.flatnonzero(plan.model.columns.integer[: len(values)]).tolist():
            values[j] = round(values[j])
        named = all(names) and len(set(names)) == len(values)
        return dict(zip(names, values, strict=True)) if named else dict(enumerate(values))


def _empty(plan: Plan, status: Status, error: str | None = None) -> Result:
    return _result(plan, status, plan.reporter.progress(plan.sign, [], []), error=error)


def _result(
    plan: Plan,
    status: Status,
    progress: Progress,
    solution: dict[Any, float] | None = None,
    method: str | None = None,
    error: str | None = None,
) -> Result:
    return Result(
        status=status,
        sense="max" if plan.sign > 0 else "min",
        objective=progress.objective,
        bound=progress.bound,
        gap=progress.gap,
        solution=solution,
        method=method,
        seconds=progress.seconds,
        error=error,
    )
