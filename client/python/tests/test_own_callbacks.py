"""Whatever an adapter sets, offers or prunes, the user's callbacks mean what they mean alone."""

import itertools

import cornercut
import numpy as np
import pytest
from conftest import require_package
from cornercut._errors import UnresolvedError
from cornercut._solvers.review import Review
from problems import Problem
from small_qubo import SIZE, SmallQubo, each_case
from test_bounds import forbid_lazily
from test_point_solvers import only
from test_review import add_switch

LINEAR = each_case(but=["native"])
MOST = 2
PAIRS = list(itertools.combinations(range(SIZE), 2))


def xpress_excess(node):
    return sum(node.getCallbackSolution()[:SIZE]) > MOST + 1e-6


def xpress_add_row(node):
    columns, values, side, status = node.presolveRow("L", list(range(SIZE)), [1] * SIZE, MOST)
    assert status == 0
    node.addCuts([0], ["L"], [side], [0, len(columns)], columns, values)


def xpress_lazy_row(node, data, source, cutoff):
    if not xpress_excess(node):
        return False, cutoff
    if source == 0:
        xpress_add_row(node)
    return source != 0, cutoff


@only("scip", "gurobi", "cplex")
@each_case()
def test_lazy_rows(new_solver, name, form, way, on_bound):
    solver = new_solver()
    qubo = SmallQubo(solver, form)
    if (name, form) == ("cplex", "native"):
        solver.model.parameters.optimalitytarget.set(3)
    arguments = forbid_lazily(solver, name, qubo.x, PAIRS)
    qubo.attach(way, on_bound).solve(*arguments)
    qubo.expect(most=1)


@only("mip")
@LINEAR
def test_a_generator_of_lazy_rows_in_cbc(new_solver, form, way, on_bound):
    solver = new_solver()
    qubo, api = SmallQubo(solver, form), solver.api

    class Generator(api.ConstrsGenerator):
        def generate_constrs(self, model, depth=0, npass=0):
            x = model.translate(qubo.x)
            if sum(v.x for v in x) > MOST + 1e-6:
                model += api.xsum(x) <= MOST

    solver.model.lazy_constrs_generator = Generator()
    qubo.attach(way, on_bound).solve()
    qubo.expect(MOST)


@only("xpress")
@each_case()
@pytest.mark.parametrize("in_doubt", [False, True])
def test_lazy_rows_in_xpress(new_solver, form, way, in_doubt, on_bound):
    solver = new_solver()
    qubo = SmallQubo(solver, form)
    if in_doubt:
        add_switch(solver, qubo.x[0])
    solver.model.controls.mipdualreductions = 0
    solver.model.addPreIntsolCallback(xpress_lazy_row, None, 0)
    qubo.attach(way, on_bound).solve()
    qubo.expect(MOST)


@only("xpress")
def test_lazy_rows_beside_a_penalty_in_xpress(new_solver, on_bound):
    for seed in range(1, 7):
        solver = new_solver()
        qubo = SmallQubo(solver, "penalised", seed)
        solver.model.controls.mipdualreductions = 0
        solver.model.addPreIntsolCallback(xpress_lazy_row, None, 0)
        qubo.attach("solved", on_bound).solve()
        qubo.expect(MOST)


@only("scip", "gurobi", "cplex", "xpress")
def test_lazy_rows_in_a_solve_that_is_repeated(new_solver, name, on_bound, monkeypatch):
    """The repeat has the strictest settings."""
    solver, checks = new_solver(), [UnresolvedError("wrong")]
    qubo, arguments = SmallQubo(solver, "declared"), ()
    if name == "xpress":
        solver.model.controls.mipdualreductions = 0
        solver.model.addPreIntsolCallback(xpress_lazy_row, None, 0)
    else:
        arguments = forbid_lazily(solver, name, qubo.x, PAIRS)
    monkeypatch.setattr(Review, "_fault", lambda self: checks.pop() if checks else None)
    qubo.attach("solved", on_bound).solve(*arguments)
    qubo.expect(MOST if name == "xpress" else 1)


@only("xpress")
@LINEAR
@pytest.mark.parametrize("priority", [-5, 5])
def test_a_node_callback_alone_enforces_a_row_in_xpress(new_solver, form, way, priority, on_bound):
    solver = new_solver()
    qubo = SmallQubo(solver, form)

    def at_node(node, _):
        if sum(node.getLB(0, SIZE - 1)) > MOST:
            return True
        if xpress_excess(node):
            node.addCuts([0], ["L"], [MOST], [0, SIZE], list(range(SIZE)), [1] * SIZE)
        return False

    solver.model.setControl({"presolve": 0, "mipdualreductions": 0, "heuremphasis": 0})
    solver.model.addOptnodeCallback(at_node, None, priority)
    qubo.attach(way, on_bound).solve()
    qubo.expect(MOST)


@only("xpress")
@each_case(but=["native", "penalised"])
@pytest.mark.parametrize("kind", ["Optnode", "CutRound"])
def test_lazy_rows_at_fractional_points_too_in_xpress(new_solver, form, way, kind, on_bound):
    solver = new_solver()
    qubo, model = SmallQubo(solver, form), solver.model
    model.controls.mipdualreductions = 0
    model.addPreIntsolCallback(xpress_lazy_row, None, 0)
    add = getattr(model, f"add{kind}Callback")
    add(lambda node, *_: xpress_add_row(node) if xpress_excess(node) else None, None, 0)
    qubo.attach(way, on_bound).solve()
    qubo.expect(MOST)


@only("xpress")
@LINEAR
def test_a_node_that_the_user_drops_stays_dropped_in_xpress(new_solver, form, way, on_bound):
    solver = new_solver()
    qubo = SmallQubo(solver, form)
    solver.model.controls.heuremphasis = 0
    solver.model.addOptnodeCallback(lambda node, _: True, None, 0)
    qubo.attach(way, on_bound).solve()
    assert solver.is_infeasible()


@only("xpress")
@each_case(but=["native", "penalised"])
def test_the_columns_that_the_user_secures_outlast_presolve(new_solver, form, way, on_bound):
    solver, kept = new_solver(), []
    qubo, model = SmallQubo(solver, form), solver.model
    idle = solver.variable()

    def note(node, _):
        originals = node.getPresolveMap()[1]
        kept.append(idle.index in [getattr(column, "index", column) for column in originals])

    model.loadSecureVecs(None, [idle])
    model.addPresolveCallback(note, None, 0)
    qubo.attach(way, on_bound).solve()
    model.chgObj([qubo.x[0]], [1000])
    solver.solve_alone()
    assert len(kept) >= 2 and all(kept)


@only("xpress")
@pytest.mark.parametrize("priority", [-5, 5])
def test_a_design_and_the_users_callback_both_refuse_in_xpress(new_solver, priority):
    problem, solver = Problem.random("design", 0, size=SIZE), new_solver()
    constraints = problem.build(solver)
    problem.sides.append((np.ones(SIZE), "L", MOST))
    solver.model.addPreIntsolCallback(xpress_lazy_row, None, priority)
    cornercut.attach(solver.model, *constraints).solve()
    assert solver.objective() == pytest.approx(problem.optimum(), abs=1e-3)


@only("xpress")
@each_case(but=["penalised"])
def test_a_callback_that_loosens_the_cutoff_collects_in_xpress(new_solver, form, way, on_bound):
    solver, seen = new_solver(), set()
    qubo, model = SmallQubo(solver, form), solver.model
    wanted = set(qubo.values()[:12])

    def collect(node, data, source, cutoff):
        seen.add(qubo.worth(node.getCallbackSolution()))
        return False, min(wanted) - 0.5

    model.controls.mipdualreductions = 0
    model.loadBranchDirs(list(range(SIZE)))
    model.addPreIntsolCallback(collect, None, 0)
    qubo.attach(way, on_bound).solve()
    assert wanted <= seen


@only("xpress")
def test_xpress_shows_whether_it_has_callbacks(new_solver):
    has_callbacks = require_package("cornercut._solvers.xpress.refusals").has_callbacks
    solver, copy = new_solver(), new_solver().model
    cornercut.attach(solver.model, *SmallQubo(solver, "declared").constraints).solve()
    assert not has_callbacks(solver.model)
    solver.model.addPreIntsolCallback(xpress_lazy_row, None, 0)
    copy.copycallbacks(solver.model)
    assert has_callbacks(solver.model) and has_callbacks(copy)


@only("gurobi")
@pytest.mark.parametrize("form", ["native", "declared"])
def test_gurobi_takes_the_users_cuts_and_solutions_in_a_solved_model(new_solver, form, on_bound):
    solver, seen = new_solver(), []
    qubo, where_is = SmallQubo(solver, form), solver.api.GRB.Callback

    def callback(model, where):
        if where == where_is.MIPSOL:
            seen.append(qubo.worth(model.cbGetSolution(qubo.x)))
        elif where == where_is.MIPNODE:
            model.cbCut(sum(qubo.x) <= SIZE)
            model.cbSetSolution(qubo.x, [0] * SIZE)

    qubo.attach("solved", on_bound).solve(callback)
    qubo.expect()
    assert max(seen) == qubo.values()[0]


@only("scip")
@pytest.mark.parametrize("form", ["native", "declared"])
def test_the_users_presolver_runs_in_scip(new_solver, form, on_bound):
    solver, calls = new_solver(), []
    qubo, api = SmallQubo(solver, form), solver.api

    class Presolver(api.Presol):
        def presolexec(self, *arguments):
            calls.append(1)
            return {"result": api.SCIP_RESULT.DIDNOTFIND}

    solver.model.includePresol(Presolver(), "mine", "", priority=10**8, maxrounds=-1)
    qubo.attach("solved", on_bound).solve()
    qubo.expect()
    assert calls


@only("scip")
def test_the_users_rule_makes_every_branch_in_scip(new_solver, name, on_bound):
    solver, made, visited = new_solver(), {1}, set()
    qubo, model, api = SmallQubo(solver, "two_sided"), solver.model, solver.api

    class Rule(api.Branchrule):
        def branchexeclp(self, allow_constraints):
            visited.add(model.getCurrentNode().getNumber())
            children = model.branchVar(model.getLPBranchCands()[0][0])
            made.update(child.getNumber() for child in children if child)
            return {"result": api.SCIP_RESULT.BRANCHED}

    model.includeBranchrule(Rule(), "mine", "", 20_000, -1, 1)
    model.setSeparating(api.SCIP_PARAMSETTING.OFF)
    model.setHeuristics(api.SCIP_PARAMSETTING.OFF)
    model.setParam("presolving/maxrestarts", 0)
    forbid_lazily(solver, name, qubo.x, PAIRS)
    qubo.attach("solved", on_bound).solve()
    qubo.expect(most=1)
    assert visited and visited <= made


@only("highs")
def test_highs_with_its_callbacks_disabled(new_solver, on_bound):
    solver = new_solver()
    qubo = SmallQubo(solver, "two_sided")
    solver.model.disableCallbacks()
    qubo.attach("late", on_bound).solve()
    qubo.expect()


@only("highs")
@LINEAR
def test_highs_shows_its_best_solution_to_a_callback(new_solver, form, way, on_bound):
    solver, seen = new_solver(), []
    qubo = SmallQubo(solver, form)
    solver.model.cbMipImprovingSolution += lambda e: seen.append(
        qubo.worth(e.data_out.mip_solution)
    )
    solver.model.cbMipInterrupt += lambda event: None
    qubo.attach(way, on_bound).solve()
    qubo.expect()
    assert seen[-1] == qubo.values()[0]
    solver.constrain([(1, v) for v in qubo.x], "L", MOST + 2)
    solver.solve_alone()
    qubo.expect(MOST + 2)
