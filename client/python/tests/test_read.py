"""`read`, and solving what it gives."""

import dataclasses
import gzip
import itertools
import math
import os
from pathlib import Path

import cornercut
import numpy as np
import pytest
from cornercut import Row, Variable, _problem_json

MIXED = """Maximize
 obj: 3.5 a b - 2.25 b c + 0.1 w + n + 4
Subject To
 c1: a + b + 1 <= 3
 c2: -1 <= a b c - w <= 3
 c3: n + 2 a = 4
Bounds
 w free
 n <= 7
Binary
 a b c
General
 n
End
"""


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_a_problem_is_as_its_file_states_it(file):
    problem = cornercut.read(file("mixed.pip", MIXED))
    assert problem.sense == "max"
    assert problem.variables == (
        *map(Variable, "abc"),
        Variable("w", -math.inf, math.inf, False),
        Variable("n", 0, 7, True),
    )
    assert problem.objective.terms() == {(): 4, (0, 1): 3.5, (1, 2): -2.25, (3,): 0.1, (4,): 1}
    assert problem.rows == (
        Row({(0,): 1, (1,): 1}, upper=2),
        Row({(0,): 2, (4,): 1}, 4, 4),
        Row({(0, 1, 2): 1, (3,): -1}, -1, 3),
    )


def test_a_file_and_its_problem_give_one_result(file):
    path = file("mixed.pip", MIXED)
    problem = cornercut.read(path)
    for source in (path, str(path), problem):
        result = cornercut.solve(source)
        assert (result.status, result.sense, result.objective) == ("optimal", "max", 9.6)
        assert result.solution == {"a": 1, "b": 1, "c": 0, "w": 1, "n": 2}
        assert problem.objective(result.solution) == pytest.approx(9.6)


def test_a_file_that_states_no_sense_is_given_one(file):
    path = file("graph.mc", "3 3\n1 2 4\n2 3 -3\n1 3 1\n")
    for sense, best in (("min", -2), ("max", 5)):
        assert cornercut.solve(path, sense=sense).objective == best
        assert cornercut.solve(cornercut.read(path, sense=sense)).objective == best
    with pytest.raises(ValueError, match="sense= is for files that state none"):
        cornercut.solve(file("mixed.pip", MIXED), sense="min")
    with pytest.raises(ValueError, match=r"pass format='qubo'.* or format='graph'"):
        cornercut.read(file("either", "2 2\n1 1 3\n1 2 4\n"))


@pytest.mark.parametrize(
    ("text", "arguments", "best"),
    [
        (",a,b\na,-3,2\nb,2,-1\n", {"format": "matrix"}, -3),
        (",a,b\na,3,2\nb,2,-1\n", {"format": "matrix", "sense": "max"}, 6),
        ("0 4 1\n4 0 2\n1 2 0\n", {"format": "adjacency"}, 6),
        ("2 2\n1 1 1\n1 2 -4\n", {"format": "bq"}, -3),
        ("3 3\n1 2 1\n2 3 2\n1 3 -4\n", {"format": "sg"}, -5),
        ("2\n1 1\n1 1 9\n2 2\n1 1 -1\n1 2 3\n", {"instance": 2}, 5),
        ("2\n0 1\n2 0\n0 3\n5 0\n", {"format": "qaplib"}, 11),
    ],
)
def test_the_arguments_say_how_to_read_a_file(file, text, arguments, best):
    path = file("problem", text)
    direct = cornercut.solve(path, **arguments)
    again = cornercut.solve(cornercut.read(path, **arguments))
    assert direct.objective == again.objective == best
    assert direct.solution.keys() == again.solution.keys()


def test_a_stored_design_keeps_its_blocks(file):
    design = cornercut.d_optimal([[1, 2], [[1, 0], [0, 3]]], regularization=1)
    problem = cornercut.Problem(
        "max", design, [*map(Variable, "ab")], [Row({(0,): 1, (1,): 1}, 1, 1)]
    )
    stored = cornercut.read(file("blocks.json", _problem_json.encode(problem))).objective
    assert [stored([1, 0]), stored([0, 1])] == pytest.approx([math.log(6), math.log(20)])


def test_a_problem_can_be_changed(file):
    problem = cornercut.read(file("mixed.pip", MIXED))
    changed = dataclasses.replace(problem, rows=[*problem.rows, Row({(0, 1): 1}, upper=0)])
    assert cornercut.solve(changed).objective == pytest.approx(8.1)
    crossed = dataclasses.replace(problem, rows=[Row({(0,): 1}, 1, 0), *problem.rows])
    assert cornercut.solve(crossed).status == "infeasible"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("graph.mc", "3 3\n1 2 0.1\n2 3 -2.5\n2 1 0.2\n"),
        ("edges.csv", "source,target,weight\nOslo,Köln,0.3\nKöln,Rome,-2.5\n"),
        (
            "graph.mtx",
            "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.3\n3 2 -2.5\n",
        ),
    ],
)
def test_a_graph_is_a_cut_function(file, name, text):
    function = cornercut.read(file(name, text)).objective
    assert "MaxCut" in repr(function)
    for x in itertools.product((0, 1), repeat=3):
        assert function(x) == pytest.approx(0.3 * (x[0] != x[1]) - 2.5 * (x[1] != x[2]))
    result = cornercut.solve(function)
    assert (result.objective, tuple(result.solution)) == (0.3, tuple(function.labels))


def test_a_design_has_its_budget_as_a_row(file):
    problem = cornercut.read(file("small.design", "3 2 2 1e-3\n1.5 0\n0 0.5\n1 -1\n"))
    assert problem.rows == (Row({(0,): 1, (1,): 1, (2,): 1}, 2, 2),)
    result = cornercut.solve(problem)
    assert result.solution == {"x1": 1, "x2": 0, "x3": 1}
    assert result.objective == pytest.approx(np.linalg.slogdet([[3.251, -1], [-1, 1.001]])[1])


def test_negations_and_spins_keep_their_meaning(file):
    problem = cornercut.read(file("not.opb", "min: -2 ~x1 ~x2 ~x3 x4 -1 x1 ;\n"))
    result = cornercut.solve(problem)
    assert result.objective == problem.objective(result.solution) == -2
    path = file("ising.coo", "# vartype=SPIN\n0 0 0.5\n0 1 1.25\n")
    for source in (path, cornercut.read(path)):
        result = cornercut.solve(source)
        assert (result.objective, list(result.solution.values())) == (-1.75, [-1, 1])


def test_formats_odd_names_and_warnings(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    Path("--a b").write_bytes(gzip.compress(b"# offset = 3\n2 2\n1 1 -3\n1 2 4\n"))
    assert cornercut.read("--a b", format="qubo").objective.terms() == {(0,): -3, (0, 1): 8}
    assert cornercut.solve("--a b", format="qubo").objective == -3
    assert ["line 1" in record.message for record in caplog.records] == [True, True]


@pytest.mark.parametrize("call", [cornercut.read, cornercut.solve])
def test_bad_files_are_refused_with_their_cause(file, call):
    path = file("bad.pip", "Minimize\n obj: x y\nBinary\n x\nEnd\n")
    with pytest.raises(ValueError, match=r"bad\.pip.*line 2.*'y'"):
        call(path)
    with pytest.raises(ValueError, match=r"^format: .*xlsx"):
        call(path, format="xlsx")
    with pytest.raises(FileNotFoundError):
        call(path.with_name("absent.lp"))


@pytest.mark.skipif("CORNERCUT_DATA_DIR" not in os.environ, reason="needs CORNERCUT_DATA_DIR")
@pytest.mark.parametrize(
    "name", ["autocorr_bern20-05", "bqp50-1", "kcluster_n40_d025_10_k10_1.pip"]
)
def test_a_benchmark_instance_has_its_known_optimum(name):
    import instances

    instance = instances.load(Path(os.environ["CORNERCUT_DATA_DIR"]), name)
    assert all(row.sense == "E" for row in instance.rows)
    rows = [Row({(j,): a for a, j in row.terms}, row.side, row.side) for row in instance.rows]
    variables = [Variable(f"x{j}") for j in range(instance.function.num_variables)]
    result = cornercut.solve(cornercut.Problem("max", instance.function, variables, rows))
    assert result.objective == instance.best
