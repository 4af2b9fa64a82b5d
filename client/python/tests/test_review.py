"""The check of a solver's answer: it catches wrong ones, and leaves right ones alone."""

import math

import cornercut
import numpy as np
import pytest
from cornercut._solvers import adapter_for
from cornercut._solvers.review import Review
from problems import Problem
from test_attach import POINT, graph_problem
from test_bounds import forbid_lazily
from test_numbers import penalised
from test_point_solvers import only

FAMILIES = pytest.mark.parametrize("families", [["auto"], POINT], ids=["auto", "named"])


def add_switch(solver, x):
    """A big-M row, which puts the answer in doubt and changes no optimum."""
    flow = solver.variable(0, 5, integer=False)
    solver.constrain([(1, flow), (-1e6, x)], "L", 0)


@pytest.fixture
def repeats(monkeypatch):
    """The server's search, or None, for each solve after the first."""
    seen, settle = [], Review.settle

    def noting(self, result, again, *rest):
        return settle(self, result, lambda bounds: seen.append(bounds) or again(bounds), *rest)

    monkeypatch.setattr(Review, "settle", noting)
    return seen


@pytest.mark.parametrize(
    ("claim", "cause"),
    [(-1000.0, "it gives -1000 for a solution that is worth 29.[34]"), (math.nan, "it has missed")],
    ids=["worse", "infeasible"],
)
def test_an_answer_that_stays_wrong_is_refused(new_solver, claim, cause, monkeypatch):
    solver = new_solver()
    constraints = Problem.plain(penalised(0, 1e7)).build(solver)
    monkeypatch.setattr(type(adapter_for(solver.model)), "conclusion", lambda self: claim)
    with pytest.raises(cornercut.Error, match=f"{cause}.*coefficients"):
        cornercut.attach(solver.model, *constraints, families="odd_cycle").solve()


def test_a_solution_outside_its_bounds_is_refused(new_solver, monkeypatch):
    solver = new_solver()
    (constraint,) = graph_problem(6).build(solver)
    add_switch(solver, constraint.x[0])
    kind = type(adapter_for(solver.model))
    real = kind.incumbent
    monkeypatch.setattr(kind, "incumbent", lambda self: [*real(self)[:-1], -2.0])
    with pytest.raises(cornercut.Error, match="its solution breaks a bound by 2"):
        cornercut.attach(solver.model, constraint).solve()


@FAMILIES
def test_a_well_scaled_model_is_not_called_infeasible_wrongly(
    new_solver, families, repeats, monkeypatch
):
    problem, solver = graph_problem(6), new_solver()
    (constraint,) = problem.build(solver)
    kind = type(adapter_for(solver.model))
    real = kind.conclusion
    monkeypatch.setattr(kind, "conclusion", lambda self: real(self) if repeats else math.nan)
    cornercut.attach(solver.model, constraint, families=families).solve()
    assert len(repeats) == 1 and solver.objective() == pytest.approx(problem.optimum())


@FAMILIES
def test_a_wrong_answer_is_mended_and_the_settings_come_back(
    new_solver, families, repeats, monkeypatch
):
    problem, solver = graph_problem(8), new_solver()
    (constraint,) = problem.build(solver)
    add_switch(solver, constraint.x[0])
    solver.limit_time(60)
    adapter = adapter_for(solver.model)
    names = [adapter.TIME_LIMIT, adapter.INTEGER_TOLERANCE, *adapter.WITHOUT_PRESOLVE]
    before = list(map(adapter.get_parameter, names))
    real = type(adapter).conclusion
    monkeypatch.setattr(
        type(adapter), "conclusion", lambda self: real(self) if repeats else real(self) - 1
    )
    cornercut.attach(solver.model, constraint, families=families).solve()
    assert len(repeats) == 1
    assert solver.is_optimal() and solver.objective() == pytest.approx(problem.optimum())
    assert solver.bound() == pytest.approx(problem.optimum(), abs=1e-4)
    assert list(map(adapter.get_parameter, names)) == before


@FAMILIES
def test_a_right_answer_is_solved_once(new_solver, families, repeats, caplog):
    for seed in range(4):
        problem, solver = Problem.random("polynomial", seed), new_solver()
        constraints = problem.build(solver)
        add_switch(solver, constraints[0].x[0])
        cornercut.attach(solver.model, *constraints, families=families).solve()
        assert solver.objective() == pytest.approx(problem.optimum())
    assert not repeats and not caplog.records


@FAMILIES
def test_an_unbounded_model_is_called_so(new_solver, families):
    solver = new_solver()
    (constraint,) = graph_problem(6).build(solver)
    add_switch(solver, constraint.x[0])
    free = solver.variable(0, math.inf, integer=False)
    solver.constrain([(1, free), (1, constraint.x[0])], "G", 0.5)
    solver.maximize([(1, constraint.t), (1, free)])
    cornercut.attach(solver.model, constraint, families=families).solve()
    assert not solver.is_optimal()


@only("scip", "gurobi", "cplex", "xpress", "mip")
@FAMILIES
def test_what_the_users_own_rows_forbid_is_not_missed(new_solver, name, families):
    problem, solver = graph_problem(8), new_solver()
    (constraint,), model, unrestricted = problem.build(solver), solver.model, problem.optimum()
    add_switch(solver, constraint.x[0])
    pairs = [(i, j) for i in range(8) for j in range(i)]
    problem.sides.append((np.ones(8), "L", 1))

    def refuse(node, data, source, cutoff):
        ones = [v.index for v in constraint.x if node.getCallbackSolution(v) > 0.5]
        if len(ones) > 1 and source == 0:
            node.addCuts([0], ["L"], [1], [0, 8], list(range(8)), [1] * 8)
            return False, cutoff
        return len(ones) > 1, cutoff

    arguments = ()
    if name == "mip":
        model.add_lazy_constr(solver.api.xsum(constraint.x) <= 1)
    elif name == "xpress":
        model.setControl({"presolve": 0, "mipdualreductions": 0, "symmetry": 0})
        model.addPreIntsolCallback(refuse, None, 0)
    else:
        arguments = forbid_lazily(solver, name, constraint.x, pairs)
    cornercut.attach(model, constraint, families=families).solve(*arguments)
    assert solver.objective() == pytest.approx(problem.optimum())
    assert problem.optimum() < unrestricted


@only("gurobi")
def test_a_scenario_is_not_judged_by_the_base_model(new_solver):
    problem, solver = graph_problem(8), new_solver()
    (constraint,), model = problem.build(solver), solver.model
    add_switch(solver, constraint.x[0])
    model.NumScenarios = 1
    model.update()
    constraint.t.ScenNObj = 2
    cornercut.attach(model, constraint).solve()
    assert model.ScenNObjVal == pytest.approx(2 * problem.optimum())


@only("scip", "gurobi", "cplex", "xpress")
def test_a_bound_that_the_solution_breaks_gets_a_warning(new_solver, caplog, monkeypatch):
    problem, solver = graph_problem(8), new_solver()
    (constraint,) = problem.build(solver)
    add_switch(solver, constraint.x[0])
    monkeypatch.setattr(type(adapter_for(solver.model)), "proved_bound", lambda self: -3.0)
    cornercut.attach(solver.model, constraint).solve()
    assert solver.objective() == pytest.approx(problem.optimum())
    assert ["wrong bound, -3," in record.getMessage() for record in caplog.records] == [True]
