"""Gurobi, through gurobipy."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar

import gurobipy
import numpy as np
from gurobipy import GRB

from cornercut._interrupts import run_apart
from cornercut._lp import Columns, Node, Row
from cornercut._model import Description
from cornercut._solvers.adapter import Ending
from cornercut._solvers.bound_cuts import BoundCuts, Goal
from cornercut._solvers.gurobi import reading
from cornercut._solvers.point_adapter import PointAdapter
from cornercut._solvers.point_cuts import PointCuts
from cornercut._solvers.root_loop import Lp, Vertex

# Where Gurobi shows its best value and its bound, and where the server may have its turn.
_FIGURES = {
    GRB.Callback.MIP: (GRB.Callback.MIP_OBJBST, GRB.Callback.MIP_OBJBND),
    GRB.Callback.MIPNODE: (GRB.Callback.MIPNODE_OBJBST, GRB.Callback.MIPNODE_OBJBND),
}
_TURNS = (*_FIGURES, GRB.Callback.SIMPLEX, GRB.Callback.BARRIER)
_ENDINGS: dict[Any, Ending] = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.INF_OR_UNBD: "infeasible_or_unbounded",
    GRB.UNBOUNDED: "unbounded",
    GRB.NUMERIC: "failed",
    GRB.SUBOPTIMAL: "failed",
    GRB.TIME_LIMIT: "time_limit",
}
_MOST_CLOSINGS = 100


class GurobiAdapter(PointAdapter):
    NAME = "Gurobi"
    TIME_LIMIT = "TimeLimit"
    INTEGER_TOLERANCE = "IntFeasTol"
    ABSOLUTE_GAP = "MIPGapAbs"
    ROW_TOLERANCE = "FeasibilityTol"
    OBJECTIVE_TOLERANCES: ClassVar = {"MIPGapAbs": 0.0, "OptimalityTol": 1e-9}
    WITHOUT_PRESOLVE: ClassVar = {"Presolve": 0}
    ARGUMENTS = ("callback", "wheres")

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
        lower, upper, types = map(self._of_variables, ("LB", "UB", "VType"))
        if self.model.NumScenarios:
            # Rows that enforce a design must hold in every scenario, whatever bounds it sets.
            binary = Columns.of(lower, upper, types).binary
            lower, upper = (
                np.where(binary, 0, -np.inf).tolist(),
                np.where(binary, 1, np.inf).tolist(),
            )
        return Columns.of(lower, upper, types)

    def describe(self) -> Description:
        return reading.describe(self.model, self.columns())

    def goal(self) -> Goal:
        has = self.model.Params
        stops = has.WorkLimit, has.IterationLimit, has.BestObjStop, has.BestBdStop
        limited = has.SolutionLimit < GRB.MAXINT or any(abs(stop) < GRB.INFINITY for stop in stops)
        return Goal(has.MIPGapAbs, has.MIPGap, has.Threads, 1 if limited else has.NodeLimit)

    def ending(self) -> Ending:
        return _ENDINGS.get(self.model.Status, "interrupted")

    def answers_for_description(self) -> bool:
        return not self.model.NumScenarios

    def proved_bound(self) -> float | None:
        return getattr(self.model, "ObjBound", None)

    def value(self) -> float:
        return float(self.model.ObjVal)

    def maximizes(self) -> bool:
        return bool(self.model.ModelSense == GRB.MAXIMIZE)

    def names(self) -> Sequence[str]:
        return self._of_variables("VarName")

    def log(self, line: str) -> None:
        self.model.message(line)

    @contextmanager
    def afresh(self) -> Iterator[None]:
        self.model.reset()
        yield

    def is_stopped(self) -> bool:
        return self.model.Status not in (GRB.LOADED, GRB.OPTIMAL, GRB.INFEASIBLE)

    def obstacle(self) -> str | None:
        return "several scenarios" if self.model.NumScenarios else None

    def add_variables(
        self,
        lower: Sequence[float],
        upper: Sequence[float],
        names: Sequence[str],
        integer: bool = False,
    ) -> list[Any]:
        kind = GRB.INTEGER if integer else GRB.CONTINUOUS
        added = self.model.addVars(len(names), lb=lower, ub=upper, vtype=kind, name=names)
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

    def delete_rows(self, positions: Sequence[int]) -> None:
        constraints = self.model.getConstrs()
        self.model.remove([constraints[i] for i in positions])
        self.model.update()

    @contextmanager
    def relaxation(self, model: Description) -> Iterator[Lp | None]:
        # A model of our own would need an environment, and so another licence token.
        with self.model.relax() as lp:
            # Among the parameters that the copy inherits are the names of files to write.
            lp.Params.OutputFlag = 0
            lp.resetParams()
            lp.Params.OutputFlag = 0
            lp.Params.Method = GRB.METHOD_DUAL
            lp.Params.Threads = 1
            lp.remove([*lp.getQConstrs(), *lp.getNLConstrs()])
            lp.update()
            same = (lp.NumVars, lp.NumConstrs) == (self.num_columns(), len(model.matrix.lower))
            yield GurobiAdapter(lp) if same else None

    def solve_lp(self, seconds: float) -> Vertex | None:
        self.model.Params.TimeLimit = seconds
        try:
            run_apart(self.model.optimize, self.model.terminate)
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

    def solve_alone(self, **call: Any) -> Any:
        return self.model.optimize(**call)

    def optimize(  # type: ignore[override]
        self,
        cuts: PointCuts,
        callback: Callable[[Any, int], None] | None = None,
        wheres: Sequence[int] | None = None,
    ) -> Any:
        def separate(model: Any) -> None:
            number = int(model.cbGet(GRB.Callback.MIPNODE_NODCNT))
            if not cuts.wants(number) or model.cbGet(GRB.Callback.MIPNODE_STATUS) != GRB.OPTIMAL:
                return
            point = model.cbGetNodeRel(self._variables)
            objective = cuts.model.objective
            # Gurobi does not tell the depth. This is that of a balanced tree.
            node = Node(number, number.bit_length(), objective.at(point) if objective else 0.0)
            for row in cuts.separate(point, node):
                model.cbCut(self._left_side(row), GRB.GREATER_EQUAL, row.lower)

        def consult(model: Any, where: int) -> None:
            best, own_bound = (
                map(model.cbGet, _FIGURES[where]) if where in _FIGURES else (None,) * 2
            )
            if not cuts.take_turn(best, own_bound):
                model.terminate()
            elif may_restart and not at_nodes and cuts.solved:
                restarts.append(True)
                model.terminate()
            elif cuts.bounds is not None and where == GRB.Callback.MIP:
                offer(model, cuts.bounds, best)
            elif cuts.bounds is not None and where == GRB.Callback.MIPNODE:
                at_node(model, cuts.bounds, best, own_bound)

        def at_node(model: Any, bounds: BoundCuts, best: Any, own_bound: Any) -> None:
            if not at_nodes:
                # What was offered before the root may be lost, or still be waiting.
                at_nodes.append(True)
                bounds.offer_again()
            best = offer(model, bounds, best)
            if model.cbGet(GRB.Callback.MIPNODE_STATUS) != GRB.OPTIMAL:
                return
            closed = not fills_pool and bounds.closes(best)
            if closed and (tries := next(closings)) < min(len(binary), _MOST_CLOSINGS):
                # A cut that nothing satisfies leaves Gurobi its solution, and no nodes. It may
                # ignore one on a column that it has removed.
                model.cbCut(self._variables[binary[tries]], GRB.GREATER_EQUAL, 2)
            elif not fills_pool and cuts.stops_at(best, own_bound, untold=closed):
                model.terminate()
            elif bounds.cut:
                value = bounds.objective.at(model.cbGetNodeRel(self._variables))
                for row in bounds.take_cut(int(model.cbGet(GRB.Callback.MIPNODE_NODCNT)), value):
                    model.cbCut(self._left_side(row), GRB.GREATER_EQUAL, row.lower)

        def offer(model: Any, bounds: BoundCuts, best: Any) -> Any:
            """Returns the best value that Gurobi has accepted."""
            if (solution := bounds.take_solution(best)) is None:
                return best
            model.cbSetSolution(self._variables, solution.tolist())
            value: float = model.cbUseSolution()
            # It gives a value before the lazy constraints have had their say.
            accepted = cuts.model.complete and abs(value) < GRB.INFINITY
            return value if accepted and bounds.prunes(best, value) else best

        def dispatch(model: Any, where: int) -> None:
            with cuts.session.guard(model.terminate):
                if cuts.interrupted:
                    model.terminate()
                first_node = where == GRB.Callback.MIPNODE and not at_nodes
                if where in _TURNS and (first_node or cuts.has_news()):
                    consult(model, where)
                if where == GRB.Callback.MIPNODE:
                    separate(model)
                elif where == GRB.Callback.MIPSOL and cuts.lazy:
                    for row in cuts.enforce(model.cbGetSolution(self._variables)):
                        model.cbLazy(self._left_side(row), GRB.GREATER_EQUAL, row.lower)
                shown = where == GRB.Callback.MIPSOL or not cuts.closing
                if callback is not None and shown and (wheres is None or where in wheres):
                    callback(model, where)

        at_nodes: list[bool] = []
        closings = itertools.count()
        # If the server finishes during the first LP, one with the settings below is far quicker.
        restarts: list[bool] = []
        may_restart = not (cuts.solved or cuts.closing or self.is_stopped())
        fills_pool = self.model.Params.PoolSearchMode
        binary = np.flatnonzero(cuts.model.columns.binary)
        settings: dict[str, float] = {"PreCrush": 1} if cuts.active else {}
        if cuts.lazy or (cuts.active and not cuts.exact):
            # Gurobi refuses lazy constraints in concurrent solves.
            settings |= {
                "DualReductions": 0,
                "Symmetry": 0,
                "LazyConstraints": 1,
                "ConcurrentMIP": 1,
            }
        if cuts.solved:
            # Gurobi would finish its own rounds at the root first. Callbacks' cuts still count.
            settings |= {"Cuts": 0, "PreQLinearize": 0}
        ours = [*_TURNS, GRB.Callback.MIPSOL]
        everywhere = cuts.interrupted or (callback is not None and wheres is None)
        with self.parameters(settings), self._started_from(cuts.bounds):
            self.model.optimize(dispatch, None if everywhere else [*ours, *(wheres or ())])
        stopped = self.model.Status == GRB.INTERRUPTED and not cuts.session.failed
        if restarts and stopped and cuts.bounds is not None:
            self.model.reset()
            cuts.bounds.offer_again()
            left = max(0.0, cuts.session.seconds_left)
            with self.parameters({self.TIME_LIMIT: left} if left < 1e19 else {}):
                self.optimize(cuts, callback, wheres)

    def incumbent(self) -> list[float] | None:
        return self._of_variables("X") if self.model.SolCount else None

    @contextmanager
    def _started_from(self, bounds: BoundCuts | None) -> Iterator[None]:
        """Gurobi's own first solutions would use up a limit before a callback could offer any."""
        model = self.model
        fresh = model.Params.SolutionLimit < GRB.MAXINT and not (model.NumStart or model.SolCount)
        if bounds is None or bounds.value is None or not fresh:
            yield
            return
        model.setAttr("Start", self._variables, bounds.solution.tolist())
        try:
            yield
        finally:
            # Lowering NumStart would discard the results.
            model.setAttr("Start", self._variables, [GRB.UNDEFINED] * len(self._variables))
            model.update()

    def _refresh(self) -> None:
        self.model.update()
        self._variables = self.model.getVars()

    def _of_variables(self, attribute: str) -> list[Any]:
        return list(self.model.getAttr(attribute))

    def _left_side(self, row: Row) -> Any:
        return gurobipy.LinExpr(row.coefficients, [self._variables[j] for j in row.columns])


def _scalar(value: Any) -> Any:
    matrix = isinstance(value, gurobipy.MVar | gurobipy.MLinExpr)
    return value.item() if matrix and value.size == 1 else value


ADAPTER = GurobiAdapter
