"""Watches a long solve in each solver, stops it in each way, and finds its best in the model."""

import itertools
import os
import signal
import sys

import cornercut
import numpy as np
import pytest
from cornercut._solvers import adapter_for, plan, progress
from cornercut._solvers.bound_cuts import Goal
from cornercut._solvers.turns import Sharing
from cornercut.v1 import bound_pb2
from problems import Problem
from test_as_alone import User
from test_bounds import dense_problem
from test_point_solvers import only

# Of `dense_problem`, and the bound that the server is made to stop at.
OPTIMUM, BOUND = 380, 385
COUNTS = {
    "scip": ("limits/nodes", "limits/solutions"),
    "gurobi": ("NodeLimit", "SolutionLimit"),
    "cplex": ("mip.limits.nodes", "mip.limits.solutions"),
    "xpress": ("maxnode", "maxmipsol"),
    "highs": ("mip_max_nodes", "mip_max_improving_sols"),
    "mip": ("max_nodes", "max_solutions"),
}


class EnoughError(Exception):
    pass


@pytest.fixture(autouse=True)
def frequent_reports(monkeypatch):
    monkeypatch.setattr(progress, "_INTERVAL_SECONDS", 0.02)


@pytest.fixture
def endless(on_bound):
    """The server has no solution until the solver has started, and never closes its gap."""
    calls = itertools.count()
    advice = bound_pb2.BoundAdvice(pause_seconds=0.01, omit_separation=True)

    def edit(request, send):
        if not next(calls):
            return bound_pb2.BoundResponse(advice=advice)
        request.ClearField("best_value")
        reply = send()
        if reply.HasField("bound"):
            reply.bound = max(reply.bound, BOUND)
        reply.ClearField("cut")
        reply.advice.CopyFrom(advice)
        return reply

    on_bound(edit)


@pytest.fixture(params=["turns", "beside"])
def sharing(request, monkeypatch):
    beside = request.param == "beside"
    # HiGHS and CBC are then stopped as they search, and otherwise during the server's start.
    monkeypatch.setattr(plan, "_LONG_START_SECONDS", 0 if beside else 5)
    monkeypatch.setattr(plan, "_SECONDS_PER_PRODUCT", 1)
    monkeypatch.setattr(Sharing, "of", lambda goal, remote: Sharing(beside, False, 1))


def stopped_by(user_of, action):
    """Solves, and calls `action` with the user once, when the server has shown all it will."""
    seen, done = [], []

    def watch(report):
        seen.append(report)
        if (report.objective, report.bound) == (OPTIMUM, BOUND) and not done:
            done.append(True)
            action(user)

    user = user_of(progress=watch)
    user.solver.limit_time(60)
    try:
        user.solve()
    except (KeyboardInterrupt, EnoughError) as error:
        return user, seen, type(error)
    return user, seen, None


def expect_best_in_model(user, status):
    result = user.attachment.result
    assert (result.status, result.sense) == (status, "max")
    assert (result.objective, result.bound) == pytest.approx((OPTIMUM, BOUND))
    assert result.gap == pytest.approx(5 / OPTIMUM)
    optimal, value, _, worth, _ = user.result()
    assert (optimal, value, worth) == (False, OPTIMUM, OPTIMUM)
    assert list(result.solution.values()) == pytest.approx(user.attachment._adapter.incumbent())


@pytest.fixture
def user_of(new_solver, name):
    return lambda **options: User(new_solver(), name, dense_problem(), families="auto", **options)


# Ctrl-C ends the whole program in Xpress.
@only("scip", "gurobi", "cplex", "highs", "mip")
@pytest.mark.usefixtures("endless", "sharing")
def test_ctrl_c(user_of, name):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        user, seen, error = stopped_by(user_of, lambda _: os.kill(os.getpid(), signal.SIGINT))
    finally:
        signal.signal(signal.SIGINT, previous)
    assert error == (KeyboardInterrupt if name in ("highs", "mip") else None)
    expect_best_in_model(user, "interrupted")
    bounds = [report.bound for report in seen if report.bound is not None]
    assert min(bounds) == bounds[-1] == BOUND


@only("scip", "gurobi", "cplex", "xpress", "highs")
@pytest.mark.usefixtures("endless", "sharing")
def test_the_solvers_own_call(user_of, name, monkeypatch):
    monkeypatch.setattr(plan, "_LONG_START_SECONDS", 0)

    def prepared(**options):
        user = user_of(**options)
        if name == "cplex":
            user.model.use_aborter(user.solver.api.Aborter())
        elif name == "highs":
            user.model.HandleUserInterrupt = True
        return user

    def terminate(user):
        model = user.model.get_aborter() if name == "cplex" else user.model
        calls = {"scip": "interruptSolve", "gurobi": "terminate", "cplex": "abort"}
        getattr(model, (calls | {"xpress": "interrupt", "highs": "cancelSolve"})[name])()

    user, _, error = stopped_by(prepared, terminate)
    assert error is None
    expect_best_in_model(user, "interrupted")


@pytest.mark.usefixtures("endless")
def test_an_exception_in_the_progress_function(user_of):
    def refuse(_):
        raise EnoughError("enough")

    user, _, error = stopped_by(user_of, refuse)
    result = user.attachment.result
    assert (error, result.status, result.error) == (EnoughError, "failed", "enough")


@pytest.mark.parametrize("count", [0, 1], ids=["nodes", "solutions"])
def test_a_limit_on_a_count(user_of, name, count, on_bound):
    def loosened(request, send):
        reply = send()
        reply.bound, found[:] = max(reply.bound, BOUND), [*found, reply.solution.objective]
        reply.ClearField("cut")
        return reply

    found = []
    on_bound(loosened)
    user = user_of()
    adapter_for(user.model).set_parameter(COUNTS[name][count], 1)
    user.solve()
    result = user.attachment.result
    assert result.status == "interrupted" and result.bound >= OPTIMUM
    assert result.objective == pytest.approx(user.result()[3]) and result.objective > max(found) - 1


def test_a_solved_model_is_not_searched_again(user_of):
    user = user_of()
    assert user.attachment.result is None
    user.solve()
    requests = user.attachment.statistics.requests
    user.solve()
    result = user.attachment.result
    assert (result.status, result.objective, result.gap) == pytest.approx(("optimal", OPTIMUM, 0))
    assert user.attachment.statistics.requests == requests
    user.add_budget(0)
    user.solve()
    assert (user.attachment.result.objective, user.attachment.result.bound) == (0, 0)


@pytest.mark.parametrize(("integer", "best"), [(True, 6.5), (False, 7)])
def test_a_model_that_is_left_to_the_solver_has_a_result(new_solver, integer, best, capfd):
    solver = new_solver()
    x, share = solver.variable(0, 9, integer), solver.variable(integer=False)
    solver.maximize([(2, x), (1, share)])
    solver.constrain([(2, x), (2, share)], "L", 7)
    attachment = cornercut.attach(solver.model)
    attachment.solve()
    result = attachment.result
    assert (result.status, result.objective, result.bound) == ("optimal", best, best)
    assert sorted(result.solution.values()) == ([0.5, 3] if integer else [0, 3.5])
    assert result.method is None and not capfd.readouterr().err


def test_an_unbounded_model_is_not_called_infeasible(new_solver):
    solver = new_solver()
    x, y = solver.variable(0, np.inf), solver.variable(0, np.inf)
    solver.maximize([(1, x)])
    solver.constrain([(1, x), (-1, y)], "L", 7)
    attachment = cornercut.attach(solver.model)
    attachment.solve()
    assert attachment.result.status in ("unbounded", "failed") and attachment.result.bound is None


def test_an_infeasible_model_has_a_result(new_solver, name):
    user = User(new_solver(), name, Problem.plain(cornercut.max_cut(adjacency=np.ones((4, 4)))))
    user.add_budget(-1)
    attachment = cornercut.attach(user.model, user.constraint)
    attachment.solve()
    assert (attachment.result.status, attachment.result.solution) == ("infeasible", None)


def test_the_log_gets_the_proven_figures(user_of, name, capfd):
    user = user_of()
    model = user.model
    {
        "scip": lambda: model.hideOutput(False),
        "gurobi": lambda: model.setParam("OutputFlag", 1),
        "cplex": lambda: model.set_log_stream(sys.stdout),
        "xpress": lambda: model.setControl("outputlog", 1),
        "highs": lambda: model.silent(False),
        "mip": lambda: setattr(model, "verbose", 1),
    }[name]()
    user.solve()
    assert "cornercut: optimal, best 380, bound 380, gap 0.00%" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("threads", "serial", "remote", "expected"),
    [
        (1, True, False, (False, False, 1)),
        (1, True, True, (True, True, 1)),
        (0, True, False, (True, True, 7)),
        (4, True, False, (True, True, 3)),
        (0, False, False, (True, False, 4)),
    ],
)
def test_the_server_works_beside_the_solver_if_a_thread_allows(
    threads, serial, remote, expected, monkeypatch
):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert Sharing.of(Goal(0, 0, threads, 1e9, serial), remote=remote) == expected
