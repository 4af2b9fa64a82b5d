"""Bound cuts in Xpress's callbacks: slices, solutions, and pruning nodes."""

from __future__ import annotations

from typing import Any

import numpy as np
import xpress

from cornercut._solvers.bound_cuts import BoundCuts
from cornercut._solvers.point_cuts import PointCuts
from cornercut._wire import Floats

_NO_SOLUTION = 422


class XpressBounds:
    """Runs on several of Xpress's threads at once."""

    def __init__(self, cuts: PointCuts, bounds: BoundCuts, takes_solutions: bool) -> None:
        self._takes_solutions = takes_solutions
        self._asked: dict[int, tuple[int, int]] = {}
        self._guard, self._cuts, self._bounds = cuts.session.guard, cuts, bounds
        # Presolve keeps these as they are, so a node's fixings can be read off them.
        self._binary = set(bounds.node_columns).intersection(cuts.columns)

    def offer(self, problem: Any, best: float | None = None) -> None:
        self._add_solution(problem, self._bounds.take_solution(best))

    def consult(self, problem: Any) -> bool:
        """Returns whether the bound leaves Xpress nothing to search for."""
        if not (self._cuts.has_news() and searches_the_model(problem)):
            return False
        best = to_beat(problem)
        if not self._cuts.take_turn(best, problem.attributes.bestbound):
            problem.interrupt()
        self.offer(problem, best)
        return self._bounds.closes(best)

    def after_lp(self, problem: Any, _: object) -> None:
        """Comes before the rounds of cuts, so that these can take in a new bound."""
        with self._guard(problem.interrupt):
            self.consult(problem)

    def at_node(self, problem: Any, _: object) -> bool | None:
        """True drops the node. False would keep one that the user's callback has dropped."""
        return self._drops(problem) or None

    def _drops(self, problem: Any) -> bool:
        bounds = self._bounds
        with self._guard(problem.interrupt):
            if not searches_the_model(problem):
                return False
            best, state = to_beat(problem), problem.attributes
            if bounds.closes(best):
                return True
            if self._cuts.stops_at(best, state.bestbound):
                problem.interrupt()
                return False
            readable = self._binary and state.optimizetypeused == xpress.OptimizeType.MIP
            if state.nodedepth <= 1 or not (readable and bounds.wants_nodes):
                return False
            # A solution that is added here brings Xpress back to the same node.
            node, thread = (state.restarts, state.currentnode), state.mipthreadid
            if self._asked.get(thread) == node or not (point := callback_point(problem)):
                return False
            self._asked[thread] = node
            found = bounds.at_node(lambda: self._fixings(problem, point), best, state.lpobjval)
            if found is not None:
                self._add_solution(problem, found.solution)
                return bounds.prunes(found.bound, best)
        return False

    def _add_solution(self, problem: Any, solution: Floats | None) -> None:
        if solution is None or not self._takes_solutions:
            return
        values, columns = solution.tolist(), list(range(len(solution)))
        problem.addMipSol(values, columns, "cornercut")
        if self._bounds.objective.products is not None and len(columns) > 1:
            # Xpress leaves the columns that it makes for products at 0, unless it has to search.
            problem.addMipSol(values[1:], columns[1:], "cornercut")

    def _fixings(self, problem: Any, point: list[float]) -> tuple[list[int], Floats, Floats]:
        """Bounds are to be had only for the presolved columns."""
        lower, upper = problem.getLB(), problem.getUB()
        originals = problem.getPresolveMap()[1] if problem.controls.presolve else range(len(lower))
        columns = (int(getattr(column, "index", column)) for column in originals)
        ranges = zip(columns, lower, upper, strict=False)
        fixed = [j for j, low, high in ranges if low == high and j in self._binary]
        values = np.round(np.take(point, fixed))
        return fixed, values, values


def callback_point(problem: Any) -> list[float] | None:
    """None once the user's callback has added a cut. Xpress then solves again, and calls back."""
    try:
        return list(problem.getCallbackSolution())
    except xpress.SolverError:
        if problem.attributes.errorcode != _NO_SOLUTION:
            raise
        return None


def searches_the_model(problem: Any) -> bool:
    """The trees of Xpress's local solvers are over approximations of it."""
    kinds = xpress.OptimizeType
    return problem.attributes.optimizetypeused in (kinds.MIP, kinds.GLOBAL)


def to_beat(problem: Any) -> float | None:
    """The best value, or the cutoff if the user keeps that looser to collect more solutions."""
    has = problem.attributes
    if not has.mipsols:
        return None
    worse = min if has.objsense == xpress.ObjSense.MAXIMIZE else max
    value = float(worse(has.mipbestobjval, has.currmipcutoff))
    return value if abs(value) < xpress.infinity else None
