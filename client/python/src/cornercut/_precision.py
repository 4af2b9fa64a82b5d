"""How finely a solver must work to tell a polynomial's values apart."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cornercut._wire import Floats

# The solvers' usual tolerance, and the least that all of them accept.
USUAL_TOLERANCE = 1e-6
LEAST_TOLERANCE = 1e-9
# Values that differ by this share of a polynomial's unit count as different.
_RESOLUTION = 1e-2
# Data with more digits than this are taken for real numbers, not for decimals.
_MOST_DIGITS = 13


class Scale(NamedTuple):
    """The size of a polynomial's lightest data, and of its heaviest coefficient."""

    unit: float
    largest: float

    @classmethod
    def of(cls, coefficients: Iterable[float], constant: float = 0.0) -> Scale:
        """A penalty hides light data in the differences between heavy coefficients."""
        sizes = np.unique(np.abs(np.fromiter(coefficients, np.float64)))
        if not sizes.size:
            return cls(min(1.0, abs(constant)) or 1.0, abs(constant) or 1.0)
        gaps = np.diff(sizes, prepend=0)
        # Numbers that were meant to be equal, or 0, often differ by their rounding.
        gaps = gaps[(gaps > 1e-10 * sizes[-1]) | (gaps > np.maximum(1e-6, 1e-14 * sizes))]
        spacing = min(float(np.quantile(gaps, 0.25, method="lower")) * gaps.size, sizes[-1])
        step = _decimal_step(sizes)
        # Fine decimals are ordinary real data. With no step, differences of 1 are taken to matter,
        # as solvers do, as far as a double can hold them.
        coarsest = max(step, min(1.0, 1e3 * step)) if step else max(1.0, 1e-11 * sizes[-1])
        unit = min(spacing, coarsest)
        return cls(float(unit), max(float(sizes[-1]), abs(constant)))

    def at_most(self, unit: float) -> Scale:
        return Scale(min(self.unit, unit), self.largest)

    @property
    def resolution(self) -> float:
        """The least difference in value that matters."""
        return _RESOLUTION * self.unit

    @property
    def tolerance(self) -> float:
        """The feasibility and integrality tolerance that keeps the error in value that small."""
        return min(self.resolution / self.largest, self.resolution, USUAL_TOLERANCE)

    @property
    def delicate(self) -> bool:
        """The solvers' usual tolerances are too coarse."""
        return self.tolerance < USUAL_TOLERANCE

    @property
    def fragile(self) -> bool:
        """Rows that mix t with the products, as its cuts do, would mislead a solver."""
        return self.tolerance < USUAL_TOLERANCE / 10 or self.largest > 1 / USUAL_TOLERANCE

    def __str__(self) -> str:
        return f"coefficients of up to {self.largest:.3g} that matter down to {self.resolution:.3g}"


def _decimal_step(sizes: Floats) -> float:
    """The greatest decimal number of which all are multiples, or 0."""
    top = math.floor(math.log10(sizes[-1]))
    if abs(top) > 200:
        return 0.0
    for exponent in range(top, top - _MOST_DIGITS, -1):
        multiples = sizes / 10.0**exponent
        whole = np.round(multiples)
        if (np.abs(multiples - whole) <= 2e-15 * multiples[-1]).all():
            return float(np.gcd.reduce(whole.astype(np.int64))) * 10.0**exponent
    return 0.0
