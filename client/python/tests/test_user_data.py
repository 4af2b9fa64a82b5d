"""Data as users hold it is read as the problem that they mean, or refused with advice."""

import io
import itertools
import math
import pickle

import cornercut
import networkx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from conftest import require_package

dimod, qubovert = require_package("dimod"), require_package("qubovert")

EDGES = [("p", "q", 3), ("r", "p", 1.5), ("q", "r", -4), ("r", "s", 2), ("s", "t", 5)]
LONG = pd.DataFrame(EDGES, columns=["source", "target", "weight"])
PIVOT = LONG.pivot(index="source", columns="target", values="weight").fillna(0)
FULL = networkx.to_pandas_adjacency(networkx.from_pandas_edgelist(LONG, edge_attr=True))
QUBO = {(u, v): a for u, v, a in EDGES}
TRIANGLE = [[0, 4, 1], [4, 0, 2], [1, 2, 0]]
RUNS = np.array([[1, 2.0], [1, -1], [0, 3], [2, 0.5]])


def points(labels, values=(0, 1)):
    choices = itertools.product(values, repeat=len(labels))
    return [dict(zip(labels, x, strict=True)) for x in choices]


def cut(edges, x):
    return sum(weight for u, v, weight in edges if x[u] != x[v])


def value(terms, x):
    return sum(a * math.prod(x[j] for j in term) for term, a in terms.items())


@pytest.mark.parametrize(
    "arguments",
    [
        {"graph": LONG},
        {"graph": LONG.to_numpy()},
        {"graph": LONG.assign(year=1990)[["year", "weight", "target", "source"]]},
        {"graph": LONG.set_axis(["a", "b", "Weight"], axis=1).iloc[:, ::-1]},
        {"graph": LONG.set_axis(range(3), axis=1)},
        {"graph": LONG.set_index(["source", "target"])},
        {"graph": LONG.set_index(["source", "target"]).weight},
        {"graph": pd.Series(EDGES)},
        {"graph": QUBO.items()},
        {"graph": LONG.itertuples(index=False)},
        {"graph": PIVOT},
        {"graph": FULL},
        {"adjacency": PIVOT},
        {"adjacency": FULL.iloc[::-1]},
        {"adjacency": FULL.reset_index(drop=True)},
        {"adjacency": FULL.iloc[:, ::-1], "labels": "tsrqp"},
    ],
)
def test_a_graph_in_a_table(arguments, caplog):
    function = cornercut.max_cut(**arguments)
    assert sorted(function.labels) == list("pqrst") and not caplog.text
    for x in points("pqrst"):
        assert function(x) == function(pd.Series(x).iloc[::-1]) == cut(EDGES, x)


@pytest.mark.parametrize("make", [cornercut.quadratic, cornercut.multilinear])
@pytest.mark.parametrize(
    ("data", "offset"),
    [
        (LONG, 0),
        (PIVOT, 0),
        (FULL.iloc[::-1] / 2, 0),
        (pd.Series(QUBO), 0),
        (pd.Series(QUBO).to_frame(), 0),
        (pd.DataFrame(QUBO.items(), columns=["term", "coefficient"]), 0),
        ((QUBO, 2.5), 2.5),
        ([PIVOT, np.int64(-1)], -1),
        (dimod.BQM.from_qubo(QUBO, 7).to_qubo(), 7),
        (qubovert.QUBO(QUBO) + 1, 1),
    ],
)
def test_a_qubo_with_its_labels_and_offset(make, data, offset, caplog):
    function = make(data)
    assert all(function(x) == value(QUBO, x) + offset for x in points("pqrst"))
    assert function.num_variables == 5 and not caplog.text


def test_terms_of_any_degree_in_a_table():
    table = pd.DataFrame({"i": [0, 1, 2], "j": [1, None, 3], "k": [3, None, None], "coef": 2})
    terms = {(0, 1, 3): 2, (1,): 2, (2, 3): 2}
    for data in (table, pd.Series(terms)):
        assert cornercut.multilinear(data).terms() == terms


def test_a_small_table_is_told_by_its_names():
    rows = [(0, 0, -1), (0, 1, 2), (1, 1, -3)]
    for names in ("ijq", ["row", "col", "value"]):
        function = cornercut.quadratic(pd.DataFrame(rows, columns=list(names)))
        assert function.terms() == {(0,): -1, (0, 1): 2, (1,): -3}
    for names in ("ijk", "uvw", "pqr"):
        function = cornercut.quadratic(pd.DataFrame(TRIANGLE, columns=list(names)))
        assert function.labels == tuple(names) and function([1, 1, 0]) == 8


def test_numbers_as_labels_of_a_table(tmp_path):
    path = [(0, 1, 3), (1, 2, 4), (2, 3, 5)]
    pivot = pd.DataFrame(path, columns=["u", "v", "w"]).pivot(index="u", columns="v", values="w")
    assert cornercut.quadratic(pivot.fillna(0)).terms() == {(u, v): a for u, v, a in path}
    pd.DataFrame(TRIANGLE, [30, 10, 20], [30, 10, 20])[[10, 20, 30]].to_csv(tmp_path / "q.csv")
    saved = pd.read_csv(tmp_path / "q.csv", index_col=0)
    for labels in ((30, 10, 20), ("x", "y", "z")):
        function = cornercut.quadratic(saved, labels=None if 10 in labels else labels)
        assert (function.labels, function.terms()) == (labels, {(0, 1): 8, (0, 2): 2, (1, 2): 4})
    with pytest.raises(ValueError, match="index_col=0"):
        cornercut.d_optimal(pd.read_csv(tmp_path / "q.csv"))


@pytest.mark.parametrize(
    ("blocks", "labels"),
    [
        (pd.DataFrame(RUNS), range(4)),
        (pd.DataFrame(RUNS, [4, 3, 2, 1], ["dose", "age"]), [4, 3, 2, 1]),
        (pd.Series(list(RUNS), list("abcd")), "abcd"),
        ([pd.Series(run, ["y", "z"]).sort_values() for run in RUNS], range(4)),
        (RUNS.view(np.matrix), range(4)),
        (list(RUNS.view(np.matrix)), range(4)),
        (scipy.sparse.csr_matrix(RUNS).todense(), range(4)),
        (list(scipy.sparse.csr_matrix(RUNS)), range(4)),
    ],
)
def test_a_design_has_a_candidate_in_each_row(blocks, labels):
    function = cornercut.d_optimal(blocks, regularization=1)
    assert list(function.labels) == list(labels)
    for x in points(labels):
        chosen = RUNS[np.array(list(x.values()), bool)]
        assert function(x) == pytest.approx(np.linalg.slogdet(np.eye(2) + chosen.T @ chosen)[1])


def test_a_sparse_matrix_of_keys_keeps_its_size():
    assert cornercut.quadratic(scipy.sparse.dok_array(np.diag([0, 1, 0]))).num_variables == 3


@pytest.mark.parametrize("form", [list, np.array, lambda rows: np.array(rows).view(np.matrix)])
@pytest.mark.parametrize(
    "edges",
    [[(0, 1, 2), (1, 2, 3), (2, 3, 4)], [(0, 1, 1), (1, 2, 1), (2, 0, 1)], [(1, 3), (3, 7)]],
)
def test_a_few_edges_are_no_matrix(form, edges):
    function = cornercut.max_cut(form(edges))
    weighted = [(*edge, 1)[:3] for edge in edges]
    assert all(function(x) == cut(weighted, x) for x in points(function.labels))


@pytest.mark.parametrize("kind", ["QUSO", "PUSO", "PCSO", "PCBO"])
def test_a_model_of_qubovert(kind):
    terms = {(1, 2): 1, (2, 3): 2, (1, 3): 1.5, (2,): -0.5, (): 4}
    model = getattr(qubovert, kind)(terms)
    if kind.startswith("PC"):
        model.add_constraint_eq_zero({(1,): 1, (2,): -1}, lam=9)
    low = 0 if kind == "PCBO" else -1
    samples = points([1, 2, 3], (low, 1))
    result = cornercut.solve(model)
    assert result.solution in samples
    assert result.objective == model.value(result.solution) == min(map(model.value, samples))
    for function in (cornercut.quadratic(model), cornercut.multilinear(model)):
        for sample in samples:
            assert function({j: s > 0 for j, s in sample.items()}) == model.value(sample)


ISING = dimod.BQM({"a": 1}, {("a", "b"): -1}, 0, "SPIN")


class ForeignSpins(dict):
    vartype = "SPIN"


@pytest.mark.parametrize(
    ("make", "data", "advice"),
    [
        (cornercut.max_cut, TRIANGLE, "adjacency="),
        (cornercut.max_cut, list(map(tuple, TRIANGLE)), "adjacency="),
        (cornercut.max_cut, np.triu(TRIANGLE), "adjacency="),
        (cornercut.max_cut, np.tril(TRIANGLE).view(np.matrix), "adjacency="),
        (cornercut.max_cut, TRIANGLE + 9 * np.eye(3), "adjacency="),
        (cornercut.max_cut, pd.DataFrame(TRIANGLE), "adjacency="),
        (cornercut.max_cut, pd.DataFrame(TRIANGLE, columns=list("uvw")), "adjacency="),
        (cornercut.max_cut, np.array([[0, 5], [5, 0]]), "adjacency="),
        (cornercut.max_cut, [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]], "neighbours"),
        (cornercut.max_cut, np.triu(TRIANGLE).nonzero(), "zip"),
        (cornercut.max_cut, LONG[["source", "target"]].itertuples(), "table itself"),
        (cornercut.max_cut, LONG.assign(source=[None, *"rqrs"]), "missing value"),
        (cornercut.max_cut, LONG.assign(weight=math.nan), "finite"),
        (cornercut.max_cut, np.ma.masked_less([[0, 1, -1], [1, 2, 3]], 0), "masked"),
        (cornercut.max_cut, LONG.rename(columns={"weight": "km"}).assign(year=1), "keep only"),
        (cornercut.max_cut, list(QUBO.items()), r"each as \(u, v, weight"),
        (cornercut.max_cut, pd.read_csv(io.StringIO("1,2,7\n2,3,4\n")), "header=None"),
        (cornercut.multilinear, pd.DataFrame({"term": ["a*b"], "coef": 2}), "terms as text"),
        (cornercut.quadratic, dimod.Integer("n"), "cornercut.solve"),
        (cornercut.max_cut, [{0, 1, 5}], "no order"),
        (cornercut.max_cut, "graph.txt", "cornercut.read"),
        (cornercut.quadratic, pd.DataFrame(TRIANGLE, list("abc"), list("xyz")), "stack"),
        (cornercut.quadratic, pd.DataFrame(TRIANGLE, list("abc"), list("abC")), "such as 'c'"),
        (cornercut.quadratic, pd.DataFrame(TRIANGLE, columns=[1, 2, 3]), "to_numpy"),
        (cornercut.quadratic, pd.DataFrame(TRIANGLE, list("aab"), list("aab")), "'a' twice"),
        (cornercut.quadratic, PIVOT.replace(0, math.nan), "fillna"),
        (cornercut.quadratic, np.ma.masked_equal(TRIANGLE, 4), "masked"),
        (cornercut.quadratic, np.ones((5, 3)), "each row is an edge"),
        (cornercut.quadratic, ISING.to_ising(), "Ising"),
        (cornercut.multilinear, ISING.to_ising()[:2], "Ising"),
        (cornercut.quadratic, {"h": {0: 1}, "J": {(0, 1): 1}}, "Ising"),
        (cornercut.quadratic, ISING.quadratic, "model itself"),
        (cornercut.quadratic, ISING.binary.adj, "model itself"),
        (cornercut.quadratic, ForeignSpins({(0, 1): 1}), "has spins"),
        (cornercut.multilinear, pd.DataFrame({"a": [1, 0], "b": 1, "coef": 2}), "only 0 and 1"),
        (cornercut.d_optimal, LONG, "set_index"),
        (cornercut.d_optimal, [pd.DataFrame(RUNS)[:2], pd.DataFrame(RUNS)[2:]], r"block\.T"),
        (lambda rows: cornercut.quadratic(rows, labels={"a", "b", "c"}), TRIANGLE, "set"),
    ],
)
def test_what_could_be_another_problem_is_refused(make, data, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        make(data)


@pytest.mark.parametrize(
    ("make", "data", "warning"),
    [
        (cornercut.max_cut, LONG.rename(columns={"weight": "km"}), "'km' is read as the weight"),
        (cornercut.max_cut, networkx.Graph([(0, 1, {"km": 3})]), "edges(data='km')"),
        (cornercut.max_cut, np.argwhere(TRIANGLE), "both directions"),
        (cornercut.quadratic, [(0, 0, -1), (0, 1, 2), (1, 1, -1)], "read as a matrix"),
        (cornercut.max_cut, np.array([[0, 1, 2], [1, 2, 0]]), "transpose"),
        (cornercut.max_cut, pd.read_csv(io.StringIO("a,b\nb,c\n")), "header=None"),
        (cornercut.d_optimal, pd.read_csv(io.StringIO("1,-1\n1,2\n")), "header=None"),
        (cornercut.d_optimal, RUNS[:, None], "one parameter"),
    ],
)
def test_a_likely_reading_is_stated(make, data, warning, caplog):
    make(data)
    assert warning in caplog.text


def ring(vertices):
    return list(zip(vertices, [*vertices[1:], vertices[0]], [7, 1, 6, 9, 2, 8], strict=False))


@pytest.mark.parametrize("vertices", [range(1, 7), range(0, 60, 10), range(10**9, 10**9 + 6)])
@pytest.mark.parametrize("as_cut", [True, False])
def test_skipped_numbers_take_no_place_in_a_budget(vertices, as_cut):
    terms = {(u, v): -a for u, v, a in ring(vertices)}
    make = cornercut.max_cut if as_cut else cornercut.quadratic

    def right(x):
        return -cut(ring(vertices), x) if as_cut else value(terms, x)

    function = pickle.loads(pickle.dumps(make(terms)))
    assert function.labels == range(vertices[-1] + 1)
    with pytest.raises(ValueError, match="labels="):
        cornercut.solve(-function, sense="min", budget=3)
    result = cornercut.solve(make(terms, labels=vertices), sense="max", budget=3)
    assert result.objective == max(right(x) for x in points(vertices) if sum(x.values()) == 3)

    result = cornercut.solve(function, sense="min")
    assert result.objective == min(map(right, points(vertices)))
    assert result.objective == function(result.solution) == right(result.solution)
    assert list(result.solution) == list(function.labels if vertices[0] < 10 else vertices)


def test_a_vertex_with_no_edges_counts_for_a_budget(caplog):
    edges = ring([0, 1, 2, 4, 5, 6])
    best = min(cut(edges, x) for x in points(range(7)) if sum(x.values()) == 2)
    for size in (7, None):
        function = cornercut.max_cut(edges, num_variables=size)
        assert cornercut.solve(function, sense="min", budget=2).objective == best
        assert ("but not 3, which counts" in caplog.text) == (size is None)
