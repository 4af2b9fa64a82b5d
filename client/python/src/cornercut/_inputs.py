"""Builds functions from users' data."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cornercut import _tables
from cornercut._arrays import MAX_MAGNITUDE, finite_numbers
from cornercut._function import DOptimal, Function, MaxCut
from cornercut._graphs import read_adjacency, read_graph
from cornercut._labels import Labels, name_positions, number, with_gaps
from cornercut._polynomials import read_polynomial

_logger = logging.getLogger("cornercut")


def max_cut(
    graph: Any = None,
    *,
    adjacency: Any = None,
    num_variables: int | None = None,
    labels: Labels = None,
) -> Function:
    """The weight of the edges whose ends differ. Give either `graph` or `adjacency`.

    Args:
        graph: Edges `(u, v)` or `(u, v, weight)`, a mapping or Series from `(u, v)` to weights, a
            DataFrame of edges, or a NetworkX graph or edge view, with an optional edge attribute
            "weight". Repeated edges add up. Integers from 0 keep their numbers, and other labels
            are numbered as they first appear. But a NetworkX graph's nodes are numbered in the
            order of `graph.nodes`, unless they are exactly 0 to n - 1.
        adjacency: A NumPy or SciPy matrix of weights, triangular or symmetric up to rounding, or
            a DataFrame, whose rows and columns are matched by their labels.
        num_variables: The number of vertices, if the last ones have no edges.
        labels: All the vertices, in the order to number them in.
    """
    if (graph is None) == (adjacency is None):
        raise TypeError("give either a graph or adjacency=")
    edges, vertices, by_position = (
        read_graph(graph) if adjacency is None else read_adjacency(adjacency)
    )
    ends = [end for edge in edges for end in edge[:2]]
    if vertices is not None and (by_position or (labels is None and isinstance(vertices, range))):
        names, positions = name_positions(vertices, ends, labels, num_variables)
    else:
        names, positions = number(
            ends, "vertices", vertices if labels is None else labels, num_variables
        )
    weights = finite_numbers([weight for _, _, weight in edges], "weights")
    if weights.ndim != 1:
        raise ValueError(f"a weight is one number, not {edges[0][2]!r}")
    tails, heads = np.array(positions, dtype=np.int64).reshape(-1, 2).T.copy()
    if len(tails) > 2 and (tails < heads).sum() == (tails > heads).sum() > 0:
        forth, back = np.lexsort((heads, tails)), np.lexsort((tails, heads))
        if np.array_equal(
            (tails[forth], heads[forth], weights[forth]), (heads[back], tails[back], weights[back])
        ):
            _logger.warning("each edge is listed in both directions, and so counts twice")
    named = with_gaps(names, positions, num_variables) if vertices is None else None
    return MaxCut(names, tails, heads, weights, named)


def quadratic(matrix: Any, *, labels: Labels = None) -> Function:
    """`x @ matrix @ x`. Both triangles count.

    Args:
        matrix: A square NumPy or SciPy matrix, or a DataFrame, whose rows and columns are matched
            by their labels. Or a QUBO as `{(u, v): a}`, as such a Series, as `{u: {v: a}}` or as a
            DataFrame of entries, whose variables are numbered as in `multilinear`. Each may come
            as a pair with an offset, as from `to_qubo()`. A model of dimod or qubovert gives its
            energy, where a spin is `2 x - 1`.
        labels: All the variables, in the order to number them in.
    """
    return read_polynomial(matrix, labels, None, pairs=True)


def multilinear(terms: Any, *, num_variables: int | None = None, labels: Labels = None) -> Function:
    """A polynomial from its terms: `{(): 5, (0,): 2, (0, 1, 3): -1}` is `5 + 2 x0 - x0 x1 x3`.

    Args:
        terms: Coefficients by tuples of variables, as a mapping or a Series. Integers from 0 keep
            their numbers, and other labels are numbered as they first appear. Or a DataFrame with
            a term in each row and a column "coefficient". Offsets, models and tables with
            labels on both axes are read as in `quadratic`.
        num_variables: The number of variables, if the last ones are in no term.
        labels: All the variables, in the order to number them in.
    """
    return read_polynomial(terms, labels, num_variables, pairs=False)


def d_optimal(
    blocks: Iterable[ArrayLike] | Mapping[Any, ArrayLike], *, regularization: float = 1e-6
) -> Function:
    """`log det(regularization * I + sum_j x_j M_j M_j^T)`.

    Args:
        blocks: Each `M_j`, as a vector of length m or a matrix of m rows. So an n by m array
            holds one candidate measurement in each row. A mapping, or the index of a DataFrame or
            a Series, gives them labels.
        regularization: Positive.
    """
    if not 0 < regularization <= MAX_MAGNITUDE:
        raise ValueError(f"regularization must be positive and finite, not {regularization}")
    labels, listed = _blocks(blocks)
    transposed = [np.atleast_2d(finite_numbers(block, "blocks").T) for block in listed]
    if not transposed or not transposed[0].shape[1]:
        raise ValueError("a design needs at least one block and one dimension")
    dimension = transposed[0].shape[1]
    for position, block in enumerate(transposed):
        if block.ndim != 2 or block.shape[1] != dimension:
            raise ValueError(f"block {position} must be a vector or matrix of {dimension} rows")
    counts = list(map(len, transposed))
    if dimension == 1 and len(set(counts)) == 1 and counts[0] > 1:
        _logger.warning("each block is a matrix of one row, so the design has one parameter")
    names, _ = name_positions(labels or range(len(counts)), [], None, None)
    return DOptimal(names, np.vstack(transposed), counts, float(regularization))


def _blocks(data: Any) -> tuple[Sequence[Hashable] | None, Sequence[Any]]:
    """A design's labels, if it has any, and its blocks."""
    data, labels = _tables.plain(data), None
    if _tables.is_table(data):
        labels, data = _tables.candidates(data)
    elif _tables.is_series(data):
        labels, data = list(data.index), list(data)
    elif hasattr(data, "toarray"):
        data = data.toarray()
    elif hasattr(data, "__array__") and np.ndim(data) > 1:
        data = finite_numbers(data, "blocks")
    elif isinstance(data, Mapping):
        labels = None if set(data) == set(range(len(data))) else list(data)
        data = [data[label] for label in labels or range(len(data))]
    blocks = [
        block.toarray().view(np.matrix) if hasattr(block, "toarray") else block for block in data
    ]
    # These types have no vectors, so a row that is taken from one is still a matrix.
    if all(isinstance(block, np.matrix) and len(block) == 1 for block in blocks):
        blocks = [block.A1 for block in blocks]
    return labels, _tables.aligned(blocks)
