"""The functions that cuts are made for, and the ways to build them from users' data."""

from __future__ import annotations

import math
import operator
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cornercut import _wire
from cornercut._wire import Floats, Integers
from cornercut.v1 import function_pb2

Term = tuple[int, ...]

_MAX_MAGNITUDE = 1e100


class Function(ABC):
    """A function of `num_variables` binary variables, numbered from 0. It never changes.

    Made by `max_cut`, `quadratic`, `multilinear` or `d_optimal`. `f(x)` is its value, and `-f`
    negates a polynomial.
    """

    def __init__(self, num_variables: int) -> None:
        self._num_variables = num_variables

    @property
    def num_variables(self) -> int:
        return self._num_variables

    def __call__(self, x: ArrayLike) -> float:
        point = np.asarray(x, dtype=np.float64)
        if point.shape != (self.num_variables,):
            raise ValueError(f"x must have shape ({self.num_variables},), not {point.shape}")
        return self._value(point)

    def __neg__(self) -> Function:
        raise TypeError("only a polynomial can be negated")

    def __repr__(self) -> str:
        return f"<cornercut.Function: {type(self).__name__} of {self.num_variables} variables>"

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


class MaxCut(Polynomial):
    def __init__(self, size: int, tails: Integers, heads: Integers, weights: Floats) -> None:
        super().__init__(size)
        self._tails, self._heads, self._weights = tails, heads, weights

    def __neg__(self) -> Function:
        return MaxCut(self.num_variables, self._tails, self._heads, -self._weights)

    def terms(self) -> dict[Term, float]:
        edges = zip(self._tails.tolist(), self._heads.tolist(), self._weights.tolist(), strict=True)
        return _merge(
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
    def __init__(self, size: int, terms: dict[Term, float]) -> None:
        super().__init__(size)
        self._terms = terms

    def __neg__(self) -> Function:
        return Multilinear(self.num_variables, {term: -a for term, a in self._terms.items()})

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


class DOptimal(Function):
    def __init__(self, vectors: Floats, counts: list[int], regularization: float) -> None:
        super().__init__(len(counts))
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


def max_cut(
    graph: Any = None, *, adjacency: Any = None, num_variables: int | None = None
) -> Function:
    """The weight of the edges whose ends differ. Give either `graph` or `adjacency`.

    Args:
        graph: Edges `(u, v)` or `(u, v, weight)`, with vertices from 0, or a NetworkX graph with
            an optional edge attribute "weight". Nodes that are exactly 0 to n - 1 keep their
            numbers; any others are numbered in the order of `graph.nodes`. Repeated edges add up.
        adjacency: A NumPy or SciPy matrix of weights, symmetric or triangular.
        num_variables: The number of vertices, if the last ones have no edges.
    """
    if (graph is None) == (adjacency is None):
        raise TypeError("give either a graph or adjacency=")
    if adjacency is not None:
        size, edges = _adjacency_edges(adjacency)
    elif hasattr(graph, "nodes") and hasattr(graph, "edges"):
        size, edges = _networkx_edges(graph)
    elif hasattr(graph, "tocoo"):
        raise TypeError("give a matrix as adjacency=")
    elif isinstance(graph, Mapping):
        raise TypeError("give edges as (u, v, weight), not as a mapping")
    else:
        size, edges = 0, [tuple(edge) for edge in graph]
    for edge in edges:
        if len(edge) not in (2, 3):
            raise ValueError(
                f"an edge is (u, v) or (u, v, weight), not {len(edge)} values;"
                " give a matrix as adjacency="
            )
    ends = _wire.indices([edge[:2] for edge in edges], "vertices").reshape(-1, 2)
    weights = _numbers([edge[2] if len(edge) == 3 else 1 for edge in edges], "weights")
    size = _size(max(size, int(ends.max(initial=-1)) + 1), num_variables)
    return MaxCut(size, ends[:, 0], ends[:, 1], weights)


def quadratic(matrix: Any) -> Function:
    """`x @ matrix @ x`, for a square NumPy or SciPy matrix. Both triangles count."""
    size, entries = _matrix_entries(matrix)
    return Multilinear(_size(size, None), _merge(entries.items()))


def multilinear(terms: Mapping[Term, float], *, num_variables: int | None = None) -> Function:
    """A polynomial from its terms: `{(): 5, (0,): 2, (0, 1, 3): -1}` is `5 + 2 x0 - x0 x1 x3`."""
    for term in terms:
        if not isinstance(term, tuple | frozenset):
            raise TypeError(f"a term is a tuple of variables, such as (0,) or (0, 1), not {term!r}")
    variables = _wire.indices([j for term in terms for j in term], "variables")
    coefficients = _numbers(list(terms.values()), "coefficients").tolist()
    size = _size(int(variables.max(initial=-1)) + 1, num_variables)
    return Multilinear(size, _merge(zip(terms, coefficients, strict=True)))


def d_optimal(blocks: Iterable[ArrayLike], *, regularization: float = 1e-6) -> Function:
    """`log det(regularization * I + sum_j x_j M_j M_j^T)`.

    Args:
        blocks: Each `M_j`, as a vector of length m or a matrix of m rows. So an n by m array
            holds one candidate measurement in each row.
        regularization: Positive.
    """
    if not 0 < regularization <= _MAX_MAGNITUDE:
        raise ValueError(f"regularization must be positive and finite, not {regularization}")
    if hasattr(blocks, "toarray"):
        blocks = blocks.toarray()
    transposed = [np.atleast_2d(_numbers(block, "blocks").T) for block in blocks]
    if not transposed or not transposed[0].shape[1]:
        raise ValueError("a design needs at least one block and one dimension")
    dimension = transposed[0].shape[1]
    for position, block in enumerate(transposed):
        if block.ndim != 2 or block.shape[1] != dimension:
            raise ValueError(f"block {position} must be a vector or matrix of {dimension} rows")
    return DOptimal(np.vstack(transposed), list(map(len, transposed)), float(regularization))


def _merge(terms: Iterable[tuple[Iterable[int], float]]) -> dict[Term, float]:
    merged: defaultdict[Term, float] = defaultdict(float)
    for variables, coefficient in terms:
        merged[tuple(sorted(set(map(int, variables))))] += coefficient
    return {term: coefficient for term, coefficient in merged.items() if coefficient}


def _numbers(values: Any, name: str) -> Floats:
    array = np.array(values, dtype=np.float64)
    bad = ~(np.abs(array) <= _MAX_MAGNITUDE)
    if bad.any():
        raise ValueError(f"{name} must be finite and at most {_MAX_MAGNITUDE}, not {array[bad][0]}")
    return array


def _size(needed: int, given: int | None) -> int:
    size = needed if given is None else operator.index(given)
    if size < needed:
        raise ValueError(f"num_variables is {size}, but the function uses variable {needed - 1}")
    if not 1 <= size <= _wire.MAX_INT32:
        raise ValueError(f"a function has from 1 to {_wire.MAX_INT32} variables, not {size}")
    return size


def _matrix_entries(matrix: Any) -> tuple[int, dict[tuple[int, int], float]]:
    sparse = hasattr(matrix, "tocoo")
    matrix = matrix.tocoo(copy=True) if sparse else np.asarray(matrix, dtype=np.float64)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the matrix must be square, not of shape {matrix.shape}")
    if sparse:
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    rows, columns = (matrix.row, matrix.col) if sparse else matrix.nonzero()
    values = _numbers(matrix.data if sparse else matrix[rows, columns], "matrix entries")
    positions = zip(rows.tolist(), columns.tolist(), strict=True)
    return matrix.shape[0], dict(zip(positions, values.tolist(), strict=True))


def _adjacency_edges(matrix: Any) -> tuple[int, list[tuple[Any, ...]]]:
    size, entries = _matrix_entries(matrix)
    upper = {(u, v): weight for (u, v), weight in entries.items() if u < v}
    lower = {(v, u): weight for (u, v), weight in entries.items() if u > v}
    if upper and lower and upper != lower:
        (u, v), _ = min(upper.items() ^ lower.items())
        raise ValueError(
            f"the adjacency matrix must be symmetric or triangular, but [{u}, {v}] differs from"
            f" [{v}, {u}]"
        )
    return size, [(u, v, weight) for (u, v), weight in (upper or lower).items()]


def _networkx_edges(graph: Any) -> tuple[int, list[tuple[Any, ...]]]:
    nodes = list(graph.nodes)
    if set(nodes) == set(range(len(nodes))):
        nodes.sort()
    number = {node: position for position, node in enumerate(nodes)}
    edges = graph.edges(data="weight", default=1)
    return len(nodes), [(number[u], number[v], weight) for u, v, weight in edges]
