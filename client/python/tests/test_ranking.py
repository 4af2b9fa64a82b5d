"""The best few solutions and a first one, against enumeration that shares no code with them."""

import itertools
import json
import logging
import math
import random
import subprocess
import unittest
from fractions import Fraction

import cornercut
import numpy as np
import pytest
from conftest import require_package
from cornercut import Problem, Row, Variable


def value_of(terms, point):
    return sum(Fraction(str(a)) * math.prod(point[j] for j in term) for term, a in terms.items())


def random_problem(seed):
    """By turns with decimals of mixed scales, with many ties, and symmetric."""
    rng = random.Random(seed)
    size = rng.randint(3, 9)
    draw = [
        lambda: round(rng.uniform(-9, 9), 2) * 10 ** rng.randint(0, 3),
        lambda: rng.choice([-1, 0, 1]),
        lambda: 1,
    ][seed % 3]
    terms = {(j,): round(draw(), 2) for j in range(size)}
    terms |= {p: -round(draw(), 2) for p in itertools.combinations(range(size), 2)}
    variables = [Variable(f"x{j}") for j in range(size)]
    if seed % 2:
        variables.append(Variable("n", -2, 3))
        terms[(size,)] = round(draw(), 2)
    rows = [
        Row({(j,): abs(round(draw(), 2)) + 1 for j in range(len(variables))}, -math.inf, 3 * size)
        for _ in range(rng.randint(0, 1))
    ]
    if seed % 5 == 0:
        rows.append(Row({(j,): 1 for j in range(size)}, 2, 2))
    ranges = [range(int(each.lower), int(each.upper) + 1) for each in variables]
    values = {
        point: value_of(terms, point)
        for point in itertools.product(*ranges)
        if all(row.lower <= value_of(row.terms, point) <= row.upper for row in rows)
    }
    objective = cornercut.multilinear(
        {t: a for t, a in terms.items() if a}, num_variables=len(ranges)
    )
    return Problem(rng.choice(["min", "max"]), objective, variables, rows), values


def check_ranking(result, values, count):
    best = sorted(values.values(), reverse=result.sense == "max")[:count]
    assert result.status == ("optimal" if values else "infeasible")
    points = [tuple(each.solution.values()) for each in result.solutions]
    assert len(set(points)) == len(points)
    expected = pytest.approx([float(value) for value in best], rel=1e-9, abs=1e-6)
    assert [float(values[point]) for point in points] == expected
    assert [each.objective for each in result.solutions] == expected
    assert not values or result.solution == result.solutions[0].solution


@pytest.mark.parametrize("seed", range(30))
def test_the_best_agree_with_enumeration(seed):
    problem, values = random_problem(seed)
    check_ranking(cornercut.solve(problem, solutions=12), values, 12)


def test_a_symmetric_graph_lists_every_cut_once():
    edges = [(j, (j + 1) % 6) for j in range(6)]
    values = {x: sum(x[u] != x[v] for u, v in edges) for x in itertools.product((0, 1), repeat=6)}
    function = cornercut.max_cut([(u, v, 1) for u, v in edges])
    check_ranking(cornercut.solve(function, solutions=100), values, 100)


def test_the_best_designs_with_replicates():
    vectors = np.array([[1, x, x * x] for x in (-1, -0.5, 0, 0.5, 1)])
    values = {}
    for counts in itertools.product(range(3), repeat=5):
        if sum(counts) == 5:
            values[counts] = np.linalg.slogdet(vectors.T * counts @ vectors)[1]
    design = cornercut.d_optimal(vectors, regularization=1e-9)
    check_ranking(cornercut.solve(design, budget=5, replicates=2, solutions=8), values, 8)


def test_a_time_limit_leaves_the_list_unproved():
    function = cornercut.max_cut([(u, v, 1) for u, v in itertools.combinations(range(20), 2)])
    result = cornercut.solve(function, solutions=10**6, time_limit=1.5)
    assert result.status == "time_limit"
    assert {each.objective for each in result.solutions[:2]} == {100}


def integer_model():
    pyomo = require_package("pyomo.environ")
    model = pyomo.ConcreteModel()
    model.a = pyomo.Var(domain=pyomo.Integers, bounds=(-1, 4))
    model.b = pyomo.Var(domain=pyomo.Integers, bounds=(0, 2))
    model.cost = pyomo.Objective(expr=model.a * model.a - 1.5 * model.a * model.b + 0.1 * model.b)
    return model


def test_integers_in_products_are_listed_once():
    values = {(a, b): a * a - 1.5 * a * b + 0.1 * b for a in range(-1, 5) for b in range(3)}
    check_ranking(cornercut.solve(integer_model(), solutions=30), values, 30)


def test_a_start_gets_the_bits_of_its_integers(caplog):
    for a, count in itertools.product(range(-1, 5), (1, 2)):
        result = cornercut.solve(integer_model(), start={"a": a, "b": 2}, solutions=count)
        assert result.status == "optimal"
    assert not caplog.records


def needle():
    """Only one point meets the row, and no search finds that in a moment."""
    rng = random.Random(3)
    weights = [rng.randrange(10**11, 10**12) for _ in range(60)]
    point = {f"x{j}": rng.randrange(2) for j in range(60)}
    total = sum(w * x for w, x in zip(weights, point.values(), strict=True))
    row = Row({(j,): w for j, w in enumerate(weights)}, total, total)
    objective = cornercut.multilinear({(j, (j + 1) % 60): 1 for j in range(60)})
    return Problem("max", objective, list(map(Variable, point)), [row]), point


def test_a_start_is_the_first_solution():
    problem, point = needle()
    nonzeros = {name: x for name, x in point.items() if x}
    assert cornercut.solve(problem, start=nonzeros, time_limit=0.5).solution == point


@pytest.mark.parametrize("start", [{"x0": 1}, {"x0": 0.5}, {"x0": 7}])
def test_an_infeasible_start_is_warned_of(start, caplog):
    with caplog.at_level(logging.WARNING):
        assert cornercut.solve(needle()[0], start=start, time_limit=1).solution is None
    assert "the start is not used" in caplog.text


def test_a_start_that_names_no_variable_is_refused():
    with pytest.raises(ValueError, match="'y'"):
        cornercut.solve(needle()[0], start={"y": 1})
    with pytest.raises(ValueError, match="'y'"):
        cornercut.solve(cornercut.max_cut([("a", "b", 1)]), start={"y": 1})
    with pytest.raises(ValueError, match="not a number"):
        cornercut.solve(needle()[0], start={"x0": math.nan})


@pytest.mark.parametrize("name", ["best.sol", "best.xml", "best.json"])
def test_each_written_solution_is_a_start(name, tmp_path):
    problem, point = needle()
    (row,) = problem.rows
    body = " + ".join(f"{a} x{j}" for (j,), a in row.terms.items())
    model, given, written = tmp_path / "m.lp", tmp_path / "given", tmp_path / name
    model.write_text(
        f"Max\n x0\nSubject To\n c: {body} = {row.lower}\nBinary\n{' '.join(point)}\nEnd\n"
    )
    given.write_text("# By hand\n" + "".join(f"{k} 1\n" for k, x in point.items() if x))
    command = ["cornercut", "solve", model, "--json", "--quiet", "--time-limit=0.3"]
    printed = subprocess.check_output([*command, f"--start={given}", f"--solution={written}"])
    if name == "best.json":
        written.write_bytes(printed)
    again = json.loads(subprocess.check_output([*command, f"--start={written}"]))
    assert dict(zip(again["variables"], again["solution"], strict=True)) == point


def test_the_sampler_passes_the_checks_of_dimod():
    dimod = require_package("dimod")
    testing = require_package("dimod.testing")
    sampler = require_package("cornercut.dimod").Sampler()
    testing.assert_sampler_api(sampler)
    for seed, kind in enumerate(["SPIN", "BINARY"]):
        model = dimod.generators.gnp_random_bqm(
            ["a", 0, ("b", 1), "0", 2.5, "c d"], 0.7, kind, seed
        )
        samples = sampler.sample(model, num_reads=7, start=dict.fromkeys(model.variables, 1))
        testing.assert_sampleset_energies(samples, model)
        exact = np.sort(dimod.ExactSolver().sample(model).record.energy)
        assert samples.record.energy == pytest.approx(exact[:7])
        assert samples.info["status"] == "optimal"
    assert sampler.sample_qubo({(0, 0): -1, (0, 1): 2, (1, 1): -2}).first.sample == {0: 0, 1: 1}
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        assert sampler.sample_ising({"s": 1}, {}, num_sweeps=10).first.energy == -1


def test_the_sampler_passes_the_test_cases_of_dimod():
    testing = require_package("dimod.testing")
    sampler = require_package("cornercut.dimod").Sampler
    cases = testing.load_sampler_bqm_tests(sampler)(type("Cases", (unittest.TestCase,), {}))
    outcome = unittest.TestResult()
    unittest.defaultTestLoader.loadTestsFromTestCase(cases).run(outcome)
    assert outcome.testsRun > 10
    assert outcome.errors + outcome.failures == []
