"""Solvers' features that change what a cut must hold for. Each works, warns once, or is refused."""

import gc

import cornercut
import numpy as np
import pytest
from cornercut._solvers import adapter_for
from problems import Problem, binary_points
from test_attach import POINT, graph_problem
from test_numbers import penalised
from test_point_solvers import only

ALL = pytest.mark.parametrize("families", [["auto"], ["envelope", *POINT]], ids=["auto", "named"])
KINDS = pytest.mark.parametrize("kind", ["max_cut", "design"])


def warned_once(caplog, cause):
    return [cause in record.getMessage() for record in caplog.records] == [True]


@only("gurobi")
@KINDS
def test_a_scenario_may_open_what_the_base_model_closes(new_solver, kind, caplog):
    for seed in (0, 6, 12):
        problem, solver = Problem.random(kind, seed * 2, size=8), new_solver()
        (constraint,), model = problem.build(solver), solver.model
        model.NumScenarios, model.Params.ScenarioNumber = 2, 1
        for variable in constraint.x[:5]:
            variable.UB, variable.ScenNUB = 0, 1
        caplog.clear()
        cornercut.attach(model, constraint).solve()
        assert model.ScenNObjVal == pytest.approx(problem.optimum(), abs=1e-3)
        assert warned_once(caplog, "scenarios")


@only("gurobi")
@KINDS
@ALL
def test_concurrent_solves_in_gurobi(new_solver, kind, families):
    problem, solver = Problem.random(kind, 0, size=11), new_solver()
    solver.model.Params.Threads = solver.model.Params.ConcurrentMIP = 2
    cornercut.attach(solver.model, *problem.build(solver), families=families).solve()
    assert solver.objective() == pytest.approx(problem.optimum(), abs=1e-3)


@only("gurobi")
@ALL
def test_a_solution_pool_misses_nothing(new_solver, families):
    problem, solver = graph_problem(7), new_solver()
    (constraint,), model = problem.build(solver), solver.model
    model.Params.PoolSearchMode, model.Params.PoolSolutions = 2, 12
    cornercut.attach(model, constraint, families=families).solve()
    values = []
    for number in range(model.SolCount):
        model.Params.SolutionNumber = number
        values.append(model.PoolNObjVal)
    assert values == pytest.approx(sorted(map(problem.value, binary_points(7)))[:-13:-1])


@only("gurobi", "cplex", "xpress", "highs")
@KINDS
@ALL
def test_several_objectives(new_solver, name, kind, families):
    """First the fewest ones but for four, and then the best value among those."""
    problem, solver = Problem.random(kind, 0, size=8), new_solver()
    (constraint,), model = problem.build(solver), solver.model
    solver.constrain([(1, v) for v in constraint.x], "G", 3)
    problem.sides.append((np.ones(8), "E", 3))
    count = solver.expression([(-1, v) for v in constraint.x])
    if name == "gurobi":
        model.setObjectiveN(count, 0, priority=2)
        model.setObjectiveN(constraint.t, 1, priority=1)
    elif name == "cplex":
        model.multiobj.set_num(2)
        model.multiobj.set_definition(1, count, priority=2)
    elif name == "xpress":
        model.addObjective(count, priority=2)
    else:
        for priority, costs in ((2, [-1] * 8), (1, [0] * 8 + [1])):
            objective = solver.api.HighsLinearObjective()
            objective.weight, objective.priority, objective.offset = -1, priority, 0
            objective.abs_tolerance, objective.rel_tolerance = 0, 0
            objective.coefficients = costs + [0] * (model.getNumCol() - len(costs))
            model.addLinearObjective(objective)
        model.setOptionValue("blend_multi_objectives", False)
    cornercut.attach(model, constraint, families=families).solve()
    x = np.round(list(map(solver.value, constraint.x)))
    assert x.sum() == 3 and problem.value(x) == pytest.approx(problem.optimum(), rel=2e-3)


@only("scip", "gurobi", "cplex", "xpress")
@pytest.mark.parametrize(
    ("kind", "families"),
    [("max_cut", "auto"), ("max_cut", ["envelope", *POINT]), ("design", "auto")],
)
@pytest.mark.parametrize("form", ["quadratic", "general", "sos", "indicator"])
def test_constraints_that_are_not_rows(new_solver, name, kind, families, form, caplog):
    """Each forbids two of the variables that the optimum would otherwise take together."""
    problem, solver = Problem.random(kind, 0, size=8), new_solver()
    i, j = np.flatnonzero(max(problem.feasible_points(), key=problem.value))[:2]
    (constraint,), model, api = problem.build(solver), solver.model, solver.api
    problem.sides.append((np.eye(8)[i] + np.eye(8)[j], "L", 1))
    a, b, total = constraint.x[i], constraint.x[j], solver.variable(0, 2, integer=False)
    solver.constrain([(1, a), (1, b), (-1, total)], "E", 0)
    capped = solver.variable(0, 1, integer=False)
    {
        ("scip", "quadratic"): lambda: model.addCons(a * b <= 0),
        ("scip", "general"): lambda: model.addCons(api.exp(total) <= 3),
        ("scip", "indicator"): lambda: model.addConsIndicator(b <= 0, a),
        ("gurobi", "indicator"): lambda: model.addGenConstrIndicator(a, True, b <= 0),
        ("cplex", "indicator"): lambda: model.indicator_constraints.add([[b], [1]], "L", 0, a),
        ("xpress", "indicator"): lambda: model.addIndicator(a == 1, b <= 0),
        ("scip", "sos"): lambda: model.addConsSOS1([a, b]),
        ("gurobi", "quadratic"): lambda: model.addConstr(a * b <= 0),
        ("gurobi", "general"): lambda: model.addConstr(capped == api.abs_(total)),
        ("gurobi", "sos"): lambda: model.addSOS(1, [a, b]),
        ("cplex", "quadratic"): lambda: model.quadratic_constraints.add(
            quad_expr=[[total], [total], [1]], rhs=1.5
        ),
        ("cplex", "general"): lambda: model.pwl_constraints.add(
            capped, total, 1, 1, [0, 1], [0, 1]
        ),
        ("cplex", "sos"): lambda: model.SOS.add("1", [[a, b], [1, 2]]),
        ("xpress", "quadratic"): lambda: model.addConstraint(total * total + a <= 2.5),
        ("xpress", "general"): lambda: model.addConstraint(api.max(total, capped) <= 1),
        ("xpress", "sos"): lambda: model.addSOS([a, b], [1, 2], 1),
    }[name, form]()
    attachment = cornercut.attach(model, constraint, families=families)
    if (name, form, kind) == ("xpress", "general", "design"):
        with pytest.raises(cornercut.Error, match="nonlinear, general"):
            attachment.solve()
        return
    attachment.solve()
    assert solver.objective() == pytest.approx(problem.optimum(), abs=1e-3)
    assert warned_once(caplog, "general") == ((name, form) == ("xpress", "general"))


@only("xpress")
@KINDS
@pytest.mark.parametrize("form", ["bilinear", "objective", "pwl", "sine"])
def test_xpress_does_not_crash_on_what_its_global_solver_takes(new_solver, kind, form):
    problem, solver = Problem.random(kind, 0, size=8), new_solver()
    (constraint,), model, api = problem.build(solver), solver.model, solver.api
    u, v = (solver.variable(-1, 2, integer=False) for _ in range(2))
    solver.constrain([(1, u), (-1, constraint.x[0])], "L", 1)
    if form == "objective":
        model.setObjective(constraint.t + (u + 1) * (v - 2), sense=api.maximize)
    else:
        bodies = {"bilinear": u * v, "pwl": api.pwl({(-1, 0): -u, (0, 2): u}), "sine": api.sin(u)}
        model.addConstraint(bodies[form] >= 0.25)
    try:
        cornercut.attach(model, constraint, families=POINT).solve()
    except cornercut.Error as error:
        assert kind == "design" and "cannot enforce" in str(error)
    else:
        assert solver.objective() == pytest.approx(problem.optimum(), abs=1e-2)


@only("mip")
@ALL
@pytest.mark.parametrize("weight", [10, 1e7])
@pytest.mark.parametrize("binding", [True, False])
def test_lazy_rows_in_cbc_mean_no_cuts(new_solver, families, weight, binding, caplog, capfd):
    problem, solver = Problem.plain(penalised(0, weight)), new_solver()
    (constraint,), model = problem.build(solver), solver.model
    best = max(problem.feasible_points(), key=problem.value)
    chosen = [v for v, one in zip(constraint.x, best, strict=True) if one]
    problem.sides.append((best, "L", len(chosen) - binding))
    model.add_lazy_constr(solver.api.xsum(chosen) <= len(chosen) - binding)
    cornercut.attach(model, constraint, families=families).solve()
    assert solver.objective() == pytest.approx(problem.optimum(), abs=0.01)
    assert warned_once(caplog, "add_lazy_constr") and capfd.readouterr() == ("", "")


@only("mip")
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("cutoff", [-1.0, 1.0])
def test_a_cutoff_in_cbc_is_not_taken_for_lazy_rows(new_solver, sign, cutoff):
    solver = new_solver()
    model, x = solver.model, solver.binaries(3)
    model.objective = (solver.api.maximize if sign > 0 else solver.api.minimize)(3 * sign * x[0])
    model.cutoff, model.max_seconds = cutoff, 0
    assert adapter_for(model).obstacle() is None
    model.add_lazy_constr(x[0] - x[1] >= 0)
    assert adapter_for(model).obstacle() == "add_lazy_constr"


@only("xpress")
def test_a_convex_quadratic_constraint_in_xpress_means_no_cuts(new_solver, caplog):
    problem, solver = Problem.random("max_cut", 0, size=8), new_solver()
    (constraint,), u = problem.build(solver), solver.variable(-1, 2, integer=False)
    solver.model.addConstraint(u * u + constraint.x[0] <= 2)
    attachment = cornercut.attach(solver.model, constraint, families=POINT)
    attachment.solve()
    assert solver.objective() == pytest.approx(problem.optimum(), abs=1e-3)
    assert warned_once(caplog, "quadratic constraints") and not attachment.statistics.cuts


@only("cplex")
@KINDS
def test_a_legacy_callback_means_no_cuts(new_solver, kind, caplog):
    problem, solver, calls = Problem.random(kind, 0), new_solver(), []
    methods = {"__call__": lambda self: calls.append(1)}
    solver.model.register_callback(type("Mine", (solver.api.callbacks.IncumbentCallback,), methods))
    cornercut.attach(solver.model, *problem.build(solver)).solve()
    assert calls and warned_once(caplog, "legacy")
    assert solver.objective() == pytest.approx(problem.optimum(), abs=1e-3)


@only("cplex")
def test_benders_decomposition(new_solver, caplog):
    solver = new_solver()
    solver.model.parameters.benders.strategy.set(3)
    cornercut.attach(solver.model, *graph_problem(7).build(solver)).solve()
    assert solver.objective() == pytest.approx(graph_problem(7).optimum())
    assert warned_once(caplog, "Benders")
    solver = new_solver()
    solver.model.parameters.benders.strategy.set(3)
    with pytest.raises(cornercut.Error, match="Benders"):
        cornercut.attach(solver.model, *Problem.random("design", 0).build(solver)).solve()


@only("cplex", "highs")
def test_deleting_a_column_moves_those_that_a_declaration_names(new_solver, name):
    solver = new_solver()
    solver.binaries(1)
    x, t = solver.binaries(3)[:2], solver.variable(0, 1)
    solver.binaries(1)
    attachment = cornercut.attach(
        solver.model, cornercut.Constraint(cornercut.max_cut([(0, 1)]), x, t)
    )
    solver.model.variables.delete(0) if name == "cplex" else solver.model.deleteCols(1, [0])
    with pytest.raises(ValueError, match="columns have been deleted"):
        attachment.solve()


@only("highs", "mip")
def test_the_relaxation_is_the_users_own(new_solver, name, caplog):
    solver = new_solver()
    triangle = Problem.plain(cornercut.max_cut(adjacency=np.ones((3, 3))))
    attachment = cornercut.attach(solver.model, *triangle.build(solver))
    if name == "highs":
        solver.model.setOptionValue("solve_relaxation", True)
    attachment.solve(**({"relax": True} if name == "mip" else {}))
    assert solver.objective() == pytest.approx(3) and warned_once(caplog, "relax")


@only("scip")
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("route", ["copy", "concurrent"])
@KINDS
def test_a_copy_in_scip_is_right_or_refused(new_solver, kind, route):
    problem, solver = Problem.random(kind, 0, size=8), new_solver()
    cornercut.attach(solver.model, *problem.build(solver))
    solver.model.setParams({"parallel/minnthreads": 2, "parallel/maxnthreads": 2})

    def solve():
        if route == "concurrent":
            solver.model.solveConcurrent()
            return solver.objective()
        copy = solver.api.Model(sourceModel=solver.model, origcopy=True)
        copy.hideOutput()
        copy.optimize()
        return copy.getObjVal()

    if kind == "design":
        with pytest.raises(Exception, match="SCIP"):
            solve()
    else:
        assert solve() == pytest.approx(problem.optimum())


@only("scip")
@ALL
def test_reoptimisation_with_another_objective(new_solver, families):
    problem, solver = graph_problem(8), new_solver()
    solver.model.enableReoptimization()
    (constraint,) = problem.build(solver)
    attachment = cornercut.attach(solver.model, constraint, families=families)
    for cost in (0, 4, -3):
        problem.costs[:] = cost
        if cost:
            solver.model.freeReoptSolve()
            terms = [(1, constraint.t), *((cost, v) for v in constraint.x)]
            solver.model.chgReoptObjective(solver.expression(terms), "maximize")
        attachment.solve()
        assert solver.objective() == pytest.approx(problem.optimum())


@only("scip")
def test_counting_finds_every_solution(new_solver):
    solver, x_terms = new_solver(), {(0, 1): 1, (1, 2): 1, (0, 2): -1, (2, 3): 2}
    function = cornercut.multilinear(x_terms)
    constraint = cornercut.linearize(solver.model, function, solver.binaries(4))
    solver.model.chgVarType(constraint.t, "I")
    solver.model.chgVarLb(constraint.t, 1)
    solver.maximize([(1, constraint.t)])
    cornercut.attach(solver.model, constraint)
    solver.model.setParamsCountsols()
    solver.model.count()
    assert solver.model.getNCountedSols() == sum(max(0, function(x)) for x in binary_points(4))


@only("scip")
def test_a_pricer_or_a_relaxed_model_means_no_cuts(new_solver, caplog):
    triangle = Problem.plain(cornercut.max_cut(adjacency=np.ones((3, 3))))
    for cause, optimum in (("pricer", 2), ("binary", 3)):
        solver = new_solver()
        attachment = cornercut.attach(solver.model, *triangle.build(solver))
        if cause == "pricer":
            methods = {"pricerredcost": lambda _: {"result": solver.api.SCIP_RESULT.SUCCESS}}  # noqa: B023
            solver.model.includePricer(type("Mine", (solver.api.Pricer,), methods)(), "mine", "")
        else:
            solver.model.relax()
        caplog.clear()
        attachment.solve()
        assert solver.objective() == pytest.approx(optimum) and warned_once(caplog, cause)
        assert attachment.statistics.requests == 0


@only("scip")
def test_the_models_own_optimize_gets_the_tolerances_until_it_is_freed(new_solver):
    for freed in (True, False):
        solver = new_solver()
        function = cornercut.multilinear({(0, 1): -1e8, (0,): 1, (1,): 2})
        cornercut.attach(solver.model, *Problem.plain(function).build(solver))
        solver.model.optimize()
        assert solver.objective() == pytest.approx(2)
        assert solver.model.getParam("numerics/feastol") < 1e-6
        if freed:
            solver.model.freeTransform()
            assert solver.model.getParam("numerics/feastol") == 1e-6
    del solver
    gc.collect()
