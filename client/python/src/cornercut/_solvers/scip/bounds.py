"""Bound cuts in SCIP: a propagator and a branching rule.

A bound goes to the node, and not into its LP, where a row parallel to the objective would leave
SCIP nothing to branch by. The propagator runs before the LP, so a node that is closed needs none.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_PRESOLTIMING, SCIP_PROPTIMING, SCIP_RESULT, scip

from cornercut._lp import Row
from cornercut._solvers.bound_cuts import BoundCuts
from cornercut._solvers.plan import Plan
from cornercut._solvers.scip import library
from cornercut._solvers.scip.lazy import LazyRows
from cornercut._solvers.scip.problem import ScipProblem
from cornercut._solvers.turns import Turns
from cornercut._wire import Floats

# Ahead of SCIP's own propagators and branching rules.
_PROPAGATOR_PRIORITY = 100_000_000
_BRANCHING_PRIORITY = 50_000
_CPU_CLOCK = 1
_REMEMBERED_NODES = 100_000

Run = Callable[[Callable[[], Any], Any], dict[str, Any]]


class ScipBounds:
    """Installs the two plugins. They are idle except between `begin` and `end`."""

    def __init__(self, adapter: ScipProblem, name: str, run: Run) -> None:
        self._adapter, self._model = adapter, adapter.model
        self._turns: Turns | None = None
        self._stopped = partial(library.is_asked_to_stop, self._model)
        self.interrupted = False
        self._without_presolve = ExitStack()
        self._uncharged_limit: float | None = None
        self._charged_limit = 0.0
        self.end_run()
        self._model.includeProp(
            _Propagator(self, run),
            name,
            "cornercut's bounds and solutions",
            presolpriority=_PROPAGATOR_PRIORITY,
            presolmaxrounds=-1,
            proptiming=SCIP_PROPTIMING.BEFORELP | SCIP_PROPTIMING.AFTERLPLOOP,
            presoltiming=SCIP_PRESOLTIMING.FAST
            | SCIP_PRESOLTIMING.MEDIUM
            | SCIP_PRESOLTIMING.EXHAUSTIVE,
            priority=_PROPAGATOR_PRIORITY,
            delay=False,
        )
        rule = _BranchingRule(self, run)
        self._model.includeBranchrule(rule, name, "the server's advice", _BRANCHING_PRIORITY, -1, 1)

    @property
    def cuts(self) -> BoundCuts | None:
        return None if self._turns is None else self._turns.bounds

    def begin(self, plan: Plan, *, own_call: bool, charged: bool = False) -> None:
        """After the server's start, which SCIP's limit has yet to count unless `charged`.

        Unless `own_call`, the user has called SCIP, perhaps to presolve and then count.
        """
        self._turns, self._complete, self._own_call = plan.turns, plan.model.complete, own_call
        self.interrupted, plan.interrupted = plan.interrupted, False
        self._untold: list[Row] = []
        self._probed: float | None = None
        self._root_lp: float | None = None
        self._given: float | None = None
        if not charged:
            self._charge(time.monotonic() - plan.reporter.started)
        # A closed gap ends the first round. With no round, SCIP would still look for symmetries.
        cuts = self.cuts
        if self.interrupted or cuts is None or not cuts.closes(cuts.value):
            self._skip_needless_presolve()

    def leave(self) -> None:
        self._turns = None

    def catch_up(self) -> None:
        """Gives a search that has been stopped the server's best solution and its bound."""
        model, cuts, stages = self._model, self.cuts, pyscipopt.SCIP_STAGE
        if cuts is None or model.getStage() not in (
            stages.PRESOLVING,
            stages.PRESOLVED,
            stages.SOLVING,
        ):
            return
        self._offer(cuts.take_solution(self._best()))
        if model.getStage() == stages.SOLVING and not self._closes(cuts, cuts.bound):
            self._tighten_all(cuts.bound)

    def end(self) -> None:
        """Puts back the parameters that it has changed."""
        self._without_presolve.close()
        limit, self._uncharged_limit = self._uncharged_limit, None
        if limit is not None and self._model.getParam("limits/time") == self._charged_limit:
            self._model.setParam("limits/time", limit)

    def end_run(self) -> None:
        """A restart numbers the nodes anew, and transforms the objective anew."""
        self._asked = -1
        self._lazy: LazyRows | None = None
        self._advice: int | None = None
        self._lp_values: dict[int, float] = {}
        self._objective_map: tuple[float, float] | None = None

    def presolve(self) -> Any:
        if (cuts := self.cuts) is not None and self._own_call:
            self._offer(cuts.take_solution(self._best()))
            self._take_turn()
            if self._complete and self._adapter.may_skip_presolve and cuts.closes(self._best()):
                return SCIP_RESULT.CUTOFF
            self._skip_needless_presolve()
        return SCIP_RESULT.DIDNOTFIND

    def between_rounds(self) -> bool:
        """Returns whether the search is over."""
        if self._turns is None or self._model.inProbing():
            return False
        self._take_turn()
        return self.cuts is not None and self._closes(self.cuts, self.cuts.bound)

    def before_lp(self) -> Any:
        model, cuts = self._model, self.cuts
        if self._turns is None or model.inProbing() or model.inRepropagation():
            return SCIP_RESULT.DIDNOTRUN
        if cuts is None:
            self._turns.report(self._best(), model.getDualbound())
            return SCIP_RESULT.DIDNOTRUN
        self._without_presolve.close()
        node = model.getCurrentNode()
        if not self._complete:
            self._lazy = self._lazy or LazyRows(model, self._adapter.variables)
            if node.getNumber() == self._lazy.probe_number:
                return SCIP_RESULT.DIDNOTRUN
            self._turns.bounds = cuts = self._told_of_lazy_rows(cuts, self._lazy)
        self._offer(cuts.take_solution(self._best()))
        if self.interrupted:
            self.interrupted = False
            model.interruptSolve()
        elif not self._closes(cuts, cuts.bound):
            self._take_turn()
        if self._closes(cuts, cuts.bound):
            return SCIP_RESULT.CUTOFF
        # Until the server advises it, a bound on every node would hide SCIP's own progress.
        if cuts.advises_bound and cuts.bound != self._given:
            self._tighten_all(cuts.bound)
        self._tighten([node], self._given)
        if node.getNumber() != self._asked and cuts.wants_nodes:
            return self._bound_node(cuts, node)
        return SCIP_RESULT.DIDNOTFIND

    def after_lp(self) -> Any:
        """Notes SCIP's own bounds, by which the server judges whether its work pays."""
        model, cuts = self._model, self.cuts
        solved = model.getLPSolstat() == pyscipopt.SCIP_LPSOLSTAT.OPTIMAL
        if cuts is not None and solved and not model.inProbing():
            root = model.getDepth() == 0
            if root or cuts.wants_nodes:
                origin, slope = self._map()
                value = origin + slope * model.getLPObjVal()
                if len(self._lp_values) >= _REMEMBERED_NODES:
                    self._lp_values.clear()
                self._lp_values[model.getCurrentNode().getNumber()] = value
                self._root_lp = value if root else self._root_lp
        return SCIP_RESULT.DIDNOTFIND

    def branch(self) -> Any:
        model, cuts = self._model, self.cuts
        if self._adapter.own_plugins("branching"):
            return SCIP_RESULT.DIDNOTRUN
        if cuts and self._lazy and self._is_refused(cuts) and cuts.value != self._probed:
            self._probed = cuts.value
            self._lazy.probe(cuts.node_columns, cuts.solution)
            return SCIP_RESULT.BRANCHED
        if self._advice is None or model.getCurrentNode().getNumber() != self._asked:
            return SCIP_RESULT.DIDNOTRUN
        variable = model.getTransformedVar(self._adapter.variables[self._advice])
        if not variable.isActive() or variable.getLbLocal() + 0.5 > variable.getUbLocal():
            return SCIP_RESULT.DIDNOTRUN
        model.branchVar(variable)
        return SCIP_RESULT.BRANCHED

    def _is_refused(self, cuts: BoundCuts) -> bool:
        """Whether hidden constraints stand between SCIP and a server that is far ahead of it."""
        return cuts.leads and cuts.value is not None and not cuts.prunes(cuts.value, self._best())

    def _told_of_lazy_rows(self, cuts: BoundCuts, lazy: LazyRows) -> BoundCuts:
        """The server has to begin anew, which pays only if the rows cut off its solution."""
        if self._is_refused(cuts) and (new := lazy.take_new()):
            self._untold += new
            solution = cuts.solution
            if any(row.miss(solution) > 1e-6 for row in self._untold):
                rows, self._untold, self._probed = self._untold, [], None
                return cuts.with_rows(rows)
        return cuts

    def _take_turn(self) -> None:
        model, cuts, turns = self._model, self.cuts, self._turns
        if turns is None or cuts is None or self.interrupted or self._stopped():
            return
        # SCIP's bound is its own only where it is tighter than the one that it was given.
        own, given = model.getDualbound(), self._given
        ahead = given is None or cuts.sign * (given - own) > 1e-6 * max(1, abs(own))
        started = time.monotonic()
        if turns.take(self._best(), own if ahead else self._root_lp, stopped=self._stopped):
            self._charge_wait(started)
        self._offer(cuts.take_solution(self._best()))

    def _skip_needless_presolve(self) -> None:
        cuts = self.cuts
        idle = self.interrupted or (self._complete and cuts is not None and cuts.solved)
        if idle and self._own_call and self._adapter.may_skip_presolve:
            settings = {"presolving/maxrounds": 0}
            self._without_presolve.enter_context(self._adapter.parameters(settings))

    def _tighten_all(self, bound: float | None) -> None:
        self._given, current = bound, self._model.getCurrentNode()
        waiting = [node for nodes in self._model.getOpenNodes() for node in nodes]
        self._tighten(waiting if current is None else [*waiting, current], bound)

    def _bound_node(self, cuts: BoundCuts, node: Any) -> Any:
        model = self._model
        self._asked, self._advice = node.getNumber(), None
        if node.getDepth() == 0:
            return SCIP_RESULT.DIDNOTFIND

        def ranges() -> tuple[Sequence[int], list[float], list[float]]:
            originals = (self._adapter.variables[j] for j in cuts.node_columns)
            variables = list(map(model.getTransformedVar, originals))
            lower, upper = scip.Variable.getLbLocal, scip.Variable.getUbLocal
            return cuts.node_columns, list(map(lower, variables)), list(map(upper, variables))

        started = time.monotonic()
        found = cuts.at_node(
            ranges, self._best(), self._lp_values.get(node.getParent().getNumber())
        )
        self._charge_wait(started)
        if found is None:
            return SCIP_RESULT.DIDNOTFIND
        self._offer(found.solution)
        if self._closes(cuts, found.bound):
            return SCIP_RESULT.CUTOFF
        self._tighten([node], found.bound)
        self._advice = found.branch_column
        return SCIP_RESULT.DIDNOTFIND

    def _best(self) -> float | None:
        value = self._model.getPrimalbound()
        return None if self._model.isInfinity(abs(value)) else float(value)

    def _offer(self, values: Floats | None) -> None:
        if values is not None:
            model = self._model
            solution = model.createOrigSol()
            for j in np.flatnonzero(values):
                model.setSolVal(solution, self._adapter.variables[j], values[j])
            model.trySol(solution, printreason=False)

    def _closes(self, cuts: BoundCuts, bound: float | None) -> bool:
        """SCIP's own cutoff is the tighter where it knows that the objective moves in steps."""
        if cuts.closes(best := self._best()) or cuts.prunes(bound, best):
            return True
        value = self._transformed(bound)
        return value is not None and bool(self._model.isGE(value, self._model.getCutoffbound()))

    def _tighten(self, nodes: Sequence[Any], bound: float | None) -> None:
        if (value := self._transformed(bound)) is not None:
            for node in nodes:
                self._model.updateNodeLowerbound(node, value)

    def _transformed(self, bound: float | None) -> float | None:
        origin, slope = self._map()
        if bound is None or not slope:
            return None
        return (bound - origin) / slope - 1e-13 * (abs(bound) + abs(origin)) / abs(slope)

    def _map(self) -> tuple[float, float]:
        """The user's objective is origin + slope * SCIP's. The slope is 0 if it is constant."""
        if self._objective_map is None:
            model, slope = self._model, 0.0
            solution = model.createSol()
            origin = model.getSolObjVal(solution)
            costly = next((v for v in model.getVars(transformed=True) if v.getObj()), None)
            if costly is not None:
                model.setSolVal(solution, costly, max(1e6, abs(origin)) / costly.getObj())
                change = model.getSolObjVal(solution) - origin
                slope = change / model.getSolObjVal(solution, original=False)
            model.freeSol(solution)
            self._objective_map = origin, slope
        return self._objective_map

    def _charge_wait(self, started: float) -> None:
        if self._model.getParam("timing/clocktype") == _CPU_CLOCK:
            self._charge(time.monotonic() - started)

    def _charge(self, seconds: float) -> None:
        """Counts time that SCIP's clock has not seen against its limit."""
        limit = self._model.getParam("limits/time")
        if not self._model.isInfinity(limit):
            if self._uncharged_limit is None or limit != self._charged_limit:
                self._uncharged_limit = limit
            self._charged_limit = max(0.0, limit - seconds)
            self._model.setParam("limits/time", self._charged_limit)


class _Propagator(pyscipopt.Prop):  # type: ignore[misc]
    def __init__(self, bounds: ScipBounds, run: Run) -> None:
        self._bounds, self._run = bounds, run

    def proppresol(self, *arguments: Any) -> None:
        # The last argument takes the result.
        arguments[-1].update(self._run(self._bounds.presolve, SCIP_RESULT.DIDNOTRUN))

    def propexec(self, timing: int) -> dict[str, Any]:
        bounds = self._bounds
        if self.model.getStage() != pyscipopt.SCIP_STAGE.SOLVING:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        work = bounds.before_lp if timing & SCIP_PROPTIMING.BEFORELP else bounds.after_lp
        return self._run(work, SCIP_RESULT.DIDNOTRUN)


class _BranchingRule(pyscipopt.Branchrule):  # type: ignore[misc]
    def __init__(self, bounds: ScipBounds, run: Run) -> None:
        self._bounds, self._run = bounds, run

    def branchexeclp(self, allow_constraints: bool) -> dict[str, Any]:
        return self._run(self._bounds.branch, SCIP_RESULT.DIDNOTRUN)

    def branchexecps(self, allow_constraints: bool) -> dict[str, Any]:
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def branchexecext(self, allow_constraints: bool) -> dict[str, Any]:
        return {"result": SCIP_RESULT.DIDNOTRUN}
