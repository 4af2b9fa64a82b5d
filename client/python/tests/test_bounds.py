"""Bound cuts in the six solvers, against enumeration."""

import time

import cornercut
import numpy as np
import pytest
from cornercut.v1 import bound_pb2
from problems import KINDS, Problem, random_graph
from test_as_alone import User, interrupted
from test_attach import graph_problem, stop_after_root, weaken
from test_point_solvers import only


def dense_problem():
    """Far too hard for the solvers alone, and within their free licences."""
    return Problem.plain(random_graph(np.random.default_rng(0), 32))


def nodes(solver, name):
    model = solver.model
    return {
        "scip": lambda: model.getNNodes(),
        "gurobi": lambda: model.NodeCount,
        "cplex": lambda: model.solution.progress.get_num_nodes_processed(),
        "xpress": lambda: model.attributes.nodes,
        "highs": lambda: model.getInfo().mip_node_count,
        "mip": lambda: 0,
    }[name]()


def in_one_slice(request, send):
    """As on a machine that is not busy."""
    reply = send()
    while not reply.advice.finished:
        request.state, earlier = reply.state, reply
        reply = send()
        if earlier.HasField("solution") and not reply.HasField("solution"):
            reply.solution.CopyFrom(earlier.solution)
    return reply


def test_a_model_that_the_server_finishes_ends_at_the_root(new_solver, name, on_bound):
    on_bound(in_one_slice)
    real = Problem.plain(random_graph(np.random.default_rng(1), 30, np.linspace(-1, 1, 38)))
    large = Problem.plain(random_graph(np.random.default_rng(1), 30, np.linspace(1, 3e3, 38)))
    for problem in (dense_problem(), real, large):
        user = User(new_solver(), name, problem, families="auto")
        rows = user.num_rows()
        user.solve()
        optimal, value, bound, worth, rows_after = user.result()
        statistics = user.attachment.statistics
        assert optimal and rows_after == rows
        assert [bound, worth] == pytest.approx([value] * 2, rel=2e-8)
        assert nodes(user.solver, name) <= 1
        assert statistics.requests == statistics.bound_requests and statistics.bound_method


@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_is_below_the_enumerated_optimum(new_solver, name, kind, on_bound):
    """The solver gets no solutions, so it has to search under the bound."""
    bounds = []

    def without_solution(request, send):
        reply = send()
        reply.ClearField("solution")
        if not request.HasField("node"):
            bounds.append(reply.bound)
        return reply

    on_bound(without_solution)
    for seed in (1, 2):
        problem, solver = Problem.random(kind, seed, size=7), new_solver()
        problem.costs = problem.costs + np.linspace(-0.3, 0.3, 7).round(1)
        bounds.clear()
        cornercut.attach(solver.model, *problem.build(solver), families="bound").solve()
        assert problem.optimum() - 1e-9 <= min(bounds) <= problem.optimum() + 1e-3
        assert solver.objective() == pytest.approx(problem.optimum(), abs=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_small_problems_reach_the_enumerated_optimum(new_solver, kind):
    for seed in range(1, 4):
        problem, solver = Problem.random(kind, seed, size=8), new_solver()
        constraints = problem.build(solver)
        cornercut.attach(solver.model, *constraints).solve()
        x = np.round(list(map(solver.value, constraints[0].x)))
        found = [solver.objective(), solver.bound(), problem.value(x)]
        assert solver.is_optimal() and found == pytest.approx([problem.optimum()] * 3, abs=1e-4)


def test_minimising_with_a_constant(new_solver, name, on_bound):
    on_bound(in_one_slice)
    problem, solver = graph_problem(), new_solver()
    (constraint,), model, api = problem.build(solver), solver.model, solver.api
    if name == "cplex":
        model.objective.set_linear(constraint.t, -2.5)
        model.objective.set_offset(1000.0)
        model.objective.set_sense(model.objective.sense.minimize)
    elif name == "mip":
        model.objective = api.minimize(1000 - 2.5 * constraint.t)
    elif name == "xpress":
        model.setObjective(1000 - 2.5 * constraint.t, sense=api.ObjSense.MINIMIZE)
    else:
        sense = {"scip": "minimize", "gurobi": 1}.get(name) or api.ObjSense.kMinimize
        model.setObjective(1000 - 2.5 * constraint.t, sense)
    attachment = cornercut.attach(model, constraint)
    attachment.solve()
    best = 1000 - 2.5 * problem.optimum()
    assert [solver.objective(), solver.bound()] == pytest.approx([best, best])
    assert attachment.statistics.requests == 1


def test_the_server_may_finish_after_the_solver_has_started(new_solver, name, on_bound):
    replies = [bound_pb2.BoundResponse(advice={"pause_seconds": 0.2, "omit_separation": True})]
    on_bound(lambda request, send: replies.pop() if replies else send())
    user = User(new_solver(), name, dense_problem(), families="auto")
    user.solver.limit_time(60)
    user.solve()
    optimal, value, bound, worth, _ = user.result()
    assert optimal and value == bound == worth == 380
    # Nothing of it is left to disturb the next solve.
    user.add_budget(1)
    user.solve(alone=True)
    assert user.solver.is_optimal()


def never_finishing(request, send):
    """The server's best solution, and a bound that stays 5 above it."""
    time.sleep(0.05)
    reply = send()
    if reply.HasField("bound"):
        reply.bound += 5
        reply.cut.lower_bound -= 5
    reply.advice.CopyFrom(bound_pb2.BoundAdvice(omit_separation=True, pause_seconds=0.02))
    return reply


def test_a_time_limit_leaves_the_servers_solution_and_bound(new_solver, name, on_bound):
    on_bound(never_finishing)
    user = User(new_solver(), name, dense_problem(), families="auto")
    user.solver.limit_time(2)
    user.solve()
    result = user.attachment.result
    assert (result.status, result.objective, result.bound) == ("time_limit", 380, 385)
    # On a busy machine SCIP may still be in presolve, where it takes no bound.
    early = name == "scip" and user.model.getStageName() != "SOLVING"
    assert user.result()[:4] == (False, 380, 1e20 if early else 385, 380)
    adapter = user.attachment._adapter
    assert adapter.get_parameter(adapter.TIME_LIMIT) == 2


@only("scip", "gurobi", "cplex", "highs", "mip")
def test_ctrl_c_while_the_server_works(new_solver, name, on_bound):
    on_bound(never_finishing)
    user = User(new_solver(), name, dense_problem(), families="auto")
    assert interrupted(user, 0.3) == ("raised" if name in ("highs", "mip") else "stopped")


def test_a_node_limit_holds_the_server_to_the_root(new_solver, name, on_bound):
    requests = []
    on_bound(lambda request, send: requests.append(request) or send())
    solver = new_solver()
    stop_after_root(solver, name)
    cornercut.attach(solver.model, *graph_problem().build(solver)).solve()
    assert requests and all(request.options.no_branching for request in requests)


def forbid_lazily(solver, name, x, pairs):
    """Has a callback of the user's forbid both of a pair. Returns the arguments of `solve`."""
    model, api = solver.model, solver.api

    def broken(values):
        return [(i, j) for i, j in pairs if values[i] + values[j] > 1.5]

    if name == "gurobi":

        def callback(model, where):
            if where == api.GRB.Callback.MIPSOL:
                for i, j in broken(model.cbGetSolution(list(x))):
                    model.cbLazy(x[i] + x[j] <= 1)

        model.Params.LazyConstraints = 1
        return (callback,)
    if name == "scip":

        class Handler(api.Conshdlr):
            def conscheck(self, constraints, solution, *flags):
                bad = broken([model.getSolVal(solution, v) for v in x])
                return {"result": api.SCIP_RESULT.INFEASIBLE if bad else api.SCIP_RESULT.FEASIBLE}

            def consenfolp(self, *arguments):
                for i, j in (bad := broken([model.getSolVal(None, v) for v in x])):
                    model.addCons(x[i] + x[j] <= 1)
                return {"result": api.SCIP_RESULT.CONSADDED if bad else api.SCIP_RESULT.FEASIBLE}

            def conslock(self, constraint, kind, positive, negative):
                for v in map(model.getTransformedVar, x):
                    model.addVarLocksType(v, kind, positive + negative, positive + negative)

        model.includeConshdlr(
            Handler(), "mine", "", enfopriority=-9, chckpriority=-9, needscons=False
        )
        model.setParam("misc/usesymmetry", 0)
    elif name == "cplex":

        def invoke(self, context):
            if bad := broken(context.get_candidate_point()):
                rows = [[list(pair), [1, 1]] for pair in bad]
                context.reject_candidate(rows, "L" * len(bad), [1] * len(bad))

        model.set_callback(
            type("Mine", (), {"invoke": invoke})(), api.callbacks.Context.id.candidate
        )
    elif name == "xpress":
        for i, j in pairs:
            model.addSOS([x[i], x[j]], [1, 2], 1)
    else:
        for i, j in pairs:
            model.add_sos([(x[i], 1), (x[j], 2)], 1)
    return ()


@only("scip", "gurobi", "cplex", "xpress", "mip")
def test_constraints_that_the_server_cannot_see(new_solver, name, on_bound):
    checked = []

    def audit(request, send):
        reply, node = send(), request.node
        points = everything[:, node.columns]
        inside = ((points >= node.lower_bounds) & (points <= node.upper_bounds)).all(axis=1)
        if inside.any():
            assert not reply.infeasible
            assert not reply.HasField("bound") or reply.bound >= values[inside].max() - 1e-9
        checked.append(len(node.columns))
        return reply

    on_bound(audit)
    for seed in range(2):
        problem, solver = Problem.plain(random_graph(np.random.default_rng(seed), 12)), new_solver()
        everything = problem.feasible_points()
        values = np.array(list(map(problem.value, everything)))
        pairs = [(j, (j + step) % 12) for j in range(0, 12, 2) for step in (1, 2, 5)]
        problem.sides += [(np.eye(12)[i] + np.eye(12)[j], "L", 1) for i, j in pairs]
        weaken(solver, name)
        (constraint,) = Problem.plain(problem.function).build(solver)
        arguments = forbid_lazily(solver, name, constraint.x, pairs)
        cornercut.attach(solver.model, constraint, families="bound").solve(*arguments)
        assert problem.optimum() < values.max()
        assert solver.is_optimal() and solver.objective() == pytest.approx(problem.optimum())
    assert any(checked) == (name in ("scip", "cplex", "xpress"))


@only("scip")
def test_the_server_learns_the_rows_that_a_handler_adds(new_solver, name, on_bound):
    whole = []

    def note(request, send):
        reply = send()
        if not request.HasField("node"):
            whole.append(reply.bound)
        return reply

    on_bound(note)
    for seed in range(3):
        rng = np.random.default_rng(seed)
        weights = np.triu(rng.integers(1, 9, (12, 12)), 1)
        problem, solver = Problem.plain(cornercut.max_cut(adjacency=weights)), new_solver()
        weaken(solver, name)
        (constraint,) = problem.build(solver)
        pairs = [rng.choice(12, 2, replace=False).tolist() for _ in range(14)]
        problem.sides += [(np.eye(12)[i] + np.eye(12)[j], "L", 1) for i, j in pairs]
        forbid_lazily(solver, name, constraint.x, pairs)
        whole.clear()
        cornercut.attach(solver.model, constraint).solve()
        assert solver.is_optimal() and solver.objective() == pytest.approx(problem.optimum())
        assert whole[0] > whole[-1] >= problem.optimum()


@only("mip")
def test_a_lazy_row_of_cbc_refuses_the_servers_solution(new_solver):
    problem, solver = graph_problem(8), new_solver()
    (constraint,) = problem.build(solver)
    problem.sides.append((np.ones(8), "L", 1))
    solver.model.add_lazy_constr(solver.api.xsum(constraint.x) <= 1)
    cornercut.attach(solver.model, constraint).solve()
    assert solver.objective() == pytest.approx(problem.optimum())


def test_a_server_without_bounds_changes_nothing(new_solver, fake, caplog):
    problem, solver = graph_problem(8), new_solver()
    client = cornercut.Client(fake.address)
    cornercut.attach(solver.model, *problem.build(solver), client=client).solve()
    assert solver.objective() == pytest.approx(problem.optimum())
    assert fake.requests and not caplog.records
