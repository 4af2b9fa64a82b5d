"""The server's bounds and solutions for one solve, in the form that a solver takes them."""

from __future__ import annotations

import dataclasses
import math
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cornercut._check import objective_resolution
from cornercut._errors import Error
from cornercut._lp import Matrix, Row
from cornercut._model import Description, serialize
from cornercut._relations import Relations
from cornercut._session import Session
from cornercut._solvers.refutation import check_bound
from cornercut._wire import Floats
from cornercut.v1 import bound_pb2, model_pb2

# A slice cannot be held to fewer nodes than this, except by allowing it no branching.
_FEW_NODES = 1000
# What a solver's own LP bounds are good to.
_LP_ACCURACY = 1e-7
# Solvers' own absolute gaps are at most this, and are there only to allow for rounding.
_DEFAULT_GAP = 1e-6
# Solvers' own relative gaps are at most this.
_DEFAULT_RELATIVE_GAP = 1e-4
# Unless the resolution is finer than this share of the largest cost, rounding leaves no such gap.
_RESOLVED_SHARE = 1e-10
_LEAST_PATIENCE_SECONDS = 1.0
_EXHAUSTIVE = model_pb2.Model(exhaustive=True).SerializeToString()


class Goal(NamedTuple):
    """When the user wants the search to end, apart from its time limit, and what it may use.

    Attributes:
        threads: 0 for any number.
        nodes: The node limit, which the server's search obeys too. A limit that it cannot obey,
            such as one on solutions or work, counts as 1.
        serial: The solver itself searches on one thread, however many it may use.
    """

    absolute_gap: float
    relative_gap: float
    threads: int
    nodes: float
    serial: bool = False


class NodeBound(NamedTuple):
    """What the server knows of a node. Each part may be absent."""

    bound: float | None
    cut: Row | None
    solution: Floats | None
    branch_column: int | None


class BoundCuts:
    """Values are in the model's own sense. `best` is the solver's, or None. Safe across threads.

    The model must have an objective. Unless `as_row`, the solver cannot be told a bound. It can
    only be made to drop its nodes, and then it reports its value as the bound. So the server is
    asked to close the gap in full, where that costs little more.
    """

    def __init__(
        self,
        session: Session,
        relations: Relations,
        model: Description,
        goal: Goal,
        *,
        as_row: bool = True,
        exhaustive: bool = False,
    ) -> None:
        assert model.objective is not None
        self.objective = objective = model.objective
        self.goal = goal
        self.as_row = as_row
        self.sign = 1 if objective.maximize else -1
        self._session, self._relations, self._model = session, relations, model
        self._statistics = session.statistics
        self._last_node = session.statistics.bound_nodes + max(goal.nodes, _FEW_NODES)
        self._columns = model.columns
        # Those by which a node is told: the integer columns, without the products.
        self.node_columns: list[int] = np.setdiff1d(
            np.flatnonzero(model.columns.integer), relations.tied_columns
        ).tolist()
        # A bound that is this close to a value proves it.
        self._resolution = objective_resolution(relations, model)
        self.accuracy = min(_LP_ACCURACY, self._resolution / 10)
        products = objective.products.coefficients if objective.products else []
        largest_cost = float(np.abs(np.append(objective.costs, products)).max(initial=0))
        by_rule = goal.nodes >= _FEW_NODES and self._resolution > _RESOLVED_SHARE * largest_cost
        self._widest_gap = math.inf if by_rule else self._resolution / 10
        self._started = time.monotonic()
        # Once the gap is as small as the user asks for, the server may go on until then.
        self._patience: float | None = None
        self._lock = threading.Lock()
        self._offered = -self.sign * math.inf
        self._told: float | None = None
        self._last_cut: tuple[int, float] | None = None
        # The server's bound may use up the gap, and the solver must still find it closed.
        absolute_gap = 0.9 * goal.absolute_gap if goal.absolute_gap > _DEFAULT_GAP else 0.0
        in_full = not self.as_row and goal.relative_gap <= _DEFAULT_RELATIVE_GAP
        options = bound_pb2.BoundOptions(
            absolute_gap=min(max(absolute_gap, self.accuracy / 2), 1e19),
            # Some solvers divide by the bound, and others by the value.
            relative_gap=0.0 if in_full else 0.9 * (1 - 1 / (1 + goal.relative_gap)),
            max_threads=max(0, goal.threads),
            no_branching=goal.nodes < _FEW_NODES,
        )
        message = serialize(model, relations) + (_EXHAUSTIVE if exhaustive else b"")
        self._rounds = session.set_model(message, maximize=objective.maximize, options=options)

    def resume(self, earlier: BoundCuts) -> None:
        """Goes on with an earlier search, if that had the same model and the same goal."""
        if earlier._task() == self._task():
            self._rounds.resume(earlier._rounds)
            self._told = earlier._told

    def _task(self) -> tuple[bytes, Goal, bool]:
        """A solve may change the order in which a solver lists a row's entries."""
        model = dataclasses.replace(self._model, matrix=self._model.matrix.in_order())
        return serialize(model, self._relations), self.goal._replace(threads=0), self.as_row

    def with_rows(self, rows: list[Row]) -> BoundCuts:
        """Begins anew, for the model with these rows too. This object is then of no more use."""
        matrix = self._model.matrix.followed_by(Matrix.of(rows))
        model = dataclasses.replace(self._model, matrix=matrix)
        return BoundCuts(self._session, self._relations, model, self.goal, as_row=self.as_row)

    @property
    def has_best(self) -> bool:
        """The server has a solution as good as any value that it has been told of."""
        return self._told is None or self.prunes(self._told, self.value)

    @property
    def finished(self) -> bool:
        """The server's search is over, though it may have left a gap."""
        return self._rounds.summary.advice.finished

    @property
    def leads(self) -> bool:
        """The server's bounds are far stronger than the solver's LP."""
        return self._rounds.omit_separation

    @property
    def wants_nodes(self) -> bool:
        return self._rounds.wants_nodes

    @property
    def bound(self) -> float | None:
        """On the whole model. If it is infeasible, that is left to the solver to find."""
        summary = self._rounds.summary
        return summary.bound if summary.HasField("bound") else None

    @property
    def is_bounded(self) -> bool:
        return self.bound is not None or self._rounds.summary.infeasible

    @property
    def value(self) -> float | None:
        """That of the server's best solution."""
        summary = self._rounds.summary
        return summary.solution.objective if summary.HasField("solution") else None

    @property
    def solution(self) -> Floats:
        return self._own_values(self._rounds.summary)

    @property
    def solved(self) -> bool:
        """The server's solution is as good as the user asks for, if the solver accepts it."""
        return self.suffices(self.value)

    def suffices(self, best: float | None) -> bool:
        """Whether the search may end at `best`, within the user's gap."""
        if self.closes(best):
            return True
        if best is None:
            return False
        gap = max(self.goal.absolute_gap, self.goal.relative_gap * abs(best))
        if not self.prunes(self.bound, best + self.sign * gap):
            return False
        if self.as_row or self.finished:
            return True
        now = time.monotonic()
        self._patience = self._patience or now + max(now - self._started, _LEAST_PATIENCE_SECONDS)
        return now >= self._patience

    def closes(self, best: float | None) -> bool:
        """Whether the bound on the whole model proves that nothing is better than `best`."""
        bound = self.bound
        if self.prunes(bound, best):
            return True
        if best is None or bound is None or not self.finished:
            return False
        # The gap that the server has let pass counts only for a value as good as those it knew.
        known = [each for each in (self.value, self._told) if each is not None]
        if not (known and all(self.prunes(each, best) for each in known)):
            return False
        gap = min(self._rounds.allowed_gap(best), self._widest_gap)
        return self.prunes(bound, best + self.sign * gap)

    def prunes(self, bound: float | None, best: float | None) -> bool:
        """Whether nothing under the bound is better than `best`, whatever gap the user allows."""
        if bound is None:
            return False
        if best is None or abs(best) >= 1e20:
            return self.sign * bound == -math.inf
        return self.sign * (bound - best) <= self.accuracy + 1e-13 * abs(best)

    def limit_slices(self, seconds: float) -> None:
        self._rounds.limit_slices(seconds)

    def work(
        self,
        best: float | None = None,
        solver_bound: float | None = None,
        *,
        beside: bool = False,
        pauses: bool = True,
    ) -> bool:
        """Has the server work on the whole model for one slice, if one is due. Says if it did."""
        due = self._rounds.is_due(pauses=pauses) and self._statistics.bound_nodes < self._last_node
        needed = due and not self.closes(best) and (self.as_row or not self.solved)
        earlier = self.value
        worked = needed and self._rounds.bound(best, solver_bound, beside=beside, pauses=pauses)
        if worked and best is not None and abs(best) < 1e20:
            self._told = best
        # An old solution says nothing new, unless the bound has passed it.
        passed = self._rounds.summary.infeasible or self.prunes(self.bound, self.value)
        if worked and self.value is not None and (self.value != earlier or passed):
            self.check(self.solution)
        return worked

    def check(self, solution: Floats) -> None:
        """Raises if the solution shows that the bound on the whole model is wrong."""
        bound = -self.sign * math.inf if self._rounds.summary.infeasible else self.bound
        try:
            if bound is not None:
                check_bound(bound, self._relations, self._model, solution)
        except Error:
            self._statistics.best_bound = None
            raise

    def take_solution(self, best: float | None = None) -> Floats | None:
        """The server's best, if the solver has been offered none as good and has none."""
        with self._lock:
            value = self.value
            if value is None or self.sign * value <= self.sign * self._offered:
                return None
            self._offered = value
            return None if self.prunes(value, best) else self.solution

    def beats(self, best: float | None) -> bool:
        """Whether the server has a solution that is better."""
        return self.value is not None and not self.prunes(self.value, best)

    def offer_again(self) -> None:
        """For a solver that may have dropped the solution without looking at it."""
        self._offered = -self.sign * math.inf

    @property
    def advises_bound(self) -> bool:
        """Whether the solver is likely to gain from knowing the bound."""
        return self.finished or self._rounds.summary.HasField("cut")

    @property
    def cut(self) -> Row | None:
        """The global bound as a row, if the server advises one."""
        return _cut(self._rounds.summary) if self.as_row else None

    def take_cut(self, node: int, lp_value: float) -> list[Row]:
        """`cut`, if the LP breaks it. A solver may decline it, so it comes again at each node."""
        with self._lock:
            cut, bound = self.cut, self.bound
            if cut is None or bound is None or self.prunes(lp_value, bound):
                return []
            repeated, self._last_cut = self._last_cut == (node, bound), (node, bound)
            return [] if repeated else [cut]

    def at_node(
        self,
        ranges: Callable[[], tuple[ArrayLike, ArrayLike, ArrayLike]],
        best: float | None,
        lp_value: float | None,
    ) -> NodeBound | None:
        """Call it once a node. `ranges` gives some of `node_columns`, and their bounds there."""

        def narrowed() -> tuple[ArrayLike, ArrayLike, ArrayLike]:
            columns, lower, upper = ranges()
            j, low, high = np.asarray(columns, dtype=np.int64), np.array(lower), np.array(upper)
            kept = (low > self._columns.lower[j]) | (high < self._columns.upper[j])
            return j[kept], low[kept], high[kept]

        reply = self._rounds.bound_node(narrowed, best, lp_value)
        if reply is None:
            return None
        bound = reply.bound if reply.HasField("bound") else None
        solution = self._own_values(reply) if reply.HasField("solution") else None
        if solution is not None:
            self.check(solution)
        advised = reply.HasField("branch_column") and reply.branch_column < len(self._columns.lower)
        return NodeBound(
            -self.sign * math.inf if reply.infeasible else bound,
            _cut(reply) if self.as_row else None,
            solution,
            reply.branch_column if advised else None,
        )

    def _own_values(self, reply: bound_pb2.BoundResponse) -> Floats:
        """Without the bits of integers."""
        return np.array(reply.solution.values)[: len(self._columns.lower)]


def _cut(reply: bound_pb2.BoundResponse) -> Row | None:
    cut = reply.cut
    if not reply.HasField("cut"):
        return None
    return Row(cut.columns[:], cut.coefficients[:], cut.lower_bound, local=cut.local)
