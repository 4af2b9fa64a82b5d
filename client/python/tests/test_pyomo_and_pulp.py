"""Pyomo's and PuLP's models, against enumeration in rational arithmetic."""

import itertools
import math
from fractions import Fraction

import cornercut
import numpy as np
import pytest
from conftest import require_package

pyo = require_package("pyomo.environ")
pulp = require_package("pulp")

SIZE = 7


class Case:
    """A polynomial and a share `z`, under a knapsack and a polynomial row. x[0] is fixed to 1."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)

        def polynomial(count):
            terms = (rng.choice(SIZE, rng.integers(4), replace=False) for _ in range(count))
            return {
                tuple(sorted(term.tolist())): round(rng.normal() * rng.choice([0.1, 20]), 3).item()
                for term in terms
            }

        self.maximize = seed % 2 == 1
        self.objective = polynomial(20) | {(): 2.5}
        self.floor = polynomial(6)
        self.weights = rng.uniform(0.1, 1, SIZE).round(1).tolist()
        self.capacity = 0.05 if seed == 5 else 2.3
        # z <= 0.4 + x[1] earns this much.
        self.profit = 1.75 if self.maximize else -1.75

    def best(self):
        def value(terms, x):
            return sum(Fraction(str(a)) * math.prod(x[j] for j in t) for t, a in terms.items())

        knapsack = {(j,): a for j, a in enumerate(self.weights)}
        values = [
            float(value(self.objective, x)) + self.profit * (0.4 + x[1])
            for x in itertools.product((0, 1), repeat=SIZE)
            if x[0] and value(knapsack, x) <= Fraction(str(self.capacity))
            if value(self.floor, x) >= Fraction("-0.5")
        ]
        return (max if self.maximize else min)(values, default=None)

    def state(self, x, z, product, add):
        """Adds the rows, and returns the objective."""

        def total(terms):
            return sum(a * (product(t) if len(t) > 1 else x[t[0]] if t else 1) for t, a in terms)

        add(sum(a * x[j] for j, a in enumerate(self.weights)) <= self.capacity)
        add(total(self.floor.items()) + 0.5 >= 0)
        add(z - 0.4 <= x[1])
        return total(self.objective.items()) + self.profit * z


def by_hand(x, new_variable, add):
    def product(term):
        y = new_variable()
        for j in term:
            add(y <= x[j])
        add(y >= sum(x[j] for j in term) - len(term) + 1)
        return y

    return product


@pytest.mark.parametrize("native", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_pyomo_reaches_the_enumerated_optimum(seed, native):
    case, m = Case(seed), pyo.ConcreteModel()
    m.x = pyo.Var(range(SIZE), domain=pyo.Binary)
    m.x[0].fix(1)
    m.y, m.z = pyo.VarList(bounds=(0, 1)), pyo.Var(domain=pyo.NonNegativeReals)
    m.part = pyo.Block()
    m.part.rows = pyo.ConstraintList()
    add = m.part.rows.add
    product = (lambda t: math.prod(m.x[j] for j in t)) if native else by_hand(m.x, m.y.add, add)
    sense = pyo.maximize if case.maximize else pyo.minimize
    m.goal = pyo.Objective(expr=case.state(m.x, m.z, product, add), sense=sense)

    result, best = cornercut.solve(m), case.best()
    if best is None:
        assert (result.status, result.solution, m.z.value) == ("infeasible", None, None)
        return
    assert result.status == "optimal"
    assert [result.objective, result.bound, pyo.value(m.goal)] == pytest.approx([best] * 3)
    assert all(row.slack() > -1e-9 for row in m.part.rows.values())
    assert result.solution["x[1]"] == m.x[1].value and not m.x[1].stale


@pytest.mark.parametrize("seed", range(6))
def test_pulp_reaches_the_enumerated_optimum(seed):
    case = Case(seed)
    problem = pulp.LpProblem("case", pulp.LpMaximize if case.maximize else pulp.LpMinimize)
    x = [problem.add_variable(f"x{j}", cat="Binary") for j in range(SIZE)]
    x[0].setInitialValue(1)
    x[0].fixValue()
    z, names, add = problem.add_variable("z", 0), itertools.count(), problem.addConstraint
    kind = "Binary" if seed % 3 else "Continuous"
    product = by_hand(x, lambda: problem.add_variable(f"y{next(names)}", 0, 1, kind), add)
    problem += case.state(x, z, product, add)

    result, best = cornercut.solve(problem), case.best()
    if best is None:
        assert (result.status, pulp.LpStatus[problem.status]) == ("infeasible", "Infeasible")
        assert x[0].value() is None
        return
    assert (problem.status, problem.sol_status) == (pulp.LpStatusOptimal, pulp.LpSolutionOptimal)
    assert [result.objective, result.bound, problem.objective.value()] == pytest.approx([best] * 3)
    assert problem.valid(1e-9) and result.solution["z"] == z.value()


def small_model():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(["a", "b c"], domain=pyo.Binary)
    m.z = pyo.Var(bounds=(0, 2))
    return m, m.x["a"], m.x["b c"]


def test_pyomo_variables_that_come_after_an_integers_bits_get_their_own_values():
    m, a, _ = small_model()
    m.n = pyo.Var(domain=pyo.Integers, bounds=(-3, 7))
    m.goal = pyo.Objective(expr=(m.n - 4.2) ** 2)
    m.row = pyo.Constraint(expr=m.z + m.n * a == 5.5)
    result = cornercut.solve(m)
    assert result.objective == pytest.approx(0.04)
    assert result.solution == {"n": 4, "z": 1.5, "x[a]": 1}


def test_pyomo_expressions_are_multiplied_out():
    m, a, b = small_model()
    m.n = pyo.Var(domain=pyo.Integers, bounds=(-0.5, 1.5))
    m.held, m.pinned = pyo.Var(initialize=4), pyo.Var(bounds=(2.5, 2.5))
    m.held.fix()
    m.p = pyo.Param(initialize=3, mutable=True)
    m.e = pyo.Expression(expr=(0.1 * a - 2 * (1 - b) + m.n) ** m.p)
    m.goal = pyo.Objective(
        expr=-(m.e / m.p) + pyo.sqrt(m.held) * a * b - m.pinned * b * m.n + m.held**-0.5 * a
    )
    m.range = pyo.Constraint(expr=pyo.inequality(0.5, (a + b) ** 2 + 0 * m.z * a + 0.25, m.p))
    m.off = pyo.Constraint(expr=pyo.sin(m.z) >= 2)
    m.off.deactivate()
    for m.p.value in (3, 5):
        result = cornercut.solve(m)
        assert m.pinned.value == 2.5 and pyo.value(m.goal) == pytest.approx(result.objective)
        m.z.value, values = 0, []
        for a.value, b.value, m.n.value in itertools.product((0, 1), repeat=3):
            values += [pyo.value(m.goal)] * (m.range.slack() >= 0)
        assert result.objective == pytest.approx(min(values))


def test_pyomo_models_that_are_settled_by_bounds_or_constants():
    m, a, b = small_model()
    assert cornercut.solve(m).solution == {}
    m.row = pyo.Constraint(expr=a + b <= 1)
    m.x.fix(1)
    assert cornercut.solve(m).status == "infeasible"
    m.x.unfix()
    assert cornercut.solve(m).status == "optimal"
    a.bounds = (0.2, 0.8)
    assert cornercut.solve(m).status == "infeasible"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda m, a: pyo.Constraint(expr=m.z * a <= 1), r"constraint 'c': .* 'z' is not binary"),
        (lambda m, a: pyo.Objective(expr=m.z**2), r"objective 'c': the product z \* z"),
        (lambda m, a: pyo.Objective(expr=pyo.exp(a)), r"exp\(x\[a\]\) is not a polynomial"),
        (lambda m, a: pyo.Objective(expr=1 / (1 + a)), "is not a polynomial"),
        (lambda m, a: pyo.Objective(expr=2**a), "is not a polynomial"),
        (lambda m, a: pyo.Objective(expr=m.unset * a), "unset has no value"),
        (lambda m, a: pyo.Objective(expr=m.spin), "the domain of 'spin'"),
        (
            lambda m, a: pyo.Objective(expr=m.free + a),
            r"^the objective is unbounded.*'free' has no",
        ),
        (lambda m, a: pyo.Objective([1, 2], rule=lambda m, i: a), r"'c\[1\]' and 'c\[2\]'"),
        (lambda m, a: pyo.SOSConstraint(var=m.x, sos=1), "the SOSConstraint 'c'"),
        (lambda m, a: pyo.LogicalConstraint(expr=~m.flag), "the LogicalConstraint 'c'"),
    ],
)
def test_pyomo_names_what_is_unsupported(make, message):
    m, a, _ = small_model()
    m.free, m.flag, m.unset = pyo.Var(), pyo.BooleanVar(), pyo.Param(mutable=True)
    m.spin = pyo.Var(domain=pyo.RangeSet(-1, 1, 2))
    m.c = make(m, a)
    with pytest.raises(ValueError, match=message):
        cornercut.solve(m)


def test_pyomo_disjunctions_are_taken_once_they_are_transformed():
    m, a, b = small_model()
    m.goal = pyo.Objective(expr=m.z + 1.5 * a * b, sense=pyo.maximize)
    m.either = require_package("pyomo.gdp").Disjunction(expr=[[m.z <= 0.75], [a + b <= 1]])
    with pytest.raises(ValueError, match=r"the Disjunct.* 'either"):
        cornercut.solve(m)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    assert cornercut.solve(m).objective == 2.25
    with pytest.raises(ValueError, match="create_instance"):
        cornercut.solve(pyo.AbstractModel())


def test_pulp_keeps_a_point_that_its_own_rounding_would_lose():
    problem = pulp.LpProblem()
    x, n = (
        problem.add_variable("x", cat="Binary"),
        problem.add_variable("n", 0, 0.3 / 0.1, "Integer"),
    )
    problem += 0.2 * x + 100.1 >= 100.3
    problem += n + x == 4
    assert cornercut.solve(problem).solution == {"n": 3, "x": 1}


def test_pulp_is_not_told_optimal_at_a_time_limit():
    problem = pulp.LpProblem("cut", pulp.LpMaximize)
    x = [problem.add_variable(f"x{j}", cat="Binary") for j in range(180)]
    names = itertools.count()
    product = by_hand(x, lambda: problem.add_variable(f"y{next(names)}", 0), problem.addConstraint)
    edges = np.argwhere(np.triu(np.random.default_rng(1).random((180, 180)) < 0.2, 1))
    problem += pulp.lpSum(x[u] + x[v] - 2 * product((u, v)) for u, v in edges)
    result = cornercut.solve(problem, time_limit=0.2)
    assert (result.status, problem.status) == ("time_limit", pulp.LpStatusNotSolved)
    assert problem.objective.value() == result.objective
    assert (problem.sol_status == pulp.LpSolutionIntegerFeasible) == (result.objective is not None)


def test_pulp_names_what_is_unsupported():
    problem = pulp.LpProblem()
    x, y = problem.add_variable("x", 0, 1), problem.add_variable("y", 0, 1)
    problem += x + y
    problem.sos1["pair"] = {x: 1, y: 2}
    with pytest.raises(ValueError, match="the SOS constraint 'pair'"):
        cornercut.solve(problem)
    problem.sos1.clear()
    y.name = "x"
    with pytest.raises(ValueError, match="two variables are named 'x'"):
        cornercut.solve(problem)
