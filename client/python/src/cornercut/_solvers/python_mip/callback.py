"""The callback through which CBC gets cuts in python-mip."""

from __future__ import annotations

import math
from collections.abc import Sized
from typing import Any

import mip
import numpy as np

from cornercut._lp import Node, Row
from cornercut._solvers.point_cuts import PointCuts


class CutGenerator(mip.ConstrsGenerator):  # type: ignore[misc]
    """`cut_short`: it has ended the search, because of an exception or one of the `signals`."""

    def __init__(self, cuts: PointCuts, model: Any, signals: Sized) -> None:
        self.cut_short = False
        self._cuts, self._signals = cuts, signals
        self._root_bound: float | None = None
        self._theirs = model.cuts_generator
        self._num_columns = model.num_cols
        self._node = 0
        self._previous = (0, -1)

    def generate_constrs(self, model: Any, depth: int = 0, npass: int = 0) -> None:
        if self._cuts.session.failed or len(self._signals):
            self.cut_short = True
            _end_search(model)
            return
        with self._cuts.session.guard(stop=lambda: None):
            # Nodes have no numbers here. The passes of one node count up at one depth.
            if depth != self._previous[0] or (depth > 0 and npass <= self._previous[1]):
                self._node += 1
            self._previous = (depth, npass)
            # CBC takes no solution from here, and a bound alone would only blind its branching.
            if depth == 0 and model.num_cols == self._num_columns:
                self._note_root(model)
            self._cuts.turns.take(None, self._root_bound)
            if self._cuts.solved:
                _end_search(model)
                return
            # A restart or a heuristic works on fewer columns, with other numbers and names.
            if model.num_cols == self._num_columns and self._cuts.wants(self._node):
                values, columns = np.zeros(self._num_columns), self._cuts.columns
                values[columns] = [model.solver.var_get_x(mip.Var(model, j)) for j in columns]
                node = Node(self._node, max(0, depth), model.objective_value)
                for row in self._cuts.separate(values, node):
                    model.add_cut(as_constraint(model, row))
            if self._theirs is not None:
                self._theirs.generate_constrs(model, depth, npass)

    def _note_root(self, model: Any) -> None:
        """Only the first LP is sure to be the model's, and not a heuristic's."""
        objective = self._cuts.model.objective
        if self._root_bound is None and objective is not None:
            values, costly = np.zeros(self._num_columns), np.flatnonzero(objective.costs).tolist()
            values[costly] = [model.solver.var_get_x(mip.Var(model, j)) for j in costly]
            self._root_bound = objective.at(values)


def _end_search(model: Any) -> None:
    """python-mip has no call for it, but a cut that nothing satisfies will do."""
    bounded = next(v for v in map(model.vars.__getitem__, range(model.num_cols)) if v.ub <= 1e9)
    model.add_cut(as_constraint(model, Row([bounded.idx], [1.0], bounded.ub + 1)))


def forget_callback(handle: Any) -> None:
    nothing = mip.cbc.ffi.NULL
    mip.cbc.cbclib.Cbc_addCutCallback(handle, nothing, b"", nothing, 1, b"\0")


def as_constraint(model: Any, row: Row) -> Any:
    if row.lower == row.upper:
        sense, side = mip.EQUAL, row.lower
    elif math.isfinite(row.lower):
        sense, side = mip.GREATER_OR_EQUAL, row.lower
    else:
        sense, side = mip.LESS_OR_EQUAL, row.upper
    terms = {mip.Var(model, j): a for j, a in zip(row.columns, row.coefficients, strict=True)}
    return mip.LinExpr(expr=terms, const=-side, sense=sense)
