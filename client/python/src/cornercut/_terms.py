"""Polynomials over a model's columns, as solvers hold them in objectives and constraints."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cornercut._wire import Floats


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
        return math.fsum(a * math.prod(map(values, term)) for a, term in zip(*self, strict=True))

    def over(self, binary: frozenset[int]) -> Terms | None:
        """With no column twice in a term, or None if a factor is not among the binary columns."""
        kept = Terms([], [])
        for coefficient, term in zip(*self, strict=True):
            if not coefficient:
                continue
            if len(term) > 1:
                distinct = set(term)
                if not distinct <= binary:
                    return None
                if len(distinct) < len(term):
                    term = tuple(sorted(distinct))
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
