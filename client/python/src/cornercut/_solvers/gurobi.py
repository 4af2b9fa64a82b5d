"""Gurobi, through gurobipy."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from cornercut._lp import Columns, Node, Row
from cornercut._solvers.point_adapter import PointAdapter, PointCuts
from cornercut._solvers.root_loop import Lp, Vertex


class GurobiAdapter(PointAdapter):
    TIME_LIMIT = "TimeLimit"

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self._refresh()

    def find_column(self, variable: Any) -> int | None:
        variable = _scalar(variable)
        if not isinstance(variable, gurobipy.Var):
            return None
        j: int = variable.index
        return j if 0 <= j < len(self._variables) and self._variables[j].sameAs(variable) else None

    def linear_terms(self, expression: Any) -> tuple[Sequence[Any], Sequence[float], float] | None:
        expression = _scalar(expression)
        if not isinstance(expression, gurobipy.LinExpr):
            return None
        terms = range(expression.size())
        variables, coefficients = map(expression.getVar, terms), map(expression.getCoeff, terms)
        return list(variables), list(coefficients), expression.getConstant()

    def num_columns(self) -> int:
        return len(self._variables)

    def columns(self) -> Columns:
        self._refresh()
        return Columns.of(*map(self._of_variables, ("LB", "UB", "VType")))

    def add_variables(
        self, lower: Sequence[float], upper: Sequence[float], names: Sequence[str]
    ) -> list[Any]:
        added = self.model.addVars(len(names), lb=lower, ub=upper, name=names)
        self._refresh()
        return list(added.values())

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        for row, name in zip(rows, names, strict=True):
            self.model.addLConstr(self._left_side(row), GRB.GREATER_EQUAL, row.lower, name)
        self.model.update()

    def get_parameter(self, name: str) -> Any:
        return self.model.getParamInfo(name)[2]

    def set_parameter(self, name: str, value: Any) -> None:
        self.model.setParam(name, value)

    def row_names(self) -> Sequence[str]:
        self.model.update()
        return list(self.model.getAttr("ConstrName", self.model.getConstrs()))

    def delete_rows(self, positions: Sequence[int]) -> None:
        constraints = self.model.getConstrs()
        self.model.remove([constraints[i] for i in positions])
        self.model.update()

    def rows(self) -> list[Row]:
        rows = []
        for constraint in self.model.getConstrs():
            left = self.model.getRow(constraint)
            terms = range(left.size())
            lower = -math.inf if constraint.Sense == GRB.LESS_EQUAL else constraint.RHS
            upper = math.inf if constraint.Sense == GRB.GREATER_EQUAL else constraint.RHS
            columns = [left.getVar(k).index for k in terms]
            rows.append(Row(columns, list(map(left.getCoeff, terms)), lower, upper))
        return rows

    @contextmanager
    def relaxation(self) -> Iterator[Lp | None]:
        # Scenarios loosen bounds and sides, so a cut from one basis need not hold in all of them.
        if self.model.NumScenarios or self.model.IsMultiObj:
            yield None
            return
        with self.model.relax() as lp:
            lp.Params.OutputFlag = 0
            lp.Params.Method = GRB.METHOD_DUAL
            lp.remove(lp.getQConstrs())
            lp.update()
            linear = not lp.IsQP and lp.NumVars == self.num_columns()
            yield GurobiAdapter(lp) if linear else None

    def solve_lp(self, seconds: float) -> Vertex | None:
        self.model.Params.TimeLimit = seconds
        try:
            self.model.optimize()
        except gurobipy.GurobiError as error:
            if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
                return None
            raise
        if self.model.Status != GRB.OPTIMAL:
            return None
        return Vertex(
            self._of_variables("X"),
            self.model.ObjVal,
            np.equal(self._of_variables("VBasis"), GRB.BASIC),
            np.equal(self.model.getAttr("CBasis", self.model.getConstrs()), GRB.BASIC),
        )

    def optimize(
        self,
        cuts: PointCuts,
        callback: Callable[[Any, int], None] | None = None,
        wheres: Sequence[int] | None = None,
    ) -> Any:
        attached = [self._variables[j] for j in cuts.columns]
        costs = np.array(self._of_variables("Obj"))
        costly = [self._variables[j] for j in np.flatnonzero(costs)]
        costs = costs[costs != 0]

        def separate(model: Any) -> None:
            number = int(model.cbGet(GRB.Callback.MIPNODE_NODCNT))
            if model.cbGet(GRB.Callback.MIPNODE_STATUS) != GRB.OPTIMAL:
                return
            if not cuts.session.wants(number):
                return
            objective = float(costs @ model.cbGetNodeRel(costly)) if costly else 0.0
            # Gurobi does not tell the depth. This is that of a balanced tree.
            node = Node(number, number.bit_length(), objective)
            for row in cuts.separate(model.cbGetNodeRel(attached), node):
                model.cbCut(self._left_side(row), GRB.GREATER_EQUAL, row.lower)

        def dispatch(model: Any, where: int) -> None:
            with cuts.session.guard(model.terminate):
                if where == GRB.Callback.MIPNODE:
                    separate(model)
                elif where == GRB.Callback.MIPSOL and cuts.lazy:
                    for row in cuts.enforce(model.cbGetSolution(attached)):
                        model.cbLazy(self._left_side(row), GRB.GREATER_EQUAL, row.lower)
                if callback is not None and (wheres is None or where in wheres):
                    callback(model, where)

        settings = {"PreCrush": 1}
        if not cuts.exact:
            settings |= {"DualReductions": 0, "Symmetry": 0, "LazyConstraints": 1}
        ours = [GRB.Callback.MIPNODE, GRB.Callback.MIPSOL]
        everywhere = callback is not None and wheres is None
        with self.parameters(settings):
            return self.model.optimize(dispatch, None if everywhere else [*ours, *(wheres or ())])

    def incumbent(self) -> list[float] | None:
        return self._of_variables("X") if self.model.SolCount else None

    def _refresh(self) -> None:
        self.model.update()
        self._variables = self.model.getVars()

    def _of_variables(self, attribute: str) -> list[Any]:
        return list(self.model.getAttr(attribute, self._variables))

    def _left_side(self, row: Row) -> Any:
        return gurobipy.LinExpr(row.coefficients, [self._variables[j] for j in row.columns])


def _scalar(value: Any) -> Any:
    matrix = isinstance(value, gurobipy.MVar | gurobipy.MLinExpr)
    return value.item() if matrix and value.size == 1 else value


ADAPTER = GurobiAdapter
