"""`attach(model)` finds the products however they are written, and nothing that is not one."""

import itertools
from fractions import Fraction

import cornercut
import numpy as np
import pytest
import reference
from cornercut._solvers import adapter_for
from problems import binary_points
from random_models import Column, Model, Row, evaluate
from spellings import AND, SPELLINGS, XOR
from test_attach import POINT, weaken
from test_point_solvers import only
from writing import Writer

SIZE = 7


def decimals(rng, count):
    return (rng.choice((-1, 1), count) * rng.integers(1, 99, count) / 10).tolist()


@pytest.mark.parametrize(
    ("name", "spelling"), [(name, key) for key, each in SPELLINGS.items() for name in each.solvers]
)
def test_each_spelling_reaches_the_enumerated_optimum(new_solver, name, spelling):
    value, tie, _ = SPELLINGS[spelling]
    for sign, families in ((1, "auto"), (-1, POINT)):
        rng, solver = np.random.default_rng([sign + 1, len(spelling)]), new_solver()
        weaken(solver, name)
        triples = [rng.choice(SIZE, 3, replace=False).tolist() for _ in range(12)]
        costs, weights = decimals(rng, SIZE + len(triples)), rng.integers(1, 9, SIZE)
        x = solver.binaries(SIZE)
        pulls = zip(triples, costs[SIZE:], strict=True)
        y = [tie(solver, *(x[j] for j in triple), sign * cost) for triple, cost in pulls]
        solver.constrain(list(zip(weights, x, strict=True)), "L", 0.7 * weights.sum())
        objective = {(): 12.5} | {(j,): cost for j, cost in enumerate(costs)}
        Writer(solver, x + y).optimize(objective, maximize=sign > 0)
        attachment = cornercut.attach(solver.model, families=families)
        attachment.solve()

        def worth(point, triples=triples, costs=costs):
            return 12.5 + np.dot(costs, [*point, *(value(*point[t]) for t in triples)])

        points = [p for p in binary_points(SIZE) if p @ weights <= 0.7 * weights.sum()]
        best = sign * max(sign * worth(p) for p in points)
        found = solver.objective(), solver.bound(), worth(np.round(list(map(solver.value, x))))
        assert solver.is_optimal() and found == pytest.approx([best] * 3, abs=1e-3)
        if families == "auto":
            assert attachment.statistics.best_bound == pytest.approx(best)


def random_polynomial(rng, size, degree):
    """With squares, which are linear for binary variables."""
    terms = itertools.chain.from_iterable(
        itertools.combinations_with_replacement(range(size), k) for k in range(3)
    )
    higher = [tuple(rng.choice(size, degree, replace=False).tolist()) for _ in range(size)]
    terms = [*terms, *(higher if degree > 2 else ())]
    return dict(zip(terms, decimals(rng, len(terms)), strict=True))


def value_at(terms, point):
    return sum(a * point[list(term)].prod() for term, a in terms.items())


@pytest.mark.parametrize("in_a_row", [False, True])
@pytest.mark.parametrize("maximize", [False, True])
def test_polynomial_objectives_and_rows(new_solver, name, maximize, in_a_row):
    """Native as far as the solver goes."""
    for degree in (2, 3):
        rng, solver = np.random.default_rng([degree, maximize]), new_solver()
        objective, row = (random_polynomial(rng, 6, degree) for _ in range(2))
        side = round(np.median([value_at(row, p) for p in binary_points(6)]), 1) + 0.05
        x = solver.binaries(6)
        if name in ("highs", "mip"):
            objective, row = (
                {t: a for t, a in f.items() if len({*t}) == len(t)} for f in (objective, row)
            )
        writer = Writer(solver, x)
        writer.optimize(objective, maximize=maximize, in_a_row=in_a_row)
        writer.constrain(row, "L", side)
        attachment = cornercut.attach(solver.model)
        attachment.solve()
        values = [value_at(objective, p) for p in binary_points(6) if value_at(row, p) <= side]
        best, point = (max if maximize else min)(values), np.round(list(map(solver.value, x)))
        found = solver.objective(), solver.bound(), value_at(objective, point)
        assert solver.is_optimal() and found == pytest.approx([best] * 3, abs=1e-3)
        assert attachment.statistics.best_bound == pytest.approx(best)


BINARY, SHARE = Column(Fraction(0), Fraction(1), True), Column(Fraction(0), Fraction(1), False)
# The rows on y, a and b as in spellings.py, then y's cost, and a's column.
NEAR_MISSES = {
    "wrong coefficient": ([(1, -1, 0, 0, "L", 0), (2, 0, -1, 0, "L", 0)], 9, BINARY),
    "wrong side": ([*AND[:2], (1, -1, -1, 0, "G", "-1.5")], -9, BINARY),
    "slightly wrong side": ([(1, -1, 0, 0, "L", "0.001"), *AND[1:]], 90, BINARY),
    "no row from below": (AND[:2], -9, BINARY),
    "a row from above is missing": ([AND[0], AND[2]], 9, BINARY),
    "aggregated, but y is continuous": ([(2, -1, -1, 0, "L", 0), AND[2]], 9, BINARY),
    "XOR with a wrong side": ([XOR[0], (1, 1, 1, 0, "L", "2.5"), *XOR[2:]], 9, BINARY),
    "continuous factor": (AND, 9, Column(Fraction(0), Fraction(1, 2), False)),
    "general integer factor": ([AND[0], AND[1]], 9, Column(Fraction(-1), Fraction(2), True)),
}


@pytest.mark.parametrize("miss", NEAR_MISSES)
def test_a_near_miss_is_not_a_product(new_solver, name, miss, findings):
    """Columns 0 to 2 are a, b and c, 3 is y, and 4 and 5 are true products beside it."""
    lines, cost, first = NEAR_MISSES[miss]

    def rows(lines, *columns):
        for *weights, sense, side in lines:
            terms = {(j,): Fraction(a) for j, a in zip(columns, weights, strict=False) if a}
            yield Row(terms, {"L": "<=", "G": ">="}[sense], Fraction(side), Fraction(1))

    columns = [first, BINARY, BINARY, SHARE, BINARY, BINARY, BINARY]
    all_rows = [*rows(lines, 3, 0, 1), *rows(AND, 4, 1, 2), *rows(AND, 5, 2, 6)]
    costs = [-2, 3, 1, cost, -2, 1, -1] if cost > 0 else [7, 7, 1, cost, -2, 1, -1]
    objective = {(j,): Fraction(a) for j, a in enumerate(costs)}
    best = reference.optimum(Model(0, columns, 0, True, objective, Fraction(1), all_rows))
    solver = new_solver()
    x = [solver.variable(float(c.lower), float(c.upper), c.integer) for c in columns]
    writer = Writer(solver, x)
    writer.optimize(objective, maximize=True)
    for row in all_rows:
        writer.constrain(row.terms, "L" if row.sense == "<=" else "G", row.side)
    y = adapter_for(solver.model).column(x[3])
    cornercut.attach(solver.model).solve()
    worth = evaluate(objective, list(map(solver.value, x)))
    assert [solver.objective(), worth] == pytest.approx([float(best)] * 2, abs=1e-4)
    assert findings[0] is None or y not in findings[0].tied_columns


@only("scip", "gurobi", "xpress")
@pytest.mark.parametrize("place", ["objective", "row"])
def test_a_product_with_a_continuous_factor_is_left_to_the_solver(new_solver, name, place):
    solver = new_solver()
    x = [*solver.binaries(3), solver.variable(0, 1, integer=False)]
    writer = Writer(solver, x)
    objective = {(0, 1): 3, (1, 2): -2, (0, 2): 1, (3,): 1}
    if place == "objective":
        writer.optimize({**objective, (3, 3): -1}, maximize=True)
    else:
        writer.optimize(objective, maximize=True)
        writer.constrain({(0, 3): 4}, "L", 1)
    cornercut.attach(solver.model).solve()
    assert solver.is_optimal() and solver.objective() == pytest.approx(3.25, abs=1e-3)


@only("scip")
def test_quadratic_knapsacks_that_crash_scip_alone(new_solver, tmp_path):
    rng, pairs = np.random.default_rng(1), list(itertools.combinations(range(10), 2))

    def linear(least, most):
        return {(j,): rng.integers(least, most) for j in range(10)}

    def text(terms):
        return " ".join(f"{a:+} " + " ".join(f"x{j + 1}" for j in k) for k, a in terms.items())

    costs, rows = linear(-30, -1), []
    for _ in range(3):
        weights = linear(-60, -10)
        rows += [(weights | {k: rng.integers(1, 9) for k in pairs if rng.random() < 0.6}, -80)]
    rows += [({(a,): -1, (b,): -1}, -1) for a, b in pairs if rng.random() < 0.15]
    lines = [f"min: {text(costs)} ;", *(f"{text(row)} >= {side} ;" for row, side in rows)]
    (tmp_path / "model.opb").write_text("\n".join(lines) + "\n")
    solver = new_solver()
    solver.model.readProblem(str(tmp_path / "model.opb"))
    cornercut.attach(solver.model).solve()
    feasible = (p for p in binary_points(10) if all(value_at(r, p) >= side for r, side in rows))
    assert solver.objective() == pytest.approx(min(value_at(costs, p) for p in feasible))


@only("scip")
def test_a_file_that_scip_has_read_with_negations(new_solver, tmp_path):
    """It becomes pseudo-Boolean and AND constraints on negated variables."""
    (tmp_path / "model.opb").write_text(
        "* #variable= 4 #constraint= 2\n"
        "min: -3 x1 ~x2 +2 x2 x3 -4 ~x1 x3 x4 +1 x4 -2 x2 ;\n"
        "+2 x1 x2 +3 ~x3 x4 +1 ~x1 >= 2 ;\n+1 ~x2 +2 x3 +1 x4 >= 2 ;\n"
    )
    best = min(
        -3 * a * (1 - b) + 2 * b * c - 4 * (1 - a) * c * d + d - 2 * b
        for a, b, c, d in binary_points(4)
        if 2 * a * b + 3 * (1 - c) * d + 1 - a >= 2 and 1 - b + 2 * c + d >= 2
    )
    solver = new_solver()
    solver.model.readProblem(str(tmp_path / "model.opb"))
    assert adapter_for(solver.model).describe().complete
    attachment = cornercut.attach(solver.model)
    attachment.solve()
    assert [solver.objective(), attachment.statistics.best_bound] == pytest.approx([best, best])
