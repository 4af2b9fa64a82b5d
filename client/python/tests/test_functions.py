import math

import cornercut
import networkx
import numpy as np
import pytest
import scipy.sparse
from cornercut import _wire
from cornercut.v1 import function_pb2
from problems import binary_points

EDGES = [(0, 1, 2.0), (1, 2, -3.0), (0, 3, 0.5)]
UPPER = np.array([[0, 2, 0, 0.5], [0, 0, -3, 0], [0, 0, 0, 0], [0, 0, 0, 0]])


def weighted_graph(edges):
    graph = networkx.MultiGraph()
    graph.add_weighted_edges_from(edges)
    return graph


@pytest.mark.parametrize(
    "arguments",
    [
        {"graph": EDGES},
        {"graph": np.array(EDGES)},
        {"graph": [(0, 1), (1, 0), (2, 2, 9), *EDGES[1:]]},
        {"graph": weighted_graph(reversed(EDGES))},
        {"graph": weighted_graph(("abcd"[u], "abcd"[v], w) for u, v, w in EDGES)},
        {"adjacency": UPPER},
        {"adjacency": UPPER.T.tolist()},
        {"adjacency": UPPER + UPPER.T + np.eye(4)},
        {"adjacency": scipy.sparse.csr_array(UPPER + UPPER.T)},
        {"adjacency": scipy.sparse.lil_matrix(UPPER)},
    ],
)
def test_every_form_of_a_graph_gives_the_same_function(arguments):
    function = cornercut.max_cut(**arguments)
    for x in binary_points(4):
        weight = sum(w for u, v, w in EDGES if x[u] != x[v])
        assert function(x) == weight == -(-function)(x)
        assert cornercut.multilinear(function.terms())(x) == weight


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
def test_quadratic_counts_both_triangles(form):
    matrix = np.array([[1, 2, 0], [5, -1, 3], [0, -3, 4]])
    function = cornercut.quadratic(form(matrix))
    assert [function(x) for x in binary_points(3)] == [x @ matrix @ x for x in binary_points(3)]


def test_like_terms_merge():
    function = cornercut.multilinear({(1, 0): 2, (0, 1, 1): 3, (): 1, (2,): 0}, num_variables=4)
    message = function_pb2.Function.FromString(function._serialized)
    assert message == function_pb2.Function(
        num_variables=4,
        multilinear={"coefficients": [5, 1], "term_starts": [0, 2, 2], "variables": [0, 1]},
    )


def test_d_optimal_takes_vectors_and_blocks():
    block = np.array([[1.0, 0], [2, 1], [0, 3]])
    function = cornercut.d_optimal([[1, 1, 1], block], regularization=0.5)
    information = 0.5 * np.eye(3) + np.ones((3, 3)) + block @ block.T
    assert function([1, 1]) == pytest.approx(np.linalg.slogdet(information)[1])
    sent = function_pb2.Function.FromString(function._serialized).d_optimal
    assert (sent.columns, sent.column_counts) == ([1, 1, 1, 1, 2, 0, 0, 1, 3], [1, 2])


def test_a_singular_design_keeps_its_regularization():
    function = cornercut.d_optimal([[3e6, 4e6]], regularization=1e-6)
    assert function([1]) == pytest.approx(math.log(25e12 * 1e-6))


def test_later_changes_to_the_input_do_not_reach_the_function():
    vectors = np.eye(2)
    function = cornercut.d_optimal(vectors, regularization=1)
    vectors *= 9
    assert function([1, 1]) == pytest.approx(math.log(4))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cornercut.max_cut([(0, -1)]), "vertices must be integers in"),
        (lambda: cornercut.max_cut([(0, 1.5)]), "not 1.5"),
        (lambda: cornercut.max_cut([("a", "b")]), "vertices must be integers"),
        (lambda: cornercut.max_cut([(0, 1, math.nan)]), "weights must be finite"),
        (lambda: cornercut.max_cut([(0, 5)], num_variables=3), "uses variable 5"),
        (lambda: cornercut.max_cut([]), "from 1 to"),
        (lambda: cornercut.max_cut({(0, 1): 5}), "not as a mapping"),
        (lambda: cornercut.max_cut(UPPER), "adjacency="),
        (lambda: cornercut.max_cut(scipy.sparse.eye(3)), "adjacency="),
        (lambda: cornercut.max_cut(adjacency=[[0, 1], [2, 0]]), r"\[0, 1\] differs"),
        (lambda: cornercut.quadratic(np.ones((2, 3))), "square"),
        (lambda: cornercut.multilinear({0: 1}), "tuple of variables"),
        (lambda: cornercut.multilinear({(0,): math.inf}), "coefficients must be finite"),
        (lambda: cornercut.d_optimal([[1, 2], [1]]), "block 1"),
        (lambda: cornercut.d_optimal([[1]], regularization=0), "positive"),
        (lambda: -cornercut.d_optimal([[1]]), "negated"),
        (lambda: cornercut.max_cut(EDGES)([0, 1]), "shape"),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises((TypeError, ValueError), match=message):
        build()


@pytest.mark.parametrize("largest", [0, 127, 128, 16383, 16384, 2**21, 2**28, 2**31 - 1])
def test_packed_integers_of_every_width_parse(largest):
    values = [0, largest // 3, largest]
    data = _wire.encode(function_pb2.MaxCut, tails=values, heads=[], weights=[0.1])
    assert function_pb2.MaxCut.FromString(data) == function_pb2.MaxCut(tails=values, weights=[0.1])
