"""FICO Xpress, through its own Python interface."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, ClassVar

import numpy as np
import xpress

from cornercut._check import objective_resolution
from cornercut._errors import Error
from cornercut._lp import Columns, Matrix, Node, Row
from cornercut._model import Description
from cornercut._relations import Relations
from cornercut._solvers.adapter import Ending, Job
from cornercut._solvers.bound_cuts import Goal
from cornercut._solvers.point_adapter import PointAdapter
from cornercut._solvers.point_cuts import PointCuts
from cornercut._solvers.root_loop import Lp, Vertex
from cornercut._solvers.xpress import reading
from cornercut._solvers.xpress.bounds import (
    XpressBounds,
    callback_point,
    searches_the_model,
    to_beat,
)
from cornercut._solvers.xpress.refusals import Refusals, has_callbacks, vets_solutions

# The last callback to answer overrules the others. So ours come last, and return None to abstain.
_LAST_PRIORITY = -(2**31)
# What a cut-round callback returns.
_NO_MORE_ROUNDS = 0
_ANOTHER_ROUND = 1
_ANOTHER_ROUND_OF_OURS = 2
# A candidate that solves its node's LP, the only kind that cuts may be added to.
_NODE_SOLUTION = 0
_LICENCE_TOO_SMALL = 120
# Bits of the attribute presolvestate.
_PRESOLVED = 0b110
# Only the solve shows that Xpress hands these to its nonlinear solvers.
_NONCONVEX = "nonconvex quadratic terms"
_NONLINEAR = "nonlinear, general or piecewise linear constraints"
_ENDINGS: dict[Any, Ending] = {
    xpress.SolStatus.OPTIMAL: "optimal",
    xpress.SolStatus.INFEASIBLE: "infeasible",
    xpress.SolStatus.UNBOUNDED: "unbounded",
}
# Partial integers are not integer throughout, and Xpress calls semi-integers "R".
_TYPES = str.maketrans("PR", "CN")


class XpressAdapter(PointAdapter):
    NAME = "Xpress"
    ABSORBS_INTERRUPT = False
    ARGUMENTS = ("flags",)
    TIME_LIMIT = "timelimit"
    INTEGER_TOLERANCE = "miptol"
    ABSOLUTE_GAP = "mipabsstop"
    ROW_TOLERANCE = "feastol"
    OBJECTIVE_TOLERANCES: ClassVar = {"mipabsstop": 0.0, "optimalitytol": 1e-9}

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        # The search that the last solve left unfinished, and the model that it was for.
        self._stopped: tuple[tuple[Any, ...], Description] | None = None
        self._secured: set[int] = set()
        self._has_callbacks = self._flagged_to_stop = False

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
        self._postsolve()
        types = "".join(self.model.getColType()).translate(_TYPES)
        return Columns.of(self.model.getLB(), self.model.getUB(), types)

    def describe(self) -> Description:
        # A presolved problem can be neither read nor changed, and solving it goes on with its tree.
        if self._stopped is not None and self._stopped[0] == self._search():
            return self._stopped[1]
        self._secured = set()
        self._latest = reading.describe(self.model, self.columns())
        return self._latest

    def goal(self) -> Goal:
        has = self.model.controls
        limited = has.maxmipsol or min(has.worklimit, has.soltimelimit) < 1e20 or has.maxstalltime
        threads = has.mipthreads if has.mipthreads > 0 else has.threads
        relative = max(has.miprelstop, has.miprelcutoff)
        nodes = math.inf if has.maxnode == 2**31 - 1 else has.maxnode
        return Goal(has.mipabsstop, relative, threads, 1 if limited else nodes)

    def ending(self) -> Ending:
        has = self.model.attributes
        late = has.stopstatus == xpress.StopType.TIMELIMIT
        return _ENDINGS.get(has.solstatus, "time_limit" if late else "interrupted")

    def proved_bound(self) -> float | None:
        has = self.model.attributes
        return float(has.bestbound) if searches_the_model(self.model) else None

    def value(self) -> float:
        return float(self.model.attributes.objval)

    def maximizes(self) -> bool:
        return bool(self.model.attributes.objsense == xpress.ObjSense.MAXIMIZE)

    def names(self) -> Sequence[str]:
        return [variable.name for variable in self.model.getVariable()]

    def log(self, line: str) -> None:
        if self.model.controls.outputlog == 1 and xpress.getOutputEnabled():
            print(line, flush=True)

    def hides_rows(self) -> bool:
        """It shows only in a solve `afresh`, which is offered the server's best solution."""
        return self._refusals.seen

    def afresh(self) -> AbstractContextManager[Any]:
        self._postsolve()
        return self._refusals.watching(self.model)

    def note_call(self, job: Job, call: dict[str, Any]) -> None:
        self._refusals, self._has_callbacks = Refusals(), has_callbacks(self.model)
        self._flagged_to_stop = "l" in (call.get("flags") or "")

    def caution(self) -> dict[str, Any]:
        # Scaling shrinks the light costs to less than the usual tolerance on reduced costs.
        return {"optimalitytol": 1e-9}

    def strictest(self, relations: Relations, model: Description) -> dict[str, Any]:
        settings = super().strictest(relations, model) | self._without_added_cutoff()
        # Without presolve a callback's `presolveRow` crashes, and products go to the global solver.
        safe = not self._has_callbacks and (model.is_linear or _has_global_solver())
        return settings | ({"presolve": 0} if safe else {})

    def obstacle(self) -> str | None:
        stops = self._flagged_to_stop or self.model.controls.mipstopstage
        return "a stop at the first LP" if stops else None

    def is_stopped(self) -> bool:
        return self._is_presolved()

    def takes_cuts(self) -> bool:
        # Cuts from a callback crash the solvers that take these. Beside quadratic rows, so can
        # keeping the cuts' columns from presolve.
        return not (self._is_nonlinear() or self.model.attributes.originalqconstraints)

    def takes_bound_row(self, relations: Relations, model: Description) -> bool:
        ordinary = not model.polynomial_rows and self.takes_cuts()
        return ordinary and super().takes_bound_row(relations, model)

    def tolerances(self, relations: Relations, model: Description) -> dict[str, Any]:
        wanted = super().tolerances(relations, model)
        fine = objective_resolution(relations, model) < abs(self.get_parameter("mipaddcutoff"))
        return wanted | (self._without_added_cutoff() if fine else {})

    def add_variables(
        self,
        lower: Sequence[float],
        upper: Sequence[float],
        names: Sequence[str],
        integer: bool = False,
    ) -> list[Any]:
        kind = xpress.integer if integer else xpress.continuous
        bounded = zip(names, lower, upper, strict=True)
        return [self.model.addVariable(*each, vartype=kind) for each in bounded]

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        self._postsolve()
        first = self.model.attributes.rows
        types, sides, starts, columns, values = _unzip(rows)
        self.model.addRows(types, sides, None, starts, columns, values)
        self.model.addNames(xpress.Namespaces.ROW, names, first, first + len(rows) - 1)

    def get_parameter(self, name: str) -> Any:
        return self.model.getControl(name)

    def set_parameter(self, name: str, value: Any) -> None:
        self.model.setControl(name, value)

    def delete_rows(self, positions: Sequence[int]) -> None:
        self.model.delRows(positions)

    @contextmanager
    def relaxation(self, model: Description) -> Iterator[Lp | None]:
        if self._is_presolved() or model.objective is None:
            yield None
            return
        lp = xpress.problem()
        try:
            lp.setControl({"outputlog": 0, "threads": 1})
            lp.addCols(model.objective.costs, lb=model.columns.lower, ub=model.columns.upper)
            lp.chgObjSense(xpress.ObjSense(int(self.model.attributes.objsense)))
            if model.rows:
                kinds, sides, extents = zip(*map(_row_type, model.rows), strict=True)
                lp.addRows(list(kinds), list(sides), list(extents), *_unzip(model.rows)[2:])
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

    def solve_alone(self, **call: Any) -> Any:
        result = self.model.optimize(**call)
        self._stopped = (self._search(), self._latest) if self._is_presolved() else None
        return result

    def optimize(self, cuts: PointCuts, **call: Any) -> Any:
        def separate(problem: Any, _: object, xpress_cuts_next: int) -> int | None:
            with cuts.session.guard(problem.interrupt):
                state = problem.attributes
                # The rounds at the root can last long.
                if nodes is None:
                    cuts.turns.report(to_beat(problem), state.bestbound)
                elif nodes.consult(problem):
                    return _NO_MORE_ROUNDS
                if state.optimizetypeused != xpress.OptimizeType.MIP:
                    if not cuts.found:
                        self.warn_of(_NONCONVEX)
                    return None
                number, rows = state.restarts << 40 | state.currentnode, []
                if takes_bound and cuts.bounds:
                    rows = cuts.bounds.take_cut(number, state.lpobjval)
                if not rows and cuts.wants(number) and (point := callback_point(problem)):
                    # Xpress counts the depth from 1.
                    node = Node(number, max(0, state.nodedepth - 1), state.lpobjval)
                    rows = cuts.separate(point, node)
                if rows and state.restarts:
                    # A restart removes even secured columns, and a cut on one can crash Xpress.
                    kept = set(problem.getPresolveMap()[1])
                    rows = [row for row in rows if kept.issuperset(row.columns)]
                if rows:
                    problem.addManagedCuts(1, *_unzip(rows))
                    return _ANOTHER_ROUND if xpress_cuts_next else _ANOTHER_ROUND_OF_OURS
            return None

        def enforce(problem: Any, _: object, source: int, cutoff: float) -> tuple[Any, ...] | None:
            with cuts.session.guard(problem.interrupt):
                if problem.attributes.optimizetypeused != xpress.OptimizeType.MIP:
                    raise Error(
                        f"Xpress cannot enforce a submodular constraint beside {_NONCONVEX}"
                    )
                rows = cuts.enforce(point) if (point := callback_point(problem)) else []
                if source != _NODE_SOLUTION:
                    return (True, None) if rows else None
                # Rejecting would drop the whole node. Adding a cut rejects the point alone.
                for row in rows:
                    _add_presolved(problem, row)
                return None
            return True, None

        nonlinear = self._is_nonlinear()
        if nonlinear and not cuts.found:
            self.warn_of(_NONLINEAR)
            if cuts.lazy:
                raise Error(f"Xpress cannot enforce a submodular constraint beside {_NONLINEAR}")
        if not (cuts.active or cuts.lazy):
            return self.solve_alone(**call)
        uncut = not (self.takes_cuts() or cuts.lazy)
        if uncut:
            if not (nonlinear or cuts.found):
                self.warn_of("quadratic constraints")
            cuts.keep_to_bounds()
        if not self._is_presolved():
            self._secure(cuts)
        elif not (self._secured.issuperset(cuts.columns) or cuts.lazy):
            cuts.keep_to_bounds()
        costs = cuts.model.objective.costs if cuts.model.objective else ()
        takes_bound = self._secured.issuperset(np.flatnonzero(costs).tolist())
        settings = {} if cuts.exact else {"mipdualreductions": 0, "symmetry": 0}
        if cuts.lazy:
            # After a restart, presolveRow can crash.
            settings |= {"miprestart": 0, "rootpresolve": 0}
        callbacks: list[tuple[str, Any, bool]] = [
            ("CutRound", separate, cuts.active and (cuts.solved or not uncut)),
            ("PreIntsol", enforce, cuts.lazy),
        ]
        nodes = None
        if cuts.bounds is not None:
            nodes = XpressBounds(cuts, cuts.bounds, vets_solutions(self.model, self._has_callbacks))
            # A search that is under way takes solutions only from callbacks.
            if not self._is_presolved():
                nodes.offer(self.model)
            callbacks += [("NodeLPSolved", nodes.after_lp, True), ("Optnode", nodes.at_node, True)]
        with self.parameters(settings), ExitStack() as stack:
            for kind, callback, needed in callbacks:
                if needed:
                    getattr(self.model, f"add{kind}Callback")(callback, None, _LAST_PRIORITY)
                    stack.callback(getattr(self.model, f"remove{kind}Callback"), callback, None)
            return self.solve_alone(**call)

    def is_behind(self, cuts: PointCuts) -> bool:
        return vets_solutions(self.model, self._has_callbacks) and super().is_behind(cuts)

    def incumbent(self) -> list[float] | None:
        found = (xpress.SolStatus.OPTIMAL, xpress.SolStatus.FEASIBLE)
        return self.model.getSolution() if self.model.attributes.solstatus in found else None

    def _secure(self, cuts: PointCuts) -> None:
        """A cut on a column that presolve has removed is dropped, and can even crash Xpress 9.9."""
        if self._has_callbacks and cuts.fragile and not cuts.lazy:
            # With every column kept, Xpress loses optima to a heavy row that it would have removed.
            cuts.keep_to_bounds()
            return
        held = set(cuts.columns).union(*(row.columns for row in cuts.waiting))
        if cuts.bounds is not None and cuts.bounds.cut is not None:
            held.update(cuts.bounds.cut.columns)
        if held:
            # This replaces a list that cannot be read, and that the user's callbacks may rely on.
            self._secured = set(range(self.num_columns())) if self._has_callbacks else held
            self.model.loadSecureVecs(None, sorted(self._secured))

    def _without_added_cutoff(self) -> dict[str, Any]:
        """A positive one keeps worse solutions in the search, and so loses none."""
        return {"mipaddcutoff": max(0.0, self.get_parameter("mipaddcutoff"))}

    def _is_nonlinear(self) -> bool:
        has = self.model.attributes
        return bool(has.originalgencons or has.originalpwls or self.model.nlpGetFormulaRows())

    def _is_presolved(self) -> bool:
        return bool(self.model.attributes.presolvestate & _PRESOLVED)

    def _postsolve(self) -> None:
        # It also discards the starts that the user has given.
        if self._is_presolved():
            self.model.postSolve()

    def _search(self) -> tuple[Any, ...]:
        has = self.model.attributes
        return self._is_presolved(), has.nodes, has.simplexiter, has.work, has.rows, has.cols


def _has_global_solver() -> bool:
    return any(map(xpress.featureQuery, ("Global", "Community")))


def _row_type(row: Row) -> tuple[str, float, float]:
    """The type, the side and the range."""
    if row.upper == math.inf:
        return ("N", 0.0, 0.0) if row.lower == -math.inf else ("G", row.lower, 0.0)
    if row.lower == -math.inf:
        return "L", row.upper, 0.0
    return "E" if row.lower == row.upper else "R", row.upper, row.upper - row.lower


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
