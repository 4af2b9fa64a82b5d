"""Files that other tools write give those tools' optima, and they read the solutions back."""

import gzip
import importlib
import itertools
import json
import os
import random
import re
import subprocess

import pytest
import writers

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def need(package):
    """A package that is not installed fails in CI, and is skipped elsewhere."""
    load = importlib.import_module if os.environ.get("CI") == "true" else pytest.importorskip
    return load(package)


def run(*arguments, data=None):
    command = ["cornercut", *map(str, arguments)]
    return subprocess.run(command, input=data, capture_output=True, timeout=60, check=False)


def output(*arguments, data=None):
    result = run(*arguments, data=data)
    assert result.returncode == 0, result.stderr.decode()
    return json.loads(result.stdout)


def solve(path, *flags):
    """The result, after a check that a pipe of gzip gives the same problem."""
    piped = output("read", "-", *flags, data=gzip.compress(path.read_bytes()))
    assert piped["model"] == output("read", path, *flags)["model"]
    result = output("solve", path, "--json", "--quiet", *flags)
    assert result["status"] == "optimal"
    return result


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("tool", writers.WRITERS)
def test_lp_and_mps_give_the_writers_optimum(tool, seed, tmp_path):
    need(tool)
    paths = [tmp_path / "model.lp", tmp_path / "model.mps"]
    optima = writers.WRITERS[tool](writers.make_model(seed), paths)
    for path, optimum in zip(paths, optima, strict=True):
        assert solve(path)["objective"] == pytest.approx(optimum, rel=1e-6), path.read_text()


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    ("add", "cause", "marker"),
    [
        (lambda m, a, y, z: m.setObjective(a * y), "continuous variable 'height'", "height"),
        (
            lambda m, a, y, z: (z.setAttr("UB", 5000), m.addConstr(z * z <= 4)),
            "integer variable 'count'",
            "count",
        ),
        (lambda m, a, y, z: m.addSOS(1, [y, z]), "SOS constraints", "SOS"),
        (lambda m, a, y, z: m.addConstr((a == 1) >> (y <= 2), "on"), "indicator.*'on'", "on|IND"),
        (lambda m, a, y, z: m.addVar(1, 3, vtype="S", name="s"), "semi-continuous.*'s'", "S"),
        (lambda m, a, y, z: m.addGenConstrAbs(y, z, "size"), "'size'.*'ABS'", "ABS"),
        (lambda m, a, y, z: m.setPWLObj(y, [0, 1, 2], [0, 1, 4]), "piecewise-linear", "PWL"),
        (lambda m, a, y, z: m.setObjectiveN(y, 1), "multiple objectives", "multi|OBJ"),
    ],
)
def test_what_is_unsupported_is_refused_by_name_and_line(add, cause, marker, suffix, tmp_path):
    need("gurobipy")
    model = writers.new_gurobi()
    kinds = {"pick": "B", "height": "C", "count": "I"}
    add(model, *(model.addVar(ub=5, vtype=kind, name=name) for name, kind in kinds.items()))
    path = (tmp_path / "model").with_suffix(suffix)
    model.write(str(path))
    result = run("solve", path)
    assert result.returncode == 3
    found = re.search(rf"line (\d+): .*{cause}", result.stderr.decode())
    assert found, result.stderr
    assert re.search(marker, path.read_text().splitlines()[int(found[1]) - 1])


def gurobi_reads(path, solution):
    model = writers.new_gurobi(path)
    model.read(str(solution))
    model.update()
    return {variable.VarName: variable.Start for variable in model.getVars()}


def cplex_reads(path, solution):
    model = writers.new_cplex(path)
    model.MIP_starts.read(str(solution))
    [(start, _)] = model.MIP_starts.get_starts()
    return dict(zip(model.variables.get_names(list(start.ind)), start.val, strict=True))


def scip_reads(path, solution):
    model = writers.new_scip(path)
    point = model.readSolFile(str(solution))
    assert model.checkSol(point, original=True)
    return {variable.name: point[variable] for variable in model.getVars()}


def highs_reads(path, solution):
    model = writers.new_highs(path)
    model.readSolution(str(solution), 0)
    return dict(zip(model.getLp().col_names_, model.getSolution().col_value, strict=True))


@pytest.mark.parametrize(
    ("package", "reads", "name"),
    [
        ("gurobipy", gurobi_reads, "best.sol"),
        ("cplex", cplex_reads, "best.xml"),
        ("pyscipopt", scip_reads, "best.sol"),
        ("highspy", highs_reads, "best.sol"),
    ],
)
def test_the_solvers_read_the_solution(package, reads, name, tmp_path):
    need(package)
    path = tmp_path / "model.mps"
    path.write_text(
        "NAME\nROWS\n N  cost\n G  need\nCOLUMNS\n"
        '    x[0,1]  cost 1  need 2\n    a&"b<  cost 5  need 3\n    z  cost 0.9  need 1.5\n'
        'RHS\n    rhs  need 3\nBOUNDS\n BV b x[0,1]\n BV b a&"b<\nENDATA\n'
    )
    output("solve", path, "--json", f"--solution={tmp_path / name}")
    assert reads(path, tmp_path / name) == {"x[0,1]": 1, 'a&"b<': 0, "z": 2 / 3}


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_coo_gives_dimods_least_energy(vartype, header, tmp_path):
    dimod = need("dimod")
    rng = random.Random(1)
    labels = [0, 1, 2, 5, 8, 130]
    linear = {u: rng.randint(-99, 99) / 10 for u in labels}
    pairs = {pair: rng.randint(-999, 999) / 100 for pair in itertools.combinations(labels, 2)}
    model = dimod.BQM(linear, pairs, 0, vartype)
    path = tmp_path / "model.coo"
    path.write_text(need("dimod.serialization.coo").dumps(model, vartype_header=header))
    result = solve(path, *([] if header else [f"--format=coo-{vartype.lower()}"]))
    assert result["objective"] == pytest.approx(dimod.ExactSolver().sample(model).first.energy)
    assert result["variables"] == [f"x{label}" for label in labels]
    sample = dict(zip(labels, result["solution"], strict=True))
    assert result["objective"] == pytest.approx(model.energy(sample))


def weighted_edges(labels):
    rng = random.Random(2)
    pairs = rng.sample(list(itertools.combinations(labels, 2)), 11)
    return [(u, v, rng.choice([-1, 1, 1]) * rng.randint(1, 999) / 100) for u, v in pairs]


def max_cut(edges):
    labels = list({end for u, v, _ in edges for end in (u, v)})
    sides = itertools.product([0, 1], repeat=len(labels))
    cuts = (dict(zip(labels, each, strict=True)) for each in sides)
    return max(sum(w for u, v, w in edges if side[u] != side[v]) for side in cuts)


@pytest.mark.parametrize(
    "labels", [range(6), ["max", "c", "New York, NY", 'the "end"', "Köln", "7"]], ids=str
)
@pytest.mark.parametrize(
    ("columns", "options"),
    [
        (["source", "target", "weight"], {}),
        (["source", "target"], {"index": False}),
        (["shop", "depot", "km"], {"index": False, "encoding": "utf-8-sig", "quoting": 2}),
        (["From", "To", "Cost"], {"sep": ";", "decimal": ",", "encoding": "cp1252"}),
        (["a", "b", "w"], {"sep": "\t", "encoding": "utf-16"}),
        ([0, 1, 2], {}),
        ([0, 1, 2], {"header": False}),
        ([0, 1, 2], {"header": False, "index": False}),
    ],
)
def test_an_edge_list_from_pandas_gives_the_maximum_cut(columns, options, labels, tmp_path):
    edges = [(u, v, w if len(columns) == 3 else 1) for u, v, w in weighted_edges(labels)]
    frame = need("pandas").DataFrame([edge[: len(columns)] for edge in edges], columns=columns)
    frame.to_csv(tmp_path / "edges.csv", **options)
    result = solve(tmp_path / "edges.csv")
    assert result["objective"] == pytest.approx(max_cut(edges))
    assert sorted(result["variables"]) == sorted(map(str, labels))


def test_graphs_from_networkx_and_scipy_give_the_maximum_cut(tmp_path):
    networkx, scipy_io = need("networkx"), need("scipy.io")
    edges = weighted_edges(range(6))
    graph = networkx.Graph()
    graph.add_weighted_edges_from(edges)
    networkx.write_edgelist(graph, tmp_path / "data")
    networkx.write_weighted_edgelist(graph, tmp_path / "weighted")
    matrix = networkx.to_scipy_sparse_array(graph)
    for symmetry in ("symmetric", "general"):
        scipy_io.mmwrite(tmp_path / f"sparse_{symmetry}.mtx", matrix, symmetry=symmetry)
        scipy_io.mmwrite(tmp_path / f"dense_{symmetry}.mtx", matrix.toarray(), symmetry=symmetry)
    optima = [solve(path)["objective"] for path in tmp_path.iterdir()]
    assert optima == pytest.approx([max_cut(edges)] * 6)
