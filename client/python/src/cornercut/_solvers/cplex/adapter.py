"""CPLEX, through its own Python interface and a generic callback."""

from __future__ import annotations

import io
import numbers
import operator
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, ClassVar

import cplex
import numpy as np
from cplex._internal import _procedural
from cplex.callbacks import Context, LazyConstraintCallback
from cplex.exceptions import CplexSolverError, error_codes

from cornercut._errors import Error
from cornercut._interrupts import run_apart
from cornercut._lp import Columns, Row
from cornercut._model import Description
from cornercut._relations import Relations
from cornercut._solvers.adapter import Ending
from cornercut._solvers.bound_cuts import BoundCuts, Goal
from cornercut._solvers.cplex import reading
from cornercut._solvers.cplex.callbacks import GenericCallback, LegacyEnforcer, unzip
from cornercut._solvers.point_adapter import PointAdapter
from cornercut._solvers.point_cuts import PointCuts
from cornercut._solvers.root_loop import Lp, Vertex

_ENDINGS: dict[Ending, tuple[str, ...]] = {
    "optimal": ("MIP_optimal", "optimal_tolerance", "optimal", "multiobj_optimal"),
    "infeasible": ("MIP_infeasible", "infeasible", "multiobj_infeasible"),
    "infeasible_or_unbounded": ("MIP_infeasible_or_unbounded", "infeasible_or_unbounded"),
    "unbounded": ("MIP_unbounded", "unbounded"),
    "failed": ("MIP_optimal_infeasible",),
    "time_limit": ("MIP_time_limit_feasible", "MIP_time_limit_infeasible", "abort_time_limit"),
}
_START = "cornercut"
# The contexts in which a callback cannot change which solutions are feasible.
_WATCHING = (
    Context.id.thread_up
    | Context.id.thread_down
    | Context.id.local_progress
    | Context.id.global_progress
)


class CplexAdapter(PointAdapter):
    NAME = "CPLEX"
    POSITIONAL = True
    ARGUMENTS = ("paramsets",)
    TIME_LIMIT = "timelimit"
    INTEGER_TOLERANCE = "mip.tolerances.integrality"
    ABSOLUTE_GAP = "mip.tolerances.absmipgap"
    ROW_TOLERANCE = "simplex.tolerances.feasibility"
    OBJECTIVE_TOLERANCES: ClassVar = {
        "mip.tolerances.absmipgap": 0.0,
        "simplex.tolerances.optimality": 1e-9,
    }

    def find_column(self, variable: Any) -> int | None:
        if isinstance(variable, str):
            try:
                return int(self.model.variables.get_indices(variable))
            except CplexSolverError:
                return None
        known = isinstance(variable, numbers.Integral) and 0 <= int(variable) < self.num_columns()
        return int(variable) if known else None

    def linear_terms(self, expression: Any) -> tuple[Sequence[Any], Sequence[float], float] | None:
        if not isinstance(expression, cplex.SparsePair):
            return None
        return expression.ind, expression.val, 0.0

    def num_columns(self) -> int:
        return int(self.model.variables.get_num())

    def columns(self) -> Columns:
        variables = self.model.variables
        return Columns.of(variables.get_lower_bounds(), variables.get_upper_bounds(), self._types())

    def describe(self) -> Description:
        # Besides rejecting candidates, a callback can prune nodes and add rows.
        has_callback = bool(self._their_callback()[1] & ~_WATCHING or self.model._env._callbacks)
        return reading.describe(self.model, self.columns(), has_callback=has_callback)

    def goal(self) -> Goal:
        has = self.model.parameters
        limits, gaps = has.mip.limits, has.mip.tolerances
        stops = limits.solutions, limits.lowerobjstop, limits.upperobjstop, has.dettimelimit
        limited = any(stop.get() != stop.default() for stop in stops)
        nodes = 1 if limited else limits.nodes.get()
        return Goal(gaps.absmipgap.get(), gaps.mipgap.get(), has.threads.get(), nodes)

    def ending(self) -> Ending:
        solution = self.model.solution
        status = solution.get_status()
        for ending, names in _ENDINGS.items():
            if any(status == getattr(solution.status, name) for name in names):
                return ending
        return "interrupted"

    def proved_bound(self) -> float | None:
        with self._quiet():
            return float(self.model.solution.MIP.get_best_objective())
        return None

    def value(self) -> float:
        return float(self.model.solution.get_objective_value())

    def maximizes(self) -> bool:
        return bool(self.model.objective.get_sense() == self.model.objective.sense.maximize)

    def names(self) -> Sequence[str]:
        with self._quiet():
            return list(self.model.variables.get_names())
        return ()

    def log(self, line: str) -> None:
        if self.get_parameter("mip.display"):
            stream = self.model._env._get_log_stream()
            stream.write(f"{line}\n")
            stream.flush()

    def afresh(self) -> AbstractContextManager[Any]:
        return self.parameters({"advance": 0})

    def is_stopped(self) -> bool:
        return bool(self.model.solution.get_status()) and self.conclusion() is None

    def takes_bound_row(self, relations: Relations, model: Description) -> bool:
        # Beside quadratic rows, CPLEX may refuse all cuts.
        quadratic = self.model.quadratic_constraints.get_num()
        return not quadratic and super().takes_bound_row(relations, model)

    def obstacle(self) -> str | None:
        # CPLEX has no public way to ask which callbacks are set.
        if self.model._env._callbacks:
            return "legacy callbacks"
        if self._decomposes():
            return "Benders decomposition"
        # The parameter sets of the objectives would override those that cuts need.
        several = reading.is_multiobjective(self.model)
        return "several objectives, or a weighted one" if several else None

    def add_variables(
        self,
        lower: Sequence[float],
        upper: Sequence[float],
        names: Sequence[str],
        integer: bool = False,
    ) -> list[Any]:
        types = "I" * len(names) if integer else ""
        return list(self.model.variables.add(lb=lower, ub=upper, types=types, names=names))

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        self.model.linear_constraints.add(*unzip(rows), names=names)

    def get_parameter(self, name: str) -> Any:
        return operator.attrgetter(name)(self.model.parameters).get()

    def set_parameter(self, name: str, value: Any) -> None:
        operator.attrgetter(name)(self.model.parameters).set(value)

    def delete_rows(self, positions: Sequence[int]) -> None:
        self.model.linear_constraints.delete(positions)

    @contextmanager
    def relaxation(self, model: Description) -> Iterator[Lp | None]:
        columns, linear = model.columns, self.model.linear_constraints
        with cplex.Aborter() as aborter, cplex.Cplex() as lp:
            lp.use_aborter(aborter)
            for stream in ("log", "results", "warning", "error"):
                getattr(lp, f"set_{stream}_stream")(None)
            lp.parameters.threads.set(1)
            lp.objective.set_sense(self.model.objective.get_sense())
            costs = self.model.objective.get_linear()
            lp.variables.add(costs, columns.lower.tolist(), columns.upper.tolist())
            if model.rows:
                lp.linear_constraints.add(
                    unzip(model.rows)[0],
                    linear.get_senses(),
                    linear.get_rhs(),
                    linear.get_range_values(),
                )
            yield CplexAdapter(lp)

    def solve_lp(self, seconds: float) -> Vertex | None:
        self.set_parameter(self.TIME_LIMIT, seconds)
        try:
            # `solve` would take Ctrl-C for itself, on any thread.
            dual_simplex = partial(_procedural.dualopt, self.model._env._e, self.model._lp)
            run_apart(dual_simplex, self.model.get_aborter().abort)
        except CplexSolverError as error:
            if error.args[2] == error_codes.CPXERR_RESTRICTED_VERSION:
                return None
            raise
        solution = self.model.solution
        if solution.get_status() != solution.status.optimal:
            return None
        columns, rows = (
            np.equal(s, solution.basis.status.basic) for s in solution.basis.get_basis()
        )
        return Vertex(solution.get_values(), solution.get_objective_value(), columns, rows)

    def solve_alone(self, **call: Any) -> Any:
        return self.model.solve(**call)

    def optimize(self, cuts: PointCuts, **call: Any) -> Any:
        if not (cuts.active or cuts.lazy):
            return self.model.solve(**call)
        if self._decomposes():
            raise Error("a submodular constraint cannot be enforced in Benders decomposition")
        # Some reformulations keep cuts and nodes from passing between the two spaces. A quadratic
        # objective can depend on them, and has no columns for cuts to work on.
        model = cuts.model
        translates = model.has_linear_objective or not (cuts.keeps_settings and model.complete)
        settings = {"preprocessing.reformulations": 0} if translates else {}
        if not cuts.exact:
            primal_only = self.get_parameter("preprocessing.reduce") & 1
            settings |= {"preprocessing.reduce": primal_only, "preprocessing.symmetry": 0}
        # Above 1, CPLEX keeps its tree for a later `populate`, which would miss what was cut off.
        settings["mip.pool.intensity"] = min(1, self.get_parameter("mip.pool.intensity"))
        legacy = self.model._env._callbacks
        callback = (
            self._legacy_callback(cuts) if legacy else self._generic_callback(cuts, translates)
        )
        with self.parameters(settings), callback, self._started_from(cuts.bounds):
            return self.model.solve(**call)

    def catch_up(self, cuts: PointCuts, call: dict[str, Any], result: Any) -> Any:
        aborter = self.model.get_aborter()
        with ExitStack() as afterwards:
            if aborter is not None and aborter.is_aborted():
                aborter.clear()
                afterwards.callback(aborter.abort)
            return super().catch_up(cuts, call, result)

    def incumbent(self) -> list[float] | None:
        solution = self.model.solution
        return solution.get_values() if solution.is_primal_feasible() else None

    @contextmanager
    def _started_from(self, bounds: BoundCuts | None) -> Iterator[None]:
        """A limit on solutions would end the search before a callback's solution counts."""
        starts, limit = self.model.MIP_starts, self.model.parameters.mip.limits.solutions
        fresh = limit.get() < limit.default() and not starts.get_num()
        if bounds is None or bounds.value is None or not fresh:
            yield
            return
        values = bounds.solution.tolist()
        starts.add(
            [list(range(len(values))), values], starts.effort_level.check_feasibility, _START
        )
        try:
            yield
        finally:
            if starts.get_num() and _START in starts.get_names():
                starts.delete(_START)

    @contextmanager
    def _generic_callback(self, cuts: PointCuts, translates: bool) -> Iterator[None]:
        theirs, their_contexts = self._their_callback()
        contexts = their_contexts | (Context.id.relaxation if cuts.active else 0)
        contexts |= Context.id.candidate if cuts.lazy else 0
        contexts |= Context.id.global_progress
        # Only for a model with hidden parts, as the context alone changes CPLEX's search.
        advised = cuts.bounds is not None and cuts.bounds.wants_nodes and not cuts.solved
        if advised and not their_contexts & Context.id.branching:
            contexts |= Context.id.branching
        self.model.set_callback(GenericCallback(cuts, theirs, their_contexts, translates), contexts)
        try:
            yield
        finally:
            self.model.set_callback(theirs, their_contexts)

    @contextmanager
    def _legacy_callback(self, cuts: PointCuts) -> Iterator[None]:
        """The two kinds of callback do not mix, and there is room for one of each legacy type."""
        if any(isinstance(each, LazyConstraintCallback) for each in self.model._env._callbacks):
            raise Error(
                "a submodular constraint cannot be enforced beside a LazyConstraintCallback"
            )
        self.model.register_callback(LegacyEnforcer).cuts = cuts
        try:
            yield
        finally:
            self.model.unregister_callback(LegacyEnforcer)

    @contextmanager
    def _quiet(self) -> Iterator[None]:
        """Asking for what CPLEX lacks raises an error, and writes it to the log."""
        errors = self.model._env._get_error_stream()
        file, errors._file = errors._file, io.StringIO()
        try:
            with suppress(CplexSolverError):
                yield
        finally:
            errors._file = file

    def _their_callback(self) -> tuple[Any, int]:
        contexts = getattr(self.model, "_genericcontextmask", None) or 0
        return getattr(self.model, "_genericcallback", None), contexts

    def _decomposes(self) -> bool:
        strategy, annotations = self.get_parameter("benders.strategy"), self.model.long_annotations
        annotated = (
            annotations.get_num() and annotations.benders_annotation in annotations.get_names()
        )
        return bool(strategy > 0 or (strategy == 0 and annotated))

    def _types(self) -> Sequence[str]:
        kinds = self.model.problem_type
        is_mip = self.model.get_problem_type() in (kinds.MILP, kinds.MIQP, kinds.MIQCP)
        return list(self.model.variables.get_types()) if is_mip else "C" * self.num_columns()


ADAPTER = CplexAdapter
