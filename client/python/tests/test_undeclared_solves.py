"""How a solve with nothing declared begins and ends, and what it leaves behind."""

import itertools

import cornercut
import numpy as np
import pytest
import writing
from cornercut._solvers import adapter_for
from cornercut._solvers.bound_cuts import BoundCuts
from cornercut._solvers.point_adapter import PointAdapter
from cornercut.v1 import bound_pb2
from plain_models import MODELS
from problems import binary_points
from test_attach import POINT, weaken
from test_bounds import forbid_lazily, in_one_slice, nodes
from test_point_solvers import only
from test_undeclared import value_at

QUADRATIC = only("gurobi", "cplex", "xpress")
RESTRAINTS = {
    "scip": "misc/allowstrongdualreds",
    "gurobi": "DualReductions",
    "cplex": "preprocessing.reduce",
}


def cut_terms(size):
    """The weight of a cut in a complete graph, plus 1000."""
    rng, terms = np.random.default_rng(size), {(): 1000.0}
    for i, j in itertools.combinations(range(size), 2):
        weight = rng.integers(1, 30) / 10
        terms |= {(i, j): -2 * weight} | {(k,): terms.get((k,), 0) + weight for k in (i, j)}
    return terms


def build(solver, size, product=None):
    terms, x = cut_terms(size), solver.binaries(size)
    writing.Writer(solver, x, product).optimize(terms, maximize=True)
    return terms, x


def optimum(terms, size, allowed=lambda point: True):
    return max(value_at(terms, point) for point in binary_points(size) if allowed(point))


def contents(solver):
    model = adapter_for(solver.model).describe()
    bounds = model.columns.lower.tolist(), model.columns.upper.tolist()
    return bounds, model.rows, model.polynomial_rows, model.objective.products


@pytest.fixture
def parameters_set(new_solver, monkeypatch):
    names, kind = [], type(adapter_for(new_solver().model))
    original = kind.set_parameter
    monkeypatch.setattr(kind, "set_parameter", lambda *a: names.append(a[1]) or original(*a))
    return names


@pytest.mark.parametrize("kind", MODELS)
def test_a_plain_model_is_left_alone(new_solver, name, kind, parameters_set, monkeypatch, caplog):
    monkeypatch.setattr(PointAdapter, "_optimize_until_feasible", None)
    results = []
    for attached in (False, True):
        solver = new_solver()
        MODELS[kind](solver, 60, np.random.default_rng(0))
        if attached:
            attachment = cornercut.attach(solver.model)
            attachment.solve()
        else:
            solver.solve_alone()
        parameters = name == "scip" and solver.model.getParams()
        results.append((solver.is_optimal(), solver.objective(), nodes(solver, name), parameters))
    assert results[0] == results[1] and not parameters_set and not caplog.records
    assert attachment.statistics == cornercut.Statistics() and "no products" in attachment.found


def test_a_model_with_no_binary_variables(new_solver):
    solver = new_solver()
    attachment = cornercut.attach(solver.model)
    assert attachment.found
    x = solver.variable(0, 3.5, integer=False)
    solver.maximize([(2, x)])
    solver.constrain([(1, x)], "L", 3)
    attachment.solve()
    assert solver.objective() == pytest.approx(6)


def test_each_solve_sees_the_model_as_it_is(new_solver, name):
    solver = new_solver()
    x = solver.binaries(7)
    solver.maximize([(1, v) for v in x])
    solver.constrain([(1, v) for v in x], "L", 5)
    attachment = cornercut.attach(solver.model)
    plain = attachment.found
    attachment.solve()
    assert (solver.objective(), attachment.found) == (5, plain)
    terms = cut_terms(7)
    for most in (5, 1):
        name == "scip" and solver.model.freeTransform()
        if most == 5:
            writing.Writer(solver, x).optimize(terms, maximize=True)
        solver.constrain([(1, v) for v in x], "L", most)
        attachment.solve()
        best = optimum(terms, 7, lambda point, most=most: point.sum() <= most)
        assert [solver.objective(), attachment.statistics.best_bound] == pytest.approx([best] * 2)
        assert "quadratic" in attachment.found


@only("scip", "gurobi", "cplex", "xpress")
@pytest.mark.parametrize("late", [False, True], ids=["before the solver", "while it searches"])
def test_a_quadratic_objective_that_the_server_solves(new_solver, name, late, on_bound):
    """Far too hard for the solvers alone."""
    pause = bound_pb2.BoundResponse(advice={"pause_seconds": 0.1, "omit_separation": True})
    replies = [pause] * late
    on_bound(lambda request, send: replies.pop() if replies else in_one_slice(request, send))
    solver = new_solver()
    terms, x = build(solver, 34)
    solver.limit_time(20)
    before = contents(solver)
    attachment = cornercut.attach(solver.model)
    attachment.solve()
    worth = value_at(terms, np.round(list(map(solver.value, x))))
    found = solver.objective(), solver.bound(), attachment.statistics.best_bound
    assert solver.is_optimal() and found == pytest.approx([worth] * 3)
    assert late or nodes(solver, name) <= 5
    name == "scip" and solver.model.freeTransform()
    assert contents(solver) == before


@QUADRATIC
def test_a_bound_within_the_gap_ends_the_solve_but_proves_no_more(new_solver, name, on_bound):
    def loosened(request, send):
        reply = send()
        reply.bound = max(reply.bound, reply.solution.objective + 7.5)
        return reply

    on_bound(loosened)
    solver = new_solver()
    build(solver, 34)
    adapter = adapter_for(solver.model)
    adapter.set_parameter(adapter.ABSOLUTE_GAP, 8)
    solver.limit_time(20)
    attachment = cornercut.attach(solver.model)
    attachment.solve()
    assert solver.is_optimal() and adapter.get_parameter(adapter.ABSOLUTE_GAP) == 8
    assert attachment.statistics.best_bound == pytest.approx(solver.objective() + 7.5)
    assert solver.bound() > solver.objective() + 1


@only("xpress")
def test_a_search_that_starts_afresh_is_held_to_the_users_gap(new_solver, on_bound, monkeypatch):
    def loosened(request, send):
        reply = send()
        reply.bound = max(reply.bound, reply.solution.objective + 0.04)
        return reply

    on_bound(loosened)
    monkeypatch.setattr(BoundCuts, "offer_again", lambda self: None)
    solver = new_solver()
    terms, _ = build(solver, 12)
    adapter = adapter_for(solver.model)
    adapter.set_parameter(adapter.ABSOLUTE_GAP, 0.05)
    cornercut.attach(solver.model).solve()
    assert solver.is_optimal() and solver.objective() == pytest.approx(optimum(terms, 12))


@QUADRATIC
def test_a_declared_model_with_a_quadratic_objective_gets_bounds(new_solver):
    solver, terms = new_solver(), cut_terms(7)
    x, other = solver.binaries(7), {(0, 1, 2): 4.5, (3, 4): -2, (5,): 1}
    constraint = cornercut.linearize(solver.model, cornercut.multilinear(other, num_variables=7), x)
    writing.Writer(solver, [*x, constraint.t]).optimize(terms | {(7,): 1}, maximize=True)
    attachment = cornercut.attach(solver.model, constraint)
    attachment.solve()
    best = max(value_at(terms, p) + value_at(other, p) for p in binary_points(7))
    assert [solver.objective(), attachment.statistics.best_bound] == pytest.approx([best] * 2)


@only("scip", "gurobi", "cplex", "xpress")
def test_hidden_constraints_refuse_the_servers_solution(new_solver, name):
    solver = new_solver()
    terms, x = build(solver, 8)
    pairs = list(itertools.combinations(range(6), 2))
    if name == "cplex":
        solver.model.parameters.optimalitytarget.set(3)
    arguments = forbid_lazily(solver, name, x, pairs)
    cornercut.attach(solver.model).solve(*arguments)
    best = optimum(terms, 8, lambda point: point[:6].sum() <= 1)
    assert best < optimum(terms, 8) and solver.objective() == pytest.approx(best)


@only("gurobi")
def test_a_pool_gets_all_its_solutions(new_solver):
    solver = new_solver()
    (terms, _), model = build(solver, 6), solver.model
    model.Params.PoolSearchMode, model.Params.PoolSolutions = 2, 9
    cornercut.attach(model).solve()
    values = [model.setParam("SolutionNumber", k) or model.PoolNObjVal for k in range(9)]
    assert values == pytest.approx(sorted(value_at(terms, p) for p in binary_points(6))[:-10:-1])


@only(*RESTRAINTS)
@pytest.mark.parametrize("families", ["auto", POINT], ids=["solved", "cut"])
def test_one_sided_products_restrain_only_with_cuts(new_solver, name, families, parameters_set):
    solver = new_solver()
    weaken(solver, name)
    terms, _ = build(solver, 9, writing.one_sided)
    adapter = adapter_for(solver.model)
    before = adapter.get_parameter(RESTRAINTS[name])
    attachment = cornercut.attach(solver.model, families=families)
    attachment.solve()
    cut = "odd_cycle" in attachment.statistics.cuts
    assert cut == (families != "auto") == (RESTRAINTS[name] in parameters_set)
    assert solver.objective() == pytest.approx(optimum(terms, 9))
    assert adapter.get_parameter(RESTRAINTS[name]) == before


@only("scip", "gurobi", "cplex", "xpress", "mip")
def test_one_sided_products_are_not_cut_where_more_may_be_enforced(new_solver, name, findings):
    """Xpress and CBC do not tell of lazy rows, so there it holds without any."""
    solver = new_solver()
    terms, x = build(solver, 6, writing.one_sided)
    arguments = () if name in ("xpress", "mip") else forbid_lazily(solver, name, x, [])
    cornercut.attach(solver.model, families=POINT).solve(*arguments)
    assert findings[0] is None or (findings[0].exact and not findings[0].for_cuts.tied_columns)
    assert solver.objective() == pytest.approx(optimum(terms, 6))


@only("scip")
def test_scips_own_products_are_cut(new_solver):
    solver = new_solver()
    weaken(solver, "scip")
    terms, _ = build(solver, 10)
    attachment = cornercut.attach(solver.model, families="odd_cycle")
    attachment.solve()
    assert attachment.statistics.cuts and solver.objective() == pytest.approx(optimum(terms, 10))


@pytest.mark.parametrize("server", ["missing", "without bounds", "without structure"])
def test_the_solver_runs_alone_if_the_server_finds_nothing(
    new_solver, server, fake, tmp_path, caplog, parameters_set
):
    if server == "without structure":
        fake.bound_answer = lambda request, context: bound_pb2.BoundResponse()
    address = f"unix:{tmp_path}/none" if server == "missing" else fake.address
    solver = new_solver()
    terms, _ = build(solver, 5)
    client = cornercut.Client(address, timeout_seconds=0.05 if server == "missing" else 60)
    attachment = cornercut.attach(solver.model, client=client)
    attachment.solve()
    assert solver.objective() == pytest.approx(optimum(terms, 5)) and not parameters_set
    assert len(caplog.records) == (server == "missing") and "nothing" in attachment.found
    assert not fake.requests and not fake.bound_requests


@only("scip", "gurobi", "cplex", "xpress")
def test_a_solution_counts_in_full_where_the_solver_linearises_from_one_side(new_solver):
    """A densest subgraph, which is far too hard for the solvers alone."""
    solver, rng = new_solver(), np.random.default_rng(0)
    x = solver.binaries(70)
    edges = [pair for pair in itertools.combinations(range(70), 2) if rng.random() < 0.25]
    writing.Writer(solver, x).optimize(dict.fromkeys(edges, 1.0), maximize=True)
    solver.constrain([(1, v) for v in x], "E", 18)
    solver.limit_time(20)
    attachment = cornercut.attach(solver.model)
    attachment.solve()
    assert solver.is_optimal() and attachment.result.gap == pytest.approx(0, abs=1e-9)


@only("scip")
def test_the_server_is_not_kept_waiting_for_the_first_lp_of_a_dense_model(new_solver, on_bound):
    pause = bound_pb2.BoundResponse(advice={"pause_seconds": 100, "omit_separation": True})
    replies = [pause] * 3
    on_bound(lambda request, send: replies.pop() if replies else in_one_slice(request, send))
    solver = new_solver()
    build(solver, 50)
    solver.limit_time(20)
    cornercut.attach(solver.model).solve()
    assert solver.is_optimal() and not replies and solver.model.getNLPIterations() == 0
