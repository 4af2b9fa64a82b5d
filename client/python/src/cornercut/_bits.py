"""Writes the small integers that occur in products as sums of binary columns."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

import numpy as np

from cornercut import _wire
from cornercut._lp import Columns, Matrix, Row
from cornercut._terms import Terms
from cornercut._wire import Floats, Integers


def bit_weights(span: int) -> list[int]:
    """The last is only what is left, so that their sum cannot exceed the span."""
    return [min(2**k, span + 1 - 2**k) for k in range(span.bit_length())]


class Bits:
    """The columns that the server sees after the model's own. The solver never does.

    Attributes:
        integers: The model's columns that they stand for.
        count: Of those columns.
        links: The rows that make each integer equal to its bits.
    """

    def __init__(self, columns: Columns, factors: Iterable[int]) -> None:
        own = len(columns.lower)
        binary = columns.binary
        self.integers = {j for j in factors if not binary[j]}
        # Each column is a run of parts, each a weight times a column, or -1 for a constant.
        self._firsts, self._lengths = np.arange(own), np.ones(own, dtype=np.int64)
        parts: list[int] = []
        weights: list[float] = []
        links = []
        self.count = 0
        for j in sorted(self.integers):
            least = float(np.ceil(columns.lower[j] - 1e-9))
            steps = bit_weights(max(0, int(columns.upper[j] + 1e-9 - least)))
            bits = list(range(own + self.count, own + self.count + len(steps)))
            self._firsts[j], self._lengths[j] = own + len(parts), len(bits) + bool(least)
            parts += [*bits, -1]
            weights += [*steps, least]
            links.append(Row([j, *bits], [1.0, *(-step for step in steps)], least, least))
            self.count += len(bits)
        self._parts = np.append(np.arange(own), parts).astype(np.int64)
        self._weights = np.append(np.ones(own), weights)
        self.links = Matrix.of(links)

    def spells(self, terms: Terms) -> bool:
        return bool(self.integers) and not all(map(self.integers.isdisjoint, terms.factors))

    def spell(self, terms: Terms) -> tuple[Floats, Integers, Integers]:
        """The terms' coefficients, lengths and columns, with bits for the integers in products."""
        lengths = np.fromiter(map(len, terms.factors), np.int64)
        flat = np.fromiter(chain.from_iterable(terms.factors), np.int64)
        coefficients, starts = np.array(terms.coefficients, dtype=np.float64), _wire.starts(lengths)
        if not self.spells(terms):
            return coefficients, lengths, flat
        values, tables = [], []
        for degree in np.unique(lengths).tolist():
            chosen = np.flatnonzero(lengths == degree)
            table, weights = flat[starts[chosen, None] + np.arange(degree)], np.ones(len(chosen))
            for place in range(degree) if degree > 1 else ():
                counts = self._lengths[table[:, place]]
                source = np.repeat(np.arange(len(counts)), counts)
                within = np.arange(len(source)) - _wire.starts(counts)[source]
                table, chosen = table[source], chosen[source]
                at = self._firsts[table[:, place]] + within
                table[:, place], weights = self._parts[at], weights[source] * self._weights[at]
            # The weights are whole, so each coefficient is rounded only once more.
            values.append(coefficients[chosen] * weights)
            tables.append(table)
        return (
            np.concatenate(values),
            np.concatenate([(table >= 0).sum(axis=1) for table in tables]),
            np.concatenate([table[table >= 0] for table in tables]),
        )
