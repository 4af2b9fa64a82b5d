"""What a solver's objective settings mean, and what its calls give after an attached solve."""

import cornercut
import numpy as np
import pytest
from conftest import require_package
from cornercut._solvers import adapter_for
from problems import Problem
from small_qubo import EACH_WAY, SIZE, SmallQubo, each_case
from solvers import Mip
from test_point_solvers import only

LINEAR = each_case(but=["native"])


@only("cplex")
@each_case(but=["penalised"])
@pytest.mark.parametrize("before", [0, 4])
def test_populate_lists_every_solution(new_solver, form, way, before, on_bound):
    solver = new_solver()
    qubo, model = SmallQubo(solver, form), solver.model
    pool, values = model.parameters.mip.pool, qubo.values()
    if form == "native":
        # Nothing for a binary x, but it makes the objective concave, as intensity 4 needs.
        for j in qubo.x:
            model.objective.set_linear(j, model.objective.get_linear(j) + 40)
            model.objective.set_quadratic_coefficients(j, j, -80)
    pool.intensity.set(before)
    pool.absgap.set(9.5)
    model.parameters.mip.limits.populate.set(1000)
    qubo.attach(way, on_bound).solve()
    assert pool.intensity.get() == before
    pool.intensity.set(4)
    model.populate_solution_pool()
    solutions = map(model.solution.pool.get_values, range(model.solution.pool.get_num()))
    points = {tuple(np.round(solution[:SIZE])) for solution in solutions}
    worths = sorted(map(qubo.worth, points), reverse=True)
    wanted = [value for value in values if value > values[0] - 9.5]
    assert worths[: len(wanted)] == wanted and len(wanted) > 3


@only("gurobi")
@each_case(but=["declared", "penalised"])
def test_a_pool_that_gurobi_fills_afterwards(new_solver, form, way, on_bound):
    solver = new_solver()
    qubo, model = SmallQubo(solver, form), solver.model
    qubo.attach(way, on_bound).solve()
    model.reset()
    model.Params.PoolSearchMode, model.Params.PoolSolutions = 2, 9
    model.optimize()
    values = [model.setParam("SolutionNumber", k) or model.PoolNObjVal for k in range(9)]
    assert values == pytest.approx(qubo.values()[:9])


def weigh(solver, name, weight, offset):
    """Makes the objective one of the kind that has a weight, a priority and an offset."""
    model, api = solver.model, solver.api
    if name == "gurobi":
        model.update()
        model.setObjectiveN(model.getObjective() + offset, 0, priority=3, weight=weight)
    elif name == "cplex":
        model.multiobj.set_weight(0, weight)
        model.multiobj.set_priority(0, 3)
        model.multiobj.set_offset(0, offset)
    elif name == "xpress":
        model.chgObj([-1], [-offset])
        model.setObjective(objidx=0, weight=weight, priority=3)
    else:
        objective = api.HighsLinearObjective()
        objective.weight, objective.priority, objective.offset = -weight, 3, offset
        objective.coefficients = list(model.getLp().col_cost_)
        model.addLinearObjective(objective)


@only("gurobi", "cplex", "xpress", "highs")
@EACH_WAY
@pytest.mark.parametrize("weight", [-1.0, 5.0])
def test_one_objective_with_a_weight(new_solver, name, way, weight, on_bound):
    for seed in range(2):
        solver = new_solver()
        qubo = SmallQubo(solver, "two_sided", seed)
        weigh(solver, name, weight, offset=100.0)
        qubo.attach(way, on_bound).solve()
        assert qubo.worth(list(map(solver.value, qubo.x))) == qubo.values()[0 if weight > 0 else -1]


@only("gurobi")
def test_an_objective_with_settings_of_its_own_keeps_a_design(new_solver, name):
    problem, solver = Problem.random("design", 0), new_solver()
    constraints = problem.build(solver)
    weigh(solver, name, 1.0, 0.0)
    solver.model.setObjectiveN(constraints[0].x[0], 1, priority=1)
    solver.model.getMultiobjEnv(0).setParam("Heuristics", 0.1)
    cornercut.attach(solver.model, *constraints).solve()
    x = np.round(list(map(solver.value, constraints[0].x)))
    assert problem.value(x) == pytest.approx(problem.optimum(), abs=1e-3)


def minimize(solver, name):
    model, api = solver.model, solver.api
    if name == "scip":
        model.freeTransform()
        model.setMinimize()
    elif name == "gurobi":
        model.ModelSense = api.GRB.MINIMIZE
    elif name == "cplex":
        model.objective.set_sense(model.objective.sense.minimize)
    elif name == "xpress":
        model.chgObjSense(api.ObjSense.MINIMIZE)
    elif name == "highs":
        model.changeObjectiveSense(api.ObjSense.kMinimize)
    else:
        model.sense = api.MINIMIZE


@pytest.mark.parametrize(("way", "attached"), [("solved", False), ("late", True), ("cut", False)])
def test_the_opposite_sense_and_then_a_higher_objective(new_solver, name, way, attached, on_bound):
    solver = new_solver()
    qubo = SmallQubo(solver, "two_sided")
    attachment = qubo.attach(way, on_bound)
    again = attachment.solve if attached else solver.solve_alone
    attachment.solve()
    again()
    qubo.expect()
    minimize(solver, name)
    again()
    assert [solver.objective(), solver.bound()] == pytest.approx([qubo.values()[-1]] * 2)
    name == "scip" and solver.model.freeTransform()
    solver.maximize([(1000, solver.variable())])
    again()
    assert solver.is_optimal() and solver.objective() >= 1000


def all_parameters(solver, name):
    model = solver.model
    if name == "scip":
        return {key: value for key, value in model.getParams().items() if "cornercut" not in key}
    if name == "gurobi":
        return {key: model.getParamInfo(key) for key in dir(model.Params) if key[0].isupper()}
    if name == "cplex":
        return [(repr(key), value) for key, value in model.parameters.get_changed()]
    if name == "xpress":
        return model.getControl()
    if name == "highs":
        options = model.getOptions()
        return {key: getattr(options, key) for key in dir(options) if key[0] != "_"}
    keys = "preprocess cuts pump_passes integer_tol infeas_tol opt_tol max_mip_gap_abs cutoff start"
    keys += " cuts_generator"
    return [getattr(model, key) for key in keys.split()]


@LINEAR
def test_the_parameters_are_those_that_a_solve_alone_leaves(new_solver, name, form, way, on_bound):
    alone, solver = new_solver(), new_solver()
    SmallQubo(alone, form)
    alone.solve_alone()
    SmallQubo(solver, form).attach(way, on_bound).solve()
    assert all_parameters(solver, name) == all_parameters(alone, name)


@only("scip")
def test_scips_own_presolve_still_presolves(new_solver, on_bound):
    solver = new_solver()
    qubo, model = SmallQubo(solver, "declared"), solver.model
    qubo.attach("solved", on_bound)
    model.presolve()
    assert model.getParam("presolving/maxrounds") == -1
    model.optimize()
    qubo.expect()


@only("scip")
def test_scip_counts_a_model_that_the_user_has_presolved(new_solver, on_bound):
    solver = new_solver()
    qubo, model = SmallQubo(solver, "declared"), solver.model
    t, least = qubo.constraints[0].t, qubo.values()[5]
    model.chgVarType(t, "I")
    model.chgVarLb(t, least)
    qubo.attach("solved", on_bound)
    model.setParamsCountsols()
    model.presolve()
    model.count()
    assert model.getNCountedSols() == sum(max(0, value - least + 1) for value in qubo.values())


@only("xpress")
@each_case(but=["native", "penalised"])
def test_xpress_stops_at_the_users_own_relaxation(new_solver, form, way, on_bound):
    alone, solver = new_solver(), new_solver()
    SmallQubo(alone, form)
    alone.model.optimize("l")
    qubo = SmallQubo(solver, form)
    attachment = qubo.attach(way, on_bound)
    attachment.solve("l")
    assert solver.model.attributes.lpobjval == pytest.approx(alone.model.attributes.lpobjval)
    attachment.solve()
    qubo.expect()


@only("mip")
def test_python_mip_keeps_the_limits_that_a_solve_is_given(new_solver, on_bound):
    solver = new_solver()
    attachment = SmallQubo(solver, "two_sided").attach("solved", on_bound)
    attachment.solve(max_seconds=500, max_nodes=5000)
    assert (solver.model.max_seconds, solver.model.max_nodes) == (500, 5000)


class MipOnHighs(Mip):
    def new_model(self):
        require_package("highsbox")
        model = self.api.Model(solver_name=self.api.HIGHS)
        model.verbose, model.max_mip_gap = 0, 0
        return model


@only("mip")
@pytest.mark.parametrize("backend", [Mip, MipOnHighs])
@LINEAR
def test_python_mip_counts_its_solution(new_solver, backend, form, way, on_bound):
    solver = backend()
    qubo, model = SmallQubo(solver, form), solver.model
    solver.constrain([(1, v) for v in qubo.x], "L", SIZE + 1)
    qubo.attach(way, on_bound).solve()
    qubo.expect()
    assert model.num_solutions >= 1
    assert model.constrs[-1].slack == pytest.approx(SIZE + 1 - sum(v.x for v in qubo.x))
    if backend is Mip:
        assert model.objective_values[0] == pytest.approx(qubo.values()[0], abs=0.02)
        assert qubo.worth([v.xi(0) for v in qubo.x]) == qubo.values()[0]


@only("mip")
@pytest.mark.parametrize("backend", [Mip, MipOnHighs])
def test_python_mip_has_rows_with_two_sides_from_a_file(new_solver, backend, tmp_path):
    path, solver = tmp_path / "ranged.mps", backend()
    sections = "ROWS\n N cost\n G a\n E b\nCOLUMNS\n u a 2 b 1\n v b -1\nRHS\n rhs a 1 b 4\n"
    path.write_text(f"NAME ranged\n{sections}RANGES\n range a 6\nENDATA\n")
    solver.model.read(str(path))
    rows = adapter_for(solver.model).describe().rows
    assert [row[:4] for row in rows] == [([0], [2], 1, 7), ([0, 1], [1, -1], 4, 4)]
