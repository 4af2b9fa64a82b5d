"""FICO Xpress, through its own Python interface."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import xpress

from cornercut._lp import Columns, Matrix, Node, Row
from cornercut._solvers.point_adapter import PointAdapter, PointCuts
from cornercut._solvers.root_loop import Lp, Vertex

# What a cut-round callback returns.
_UNCHANGED = -1
_ANOTHER_ROUND = 1
_ANOTHER_ROUND_OF_OURS = 2
# A candidate that solves its node's LP, the only kind that cuts may be added to.
_NODE_SOLUTION = 0
_LICENCE_TOO_SMALL = 120
# Partial integers are not integer throughout, and Xpress calls semi-integers "R".
_TYPES = {"P": "C", "R": "N"}


class XpressAdapter(PointAdapter):
    TIME_LIMIT = "timelimit"

    def find_column(self, variable: Any) -> int | None:
        if not isinstance(variable, xpress.var):
            return None
        j: int = variable.index
        return j if 0 <= j < self.num_columns() and self.model.getVariable(j) is variable else None

    def linear_terms(self, expression: Any) -> tuple[Sequence[Any], Sequence[float], float] | None:
        if not isinstance(expression, xpress.linterm | xpress.expression):
            return None
        if expression.extractQuadratic()[0]:
            return None
        variables, coefficients = expression.extractLinear()
        return variables, coefficients, -(expression <= 0).rhs

    def num_columns(self) -> int:
        return int(self.model.attributes.inputcols)

    def columns(self) -> Columns:
        self.model.postSolve()
        types = [_TYPES.get(kind, kind) for kind in self.model.getColType()]
        return Columns.of(self.model.getLB(), self.model.getUB(), types)

    def add_variables(
        self, lower: Sequence[float], upper: Sequence[float], names: Sequence[str]
    ) -> list[Any]:
        return [self.model.addVariable(*each) for each in zip(names, lower, upper, strict=True)]

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        self.model.postSolve()
        first = self.model.attributes.rows
        types, sides, starts, columns, values = _unzip(rows)
        self.model.addRows(types, sides, None, starts, columns, values)
        self.model.addNames(xpress.Namespaces.ROW, names, first, first + len(rows) - 1)

    def get_parameter(self, name: str) -> Any:
        return self.model.getControl(name)

    def set_parameter(self, name: str, value: Any) -> None:
        self.model.setControl(name, value)

    def row_names(self) -> Sequence[str]:
        self.model.postSolve()
        count = self.model.attributes.rows
        return list(self.model.getNameList(xpress.Namespaces.ROW, 0, count - 1)) if count else []

    def delete_rows(self, positions: Sequence[int]) -> None:
        self.model.delRows(positions)

    def rows(self) -> list[Row]:
        model = self.model
        if not model.attributes.rows:
            return []
        starts, columns, values = model.getRows()
        columns = [getattr(column, "index", column) for column in columns]
        parts = model.getRowType(), model.getRHS(), model.getRHSRange(), starts[:-1], starts[1:]
        rows = []
        for kind, side, extent, start, end in zip(*parts, strict=True):
            lower = {"G": side, "E": side, "R": side - abs(extent)}.get(kind, -math.inf)
            upper = side if kind in "LER" else math.inf
            rows.append(Row(columns[start:end], values[start:end], lower, upper))
        return rows

    @contextmanager
    def relaxation(self) -> Iterator[Lp | None]:
        # These keep their linear parts in the matrix, where they would pass for linear rows.
        has = self.model.attributes
        if has.indicators or has.qconstraints or has.nonlinearconstraints:
            yield None
            return
        columns, rows = self.columns(), self.rows()
        lp = xpress.problem()
        try:
            lp.controls.outputlog = 0
            lp.addCols(self.model.getObj(), lb=columns.lower, ub=columns.upper)
            lp.chgObjSense(xpress.ObjSense(int(has.objsense)))
            if rows:
                kinds, sides = self.model.getRowType(), self.model.getRHS()
                lp.addRows(kinds, sides, self.model.getRHSRange(), *_unzip(rows)[2:])
            yield XpressAdapter(lp)
        finally:
            lp.reset()

    def solve_lp(self, seconds: float) -> Vertex | None:
        self.set_parameter(self.TIME_LIMIT, seconds)
        try:
            self.model.lpOptimize("d")
        except xpress.SolverError:
            if self.model.attributes.errorcode == _LICENCE_TOO_SMALL:
                return None
            raise
        if self.model.attributes.lpstatus != xpress.LPStatus.OPTIMAL:
            return None
        rows, columns = (np.equal(s, xpress.BasisStatus.BASIC) for s in self.model.getBasis())
        return Vertex(self.model.getSolution(), self.model.attributes.lpobjval, columns, rows)

    def optimize(self, cuts: PointCuts, *args: Any, **kwargs: Any) -> Any:
        def separate(problem: Any, _: object, xpress_cuts_next: int) -> int:
            with cuts.session.guard(problem.interrupt):
                state = problem.attributes
                number = state.restarts << 40 | state.currentnode
                if not cuts.session.wants(number):
                    return _UNCHANGED
                # Xpress counts the depth from 1.
                node = Node(number, max(0, state.nodedepth - 1), state.lpobjval)
                point = np.take(problem.getCallbackSolution(), cuts.columns)
                if rows := cuts.separate(point, node):
                    problem.addManagedCuts(1, *_unzip(rows))
                    return _ANOTHER_ROUND if xpress_cuts_next else _ANOTHER_ROUND_OF_OURS
            return _UNCHANGED

        def enforce(problem: Any, _: object, source: int, cutoff: float) -> tuple[bool, float]:
            with cuts.session.guard(problem.interrupt):
                rows = cuts.enforce(np.take(problem.getCallbackSolution(), cuts.columns))
                if source != _NODE_SOLUTION:
                    return bool(rows), cutoff
                # Rejecting would drop the whole node. Adding a cut rejects the point alone.
                for row in rows:
                    _add_presolved(problem, row)
                return False, cutoff
            return True, cutoff

        # A cut on a column that presolve has removed is dropped, and can even crash Xpress 9.9.
        self.model.postSolve()
        self.model.loadSecureVecs(None, cuts.columns)
        settings = {} if cuts.exact else {"mipdualreductions": 0, "symmetry": 0}
        with self.parameters(settings), ExitStack() as stack:
            self.model.addCutRoundCallback(separate, None, 0)
            stack.callback(self.model.removeCutRoundCallback, separate, None)
            if cuts.lazy:
                self.model.addPreIntsolCallback(enforce, None, 0)
                stack.callback(self.model.removePreIntsolCallback, enforce, None)
            return self.model.optimize(*args, **kwargs)

    def incumbent(self) -> list[float] | None:
        found = (xpress.SolStatus.OPTIMAL, xpress.SolStatus.FEASIBLE)
        return self.model.getSolution() if self.model.attributes.solstatus in found else None


def _unzip(rows: Sequence[Row]) -> tuple[list[Any], ...]:
    starts, columns, values, sides, _ = (part.tolist() for part in Matrix.of(rows))
    return ["G"] * len(rows), sides, starts, columns, values


def _add_presolved(problem: Any, row: Row) -> None:
    """If presolve is in the way the solution stands, and the check after the solve finds it."""
    columns, values, side, status = row.columns, row.coefficients, row.lower, 0
    # With presolve off there is nothing to translate, and asking for it crashes.
    if problem.controls.presolve != 0:
        columns, values, side, status = problem.presolveRow("G", columns, values, side)
    if status >= 0:
        problem.addCuts([0], ["G"], [side], [0, len(columns)], columns, values)


ADAPTER = XpressAdapter
