"""The work of the plugins that an attachment puts into SCIP, and its separator."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT

from cornercut._errors import Error, OutOfTimeError
from cornercut._lp import Columns, Node, Row
from cornercut._relations import Inequality, Relations
from cornercut._session import logger
from cornercut._solvers.adapter import Job
from cornercut._solvers.plan import Plan
from cornercut._solvers.scip.bounds import ScipBounds
from cornercut._solvers.scip.handler import include_handler
from cornercut._solvers.scip.lp import ScipLp
from cornercut._solvers.scip.problem import ScipProblem
from cornercut._solvers.scip.products import FactorRows, with_own_products

# Ahead of SCIP's own separators.
_SEPARATOR_PRIORITY = 100_000
# No callback may return this, so SCIP ends the solve with an error.
_INVALID_RESULT = SCIP_RESULT.SUSPENDED
# SCIP then keeps every optimal solution, and so does without symmetry handling too.
_RESTRAINT = {"misc/allowstrongdualreds": False}


class Plugins:
    """Installs the plugins and does their work, in `optimize` or in the model's own.

    With nothing declared, they are installed by the first solve that finds something.
    """

    def __init__(self, adapter: ScipProblem, job: Job) -> None:
        self._adapter, self._job = adapter, job
        self._model = adapter.model
        self._session = job.session
        self._lp: ScipLp | None = None
        self._runs = 0
        self._installed = self._in_optimize = self._cutting = False
        self._plan: Plan | None = None
        self._unfit: Exception | None = None
        self._until_freed = ExitStack()
        if job.constraints:
            columns = adapter.columns()
            self._bind(adapter.relations(job.constraints, columns), columns)
            self._install()

    @contextmanager
    def in_own_call(self) -> Iterator[Plan]:
        """Spans a solve of the attachment's, which may go on with a search that is under way."""
        model, stages = self._model, pyscipopt.SCIP_STAGE
        if model.getStage() == stages.PROBLEM:
            self._read_model()
            if self._active and not self._installed:
                self._install()
        elif self._plan is None:
            self._plan = Plan(self._adapter, self._job, alone=True)
        else:
            self._plan.go_on(self._seconds_left())
        if self._unfit is not None:
            raise self._unfit
        assert self._plan is not None
        self._in_optimize = True
        try:
            yield self._plan
        finally:
            self._in_optimize = False
            # A search that has only been stopped may restart, and presolve again.
            if model.getStage() in (stages.PROBLEM, stages.SOLVED):
                self._until_freed.close()

    def begin(self) -> None:
        plan = self._plan
        if plan is None or plan.relations is None or not self._installed:
            return
        plan.begin(may_run_beside=self._in_optimize)
        self._bounds.begin(plan, own_call=self._in_optimize)
        self._cutting = True
        if plan.active and plan.relations.found and not plan.relations.exact:
            # One-sided products cost SCIP its dual reductions, so only if cuts are to come.
            self._cutting = self._session.wants_cuts and not plan.keeps_settings
            if self._cutting:
                self._until_freed.enter_context(self._adapter.parameters(_RESTRAINT))

    def begin_again(self) -> None:
        """Without cuts, and under a time limit that is short enough already."""
        self._cutting = False
        if self._plan is not None and self._installed:
            self._bounds.begin(self._plan, own_call=True, charged=True)

    def after_search(self) -> None:
        if self._installed and not self._session.failed:
            self._bounds.catch_up()

    def restore_parameters(self) -> None:
        if self._installed:
            self._bounds.end()

    @property
    def _active(self) -> bool:
        return self._plan is not None and self._plan.active

    def run(self, work: Callable[[], Any], result_on_error: Any) -> dict[str, Any]:
        """Runs a callback. PySCIPOpt would print an exception and go on."""
        with self._session.guard(self._model.interruptSolve):
            self._tell_time()
            if self._unfit is not None:
                raise self._unfit
            return {"result": work()}
        if self._in_optimize:
            return {"result": result_on_error}
        # The user has called the model's own optimize(), which can raise only SCIP's errors.
        logger.error("cornercut stops SCIP", exc_info=self._session.take_error())
        return {"result": _INVALID_RESULT}

    def start_solve(self) -> None:
        self._session.start()
        if not self._in_optimize:
            self._read_model()
            tolerances = self._plan.tolerances if self._plan else {}
            self._until_freed.enter_context(self._adapter.parameters(tolerances))
            self._until_freed.callback(self._bounds.end)
            # The first callback that can stop SCIP raises it again.
            try:
                self.begin()
            except Error as error:
                self._unfit = error

    def end_solve(self) -> None:
        self._until_freed.close()
        self._bounds.leave()
        self._session.clear_model()

    def start_run(self) -> None:
        """Only now does it show that a model which the user has presolved is to be counted."""
        relations = self._plan and self._plan.relations
        if self._active and relations and self._model.getParam("constraints/countsols/active"):
            self._bounds.leave()
            self._cutting &= relations.exact

    def end_run(self) -> None:
        self._lp = None
        self._bounds.end_run()
        self._runs += 1

    def separate(self) -> Any:
        model = self._model
        # The rounds at the root can last long.
        if model.getDepth() == 0 and self._bounds.between_rounds():
            return SCIP_RESULT.CUTOFF
        # Each restart numbers the nodes anew.
        number = self._runs << 40 | model.getCurrentNode().getNumber()
        if (
            not (self._active and self._cutting)
            or model.inProbing()
            or not self._session.wants(number)
        ):
            return SCIP_RESULT.DIDNOTRUN
        if model.getLPSolstat() != pyscipopt.SCIP_LPSOLSTAT.OPTIMAL:
            return SCIP_RESULT.DIDNOTRUN
        lp = self._current_lp()
        if not lp.relations.columns:
            return SCIP_RESULT.DIDNOTRUN
        node = Node(number, model.getDepth(), model.getLPObjVal())
        snapshot = lp.snapshot(self._with_basis and self._session.wants_basis)
        # Below the root, SCIP's own handler gets its turn in every round.
        rows = self._factor_rows.violated(snapshot.point) if node.depth == 0 else []
        rows = rows or self._session.separate(lp.relations, snapshot, node, global_only=False)
        if not rows:
            return SCIP_RESULT.DIDNOTFIND
        # Most of `auto`'s cuts are cheaper to find again than to keep in the pool.
        result = self._add(lp, rows, pool=not self._session.automatic)
        # The other separators wait until the server has done with the root. Named families might
        # never be done, so they take turns with the rest.
        if result == SCIP_RESULT.SEPARATED and node.depth == 0 and self._session.automatic:
            return SCIP_RESULT.NEWROUND
        return result

    def lock(self, original: bool, lock_type: int, count: int) -> None:
        for variable in self._variables:
            locked = variable if original else self._model.getTransformedVar(variable)
            self._model.addVarLocksType(locked, lock_type, count, count)

    def is_feasible(self, solution: Any) -> bool:
        """`solution` is None for the node's LP or pseudo solution."""
        if not self._relations.lazy:
            return True
        if self._session.failed:
            return False
        point = np.array([self._model.getSolVal(solution, v) for v in self._variables])
        # SCIP also asks about points that break the bounds, which it refuses by itself.
        for inequality in self._relations.lazy:
            point[inequality.x] = point[inequality.x].clip(0, 1)
        try:
            return not self._session.enforce(self._relations.lazy, point, self._ranges)
        except OutOfTimeError:
            return False

    def enforce(self) -> Any:
        lp = self._current_lp()
        snapshot = lp.snapshot(with_basis=False)
        point, lazy = snapshot.point, lp.relations.lazy
        try:
            rows = self._session.enforce(lazy, point, snapshot.columns)
            if not rows:
                return SCIP_RESULT.FEASIBLE
            self._offer_repaired(lp, lazy, point)
        except OutOfTimeError:
            # Branching leaves the question open until SCIP sees the time.
            rows = []
        # The rows cut off the rounded point. A steep one can leave the LP's own point standing.
        rows = [
            row
            for row in rows
            if self._model.isFeasLT(point[row.columns] @ row.coefficients - row.lower, 0)
        ]
        if rows:
            return self._add(lp, rows, pool=True)
        free = np.less(snapshot.node_lower, snapshot.node_upper)
        for j in (j for inequality in lazy for j in inequality.x if free[j]):
            self._model.branchVar(lp.variables[j])
            return SCIP_RESULT.BRANCHED
        raise Error("no cut or branch removes a point that violates a submodular constraint")

    def _bind(self, relations: Relations, columns: Columns) -> None:
        self._with_basis = not relations.fragile
        relations = relations.for_cuts
        # The relations are over the positions in the variables, which are original ones.
        self._relations = relations.compact
        self._variables = [self._adapter.variables[j] for j in relations.columns]
        self._ranges = columns.take(relations.columns)

    def _install(self) -> None:
        model, relations, name = self._model, self._relations, self._adapter.name_plugins()
        self._installed = True
        self._bounds = ScipBounds(self._adapter, name, self.run)
        self._separator = _Separator(self)
        model.includeSepa(self._separator, name, "cornercut's cuts", _SEPARATOR_PRIORITY, freq=1)
        # The server chooses the nodes, so SCIP is to offer all of them.
        model.setParam(f"separating/{name}/expbackoff", 1)
        if not self._job.constraints:
            return
        # Without a column of its own, t makes every cut that holds it dense. But as the objective's
        # only column it takes on SCIP's rounded bound, which leaves the LP degenerate, and the cuts
        # that `auto` favours among products do not hold t.
        if relations.lazy or not (self._session.automatic and relations.products):
            for j in (j for inequality in relations.inequalities for j in inequality.t):
                model.markDoNotMultaggrVar(self._variables[j])
        if not relations.exact:
            include_handler(model, name, self, lazy=bool(relations.lazy))

    def _read_model(self) -> None:
        """The user may have changed it since the last solve."""
        self._plan = self._unfit = None
        try:
            self._plan = plan = Plan(self._adapter, self._job)
        except ValueError as error:
            self._unfit = error
            return
        if plan.relations is None:
            return
        if self._job.constraints:
            self._ranges = plan.model.columns.take(list(map(self._adapter.column, self._variables)))
        else:
            self._bind(plan.relations, plan.model.columns)

    def _seconds_left(self) -> float:
        return float(self._model.getParam("limits/time") - self._model.getSolvingTime())

    def _tell_time(self) -> None:
        self._session.set_time_left(self._seconds_left())

    def _offer_repaired(self, lp: ScipLp, lazy: Sequence[Inequality], point: Any) -> None:
        """Lowering t to the function's value often gives a solution, which SCIP cannot guess."""
        if all(len(each.t) == 1 and lp.variables[each.t[0]].isInLP() for each in lazy):
            solution = self._model.createSol(initlp=True)
            for each in lazy:
                excess = max(0.0, each.right_side(point) - each.value(point))
                value = point[each.t[0]] - excess / each.t_coefficients[0]
                self._model.setSolVal(solution, lp.variables[each.t[0]], value)
            self._model.trySol(solution, printreason=False)

    def _current_lp(self) -> ScipLp:
        if self._lp is None or not self._lp.is_current():
            relations, variables = self._relations, self._variables
            native = not self._job.constraints and bool(
                self._plan and self._plan.model.polynomial_rows
            )
            if native:
                relations, variables = with_own_products(self._model, relations, variables)
            self._lp = ScipLp(self._model, relations, variables)
            self._factor_rows = FactorRows(self._lp.relations if native else Relations([]))
        return self._lp

    def _add(self, lp: ScipLp, rows: Sequence[Row], *, pool: bool) -> Any:
        model = self._model
        for row in rows:
            cut = model.createEmptyRowSepa(self._separator, "cornercut", row.lower, local=row.local)
            lp.fill(cut, row)
            # The server has already selected the rows.
            infeasible = model.addCut(cut, forcecut=True)
            if pool and not row.local and not infeasible:
                model.addPoolCut(cut)
            model.releaseRow(cut)
            if infeasible:
                return SCIP_RESULT.CUTOFF
        return SCIP_RESULT.SEPARATED


class _Separator(pyscipopt.Sepa):  # type: ignore[misc]
    def __init__(self, plugins: Plugins) -> None:
        self._plugins = plugins

    def sepainit(self) -> None:
        self._plugins.start_solve()

    def sepaexit(self) -> None:
        self._plugins.end_solve()

    def sepainitsol(self) -> None:
        self._plugins.start_run()

    def sepaexitsol(self) -> None:
        self._plugins.end_run()

    def sepaexeclp(self) -> dict[str, Any]:
        return self._plugins.run(self._plugins.separate, SCIP_RESULT.DIDNOTRUN)
