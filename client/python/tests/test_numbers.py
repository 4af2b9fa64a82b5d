"""Polynomials whose coefficients are huge, tiny or far apart."""

import itertools

import cornercut
import numpy as np
import pytest
from cornercut._precision import Scale
from cornercut._solvers import adapter_for
from cornercut._units import with_units
from problems import binary_points
from test_attach import POINT


def penalised(seed, weight, size=7):
    """Light costs, less weight * (sum of x - 3)^2."""
    rng = np.random.default_rng(seed)
    terms = {(): -9 * weight}
    for pair in itertools.combinations_with_replacement(range(size), 2):
        terms[pair] = rng.integers(-99, 100) / 10 + (5 if pair[0] == pair[1] else -2) * weight
    return cornercut.multilinear(terms)


def light_graph(seed, unit, size=7):
    rng = np.random.default_rng(seed)
    pairs = itertools.combinations(range(size), 2)
    return cornercut.max_cut([(u, v, unit * rng.integers(1, 9)) for u, v in pairs])


@pytest.mark.parametrize(
    ("coefficients", "fragile"),
    [
        ([1, 2, -3, 40], False),
        (np.random.default_rng(0).normal(size=2000), False),
        (np.random.default_rng(0).normal(size=2000).round(6), False),
        ([0.1 + 0.2, 0.3, 1 / 3], False),
        (np.repeat(np.arange(1, 9) / 37, 9) + 1e-15 * np.arange(72), False),
        ([1e7, 1], True),
        (1e7 + np.random.default_rng(0).normal(size=20), True),
        (1e-2 + 1e-9 * np.random.default_rng(0).normal(size=20), True),
        ([1e-9, 3e-9], True),
        ([1e9, 3e9], True),
    ],
)
def test_only_unusual_data_change_how_the_solver_works(coefficients, fragile):
    scale = Scale.of(coefficients)
    assert (scale.fragile, scale.delicate and not fragile) == (fragile, False)


@pytest.mark.parametrize("families", [["auto"], ["envelope", *POINT]], ids=["auto", "named"])
def test_the_optimum_is_right_at_every_scale(new_solver, families):
    cases = [(penalised(1, 1e5), 1), (penalised(2, 1e7), 1), (light_graph(3, 1e9), 1)]
    for function, factor in [*cases, (light_graph(4, 1e-9), 1e9)]:
        solver = new_solver()
        constraint = cornercut.linearize(solver.model, function, solver.binaries(7))
        solver.maximize([(factor, constraint.t)])
        cornercut.attach(solver.model, constraint, families=families).solve()
        best = pytest.approx(factor * max(map(function, binary_points(7))), abs=0.01, rel=1e-12)
        assert solver.is_optimal() and solver.objective() == best
        assert factor * function(np.round(list(map(solver.value, constraint.x)))) == best


@pytest.mark.parametrize("unit", [1e-9, 1e-7])
@pytest.mark.parametrize("families", [["auto"], POINT], ids=["auto", "named"])
def test_tiny_weights_left_unscaled_are_solved_or_refused(new_solver, families, unit):
    function = light_graph(5, unit)
    best = max(map(function, binary_points(7)))
    for as_row in (False, True):
        solver = new_solver()
        constraint = cornercut.linearize(solver.model, function, solver.binaries(7))
        solver.maximize([(-1, constraint.x[0])] if as_row else [(1, constraint.t)])
        if as_row:
            solver.constrain([(1, constraint.t)], "G", best - unit / 2)
        try:
            cornercut.attach(solver.model, constraint, families=families).solve()
        except cornercut.Error as error:
            assert "coefficients" in str(error)
            continue
        found = function(np.round(list(map(solver.value, constraint.x))))
        assert found == pytest.approx(best, abs=unit / 10)


@pytest.mark.parametrize(
    ("cost", "side_weight", "unit"),
    [(0, 0, 1e6), (2.5, 0, 2.5), (0, 3000, 3000), (1e-3, 3000, 1), (1e9, 0, 1e6)],
)
def test_a_penalty_takes_the_unit_of_the_data_beside_it(new_solver, cost, side_weight, unit):
    solver = new_solver()
    x, carrier = solver.binaries(2), solver.variable(-np.inf, np.inf, integer=False)
    constraint = cornercut.linearize(solver.model, cornercut.multilinear({(0, 1): -1e6}), x)
    solver.maximize([(1, constraint.t), (cost, x[0])])
    solver.constrain([(1, constraint.t), (side_weight, x[1]), (-1, carrier)], "G", 0)
    adapter = adapter_for(solver.model)
    model = adapter.describe()
    ((_, scale),) = with_units(adapter.relations([constraint], model.columns), model).scales
    assert scale == pytest.approx((unit, 1e6))


def test_tolerances_are_put_back(new_solver):
    solver = new_solver()
    constraint = cornercut.linearize(solver.model, penalised(0, 1e7), solver.binaries(7))
    solver.maximize([(1, constraint.t)])
    adapter = adapter_for(solver.model)
    names = [adapter.INTEGER_TOLERANCE, *adapter.OBJECTIVE_TOLERANCES, *adapter.caution()]
    before = list(map(adapter.get_parameter, names))
    cornercut.attach(solver.model, constraint).solve()
    assert list(map(adapter.get_parameter, names)) == before


def test_a_solution_that_breaks_the_function_is_reported_with_no_server(new_solver, tmp_path):
    """No row holds t down, which is what a tolerance amounts to when it is too coarse."""
    solver = new_solver()
    x, t = solver.binaries(2), solver.variable(0, 5, integer=False)
    solver.maximize([(1, t)])
    solver.constrain([(1, x[0]), (1, x[1])], "L", 2)
    client = cornercut.Client(f"unix:{tmp_path}/none", timeout_seconds=0.05)
    constraint = cornercut.Constraint(cornercut.max_cut([(0, 1)]), x, t)
    with pytest.raises(cornercut.Error, match="t = 5 where the function is worth"):
        cornercut.attach(solver.model, constraint, client=client).solve()


@pytest.mark.parametrize("terms", [{(0, 1): 1e15, (0,): 1}, {(0, 1): 1e-30}, {(0, 1): 1e30}])
def test_coefficients_that_no_solver_can_hold_are_refused(new_solver, terms):
    solver = new_solver()
    x = solver.binaries(2)
    with pytest.raises(cornercut.Error, match="coefficients"):
        cornercut.linearize(solver.model, cornercut.multilinear(terms), x)
    assert adapter_for(solver.model).num_columns() == 2
