"""CPLEX, through its own Python interface and a generic callback."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import cplex
import numpy as np
from cplex.callbacks import Context, UserCutCallback
from cplex.exceptions import CplexSolverError, error_codes

from cornercut._lp import Columns, Node, Row
from cornercut._session import logger
from cornercut._solvers.point_adapter import PointAdapter, PointCuts
from cornercut._solvers.root_loop import Lp, Vertex


class CplexAdapter(PointAdapter):
    TIME_LIMIT = "timelimit"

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
        types = variables.get_types() if self._is_mip() else "C" * self.num_columns()
        return Columns.of(variables.get_lower_bounds(), variables.get_upper_bounds(), types)

    def add_variables(
        self, lower: Sequence[float], upper: Sequence[float], names: Sequence[str]
    ) -> list[Any]:
        return list(self.model.variables.add(lb=lower, ub=upper, names=names))

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        self.model.linear_constraints.add(*_unzip(rows), names=names)

    def get_parameter(self, name: str) -> Any:
        return operator.attrgetter(name)(self.model.parameters).get()

    def set_parameter(self, name: str, value: Any) -> None:
        operator.attrgetter(name)(self.model.parameters).set(value)

    def row_names(self) -> Sequence[str]:
        # Asking for names that are not there writes to the error stream, besides raising.
        stream = self.model._env._get_error_stream()
        self.model.set_error_stream(None)
        try:
            return list(self.model.linear_constraints.get_names())
        except CplexSolverError as error:
            if error.args[2] == error_codes.CPXERR_NO_NAMES:
                return []
            raise
        finally:
            self.model.set_error_stream(stream._file, stream._fn)

    def delete_rows(self, positions: Sequence[int]) -> None:
        self.model.linear_constraints.delete(positions)

    def rows(self) -> list[Row]:
        linear = self.model.linear_constraints
        if not linear.get_num():
            return []
        parts = linear.get_rows(), linear.get_senses(), linear.get_rhs(), linear.get_range_values()
        rows = []
        for left, sense, side, extent in zip(*parts, strict=True):
            other = side + {"L": -math.inf, "G": math.inf, "E": 0.0, "R": extent}[sense]
            rows.append(Row(left.ind, left.val, min(side, other), max(side, other)))
        return rows

    @contextmanager
    def relaxation(self) -> Iterator[Lp | None]:
        columns, linear = self.columns(), self.model.linear_constraints
        with cplex.Cplex() as lp:
            for stream in ("log", "results", "warning", "error"):
                getattr(lp, f"set_{stream}_stream")(None)
            lp.parameters.lpmethod.set(lp.parameters.lpmethod.values.dual)
            lp.objective.set_sense(self.model.objective.get_sense())
            costs = self.model.objective.get_linear()
            lp.variables.add(costs, columns.lower.tolist(), columns.upper.tolist())
            if linear.get_num():
                lp.linear_constraints.add(
                    linear.get_rows(),
                    linear.get_senses(),
                    linear.get_rhs(),
                    linear.get_range_values(),
                )
            yield CplexAdapter(lp)

    def solve_lp(self, seconds: float) -> Vertex | None:
        self.set_parameter(self.TIME_LIMIT, seconds)
        try:
            self.model.solve()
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

    def optimize(self, cuts: PointCuts, *args: Any, **kwargs: Any) -> Any:
        # CPLEX has no public way to ask which callbacks are set.
        if self.model._env._callbacks:
            logger.warning(
                "CPLEX cannot mix legacy callbacks with cornercut's: only the root is cut"
            )
            return self.model.solve(*args, **kwargs)
        theirs = getattr(self.model, "_genericcallback", None)
        their_contexts = getattr(self.model, "_genericcontextmask", None) or 0
        contexts = Context.id.relaxation | (Context.id.candidate if cuts.lazy else 0)
        # Some reformulations keep cuts and points from passing between the two spaces.
        settings = {"preprocessing.reformulations": 0}
        if not cuts.exact:
            primal_only = self.get_parameter("preprocessing.reduce") & 1
            settings |= {"preprocessing.reduce": primal_only, "preprocessing.symmetry": 0}
        self.model.set_callback(_Callback(cuts, theirs, their_contexts), contexts | their_contexts)
        try:
            with self.parameters(settings):
                return self.model.solve(*args, **kwargs)
        finally:
            self.model.set_callback(theirs, their_contexts)

    def incumbent(self) -> list[float] | None:
        solution = self.model.solution
        return solution.get_values() if solution.is_primal_feasible() else None

    def _is_mip(self) -> bool:
        kinds = self.model.problem_type
        return self.model.get_problem_type() in (kinds.MILP, kinds.MIQP, kinds.MIQCP)


class _Callback:
    """Runs on several of CPLEX's threads at once."""

    def __init__(self, cuts: PointCuts, theirs: Any, their_contexts: int) -> None:
        self._cuts = cuts
        self._theirs = theirs
        self._their_contexts = their_contexts

    def invoke(self, context: Any) -> None:
        with self._cuts.session.guard(context.abort):
            if context.in_relaxation():
                self._separate(context)
            elif context.in_candidate() and self._cuts.lazy and context.is_candidate_point():
                self._enforce(context)
            if context.get_id() & self._their_contexts:
                self._theirs.invoke(context)

    def _separate(self, context: Any) -> None:
        restarts = context.get_int_info(Context.info.restarts)
        number = restarts << 40 | context.get_long_info(Context.info.node_uid)
        if not self._cuts.session.wants(number):
            return
        depth = context.get_long_info(Context.info.node_depth)
        node = Node(number, depth, context.get_relaxation_objective())
        point = np.take(context.get_relaxation_point(), self._cuts.columns)
        if rows := self._cuts.separate(point, node):
            management = [UserCutCallback.use_cut.purge] * len(rows)
            context.add_user_cuts(*_unzip(rows), management, [False] * len(rows))

    def _enforce(self, context: Any) -> None:
        try:
            rows = self._cuts.enforce(np.take(context.get_candidate_point(), self._cuts.columns))
        except BaseException:
            context.reject_candidate()
            raise
        if rows:
            context.reject_candidate(*_unzip(rows))


def _unzip(rows: Sequence[Row]) -> tuple[list[Any], str, list[float]]:
    return (
        [cplex.SparsePair(row.columns, row.coefficients) for row in rows],
        "G" * len(rows),
        [row.lower for row in rows],
    )


ADAPTER = CplexAdapter
