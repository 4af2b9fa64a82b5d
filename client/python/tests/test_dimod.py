"""dimod's models, against its own exact solvers."""

import decimal
import itertools

import cornercut
import numpy as np
import pytest
from conftest import require_package

dimod = require_package("dimod")

LABELS = ["a", ("b", 1), 7, "7", -1, frozenset([2]), ""]


def bias(rng):
    return round(rng.normal() * rng.choice([0.1, 1, 50]), 3)


def random_bqm(rng, vartype, labels=LABELS):
    linear = {label: bias(rng) for label in labels}
    pairs = {pair: bias(rng) for pair in itertools.combinations(labels, 2) if rng.random() < 0.7}
    return dimod.BinaryQuadraticModel(linear, pairs, bias(rng), vartype)


def random_polynomial(rng, vartype):
    terms = (term for size in range(5) for term in itertools.combinations(LABELS, size))
    return dimod.BinaryPolynomial({t: bias(rng) for t in terms if rng.random() < 0.3}, vartype)


def samples(model):
    labels = list(model.variables)
    values = itertools.product(sorted(model.vartype.value), repeat=len(labels))
    return [dict(zip(labels, each, strict=True)) for each in values]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
@pytest.mark.parametrize(
    ("make", "convert"),
    [(random_bqm, cornercut.quadratic), (random_polynomial, cornercut.multilinear)],
)
def test_the_least_energy_is_found(make, convert, vartype, seed):
    model = make(np.random.default_rng(seed), vartype)
    everything = samples(model)
    energies = model.energies(everything)
    with decimal.localcontext(decimal.Context(prec=2)):
        result, function = cornercut.solve(model), convert(model)
    assert (result.status, result.sense) == ("optimal", "min")
    assert result.solution in everything
    assert [result.objective, model.energy(result.solution)] == pytest.approx([min(energies)] * 2)
    values = [function({label: s == 1 for label, s in each.items()}) for each in everything]
    assert values == pytest.approx(energies)


def test_variables_keep_their_order_unless_they_are_numbered():
    bqm = dimod.BinaryQuadraticModel({1: 2, 0: 0}, {}, 0.5, "BINARY")
    assert cornercut.quadratic(bqm)([0, 1]) == 2.5
    assert cornercut.quadratic(bqm, labels=[1, 5, 0])([1, 0, 0]) == 2.5
    bqm.add_variable(10**12)
    assert cornercut.quadratic(bqm).labels == (1, 0, 10**12)


def test_only_rounding_is_lost_when_terms_cancel():
    thirds = dimod.BQM({"a": 1}, {("a", v): 1 / 3 for v in "bcd"}, 0, "SPIN")
    assert (0,) not in cornercut.quadratic(thirds, labels="abcd").terms()
    wide = dimod.BQM({"a": 1e9}, {("a", "b"): 1e-9, ("a", "c"): 1e9}, 0, "SPIN")
    function = cornercut.quadratic(wide, labels="abc")
    assert function.terms()[0,] == -2e-9


def test_a_model_with_no_variables_has_its_offset():
    result = cornercut.solve(dimod.BinaryQuadraticModel({}, {}, 1.5, "SPIN"))
    assert (result.status, result.objective, result.solution) == ("optimal", 1.5, {})


@pytest.mark.parametrize("seed", range(6))
def test_a_constrained_model_reaches_the_enumerated_optimum(seed):
    rng = np.random.default_rng(seed)
    binaries, spins = random_bqm(rng, "BINARY", "abcd"), random_bqm(rng, "SPIN", "stu")
    n = dimod.Integer("n", lower_bound=-1, upper_bound=2)
    a, s, t = dimod.Binary("a"), *dimod.Spins("st")
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(binaries + spins + bias(rng) * n + bias(rng) * a * s)
    cqm.add_discrete("abc")
    cqm.add_constraint(0.3 * s * t + 0.7 * n - 1.1 * a + 0.25 <= rng.choice([-0.7, 0.55]))
    cqm.add_constraint(random_bqm(rng, "SPIN", "stu") >= (1000 if seed == 0 else -0.01))
    exact = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
    result = cornercut.solve(cqm)
    assert result.status == ("optimal" if len(exact) else "infeasible")
    if len(exact):
        assert cqm.check_feasible(result.solution)
        energies = [result.objective, cqm.objective.energy(result.solution)]
        assert energies == pytest.approx([exact.first.energy] * 2)


def test_real_and_integer_variables_with_their_default_bounds():
    a, b, n, r = *dimod.Binaries("ab"), dimod.Integer("n"), dimod.Real("r")
    cqm = dimod.ConstrainedQuadraticModel.from_quadratic_model(-1.5 * a * b - n - 0.5 * r)
    cqm.add_constraint(n + r + a <= 3.5)
    assert cornercut.solve(cqm).solution == {"a": 1, "b": 1, "n": 2, "r": 0.5}


@pytest.mark.parametrize("seed", range(3))
def test_small_integers_may_be_multiplied(seed):
    rng = np.random.default_rng(seed)
    ranges = {"k": (-1, 1), "m": (0, 5), "n": (2, 9)}
    x = [dimod.Integer(v, lower_bound=a, upper_bound=b) for v, (a, b) in ranges.items()]
    x.append(dimod.Spin("s"))
    model = sum(bias(rng) * a * b for a, b in itertools.combinations_with_replacement(x, 2))
    model += sum(bias(rng) * a for a in x)
    points = itertools.product(*(range(a, b + 1) for a, b in ranges.values()), (-1, 1))
    best = min(model.energy(dict(zip("kmns", point, strict=True))) for point in points)
    result = cornercut.solve(model)
    assert result.status == "optimal"
    assert set(result.solution) == set("kmns")
    assert result.objective == pytest.approx(best)
    assert model.energy(result.solution) == pytest.approx(best)


def test_what_is_unsupported_is_named():
    a, n = dimod.Binary("a"), dimod.Integer("n", upper_bound=1024)
    with pytest.raises(ValueError, match=r"the objective: the product .* 'n' is not binary"):
        cornercut.solve(a * n)
    with pytest.raises(ValueError, match=r"n \* n"):
        cornercut.solve(n * n)
    with pytest.raises(ValueError, match=r"the objective: .*finite"):
        cornercut.solve(a * float("nan"))
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_constraint(a + n <= 1, "wish", weight=2)
    with pytest.raises(ValueError, match="the constraint 'wish': soft"):
        cornercut.solve(cqm)
    with pytest.raises(TypeError, match="not DiscreteQuadraticModel"):
        cornercut.solve(dimod.DiscreteQuadraticModel())
