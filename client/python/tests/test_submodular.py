"""Facility location, coverage, entropy and replicated designs, against their definitions."""

import itertools
import json
import math
import subprocess

import cornercut
import numpy as np
import pytest
from conftest import require_package


def served(values, chosen):
    return sum(max((row[j] for j in chosen), default=0) for row in values)


def covered(chances, weights, chosen):
    rows = zip(chances, weights, strict=True)
    return sum(weight * (1 - math.prod(1 - row[j] for j in chosen)) for row, weight in rows)


def log_determinant(covariance, chosen):
    return np.linalg.slogdet(covariance[np.ix_(chosen, chosen)])[1]


def case(kind, seed, size):
    """A function, and its definition on lists of columns."""
    rng = np.random.default_rng(seed)
    scale = 10.0 ** rng.integers(-6, 5)
    table = rng.integers(0, 101, (12, size)) / 100 * (rng.random((12, size)) < 0.6)
    weights = rng.choice([0.01, 0.7, 1, 30], 12) * scale
    if kind == "facility_location":
        table *= weights[:, None]
        return cornercut.facility_location(table), lambda chosen: served(table, chosen)
    if kind == "coverage":
        table = np.where(table > 0.8, 1, table)
        return cornercut.coverage(table, weights), lambda chosen: covered(table, weights, chosen)
    loads = rng.normal(size=(size, 2 * size)) * rng.choice([0.1, 1, 50], (size, 1))
    return cornercut.entropy(loads @ loads.T), lambda c: log_determinant(loads @ loads.T, c)


each_kind = pytest.mark.parametrize("kind", ["facility_location", "coverage", "entropy"])


@each_kind
def test_solve_agrees_with_enumeration(kind):
    for seed in range(6):
        function, value = case(kind, seed, 9)
        fixed = [seed] if seed % 2 else []
        sets = [list(s) for s in itertools.combinations(range(9), 4) if set(fixed) <= set(s)]
        result = cornercut.solve(function, budget=4, fixed=fixed)
        chosen = [j for j, taken in result.solution.items() if taken]
        assert (result.status, result.d_efficiency) == ("optimal", None) and chosen in sets
        best = pytest.approx(max(map(value, sets)), rel=1e-7, abs=0)
        assert value(chosen) == best and result.objective == best and result.bound == best
        assert function(result.solution) == best


@each_kind
def test_a_problem_may_have_any_rows(kind):
    function, value = case(kind, 7, 8)
    costs = [1.5, 2, 0.7, 3.1, 1, 2.2, 0.4, 1.9]
    rows = [
        cornercut.Row({(j,): cost for j, cost in enumerate(costs)}, upper=6.05),
        cornercut.Row({(0,): 1, (2,): 1, (6,): 1}, 1, 1),
        cornercut.Row({(1, 4): 1}, upper=0),
    ]
    allowed = [
        [j for j in range(8) if x[j]]
        for x in itertools.product((0, 1), repeat=8)
        if np.dot(costs, x) <= 6.05 and x[0] + x[2] + x[6] == 1 and not x[1] * x[4]
    ]
    variables = [cornercut.Variable(f"s{j}") for j in range(8)]
    result = cornercut.solve(cornercut.Problem("max", function, variables, rows))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(max(map(value, allowed)), rel=1e-7, abs=0)


@each_kind
def test_cut_coefficients_are_those_of_the_definition(kind):
    function, value = case(kind, 3, 5)
    rng, facets = np.random.default_rng(1), []
    for order in map(list, itertools.permutations(range(5))):
        gains = np.diff([value(order[:k]) for k in range(6)])
        facets.append(gains[np.argsort(order)])
    facets, scale = np.array(facets), np.abs(facets).max()
    x = rng.random(5)
    t = (facets @ x).max() + scale
    rays = rng.normal(size=(20, 6)) * [1, 1, 1, 1, 1, scale]
    expected = ((rays[:, :5] @ facets.T - rays[:, 5:]) / (t - facets @ x)).max(axis=1).clip(0)
    (found,) = cornercut.separate(function, [*x, t], rays).coefficients
    assert found == pytest.approx(expected, abs=1e-9 * expected.max())


def test_tables_are_read_in_every_form():
    pd, sparse = require_package("pandas"), require_package("scipy.sparse")
    dense = np.array([[0.5, 0, 1], [0, 0, 0], [0.25, 0.75, 0]])
    table = pd.DataFrame(dense, index=["p", "q", "r"], columns=["a", "b", "c"])
    weights = pd.Series({"r": 4.0, "q": 9, "p": 2})
    for data, given in [
        (table, weights),
        (table.stack(), dict(weights)),
        ({("p", "a"): 0.5, ("r", "b"): 0.75, ("r", "a"): 0.25, ("p", "c"): 1}, weights),
        (table[["c", "a", "b"]], [2, 9, 4]),
        (sparse.csc_array(dense), [2, 9, 4]),
        (dense.tolist(), weights[["p", "q", "r"]]),
    ]:
        assert cornercut.facility_location(data, labels="abc")([1, 1, 0]) == 1.25
        function = cornercut.coverage(data, given, labels="abc")
        assert function({"a": 1, "b": 1, "c": 0}) == pytest.approx(4.25)
        assert cornercut.solve(function, budget=2).solution == {"a": 0, "b": 1, "c": 1}
    spread = pd.DataFrame([[1, 2], [3, 1]], index=["u", "v"], columns=["v", "u"])
    assert cornercut.entropy(spread, labels="vu")([1, 0]) == pytest.approx(math.log(3))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cornercut.facility_location([[1, -2]]), "must not be negative"),
        (lambda: cornercut.facility_location([1, 2]), "rows and columns"),
        (lambda: cornercut.coverage([[0.5, 1.01]]), "from 0 to 1, not 1.01"),
        (lambda: cornercut.coverage([[np.nan]]), "must be finite"),
        (lambda: cornercut.coverage([[1]], [-1]), "weights must not be negative"),
        (lambda: cornercut.coverage([[1]], [1, 2]), "each of 1 rows"),
        (lambda: cornercut.coverage({("p", "a"): 1}, {"q": 1}), "no entry for the item 'p'"),
        (lambda: cornercut.entropy(np.cov(np.arange(12.0).reshape(4, 3) ** 2)), "singular"),
        (lambda: cornercut.entropy([[1, 0.5], [0.4, 1]]), "symmetric"),
        (lambda: cornercut.entropy([[1, 0], [0, 0]]), "variance of 1 must be positive"),
        (lambda: cornercut.solve(cornercut.coverage([[1]])), "needs budget="),
        (lambda: cornercut.solve(cornercut.entropy([[1]]), sense="min"), "only be maximised"),
        (lambda: cornercut.solve(cornercut.coverage([[1]]), budget=1, fixed=[3]), "fixed holds 3"),
        (lambda: cornercut.solve(cornercut.entropy([[1]]), replicates=2), "only for a design"),
        (lambda: cornercut.solve(cornercut.d_optimal([[1.0]]), budget=2), "replicates="),
        (lambda: cornercut.solve(cornercut.max_cut([(0, 1)]), fixed=[0]), "not for a polynomial"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()


@pytest.mark.parametrize("fixed", [{}, {(1, 5.0): 3, (0, 2.5): 1}])
def test_a_design_may_repeat_its_points(fixed):
    points = {(a, b): [1, a, b, a * b, b * b] for a in (0, 1) for b in (2.5, 5.0, 7.5)}
    vectors, least = np.array(list(points.values())), [fixed.get(p, 0) for p in points]
    ranges = [range(low, max(low, 2) + 1) for low in least]
    values = {
        counts: np.linalg.slogdet(vectors.T * counts @ vectors + 1e-6 * np.eye(5))[1]
        for counts in itertools.product(*ranges)
        if sum(counts) == 9
    }
    result = cornercut.solve(cornercut.d_optimal(points), budget=9, replicates=2, fixed=fixed)
    assert result.status == "optimal" and list(result.solution) == list(points)
    assert values[tuple(result.solution.values())] == pytest.approx(max(values.values()), abs=4e-7)
    assert 1 - 1e-6 < result.d_efficiency <= 1


def test_an_open_design_has_a_guaranteed_efficiency():
    design = cornercut.d_optimal(np.random.default_rng(1).normal(size=(200, 30)))
    result = cornercut.solve(design, budget=32, time_limit=0.5)
    assert result.d_efficiency == pytest.approx(math.exp((result.objective - result.bound) / 30))
    assert 0.5 < result.d_efficiency < 1


@pytest.mark.parametrize("form", ["facility-location", "coverage", "entropy"])
def test_generated_tables_are_read_solved_and_cut(form, tmp_path):
    def program(*arguments, text=None):
        options = {"input": text, "capture_output": True, "text": True, "check": True}
        return subprocess.run(["cornercut", *arguments], **options).stdout

    path = tmp_path / "table.csv"
    path.write_text(program("generate", form, "--choices=8"))
    function = cornercut.read(path, format=form).objective
    points = [x for x in itertools.product((0, 1), repeat=8) if sum(x) == 3 and x[1]]
    result = cornercut.solve(path, format=form, budget=3, fixed=["s2"])
    assert result.objective == pytest.approx(max(map(function, points)))
    assert function(result.solution) == pytest.approx(result.objective)
    for solver_only in ("--cuts=gradient,nemhauser_wolsey,envelope", "--cuts=none"):
        flags = f"--format={form}", "--budget=3", "--fixed=s2", solver_only, "--json"
        answer = json.loads(program("solve", str(path), *flags))
        assert answer["objective"] == pytest.approx(result.objective)
    reply = json.loads(program("separate", "-", text=program("generate", form, "--as=corner")))
    assert len(reply["cuts"][0]["coefficients"]) == 31


def test_a_singular_covariance_in_a_file_is_refused_by_name(tmp_path):
    (tmp_path / "c.csv").write_text("1,2\n2,4\n")
    with pytest.raises(ValueError, match=r"c\.csv: entropy\.covariance is singular"):
        cornercut.solve(tmp_path / "c.csv", format="entropy", budget=1)


@pytest.mark.parametrize("aggregated", [False, True])
def test_a_p_median_model_is_found_by_every_solver(new_solver, aggregated):
    rng, solver = np.random.default_rng(2), new_solver()
    gains = -np.round(rng.random((12, 9)) * rng.choice([0.1, 1, 40], (12, 1)), 3)
    x = solver.binaries(9)
    y = [[solver.variable(integer=False) for _ in x] for _ in gains]
    solver.constrain([(1, site) for site in x], "E", 3)
    for options in y:
        solver.constrain([(1, option) for option in options], "E", 1)
    for site, options in zip(x, zip(*y, strict=True), strict=True):
        for group in [options] if aggregated else zip(options):
            solver.constrain([(-len(group), site), *((1, option) for option in group)], "L", 0)
    solver.maximize(list(zip(gains.flat, itertools.chain(*y), strict=True)))
    attachment = cornercut.attach(solver.model)
    attachment.solve()
    best = max(gains[:, sites].max(axis=1).sum() for sites in itertools.combinations(range(9), 3))
    assert "facility location for 12 customers" in attachment.found
    assert solver.is_optimal() and solver.objective() == pytest.approx(best)
    assert attachment.statistics.bound_method == "concave"
