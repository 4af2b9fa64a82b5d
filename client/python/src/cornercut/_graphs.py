"""Reads the forms in which users hold a weighted graph."""

from __future__ import annotations

import logging
import numbers
import os
from collections.abc import Hashable, ItemsView, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cornercut import _tables
from cornercut._arrays import finite_numbers, matrix_entries

Edge = tuple[Any, Any, Any]

_logger = logging.getLogger("cornercut")


class Graph(NamedTuple):
    """Edges (u, v, weight), and the vertices in order if the data lists them.

    With `by_position`, `u` and `v` are positions among the vertices, as in a matrix.
    """

    edges: list[Edge]
    vertices: Sequence[Hashable] | None = None
    by_position: bool = False


def read_graph(graph: Any) -> Graph:
    graph = _tables.plain(graph)
    if _tables.is_table(graph):
        if _tables.is_matrix(graph):
            return read_adjacency(graph)
        _refuse_matrix(np.asarray(graph).tolist())
        return _read_pairs(_tables.edges(graph))
    if hasattr(graph, "nodes") and hasattr(graph, "edges"):
        return _read_networkx(graph)
    if type(graph).__module__.startswith("networkx.") and "Edge" in type(graph).__name__:
        return _read_edge_view(graph)
    if hasattr(graph, "tocoo"):
        raise TypeError("give a matrix as adjacency=")
    if isinstance(graph, Mapping) or (_tables.is_series(graph) and graph.dtype.kind != "O"):
        return _read_pairs(graph.items())
    if isinstance(graph, ItemsView):
        return _read_pairs(graph)
    if hasattr(graph, "__array__"):
        if np.ma.is_masked(graph):
            raise ValueError("some edges are masked: leave those rows out")
        if np.shape(graph) == (2, 3) and np.isin(graph, range(7)).all():
            _logger.warning("a 2 by 3 array is two weighted edges; if it is three, transpose it")
        graph = np.asarray(graph).tolist()
    if isinstance(graph, str | os.PathLike):
        raise TypeError(f"a graph is no path: give {graph!r} to cornercut.read or cornercut.solve")
    if not isinstance(graph, Iterable):
        raise TypeError(f"a graph is a list of edges or a NetworkX graph, not {graph!r}")
    if (
        isinstance(graph, tuple)
        and len(graph) in (2, 3)
        and all(hasattr(part, "shape") for part in graph)
    ):
        raise TypeError("a tuple of arrays looks like columns: give the edges as zip(*arrays)")
    rows = list(graph)
    _refuse_matrix(rows)
    _refuse_neighbours(rows)
    edges = list(map(_edge, rows))
    keyed = (
        _is_pair(row) and _is_pair(u) and isinstance(v, numbers.Real)
        for row, (u, v, _) in zip(rows, edges, strict=True)
    )
    if edges and all(keyed):
        raise TypeError("the edges look like ((u, v), weight): give each as (u, v, weight)")
    return Graph(edges)


def read_adjacency(matrix: Any) -> Graph:
    """The matrix is triangular, or symmetric up to the rounding of its own type."""
    matrix = _tables.plain(matrix)
    labels, values = _tables.square(matrix) if _tables.is_table(matrix) else (None, matrix)
    size, entries = matrix_entries(values)
    names = labels or range(size)
    upper = {(u, v): weight for (u, v), weight in entries.items() if u < v}
    lower = {(v, u): weight for (u, v), weight in entries.items() if u > v}
    weights = upper | lower
    # Labels have no order of their own, so a table may hold each edge on either side.
    if upper != lower and (upper.keys() & lower.keys() if labels else upper and lower):
        dtype = matrix.dtype if hasattr(matrix, "tocoo") else np.asarray(matrix).dtype
        epsilon = float(np.finfo(dtype).eps) if dtype.kind == "f" else 0.0
        # The first is left by cancellation among the largest entries, the second by an inverse.
        noise, share = 16 * epsilon * max(map(abs, entries.values())), epsilon**0.6
        weights = {}
        for u, v in sorted(upper.keys() | lower.keys()):
            above, below = upper.get((u, v), 0.0), lower.get((u, v), 0.0)
            if abs(above - below) > noise + share * abs(above):
                raise ValueError(
                    "the adjacency matrix must be symmetric or triangular, but"
                    f" {[names[u], names[v]]} differs from {[names[v], names[u]]}: {above!r} and"
                    f" {below!r}"
                )
            weights[u, v] = (above + below) / 2
    return Graph([(u, v, weight) for (u, v), weight in weights.items()], names, by_position=True)


def _refuse_matrix(rows: Sequence[Any]) -> None:
    """The rows of an adjacency matrix of two or three vertices could pass for edges."""
    if len(rows) not in (2, 3):
        return
    try:
        matrix = finite_numbers(rows, "rows")
    except ValueError:
        return
    if matrix.shape != (len(rows),) * 2:
        return
    hollow = not matrix.diagonal().any()
    regular = any(np.allclose(matrix, m) for m in (matrix.T, np.triu(matrix), np.tril(matrix)))
    # As edges, they would hold a loop, a pair twice, a weight of 0, or numbers with gaps.
    ends = matrix[:, :2]
    odd = len({frozenset(pair) for pair in ends.tolist() if pair[0] != pair[1]}) < len(rows)
    if len(rows) == 3 and (not matrix[:, 2].all() or np.ptp(ends) >= len(np.unique(ends))):
        odd = True
    if all(isinstance(row, tuple) for row in rows):
        odd &= hollow and regular and len(rows) == 3
    if odd and (hollow or regular):
        raise ValueError(
            f"these {len(rows)} rows look like an adjacency matrix: give a matrix as adjacency=,"
            " or edges as {(u, v): weight}"
        )


def _refuse_neighbours(rows: Sequence[Any]) -> None:
    """So could the lists of neighbours in a graph whose degrees are two or three."""

    def is_mutual(u: int, v: Any) -> bool:
        return isinstance(v, int) and v != u and v in range(len(rows)) and u in rows[v]

    lists = len(rows) > 3 and all(isinstance(row, list | set) for row in rows)
    if lists and all(is_mutual(u, v) for u, row in enumerate(rows) for v in row):
        raise ValueError("the rows look like each vertex's neighbours: give edges as tuples (u, v)")


def _read_pairs(weights: Iterable[tuple[Any, Any]]) -> Graph:
    edges = []
    for ends, weight in weights:
        if not _is_pair(ends) or not isinstance(weight, numbers.Number):
            raise TypeError("give edges as (u, v, weight), not as a mapping of neighbours")
        edges.append(_edge((*ends, weight)))
    return Graph(edges)


def _read_networkx(graph: Any) -> Graph:
    nodes, edges = list(graph.nodes), list(graph.edges(data=True))
    if edges and not any("weight" in data for _, _, data in edges):
        for name in (name for name, a in edges[0][2].items() if isinstance(a, numbers.Real)):
            _logger.warning("each edge weighs 1; for other weights give edges(data=%r)", name)
    numbered = set(nodes) == set(range(len(nodes)))
    weighted = [(u, v, data.get("weight", 1)) for u, v, data in edges]
    return Graph(weighted, range(len(nodes)) if numbered else nodes)


def _read_edge_view(view: Any) -> Graph:
    """The third entry of a multigraph's edge may be its key, which is no weight."""
    keyed = "Multi" in type(view).__name__ and bool(view.keys)
    edges = [_edge((*edge[:2], *edge[3:]) if keyed else edge) for edge in view]
    # A view of the whole graph has its variables in the order that the graph itself would have.
    whole = getattr(view, "_nbunch", None) is None
    nodes = list(getattr(getattr(view, "_viewer", view), "_graph", ())) if whole else []
    numbered = all(isinstance(node, numbers.Integral) and int(node) >= 0 for node in nodes)
    return Graph(edges, None if numbered else nodes)


def _edge(edge: Any) -> Edge:
    if isinstance(edge, str | bytes | Mapping) or not isinstance(edge, Iterable):
        raise TypeError(f"an edge is (u, v) or (u, v, weight), not {edge!r}")
    parts = tuple(edge)
    if getattr(edge, "_fields", ())[:1] == ("Index",):
        raise TypeError("an edge starts with its row's index: give the table itself")
    if isinstance(edge, set | frozenset) and len(parts) == 3:
        raise TypeError(f"an edge with a weight is a tuple, as a set has no order: {edge!r}")
    if len(parts) not in (2, 3):
        raise ValueError(
            f"an edge is (u, v) or (u, v, weight), not {len(parts)} values;"
            " give a matrix as adjacency="
        )
    weight = parts[2] if len(parts) == 3 else None
    if isinstance(weight, Mapping):
        weight = weight.get("weight")
    return parts[0], parts[1], 1 if weight is None else weight


def _is_pair(ends: Any) -> bool:
    return isinstance(ends, tuple | frozenset) and len(ends) == 2
