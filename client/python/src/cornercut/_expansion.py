"""Multiplies out a solver's expression tree, where that gives a polynomial that the server takes.

The arithmetic is decimal, so that what cancels as the user wrote it, such as 3 * 0.1 - 0.3, is 0.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TypeAlias

from cornercut._terms import Factors, Terms

# Coefficients by their columns, which are increasing. An operation may use up its operands.
Expansion: TypeAlias = dict[tuple[int, ...], Decimal]

_ARITHMETIC = decimal.Context(prec=60, traps=[])
_ONE = Decimal(1)
# A product of sums can have far more terms than the solver has nodes for it.
_SMALL_PRODUCT = 256
_MOST_PAIRS_IN_LARGE_PRODUCTS = 1_000_000
_HIGHEST_POWER = 64


class NoPolynomialError(Exception):
    """The expression is no polynomial of the allowed factors, or too long a one."""


class Expander:
    """For the expressions of one model, which share one limit on the work."""

    def __init__(self, factors: Factors) -> None:
        self._factors = factors
        self._pairs_left = _MOST_PAIRS_IN_LARGE_PRODUCTS

    def constant(self, value: float) -> Expansion:
        if not math.isfinite(value):
            raise NoPolynomialError
        return {(): Decimal(repr(float(value)))} if value else {}

    def column(self, j: int) -> Expansion:
        return {(j,): _ONE}

    def sum(self, parts: Sequence[Expansion]) -> Expansion:
        # Adding to the longest keeps a long chain of additions quick.
        total: Expansion = max(parts, key=len, default={})
        for part in parts:
            if part is not total:
                _add_into(total, part.items())
        return total

    def negation(self, part: Expansion) -> Expansion:
        return {term: a.copy_negate() for term, a in part.items()}

    def difference(self, first: Expansion, second: Expansion) -> Expansion:
        return self.sum([first, self.negation(second)])

    def complement(self, part: Expansion) -> Expansion:
        return self.difference({(): _ONE}, part)

    def product(self, parts: Iterable[Expansion]) -> Expansion:
        result: Expansion = {(): _ONE}
        for position, part in enumerate(parts):
            result = self._times(result, part) if position else part
        return result

    def quotient(self, dividend: Expansion, divisor: Expansion) -> Expansion:
        return self._times(dividend, self.power(divisor, self.constant(-1)))

    def power(self, base: Expansion, exponent: Expansion) -> Expansion:
        if any(exponent):
            raise NoPolynomialError
        times = exponent.get((), Decimal(0))
        if not any(base):
            value = _ARITHMETIC.power(base.get((), Decimal(0)), times)
            if not value.is_finite():
                raise NoPolynomialError
            return {(): value} if value else {}
        if times != int(times) or not 0 <= times <= _HIGHEST_POWER:
            raise NoPolynomialError
        return self.product([base] * int(times))

    def _times(self, first: Expansion, second: Expansion) -> Expansion:
        pairs = len(first) * len(second)
        if pairs > max(_SMALL_PRODUCT, len(first), len(second)):
            if pairs > self._pairs_left:
                raise NoPolynomialError
            self._pairs_left -= pairs
        result: Expansion = {}
        for term, a in first.items():
            row = ((self._join(term, k), _ARITHMETIC.multiply(a, b)) for k, b in second.items())
            _add_into(result, row)
        return result

    def _join(self, first: tuple[int, ...], second: tuple[int, ...]) -> tuple[int, ...]:
        if not (first and second):
            return first or second
        if (product := self._factors.multiply(first + second)) is None:
            raise NoPolynomialError
        return product


def as_terms(expansion: Expansion) -> Terms:
    return Terms(list(map(float, expansion.values())), list(expansion))


def _add_into(total: Expansion, terms: Iterable[tuple[tuple[int, ...], Decimal]]) -> None:
    for term, a in terms:
        if term not in total:
            total[term] = a
        elif value := _ARITHMETIC.add(total[term], a):
            total[term] = value
        else:
            del total[term]
