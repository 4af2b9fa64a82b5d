"""What the callbacks of one solve call, in a solver that shows at most the LP point."""

from __future__ import annotations

import math
import threading
import time

import numpy as np
from numpy.typing import ArrayLike

from cornercut._errors import Error
from cornercut._lp import Node, Row, Snapshot
from cornercut._solvers.plan import Plan
from cornercut._wire import Floats

# A solver may decline a cut at first, so it is offered again in this many rounds.
_OFFERS = 10
_LEAST_VIOLATION = 1e-4
# Heuristics may find a refused candidate again, but only a solver that ignores the rows goes on.
_MOST_REPEATS = 1000

KEEPS_VIOLATION = (
    "the solver keeps a solution that violates a submodular constraint: tighten its feasibility and"
    " integrality tolerances"
)


class PointCuts:
    """Points and rows are over all the model's columns. Safe across a solver's threads.

    Attributes:
        columns: Those whose values are read, apart from the columns of `waiting`.
        active: Cuts are to be made. If not, only the lazy inequalities are enforced.
        interrupted: Ctrl-C came before the solver started, so it is to stop as soon as it can.
        bounds: None if the solve has no bound cuts.
        closing: The search has been stopped, and goes on only to take the server's solution.
        wider_gap: The solver has been stopped because the server's bound is close enough. With this
            absolute gap it would see that too.
        waiting: Global cuts that were found before the solver started.
    """

    def __init__(self, plan: Plan, *, active: bool) -> None:
        relations, model = plan.relations, plan.model
        assert relations is not None
        self.session, self.turns, self.model = plan.job.session, plan.turns, model
        self.columns = relations.for_cuts.columns
        self.exact = relations.exact
        self.lazy = bool(relations.lazy)
        self.fragile = relations.fragile
        self.found, self.keeps_settings = relations.found, plan.keeps_settings
        self.wider_gap: float | None = None
        self.active = active
        self.interrupted = plan.interrupted
        self.bounds = plan.turns.bounds
        self.waiting: list[Row] = []
        self.closing = self._at_once = False
        self._closing_time = math.inf
        self._offers = 0
        self._last_candidate, self._repeats = b"", 0
        self._lock = threading.Lock()
        self._relations = relations.for_cuts.compact
        self._ranges = model.columns.take(self.columns)

    @property
    def solved(self) -> bool:
        """The server has solved the model, and nothing is known that could refuse its solution."""
        return self.bounds is not None and self.bounds.solved and self.model.complete

    def keep_to_bounds(self) -> None:
        """Makes no cuts, so the solver's reductions need no restraint."""
        self.columns, self.waiting, self.exact = [], [], True

    def close(self, latest: float, *, at_once: bool) -> None:
        """`at_once`: the solver is to stop as soon as it has the solution."""
        self.closing, self.interrupted = True, False
        self._closing_time, self._at_once = latest, at_once

    def take_turn(self, best: float | None, solver_bound: float | None) -> bool:
        """Returns whether the solver is to go on."""
        if not self.closing:
            self.turns.take(best, solver_bound)
            return True
        waiting = not self._at_once or (self.bounds is not None and self.bounds.beats(best))
        return waiting and time.monotonic() < self._closing_time

    def has_news(self) -> bool:
        return self.closing or self.turns.has_news()

    def stops_at(self, best: float | None, solver_bound: float, *, untold: bool = False) -> bool:
        """Whether to stop a solver that cannot be told the bound, to go on with `wider_gap`.

        `untold`: it could take the bound as a row, but has not.
        """
        bounds = self.bounds
        if (
            bounds is None
            or best is None
            or (bounds.as_row and not untold)
            or self.wider_gap is not None
        ):
            return False
        if abs(solver_bound) >= 1e20 or not bounds.suffices(best):
            return False
        self.wider_gap = 1.000001 * abs(solver_bound - best)
        return True

    def take_waiting(self) -> list[Row]:
        """For a solver that gets them as rows, and not from a callback."""
        rows, self.waiting = self.waiting, []
        return rows

    def wants(self, node: int) -> bool:
        useful = self.active and bool(self.columns) and not self.solved
        return useful and (bool(self.waiting) or self.session.wants(node))

    def separate(self, values: ArrayLike, node: Node) -> list[Row]:
        point = np.asarray(values, dtype=np.float64)
        if rows := self._offer_waiting(point):
            return rows
        if not self.session.wants(node.number):
            return []
        snapshot = Snapshot(point[self.columns], self._ranges)
        rows = self.session.separate(self._relations, snapshot, node, global_only=True)
        return self._over_model(rows)

    def enforce(self, values: ArrayLike) -> list[Row]:
        """Rows that cut off a candidate solution, or none if it is feasible."""
        point = np.asarray(values, dtype=np.float64)[self.columns]
        rows = self.session.enforce(self._relations.lazy, point, self._ranges)
        with self._lock:
            seen = point.round(6).tobytes()
            self._repeats = self._repeats + 1 if rows and seen == self._last_candidate else 0
            self._last_candidate = seen
            if self._repeats > _MOST_REPEATS:
                raise Error(KEEPS_VIOLATION)
        return self._over_model(rows)

    def _offer_waiting(self, point: Floats) -> list[Row]:
        with self._lock:
            rows = self.waiting
            if self._offers:
                rows = [row for row in rows if row.miss(point) > _LEAST_VIOLATION]
            self._offers += bool(rows)
            if not rows or self._offers >= _OFFERS:
                self.waiting, self._offers = [], 0
            return rows

    def _over_model(self, rows: list[Row]) -> list[Row]:
        return [row._replace(columns=[self.columns[j] for j in row.columns]) for row in rows]
