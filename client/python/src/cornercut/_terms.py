"""Polynomials over a model's columns, as solvers hold them in objectives and constraints."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import NamedTuple

from cornercut._wire import Floats

# Each multiplies the length of a term as the server gets it.
_MOST_INTEGER_FACTORS = 2


class Factors(NamedTuple):
    """The columns that may be multiplied."""

    binary: frozenset[int]
    small_integers: frozenset[int]

    def multiply(self, columns: Sequence[int]) -> tuple[int, ...] | None:
        """In increasing order, with a power of an integer as a repeat. None if it is no product."""
        others = [j for j in columns if j not in self.binary]
        if len(others) > _MOST_INTEGER_FACTORS or not self.small_integers.issuperset(others):
            return None
        return tuple(sorted([*self.binary.intersection(columns), *others]))


class Terms(NamedTuple):
    """The sum of each coefficient times its columns. Like terms add up, and () is a constant."""

    coefficients: list[float]
    factors: list[tuple[int, ...]]

    @classmethod
    def linear(cls, columns: Iterable[int], coefficients: Iterable[float]) -> Terms:
        return cls(list(coefficients), list(zip(columns)))

    @classmethod
    def quadratic(
        cls, firsts: Iterable[int], seconds: Iterable[int], coefficients: Iterable[float]
    ) -> Terms:
        return cls(list(coefficients), list(zip(firsts, seconds, strict=True)))

    def plus(self, other: Terms) -> Terms:
        return Terms(self.coefficients + other.coefficients, self.factors + other.factors)

    def at(self, point: Floats) -> float:
        # Converting the whole point would take a short row as long as the longest.
        values = point.tolist().__getitem__ if len(self.factors) > len(point) / 8 else point.item
        products = map(math.prod, map(map, repeat(values), self.factors))
        return math.fsum(map(operator.mul, self.coefficients, products))

    def over(self, factors: Factors) -> Terms | None:
        """With no binary column twice in a term, or None if a product cannot be described."""
        kept = Terms([], [])
        for coefficient, term in zip(*self, strict=True):
            if not coefficient:
                continue
            if len(term) > 1:
                distinct = set(term)
                if len(distinct) < len(term) or not distinct <= factors.binary:
                    if (product := factors.multiply(term)) is None:
                        return None
                    term = product
            kept.coefficients.append(coefficient)
            kept.factors.append(term)
        return kept


class PolynomialRow(NamedTuple):
    """lower <= body <= upper."""

    body: Terms
    lower: float
    upper: float


def sides(sense: str, side: float) -> tuple[float, float]:
    """For a sense as any of the solvers writes it."""
    return -math.inf if sense in "<L" else side, math.inf if sense in ">G" else side


def multiplied_columns(factors: Sequence[tuple[int, ...]]) -> set[int]:
    return set().union(*(term for term in factors if len(term) > 1))
