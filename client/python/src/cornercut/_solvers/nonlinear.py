"""Collects what a solver holds beyond its linear rows, and notes what has to be left out."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from cornercut._expansion import Expander, Expansion, NoPolynomialError, as_terms
from cornercut._lp import Columns
from cornercut._model import Objective
from cornercut._terms import Factors, PolynomialRow, Terms

# An OR of k columns has 2^k terms.
_MOST_DISJUNCTS = 8


class NonlinearParts:
    """A body is a call that reads it, and may raise NoPolynomialError.

    Attributes:
        complete: No constraint has been left out.
    """

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self.rows: list[PolynomialRow] = []
        self.complete = True

    @cached_property
    def _factors(self) -> Factors:
        kinds = self._columns.binary, self._columns.small_integers
        return Factors(*(frozenset(np.flatnonzero(each).tolist()) for each in kinds))

    @cached_property
    def expander(self) -> Expander:
        return Expander(self._factors)

    def add(self, body: Callable[..., Terms], *arguments: object, sides: Sequence[float]) -> None:
        """Adds the row whose body is `body(*arguments)`."""
        if (terms := self._read(body, *arguments)) is None:
            self.complete = False
        else:
            self.rows.append(PolynomialRow(terms, *sides))

    def add_and(self, result: int, inputs: Sequence[int]) -> None:
        self._add_gate(inputs, lambda: Terms([1.0, -1.0], [(result,), tuple(inputs)]))

    def add_or(self, result: int, inputs: Sequence[int]) -> None:
        def body() -> Terms:
            expander = self.expander
            value = self.disjunction(list(map(expander.column, inputs)))
            return as_terms(expander.difference(expander.column(result), value))

        self._add_gate(inputs, body)

    def add_extremum(
        self, result: int, inputs: Sequence[int], constants: Sequence[float], *, least: bool
    ) -> None:
        """Of binary columns, the least is their AND and the greatest their OR."""
        if least and min(constants, default=math.inf) >= 1:
            self.add_and(result, inputs)
        elif not least and max(constants, default=-math.inf) <= 0:
            self.add_or(result, inputs)
        else:
            self.complete = False

    def disjunction(self, inputs: Sequence[Expansion]) -> Expansion:
        if len(inputs) > _MOST_DISJUNCTS:
            raise NoPolynomialError
        expander = self.expander
        return expander.complement(expander.product(map(expander.complement, inputs)))

    def objective(self, linear: Objective, products: Callable[[], Terms]) -> Objective | None:
        terms = self._read(products)
        return None if terms is None else linear._replace(products=terms)

    def _add_gate(self, inputs: Sequence[int], body: Callable[[], Terms]) -> None:
        if inputs and self._factors.binary.issuperset(inputs):
            self.add(body, sides=(0.0, 0.0))
        else:
            self.complete = False

    def _read(self, body: Callable[..., Terms], *arguments: object) -> Terms | None:
        try:
            return body(*arguments).over(self._factors)
        except NoPolynomialError:
            return None
