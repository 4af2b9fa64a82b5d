"""A user's whole model, as far as it can be described, and its message cornercut.v1.Model."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cornercut import _wire
from cornercut._bits import Bits
from cornercut._lp import Columns, Matrix, Row
from cornercut._relations import Relations
from cornercut._terms import PolynomialRow, Terms, multiplied_columns
from cornercut._wire import Floats, Integers
from cornercut.v1 import function_pb2, model_pb2


class Objective(NamedTuple):
    """costs . columns + constant, plus `products` unless the solver holds it as linear."""

    costs: Floats
    constant: float
    maximize: bool
    products: Terms | None = None

    @classmethod
    def of(cls, costs: ArrayLike, constant: float, maximize: bool) -> Objective:
        return cls(np.array(costs, dtype=np.float64), float(constant), bool(maximize))

    def at(self, point: ArrayLike) -> float:
        values = np.asarray(point, dtype=np.float64)
        rest = 0.0 if self.products is None else self.products.at(values)
        return float(self.costs @ values) + self.constant + rest


@dataclass(frozen=True, eq=False)
class Description:
    """What an adapter has read of a model.

    Attributes:
        objective: None unless there is just one, and it is a polynomial of binary and small
            integer columns plus a linear part.
        complete: The solver tells of nothing else that it enforces, and wants one best solution.
        restrainable: Cuts may rest on one-sided products. That takes a solver whose reductions can
            be restrained, and that does not keep its callbacks or lazy rows to itself.
        polynomial_rows: The constraints that the solver does not hold as linear rows.
    """

    columns: Columns
    matrix: Matrix
    objective: Objective | None
    complete: bool
    restrainable: bool = True
    polynomial_rows: list[PolynomialRow] = field(default_factory=list)

    @cached_property
    def rows(self) -> list[Row]:
        return self.matrix.rows()

    @property
    def has_linear_objective(self) -> bool:
        return self.objective is not None and self.objective.products is None

    @property
    def is_linear(self) -> bool:
        return self.has_linear_objective and not self.polynomial_rows

    @cached_property
    def bits(self) -> Bits:
        sums = [row.body for row in self.polynomial_rows]
        if self.objective is not None and self.objective.products is not None:
            sums.append(self.objective.products)
        if not (self.columns.small_integers & ~self.columns.binary).any():
            sums = []
        factors = (multiplied_columns(each.factors) for each in sums)
        return Bits(self.columns, chain.from_iterable(factors))

    @cached_property
    def serialized(self) -> bytes:
        objective, bits, columns = self.objective, self.bits, self.columns
        head = model_pb2.Model(
            maximize=objective is not None and objective.maximize,
            # What may be done to a column depends on the objective too.
            incomplete=not self.complete or objective is None,
        )
        for body, lower, upper in self.polynomial_rows:
            _fill(head.polynomial_rows.add(lower=lower, upper=upper).body, body, bits)
        return head.SerializeToString() + _wire.encode(
            model_pb2.Model,
            lower_bounds=np.append(columns.lower, np.zeros(bits.count)),
            upper_bounds=np.append(columns.upper, np.ones(bits.count)),
            integer_columns=np.flatnonzero(np.append(columns.integer, np.ones(bits.count))),
            objective=b"" if objective is None else _encode_objective(objective, bits),
            rows=_wire.encode(
                model_pb2.LinearRows, **self.matrix.followed_by(bits.links)._asdict()
            ),
        )


def serialize(model: Description, relations: Relations) -> bytes:
    """With the relations if they are declared. The server needs no telling of what it has found."""
    return model.serialized + (b"" if relations.found else relations.encode_whole(model_pb2.Model))


def _fill(message: function_pb2.Multilinear, terms: Terms, bits: Bits) -> None:
    """Arrays would be slow for very many short rows."""
    if bits.spells(terms):
        message.MergeFromString(_encode(*bits.spell(terms)))
        return
    message.coefficients.extend(terms.coefficients)
    message.term_starts.extend(accumulate(map(len, terms.factors), initial=0))
    message.variables.extend(chain.from_iterable(terms.factors))


def _encode_objective(objective: Objective, bits: Bits) -> bytes:
    costly = np.flatnonzero(objective.costs)
    coefficients, lengths, columns = bits.spell(objective.products or Terms([], []))
    return _encode(
        np.concatenate([[objective.constant], objective.costs[costly], coefficients]),
        np.concatenate([[0], np.ones_like(costly), lengths]),
        np.concatenate([costly, columns]),
    )


def _encode(coefficients: Floats, lengths: Integers, columns: Integers) -> bytes:
    return _wire.encode(
        function_pb2.Multilinear,
        coefficients=coefficients,
        term_starts=_wire.starts(lengths),
        variables=columns,
    )
