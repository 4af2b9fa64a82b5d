"""The work of the plugins that an attachment puts into SCIP, and its separator."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT

from cornercut._check import unresolved
from cornercut._errors import Error, OutOfTimeError, UnresolvedError
from cornercut._lp import Columns, Node, Row
from cornercut._relations import Inequality, Relations
from cornercut._session import logger
from cornercut._solvers.adapter import Job
from cornercut._solvers.bound_cuts import BoundCuts
from cornercut._solvers.review import Review
from cornercut._solvers.scip_bounds import ScipBounds
from cornercut._solvers.scip_handler import include_handler
from cornercut._solvers.scip_lp import ScipLp
from cornercut._solvers.scip_products import FactorRows, with_own_products
from cornercut._units import with_units

if TYPE_CHECKING:
    from cornercut._solvers.scip import ScipAdapter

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

    def __init__(self, adapter: ScipAdapter, job: Job) -> None:
        self._adapter, self._job = adapter, job
        self._model = adapter.model
        self._session = job.session
        self._lp: ScipLp | None = None
        self._runs = 0
        self._installed = self._in_optimize = self._active = self._intact = self._cutting = False
        self._tolerances: dict[str, Any] = {}
        self._unfit: Exception | None = None
        self._until_freed = ExitStack()
        if job.constraints:
            columns = adapter.columns()
            self._bind(adapter.relations(job.constraints, columns), columns)
            self._install()

    def optimize(self) -> None:
        adapter, model, session = self._adapter, self._model, self._session
        fresh = model.getStage() == pyscipopt.SCIP_STAGE.PROBLEM
        if fresh:
            self._read_model()
            if self._active and not self._installed:
                self._install()
        if self._unfit is not None:
            raise self._unfit
        if not self._installed:
            model.optimize()
            return
        self._in_optimize = True
        try:
            fault = None
            try:
                with adapter.parameters(self._tolerances):
                    if fresh:
                        self._begin()
                    self._search()
            except UnresolvedError as error:
                fault = error
            finally:
                self._bounds.end()
            if self._intact and not session.failed:
                deadline = time.monotonic() + self._seconds_left()
                described, bounds = self._described, self._bounds.cuts
                review = Review(adapter, self._job, self._whole, described, bounds, deadline)
                review.settle(None, partial(self._search_again, deadline), fault)
            elif fault is not None:
                raise fault
        finally:
            self._in_optimize = False
            # A search that has only been stopped may restart, and presolve again.
            if model.getStage() in (pyscipopt.SCIP_STAGE.PROBLEM, pyscipopt.SCIP_STAGE.SOLVED):
                self._until_freed.close()
            session.set_time_left(math.inf)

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
            self._until_freed.enter_context(self._adapter.parameters(self._tolerances))
            self._until_freed.callback(self._bounds.end)
            # The first callback that can stop SCIP raises it again.
            try:
                self._begin()
            except Error as error:
                self._unfit = error

    def end_solve(self) -> None:
        self._until_freed.close()
        self._bounds.cuts = None
        self._session.clear_model()

    def start_run(self) -> None:
        """Only now does it show that a model which the user has presolved is to be counted."""
        if self._active and self._model.getParam("constraints/countsols/active"):
            self._bounds.cuts = None
            self._cutting &= self._whole.exact

    def end_run(self) -> None:
        self._lp = None
        self._bounds.end_run()
        self._runs += 1

    def separate(self) -> Any:
        model = self._model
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
        raise Error("no cut or branch removes a point that violates a D-optimal constraint")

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
        adapter, job = self._adapter, self._job
        self._started = time.monotonic()
        self._session.statistics.best_bound = None
        self._described = adapter.describe()
        self._active, self._intact, self._tolerances, self._unfit = False, False, {}, None
        relations = self._declared() if job.constraints else self._found()
        if relations is None:
            return
        self._whole = relations
        self._active = adapter.may_cut(job, self._described)
        self._intact = self._active or adapter.is_intact(job, self._described)
        self._tolerances = adapter.tolerances(relations, self._described)

    def _declared(self) -> Relations | None:
        adapter, columns = self._adapter, self._described.columns
        try:
            relations = adapter.relations(self._job.constraints, columns)
        except ValueError as error:
            if self._relations.lazy:
                self._unfit = error
            else:
                adapter.warn_of(f"a declaration that no longer fits: {error}")
            return None
        self._ranges = columns.take(list(map(adapter.column, self._variables)))
        return with_units(relations, self._described)

    def _found(self) -> Relations | None:
        relations = self._adapter.find(self._job, self._described)
        if relations is not None:
            self._bind(relations, self._described.columns)
        return relations

    def _begin(self) -> None:
        if not self._active:
            return
        described, relations, session = self._described, self._whole, self._session
        cuts = self._adapter.begin_bounds(self._job, relations, described)
        if cuts is not None:
            spent = time.monotonic() - self._started
            session.set_time_left(self._model.getParam("limits/time") - spent)
            self._bounds.begin(cuts, described.complete, self._started, own_call=self._in_optimize)
        self._cutting = True
        if relations.found and not relations.exact:
            # One-sided products cost SCIP its dual reductions, so only if cuts are to come.
            self._cutting = session.wants_cuts and not (cuts and cuts.solved)
            if self._cutting:
                self._until_freed.enter_context(self._adapter.parameters(_RESTRAINT))

    def _search(self) -> None:
        try:
            self._model.optimize()
        # PySCIPOpt has no class for this.
        except Exception as error:
            if self._tolerances and "error in LP solver" in str(error):
                scale = self._whole.finest_scale
                raise unresolved(self._adapter.NAME, "its LP solver has failed", scale) from error
            raise

    def _search_again(self, deadline: float, bounds: BoundCuts | None) -> None:
        self._model.freeTransform()
        self._cutting = False
        left = max(0.0, deadline - time.monotonic())
        with self._adapter.parameters({"limits/time": left} if left < 1e19 else {}):
            try:
                if bounds is not None and self._active:
                    self._bounds.begin(
                        bounds, self._described.complete, time.monotonic(), own_call=True
                    )
                self._search()
            finally:
                self._bounds.end()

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
            native = not self._job.constraints and bool(self._described.polynomial_rows)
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
