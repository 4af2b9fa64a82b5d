"""The functions that cuts are made for."""

from __future__ import annotations

import math
import sys
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cornercut import _wire
from cornercut._labels import as_mapping, in_order
from cornercut._precision import Scale
from cornercut._wire import Floats, Integers
from cornercut.v1 import function_pb2

Term = tuple[int, ...]


class Function(ABC):
    """A function of `num_variables` binary variables, numbered from 0. It never changes.

    Made by `max_cut`, `quadratic`, `multilinear`, `d_optimal`, `facility_location`, `coverage`,
    `entropy` or `read`. `f(x)` is its value, and `-f` negates a polynomial. `x` is a sequence in
    the order of `labels`, or a mapping from them.
    """

    # The integers in the data, in order, if they skip some variables that nothing else declares.
    _named: tuple[int, ...] | None = None

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self._labels = labels

    @property
    def num_variables(self) -> int:
        return len(self._labels)

    @property
    def labels(self) -> Sequence[Hashable]:
        """What each variable was called in the data: its own number, unless it had a label."""
        return self._labels

    def __call__(self, x: ArrayLike | Mapping[Any, float]) -> float:
        x = as_mapping(x, self._labels)
        if self._named and isinstance(x, Mapping) and x.keys() == set(self._named):
            return self._without_gaps()(x)
        values = in_order(x, self._labels) if isinstance(x, Mapping) else x
        point = np.asarray(values, dtype=np.float64)
        if point.shape != (self.num_variables,):
            raise ValueError(f"x must have shape ({self.num_variables},), not {point.shape}")
        return self._value(point)

    def __neg__(self) -> Function:
        raise TypeError("only a polynomial can be negated")

    def __repr__(self) -> str:
        return f"<cornercut.Function: {type(self).__name__} of {self.num_variables} variables>"

    def _without_gaps(self) -> Function:
        """The same function of only the variables in `_named`, which become its labels."""
        return self

    @cached_property
    def _serialized(self) -> bytes:
        head = function_pb2.Function(num_variables=self.num_variables)
        return head.SerializeToString() + self._encode_kind()

    @abstractmethod
    def _value(self, x: Floats) -> float: ...

    @abstractmethod
    def _encode_kind(self) -> bytes: ...


class Polynomial(Function):
    """A function that linear rows can describe exactly, given a column for each product."""

    @abstractmethod
    def terms(self) -> dict[Term, float]:
        """Nonzero coefficients by their variables, which are increasing and distinct."""

    @cached_property
    def _scale(self) -> Scale:
        terms = self.terms()
        constant = terms.pop((), 0.0)
        return Scale.of(terms.values(), constant)


class MaxCut(Polynomial):
    def __init__(
        self,
        labels: Sequence[Hashable],
        tails: Integers,
        heads: Integers,
        weights: Floats,
        named: tuple[int, ...] | None = None,
    ) -> None:
        super().__init__(labels)
        self._tails, self._heads, self._weights, self._named = tails, heads, weights, named

    def __neg__(self) -> Function:
        return MaxCut(self.labels, self._tails, self._heads, -self._weights, self._named)

    def _without_gaps(self) -> Function:
        if not self._named:
            return self
        tails, heads = np.searchsorted(self._named, [self._tails, self._heads])
        return MaxCut(self._named, tails, heads, self._weights)

    def terms(self) -> dict[Term, float]:
        edges = zip(self._tails.tolist(), self._heads.tolist(), self._weights.tolist(), strict=True)
        return merge_terms(
            term
            for tail, head, weight in edges
            if tail != head
            for term in (((tail,), weight), ((head,), weight), ((tail, head), -2 * weight))
        )

    def _value(self, x: Floats) -> float:
        tails, heads = x[self._tails], x[self._heads]
        crossing = (tails + heads - 2 * tails * heads) * (self._tails != self._heads)
        return float(self._weights @ crossing)

    def _encode_kind(self) -> bytes:
        graph = _wire.encode(
            function_pb2.MaxCut, tails=self._tails, heads=self._heads, weights=self._weights
        )
        return _wire.encode(function_pb2.Function, max_cut=graph)


class Multilinear(Polynomial):
    def __init__(
        self,
        labels: Sequence[Hashable],
        terms: dict[Term, float],
        named: tuple[int, ...] | None = None,
    ) -> None:
        super().__init__(labels)
        self._terms, self._named = terms, named

    def __neg__(self) -> Function:
        return Multilinear(self.labels, {term: -a for term, a in self._terms.items()}, self._named)

    def _without_gaps(self) -> Function:
        if not self._named:
            return self
        position = {label: j for j, label in enumerate(self._named)}
        terms = {tuple(position[j] for j in term): a for term, a in self._terms.items()}
        return Multilinear(self._named, terms)

    def terms(self) -> dict[Term, float]:
        return dict(self._terms)

    def _value(self, x: Floats) -> float:
        values = x.tolist()
        return math.fsum(a * math.prod(values[j] for j in term) for term, a in self._terms.items())

    def _encode_kind(self) -> bytes:
        polynomial = _wire.encode(
            function_pb2.Multilinear,
            coefficients=list(self._terms.values()),
            term_starts=_wire.starts([len(term) for term in self._terms]),
            variables=[j for term in self._terms for j in term],
        )
        return _wire.encode(function_pb2.Function, multilinear=polynomial)


class SetFunction(Function):
    """A submodular function that no linear rows describe. It can only be maximised."""

    def _most(self) -> float:
        """At least any of its values."""
        return self._value(np.ones(self.num_variables))


class DOptimal(SetFunction):
    def __init__(
        self, labels: Sequence[Hashable], vectors: Floats, counts: list[int], regularization: float
    ) -> None:
        super().__init__(labels)
        self._vectors, self._counts, self._regularization = vectors, counts, regularization

    def _value(self, x: Floats) -> float:
        if (x < 0).any():
            raise ValueError("a D-optimal function has no value where x is negative")
        # Forming the information matrix would square the condition number, and lose the
        # regularization of a singular design.
        weighted = self._vectors * np.sqrt(np.repeat(x, self._counts))[:, None]
        prior = math.sqrt(self._regularization) * np.eye(weighted.shape[1])
        triangle = np.linalg.qr(np.vstack([weighted, prior]), mode="r")
        return float(2 * np.log(np.abs(np.diag(triangle))).sum())

    def _encode_kind(self) -> bytes:
        head = function_pb2.DOptimal(
            dimension=self._vectors.shape[1], regularization=self._regularization
        )
        body = _wire.encode(
            function_pb2.DOptimal, columns=self._vectors, column_counts=self._counts
        )
        return _wire.encode(function_pb2.Function, d_optimal=head.SerializeToString() + body)


def merge_terms(terms: Iterable[tuple[Iterable[int], float]]) -> dict[Term, float]:
    """Adds up like terms, and drops those that cancel."""
    addends: defaultdict[Term, list[float]] = defaultdict(list)
    for variables, coefficient in terms:
        addends[tuple(sorted(set(variables)))].append(coefficient)
    sums = ((term, _sum_as_written(values)) for term, values in addends.items())
    return {term: coefficient for term, coefficient in sums if coefficient}


def _sum_as_written(values: list[float]) -> float:
    """Cancellation would magnify the error of binary fractions: 0.1 + 0.2 - 0.3 must be 0."""
    total, mass = math.fsum(values), sum(map(abs, values))
    if abs(total) >= mass / 16 or all(value.is_integer() for value in values):
        return total
    total = float(sum(Decimal(repr(value)) for value in values))
    rounding = min(sys.float_info.epsilon * mass, min(abs(value) for value in values if value) / 2)
    return total if abs(total) > rounding else 0.0
