"""Products of small integers, which the server gets as bits."""

import itertools
import math

import cornercut
import numpy as np
import pytest
import writing
from test_point_solvers import only

NATIVE = only("scip", "gurobi", "cplex", "xpress")
RANGES = [(-1, 1), (0, 3), (2, 6), (0, 1), (-3, -1), (-2, 3), (4, 4)]


def worth(terms, point):
    return sum(a * math.prod(point[j] for j in term) for term, a in terms.items())


def quadratic(rng, size, scale=1.0):
    pairs = itertools.combinations_with_replacement(range(size), 2)
    return {term: scale * rng.integers(-99, 99) / 10 for term in [*pairs, *zip(range(size))]}


def build(solver, name, ranges, terms):
    x = [solver.variable(low, high, integer=True) for low, high in ranges]
    writing.Writer(solver, x).optimize(terms, maximize=True)
    if name == "cplex":
        solver.model.parameters.optimalitytarget.set(3)
    return x


@NATIVE
@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_and_the_bound_agree_with_enumeration(new_solver, name, seed):
    rng, solver = np.random.default_rng(seed), new_solver()
    ranges = [RANGES[k] for k in rng.integers(0, len(RANGES), 5)]
    terms = quadratic(rng, 5, (1, 1, 0.01, 100)[seed % 4])
    x = build(solver, name, ranges, terms)
    points = list(itertools.product(*(range(low, high + 1) for low, high in ranges)))
    rows = [{(j,): a / 10 for j, a in enumerate(rng.integers(-9, 30, 5))}]
    # CPLEX takes no row that is not convex.
    rows += [quadratic(rng, 3)] if seed % 2 and name != "cplex" else []
    for row in rows:
        side = round(worth(row, points[rng.integers(len(points))]), 1) + 0.05
        writing.Writer(solver, x).constrain(row, "L", side)
        points = [point for point in points if worth(row, point) <= side]
    attachment = cornercut.attach(solver.model)
    attachment.solve()
    best, result = max(worth(terms, point) for point in points), attachment.result
    assert solver.is_optimal() and result.status == "optimal"
    assert [result.objective, attachment.statistics.best_bound] == pytest.approx([best] * 2, 1e-4)
    assert attachment.statistics.best_bound >= best - 1e-9 * abs(best)
    assert len(result.solution) == len(x) + (name == "scip")


@NATIVE
def test_a_box_that_is_far_too_hard_for_the_solver(new_solver, name):
    solver, terms = new_solver(), quadratic(np.random.default_rng(0), 45)
    x = build(solver, name, [(-1, 1)] * 45, terms)
    solver.limit_time(30)
    attachment = cornercut.attach(solver.model)
    attachment.solve()
    value = worth(terms, np.round(list(map(solver.value, x))))
    assert solver.is_optimal() and attachment.statistics.best_bound == pytest.approx(value, 1e-4)


@only("scip", "gurobi")
def test_a_wide_integer_is_left_to_the_solver(new_solver, name):
    solver = new_solver()
    build(solver, name, [(0, 40), (-1, 1)], {(0, 0): -1.0, (0, 1): 2.0, (0,): 30.0})
    attachment = cornercut.attach(solver.model)
    attachment.solve()
    assert solver.objective() == pytest.approx(256) and not attachment.statistics.bound_requests
