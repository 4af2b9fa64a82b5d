"""The parts of an LP, in a form that no solver owns."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cornercut import _wire
from cornercut._wire import Floats, Integers

_MOST_SMALL_VALUES = 16
_LARGEST_SMALL_INTEGER = 1000


class Row(NamedTuple):
    """lower <= sum of coefficient * column <= upper. A cut has no upper side."""

    columns: Sequence[int]
    coefficients: Sequence[float]
    lower: float
    upper: float = math.inf
    local: bool = False

    def miss(self, point: Floats) -> float:
        """How far the point is outside the sides. Negative if it is inside."""
        activity = float(point[list(self.columns)] @ self.coefficients) if self.columns else 0.0
        return max(self.lower - activity, activity - self.upper)


class Matrix(NamedTuple):
    """Rows in compressed form. `starts` has one entry more than there are rows."""

    starts: Integers
    columns: Integers
    values: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, rows: Sequence[Row]) -> Matrix:
        return cls(
            _wire.starts([len(row.columns) for row in rows]),
            np.fromiter(chain.from_iterable(row.columns for row in rows), np.int64),
            np.fromiter(chain.from_iterable(row.coefficients for row in rows), np.float64),
            np.array([row.lower for row in rows], dtype=np.float64),
            np.array([row.upper for row in rows], dtype=np.float64),
        )

    @classmethod
    def with_senses(
        cls,
        starts: ArrayLike,
        columns: ArrayLike,
        values: ArrayLike,
        senses: ArrayLike,
        sides: ArrayLike,
    ) -> Matrix:
        """A row whose sense is none of "<", "L", ">" and "G" is an equation."""
        kinds, right = np.asarray(senses, dtype="U1"), np.asarray(sides, dtype=np.float64)
        return cls(
            np.asarray(starts, dtype=np.int64),
            np.asarray(columns, dtype=np.int64),
            np.asarray(values, dtype=np.float64),
            np.where(np.isin(kinds, ["<", "L"]), -np.inf, right),
            np.where(np.isin(kinds, [">", "G"]), np.inf, right),
        )

    def without(self, positions: Collection[int]) -> Matrix:
        if not positions:
            return self
        kept, lengths = np.ones(len(self.lower), dtype=np.bool_), np.diff(self.starts)
        kept[list(positions)] = False
        entries = np.repeat(kept, lengths)
        return Matrix(
            _wire.starts(lengths[kept]),
            self.columns[entries],
            self.values[entries],
            self.lower[kept],
            self.upper[kept],
        )

    def in_order(self) -> Matrix:
        order = np.lexsort((self.columns, self.rows_of(np.arange(len(self.columns)))))
        return self._replace(columns=self.columns[order], values=self.values[order])

    def rows_of(self, entries: Integers) -> Integers:
        """The row of each of these positions in `columns`."""
        return np.searchsorted(self.starts, entries, side="right") - 1

    def rows(self) -> list[Row]:
        starts, columns, values, lower, upper = (part.tolist() for part in self)
        parts = zip(starts[:-1], starts[1:], lower, upper, strict=True)
        return [Row(columns[a:b], values[a:b], low, high) for a, b, low, high in parts]

    def followed_by(self, other: Matrix) -> Matrix:
        starts = np.concatenate([self.starts[:-1], other.starts + self.starts[-1]])
        rest: list[Any] = [np.concatenate(pair) for pair in zip(self[1:], other[1:], strict=True)]
        return Matrix(starts, *rest)


class Columns(NamedTuple):
    """Bounds that hold in the whole search tree, and for each column whether it is integer.

    Attributes:
        semicontinuous: Some column may take only a part of the values within these bounds.
    """

    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    semicontinuous: bool = False

    @classmethod
    def of(cls, lower: ArrayLike, upper: ArrayLike, types: ArrayLike) -> Columns:
        """Types "B" and "I" are integer, and "S" and "N" may also be 0 outside their bounds."""
        kinds = np.array(list(types) if isinstance(types, str) else types, dtype="U1")
        low, high = np.array(lower, dtype=np.float64), np.array(upper, dtype=np.float64)
        binary, semi = kinds == "B", np.isin(kinds, ["S", "N"])
        low[binary], high[binary] = low[binary].clip(min=0), high[binary].clip(max=1)
        low[semi], high[semi] = low[semi].clip(max=0), high[semi].clip(min=0)
        # A solve can turn 0 into -0, and the model is still the same.
        return cls(low + 0.0, high + 0.0, binary | (kinds == "I"), bool(semi.any()))

    @property
    def binary(self) -> NDArray[np.bool_]:
        return self.integer & (self.lower >= 0) & (self.upper <= 1)

    @property
    def small_integers(self) -> NDArray[np.bool_]:
        """Those that are worth writing as bits. The binary ones are among them."""
        near = np.maximum(-self.lower, self.upper) <= _LARGEST_SMALL_INTEGER
        return self.integer & near & (self.upper < self.lower + _MOST_SMALL_VALUES)

    def take(self, positions: ArrayLike) -> Columns:
        chosen = np.asarray(positions, dtype=np.int64)
        return Columns(self.lower[chosen], self.upper[chosen], self.integer[chosen])


class Basis(NamedTuple):
    """The nonbasic columns and rows, and the positions of the local ones among those rows."""

    columns: ArrayLike
    rows: Matrix
    local_rows: ArrayLike = ()


class Snapshot(NamedTuple):
    """An LP at the moment of separation."""

    point: Floats
    columns: Columns
    node_lower: ArrayLike = ()
    node_upper: ArrayLike = ()
    basis: Basis | None = None


class Node(NamedTuple):
    """Where the search stands. `number` differs from node to node."""

    number: int
    depth: int
    objective: float
