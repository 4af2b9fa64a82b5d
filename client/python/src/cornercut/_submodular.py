"""Facility location, coverage and entropy: their functions, and how they read users' tables."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cornercut import _tables, _wire
from cornercut._arrays import finite_numbers
from cornercut._function import Function, SetFunction
from cornercut._labels import Labels, name_positions
from cornercut._wire import Floats, Integers
from cornercut.v1 import function_pb2


class Entries(NamedTuple):
    """Those of a table that are not 0, by row."""

    starts: Integers
    columns: Integers
    values: Floats

    def reduce(self, operation: np.ufunc, numbers: Floats, empty: float) -> Floats:
        """Over each row, of one number for each entry."""
        result = np.full(len(self.starts) - 1, empty)
        filled = self.starts[:-1] < self.starts[1:]
        result[filled] = operation.reduceat(numbers, self.starts[:-1][filled])
        return result


class FacilityLocation(SetFunction):
    def __init__(self, labels: Sequence[Hashable], entries: Entries) -> None:
        super().__init__(labels)
        self._entries = entries

    def _value(self, x: Floats) -> float:
        entries = self._entries
        return math.fsum(entries.reduce(np.maximum, entries.values * x[entries.columns], 0.0))

    def _encode_kind(self) -> bytes:
        starts, columns, values = self._entries
        table = _wire.encode(
            function_pb2.FacilityLocation, values=values, row_starts=starts, variables=columns
        )
        return _wire.encode(function_pb2.Function, facility_location=table)


class Coverage(SetFunction):
    def __init__(self, labels: Sequence[Hashable], entries: Entries, weights: Floats) -> None:
        super().__init__(labels)
        self._entries, self._weights = entries, weights

    def _value(self, x: Floats) -> float:
        entries = self._entries
        with np.errstate(divide="ignore"):
            misses = np.log1p(-entries.values * x[entries.columns])
        return math.fsum(self._weights * -np.expm1(entries.reduce(np.add, misses, 0.0))) + 0.0

    def _encode_kind(self) -> bytes:
        starts, columns, chances = self._entries
        table = _wire.encode(
            function_pb2.Coverage,
            chances=chances,
            row_starts=starts,
            variables=columns,
            weights=self._weights,
        )
        return _wire.encode(function_pb2.Function, coverage=table)


class Entropy(SetFunction):
    def __init__(self, labels: Sequence[Hashable], covariance: Floats) -> None:
        super().__init__(labels)
        self._covariance = covariance

    def _value(self, x: Floats) -> float:
        if np.abs(x - (x > 0.5)).max() > 1e-3:
            raise ValueError("an entropy has a value only where x is 0 or 1")
        chosen = np.flatnonzero(x > 0.5)
        factor = np.linalg.cholesky(self._covariance[np.ix_(chosen, chosen)])
        return float(2 * np.log(np.diag(factor)).sum())

    def _most(self) -> float:
        return float(np.log(np.diag(self._covariance)).clip(0).sum())

    def _encode_kind(self) -> bytes:
        matrix = _wire.encode(function_pb2.Entropy, covariance=self._covariance)
        return _wire.encode(function_pb2.Function, entropy=matrix)


def facility_location(values: Any, *, labels: Labels = None) -> Function:
    """The sum, over the rows, of the largest value in a chosen column.

    Args:
        values: A row for each customer and a column for each site, with no negative entry. A
            NumPy or SciPy matrix, a DataFrame, or a mapping or Series from `(customer, site)`,
            in which a missing pair counts as 0. For distances, give `distances.max() - distances`.
        labels: All the sites, in the order to number them in.
    """
    _, names, entries = _read(values, "values", labels)
    if (entries.values < 0).any():
        raise ValueError(
            f"values must not be negative, but one is {entries.values.min()}; for costs or"
            " distances, give the largest less each"
        )
    return FacilityLocation(names, entries)


def coverage(chances: Any, weights: Any = None, *, labels: Labels = None) -> Function:
    """The expected weight of the rows that some chosen column covers.

    Args:
        chances: A row for each item and a column for each choice, laid out as in
            `facility_location`. Each entry is the chance that the choice covers the item, apart
            from all others. With entries of 0 and 1, this is plain coverage.
        weights: One for each item, none negative. A mapping or a Series is read by label.
        labels: All the choices, in the order to number them in.
    """
    items, names, entries = _read(chances, "chances", labels)
    bad = (entries.values < 0) | (entries.values > 1)
    if bad.any():
        raise ValueError(f"chances must be from 0 to 1, not {entries.values[bad][0]}")
    return Coverage(names, entries, _weights(weights, items))


def entropy(covariance: Any, *, labels: Labels = None) -> Function:
    """The log determinant of the chosen rows and columns.

    For normal measurements, their entropy is half of that plus a constant for each.

    Args:
        covariance: A symmetric, positive definite NumPy or SciPy matrix, or a DataFrame, whose rows
            and columns are matched by their labels.
        labels: All the variables, in the order to number them in.
    """
    data = _tables.plain(covariance)
    own: Sequence[Hashable] | None = None
    if _tables.is_table(data):
        own, data = _tables.square(data)
    matrix = finite_numbers(data.toarray() if hasattr(data, "toarray") else data, "covariance")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"covariance must be square, not of shape {matrix.shape}")
    size = len(matrix)
    names, places = name_positions(own or range(size), list(range(size)), labels, None)
    if len(names) != size:
        raise ValueError(f"covariance has {size} rows, but there are {len(names)} labels")
    order = np.argsort(places)
    return Entropy(names, _definite(matrix[np.ix_(order, order)], names))


def _definite(matrix: Floats, names: Sequence[Hashable]) -> Floats:
    """The matrix with its two triangles made equal. It refuses what the server would."""
    variances, size = np.diag(matrix), len(matrix)
    if not (variances >= 1e-100).all():
        j = int(variances.argmin())
        raise ValueError(f"the variance of {names[j]!r} must be positive, not {variances[j]}")
    correlations = matrix / np.outer(np.sqrt(variances), np.sqrt(variances))
    skew = np.abs(correlations - correlations.T)
    # Single precision leaves this much.
    if skew.max() > 1e-6:
        i, j = divmod(int(skew.argmax()), size)
        raise ValueError(
            f"covariance must be symmetric, but has {matrix[i, j]} and {matrix[j, i]} for"
            f" {names[i]!r} and {names[j]!r}"
        )
    spectrum = np.linalg.eigvalsh((correlations + correlations.T) / 2)
    if spectrum[0] <= 0 or size * (size + 4) * math.ulp(1) * (1 / spectrum).sum() > 0.04:
        raise ValueError(
            "covariance is singular, nearly so, or not positive definite: add the variance of the"
            " measuring noise to its diagonal, or leave out the variables that others determine"
        )
    return (matrix + matrix.T) / 2


def _read(
    data: Any, name: str, labels: Labels
) -> tuple[Sequence[Hashable], Sequence[Hashable], Entries]:
    """The labels of the rows and of the columns, and the entries."""
    data = _tables.plain(data)
    items: Sequence[Hashable] | None = None
    choices: Sequence[Hashable] | None = None
    if isinstance(data, Mapping) or _tables.is_series(data):
        items, choices, rows, columns, values = _read_pairs(data, name)
    else:
        if _tables.is_table(data):
            items, choices, data = _tables.rectangle(data)
        sparse = hasattr(data, "tocoo")
        data = data.tocoo(copy=True) if sparse else finite_numbers(data, name)
        if len(data.shape) != 2:
            raise ValueError(f"{name} must have rows and columns, not the shape {data.shape}")
        if sparse:
            data.sum_duplicates()
        rows, columns = (data.row, data.col) if sparse else data.nonzero()
        values = finite_numbers(data.data, name) if sparse else data[rows, columns]
        items, choices = items or range(data.shape[0]), choices or range(data.shape[1])
    names, places = name_positions(choices, list(range(len(choices))), labels, None)
    order = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[order], np.arange(len(items) + 1))
    return (
        items,
        names,
        Entries(starts, np.array(places, dtype=np.int64)[columns[order]], values[order]),
    )


def _read_pairs(
    data: Any, name: str
) -> tuple[list[Hashable], list[Hashable], Integers, Integers, Floats]:
    pairs = list(data.items())
    if not all(isinstance(key, tuple) and len(key) == 2 for key, _ in pairs):
        raise ValueError(f"{name} as a mapping must have pairs (row, column) as its keys")
    if len({key for key, _ in pairs}) < len(pairs):
        raise ValueError(f"{name} holds a pair (row, column) twice")
    axes, places = [], []
    for side in (0, 1):
        axis = list(dict.fromkeys(key[side] for key, _ in pairs))
        axis = list(range(len(axis))) if set(axis) == set(range(len(axis))) else axis
        position = {label: k for k, label in enumerate(axis)}
        axes.append(axis)
        places.append(np.array([position[key[side]] for key, _ in pairs], dtype=np.int64))
    values = finite_numbers([value for _, value in pairs], name)
    return axes[0], axes[1], places[0], places[1], values


def _weights(weights: Any, items: Sequence[Hashable]) -> Floats:
    if weights is None:
        return np.ones(len(items))
    # A Series beside a table with no labels is in the table's order, unless it numbers the rows.
    by_label = isinstance(weights, Mapping) or (
        _tables.is_series(weights)
        and (not isinstance(items, range) or set(weights.index) == set(items))
    )
    if by_label:
        by_item = dict(weights.items())
        for item in items:
            if item not in by_item:
                raise ValueError(f"weights has no entry for the item {item!r}")
        weights = [by_item[item] for item in items]
    array = finite_numbers(weights, "weights")
    if array.shape != (len(items),):
        raise ValueError(
            f"weights must have one entry for each of {len(items)} rows, not {array.shape}"
        )
    if (array < 0).any():
        raise ValueError(f"weights must not be negative, but one is {array.min()}")
    return array
