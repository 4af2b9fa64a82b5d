"""Reads users' numbers and matrices, refusing what a cast would silently change."""

from __future__ import annotations

import numbers
from decimal import Decimal
from typing import Any

import numpy as np

from cornercut._wire import Floats

MAX_MAGNITUDE = 1e100
_EXACT_INTEGERS = 2.0**53


def finite_numbers(values: Any, name: str) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError("some are complex")
        if np.ma.is_masked(values):
            raise TypeError("some are masked; filled(0) makes those 0")
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be real numbers: {error}") from None
    bad = ~(np.abs(array) <= MAX_MAGNITUDE)
    if bad.any():
        raise ValueError(f"{name} must be finite and at most {MAX_MAGNITUDE}, not {array[bad][0]}")
    long = np.abs(array) >= _EXACT_INTEGERS
    for value in np.array(values, dtype=object)[long] if long.any() else ():
        kept = int(float(value)), int(Decimal(repr(float(value))))
        if isinstance(value, numbers.Integral) and int(value) not in kept:
            raise ValueError(f"{name} must fit in double precision, but {value} is too long")
    return array


def matrix_entries(matrix: Any) -> tuple[int, dict[tuple[int, int], float]]:
    """The size and the nonzero entries of a square NumPy or SciPy matrix."""
    sparse = hasattr(matrix, "tocoo")
    matrix = matrix.tocoo(copy=True) if sparse else finite_numbers(matrix, "matrix entries")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        listed = ". If each row is an edge or an entry, give {(u, v): weight}"
        advice = listed if matrix.shape[1:] in ((2,), (3,)) else ""
        raise ValueError(f"the matrix must be square, not of shape {matrix.shape}{advice}")
    if sparse:
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    rows, columns = (matrix.row, matrix.col) if sparse else matrix.nonzero()
    values = finite_numbers(matrix.data, "matrix entries") if sparse else matrix[rows, columns]
    positions = zip(rows.tolist(), columns.tolist(), strict=True)
    return matrix.shape[0], dict(zip(positions, values.tolist(), strict=True))
