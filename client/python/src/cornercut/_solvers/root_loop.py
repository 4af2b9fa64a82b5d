"""Cuts an LP relaxation in rounds, for the solvers whose callbacks hide the basis."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from cornercut._lp import Basis, Matrix, Node, Row, Snapshot
from cornercut._model import Description
from cornercut._relations import Relations
from cornercut._session import Session
from cornercut._solvers.turns import Turns

_ROOT = 0
# A cut leaves the LP once it has been slack for this many rounds.
_MAX_AGE = 3
# The loop ends once this many rounds together have moved the bound by less than this share.
_STALL_ROUNDS = 10
_STALL_SHARE = 1e-5


class Vertex(NamedTuple):
    """An optimal basic solution. The last two hold a truth value for each column and each row."""

    point: ArrayLike
    objective: float
    basic_columns: ArrayLike
    basic_rows: ArrayLike


class Lp(Protocol):
    """A copy of a model's linear relaxation, with the same columns and rows."""

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None: ...

    def delete_rows(self, positions: Sequence[int]) -> None: ...

    def solve_lp(self, seconds: float) -> Vertex | None:
        """None unless it ends at an optimal basis. Ctrl-C raises KeyboardInterrupt."""


def cut_root(
    lp: Lp,
    model: Description,
    relations: Relations,
    session: Session,
    deadline: float,
    turns: Turns,
) -> list[Row]:
    """Returns the cuts that are tight in the last LP solved by `deadline`, on time.monotonic."""
    rows, columns = list(model.rows), model.columns
    first_cut = len(rows)
    ages = np.zeros(0, dtype=np.int64)
    bounds: list[float] = []
    tight: list[Row] = []
    session.start()
    while (seconds := deadline - time.monotonic()) > 0 and (vertex := lp.solve_lp(seconds)):
        basic = np.asarray(vertex.basic_rows, dtype=np.bool_)
        nonbasic = np.flatnonzero(~basic).tolist()
        tight = [rows[i] for i in nonbasic if i >= first_cut]
        bounds.append(vertex.objective)
        turns.take(None, None)
        solved = turns.bounds is not None and turns.bounds.solved and model.complete
        if solved or _has_stalled(bounds) or not session.wants(_ROOT):
            break
        basis = None
        if session.wants_basis and not relations.fragile:
            nonbasic_columns = np.flatnonzero(np.logical_not(vertex.basic_columns))
            basis = Basis(nonbasic_columns, Matrix.of([rows[i] for i in nonbasic]))
        snapshot = Snapshot(np.asarray(vertex.point, dtype=np.float64), columns, basis=basis)
        node = Node(_ROOT, 0, vertex.objective)
        cuts = session.separate(relations.for_cuts, snapshot, node, global_only=True)
        if not cuts:
            break

        ages = np.where(basic[first_cut:], ages + 1, 0)
        old = ages >= _MAX_AGE
        if old.any():
            lp.delete_rows((first_cut + np.flatnonzero(old)).tolist())
            rows[first_cut:] = [rows[first_cut + i] for i in np.flatnonzero(~old)]
        lp.add_rows(cuts, [f"cut{len(bounds)}_{k}" for k in range(len(cuts))])
        rows += cuts
        ages = np.concatenate([ages[~old], np.zeros(len(cuts), dtype=np.int64)])
    return tight


def _has_stalled(bounds: list[float]) -> bool:
    return len(bounds) > _STALL_ROUNDS and math.isclose(
        bounds[-1], bounds[-1 - _STALL_ROUNDS], rel_tol=_STALL_SHARE, abs_tol=1e-9
    )
