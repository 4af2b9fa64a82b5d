"""The callbacks through which CPLEX gets cuts, bounds and solutions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cplex
import numpy as np
from cplex.callbacks import Context, LazyConstraintCallback, UserCutCallback
from cplex.exceptions import CplexSolverError, error_codes

from cornercut._lp import Node, Row
from cornercut._solvers.bound_cuts import BoundCuts
from cornercut._solvers.point_cuts import PointCuts
from cornercut._wire import Floats


class LegacyEnforcer(LazyConstraintCallback):  # type: ignore[misc]
    cuts: PointCuts

    def __call__(self) -> None:
        with self.cuts.session.guard(self.abort):
            for row in self.cuts.enforce(self.get_values()):
                self.add(cplex.SparsePair(row.columns, row.coefficients), "G", row.lower)


class GenericCallback:
    """Runs on several of CPLEX's threads at once. Unless it `translates`, nodes are not read."""

    def __init__(self, cuts: PointCuts, theirs: Any, their_contexts: int, translates: bool) -> None:
        self._cuts = cuts
        self._theirs = theirs
        self._their_contexts = their_contexts
        self._translates = self._takes_cuts = translates
        self._at_nodes = False
        # By thread: the node that it last asked about, and the column advised for it.
        self._asked: dict[int, tuple[int, int | None]] = {}

    def invoke(self, context: Any) -> None:
        with self._cuts.session.guard(context.abort):
            if self._cuts.interrupted:
                context.abort()
            if context.in_relaxation():
                if self._consult(context):
                    self._separate(context)
            elif context.in_global_progress() and self._cuts.has_news():
                self._take_turn(context)
            elif context.in_branching() and not self._their_contexts & Context.id.branching:
                self._branch(context)
            elif context.in_candidate() and self._cuts.lazy and context.is_candidate_point():
                self._enforce(context)
            if context.get_id() & self._their_contexts and not self._cuts.closing:
                self._theirs.invoke(context)

    def _take_turn(self, context: Any) -> tuple[float, float]:
        # With no solution this is 1e75.
        best = context.get_double_info(Context.info.best_solution)
        own_bound = context.get_double_info(Context.info.best_bound)
        if not self._cuts.take_turn(best, own_bound):
            context.abort()
        elif (bounds := self._cuts.bounds) is not None:
            _offer(context, bounds, bounds.take_solution(best))
        return best, own_bound

    def _consult(self, context: Any) -> bool:
        """Returns whether the node is still open."""
        first, self._at_nodes = not self._at_nodes, True
        if first and self._cuts.bounds is not None:
            # What was offered before the root may be lost.
            self._cuts.bounds.offer_again()
        if not (first or self._cuts.has_news()):
            return True
        best, own_bound = self._take_turn(context)
        if (bounds := self._cuts.bounds) is None:
            return True
        if bounds.closes(best):
            context.prune_current_node()
            return False
        if self._cuts.stops_at(best, own_bound):
            context.abort()
            return False
        solved = context.get_relaxation_status() == Context.solution_status.optimal
        if not (solved and self._translates):
            return True
        number, value = _node_number(context), context.get_relaxation_objective()
        self._add_cuts(context, bounds.take_cut(number, value), UserCutCallback.use_cut.force)
        thread = context.get_int_info(Context.info.thread_id)
        at_root = context.get_long_info(Context.info.node_depth) == 0
        if at_root or not bounds.wants_nodes or self._asked.get(thread, (None,))[0] == number:
            return True

        def ranges() -> tuple[Any, Any, Any]:
            j = bounds.node_columns
            lower, upper = context.get_local_lower_bounds(), context.get_local_upper_bounds()
            return j, np.take(lower, j), np.take(upper, j)

        found = bounds.at_node(ranges, best, value)
        self._asked[thread] = number, found.branch_column if found else None
        if found is None:
            return True
        _offer(context, bounds, found.solution)
        if bounds.prunes(found.bound, best):
            context.prune_current_node()
            return False
        if found.cut is not None and not bounds.prunes(value, found.bound):
            self._add_cuts(context, [found.cut], UserCutCallback.use_cut.force)
        return True

    def _branch(self, context: Any) -> None:
        node, j = self._asked.get(context.get_int_info(Context.info.thread_id), (None, None))
        if j is None or node != _node_number(context):
            return
        if context.get_local_lower_bounds(j) + 0.5 < context.get_local_upper_bounds(j):
            estimate = context.get_relaxation_objective()
            context.make_branch(estimate, [(j, "L", 1.0)])
            context.make_branch(estimate, [(j, "U", 0.0)])

    def _separate(self, context: Any) -> None:
        number = _node_number(context)
        if not (self._takes_cuts and self._cuts.wants(number)):
            return
        depth = context.get_long_info(Context.info.node_depth)
        node = Node(number, depth, context.get_relaxation_objective())
        rows = self._cuts.separate(context.get_relaxation_point(), node)
        self._add_cuts(context, rows, UserCutCallback.use_cut.purge)

    def _add_cuts(self, context: Any, rows: Sequence[Row], management: int) -> None:
        if rows and self._takes_cuts:
            local = [row.local for row in rows]
            try:
                context.add_user_cuts(*unzip(rows), [management] * len(rows), local)
            except CplexSolverError as error:
                # Presolve may rewrite quadratic rows in a way that no cut can follow.
                if error.args[2] != error_codes.CPXERR_PRESLV_CRUSHFORM:
                    raise
                self._takes_cuts = False

    def _enforce(self, context: Any) -> None:
        try:
            rows = self._cuts.enforce(context.get_candidate_point())
        except BaseException:
            context.reject_candidate()
            raise
        if rows:
            context.reject_candidate(*unzip(rows))


def _node_number(context: Any) -> int:
    restarts = context.get_int_info(Context.info.restarts)
    return int(restarts << 40 | context.get_long_info(Context.info.node_uid))


def _offer(context: Any, bounds: BoundCuts, solution: Floats | None) -> None:
    if solution is not None:
        values = cplex.SparsePair(list(range(len(solution))), solution.tolist())
        strategy = Context.solution_strategy.check_feasible
        context.post_heuristic_solution(values, bounds.objective.at(solution), strategy)


def unzip(rows: Sequence[Row]) -> tuple[list[Any], str, list[float]]:
    return (
        [cplex.SparsePair(row.columns, row.coefficients) for row in rows],
        "G" * len(rows),
        [row.lower for row in rows],
    )
