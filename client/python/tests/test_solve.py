"""`solve` on functions, its settings, and the life of its child process."""

import itertools
import math
import os
import re
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

import cornercut
import numpy as np
import pytest
from servers import Replica

TRIANGLE = cornercut.max_cut([("a", "b", 1.5), ("b", (1, 2), 2.25), ("a", (1, 2), 0.1)])


def dense_graph(size):
    return cornercut.max_cut(
        np.argwhere(np.triu(np.random.default_rng(1).random((size,) * 2) < 0.5))
    )


def points(size, budget):
    return [x for x in itertools.product((0, 1), repeat=size) if budget in (None, sum(x))]


@pytest.mark.parametrize("seed", range(8))
def test_a_polynomial_reaches_the_enumerated_optimum(seed):
    rng = np.random.default_rng(seed)
    sense, budget = ("min", "max")[seed % 2], (None, 3, None, 0)[seed // 2]
    terms = {
        tuple(rng.choice(8, rng.integers(5), replace=False).tolist()): round(rng.normal() * size, 3)
        for size in (0.1, 1, 30) * 8
    }

    def value(x):
        return sum(a * math.prod(x[j] for j in term) for term, a in terms.items())

    function = cornercut.multilinear(terms, num_variables=9)
    result = cornercut.solve(function, sense=sense, budget=budget)
    best = {"min": min, "max": max}[sense](map(value, points(9, budget)))
    assert (result.status, result.sense) == ("optimal", sense) and result.gap < 1e-12
    assert [result.objective, result.bound, value(result.solution)] == pytest.approx([best] * 3)
    assert budget in (None, sum(result.solution.values()))


def test_a_cut_is_maximised_and_keeps_its_labels():
    result = cornercut.solve(TRIANGLE)
    assert result.objective == 3.75
    assert result.solution["a"] == result.solution[1, 2] != result.solution["b"]
    assert cornercut.solve(TRIANGLE, sense="min", budget=1).objective == 1.6


@pytest.mark.parametrize("budget", [0, 1, 3, 7])
@pytest.mark.parametrize("widths", [[1] * 7, [1, 2, 3, 1, 2, 1, 2]])
def test_a_design_reaches_the_enumerated_optimum(widths, budget):
    rng = np.random.default_rng(budget)
    blocks = {k: rng.normal(size=(3, n)).round(2) for k, n in zip("abcdefg", widths, strict=True)}

    def value(x):
        chosen = (m @ m.T for m in itertools.compress(blocks.values(), x))
        return np.linalg.slogdet(sum(chosen, 1e-3 * np.eye(3)))[1]

    result = cornercut.solve(cornercut.d_optimal(blocks, regularization=1e-3), budget=budget)
    best = max(map(value, points(7, budget)))
    assert (result.status, list(result.solution)) == ("optimal", list(blocks))
    reached = [result.objective, result.bound, value(result.solution.values())]
    assert reached == pytest.approx([best] * 3, abs=1e-5)


def test_limits_end_the_search(capsys):
    graph = dense_graph(150)
    result = cornercut.solve(graph, time_limit=0.3, threads=2)
    assert result.status == "time_limit"
    assert result.objective is None or graph(result.solution) == result.objective < result.bound
    for gaps in ({"gap": 0.2}, {"absolute_gap": 600}):
        result = cornercut.solve(graph, **gaps)
        assert result.status == "optimal" and 0 < result.gap <= 0.2
    assert capsys.readouterr() == ("", "")
    blocks = np.random.default_rng(1).normal(size=(90, 30, 2))
    assert cornercut.solve(cornercut.d_optimal(blocks), budget=20, time_limit=0.1).gap != 0


def test_a_server_works_out_the_bounds(tmp_path_factory):
    folder = tmp_path_factory.mktemp("s")
    token = folder / "token"
    token.write_text("a-token-for-this-test\n")
    graph = dense_graph(30)
    best = cornercut.solve(graph).objective
    address = f"unix:{folder}/s"
    for flags, client in (
        ([], address),
        ([f"--token-file={token}"], cornercut.Client(address, token_file=token)),
    ):
        with Replica(address, *flags) as server:
            assert cornercut.solve(graph, client=client).objective == best
            assert server.count(methods="Bound") > 0


@pytest.mark.parametrize(
    ("problem", "arguments", "error", "message"),
    [
        (cornercut.quadratic([[1]]), {}, TypeError, "sense='min' or sense='max'"),
        (cornercut.d_optimal([[1]]), {}, TypeError, "needs budget="),
        (
            cornercut.d_optimal([[1]]),
            {"budget": 1, "sense": "min"},
            ValueError,
            "only be maximised",
        ),
        (TRIANGLE, {"sense": "minimum"}, ValueError, "'min' or 'max', not 'minimum'"),
        (TRIANGLE, {"budget": 1.5}, ValueError, "from 0 to 3, not 1.5"),
        (TRIANGLE, {"time_limit": 0}, ValueError, "time_limit must be positive"),
        (TRIANGLE, {"gap": math.nan}, ValueError, "gap must be from 0 to 1"),
        (TRIANGLE, {"gap": "1%"}, TypeError, "gap must be a number"),
        (TRIANGLE, {"threads": 0}, ValueError, "threads must be from 1"),
        (TRIANGLE, {"client": 50051}, TypeError, "Client or an address"),
        (TRIANGLE, {"format": "lp"}, TypeError, "only for a file"),
        ({(0, 1): 1}, {"budget": 1}, TypeError, "only for a Function or a table"),
        (TRIANGLE, {"solutions": 0}, ValueError, "solutions must be from 1"),
        (TRIANGLE, {"workers": 1.5}, ValueError, "workers must be from 1"),
        (TRIANGLE, {"executor": "host:8786"}, TypeError, "a Dask client"),
        ("model.lp", {"sense": "most"}, ValueError, "'min' or 'max', not 'most'"),
        ({(0, 1): 1}, {"sense": "max"}, TypeError, "only for a Function or a file"),
        ({(0, 1): 1}, {}, TypeError, "takes a cornercut.Function.*not dict"),
    ],
)
def test_bad_arguments(problem, arguments, error, message):
    with pytest.raises(error, match=message):
        cornercut.solve(problem, **arguments)


def test_a_missing_or_failing_program_is_explained(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(cornercut.Error, match=r"cornercut is not on PATH.*scripts/build\.sh"):
        cornercut.solve(TRIANGLE)
    program = tmp_path / "cornercut"
    program.write_text(
        "#!/bin/sh\necho progress >&2\necho 'cornercut: out of memory' >&2\nexit 1\n"
    )
    program.chmod(0o755)
    with pytest.raises(cornercut.Error, match="failed: out of memory"):
        cornercut.solve(TRIANGLE, verbose=True)
    assert capsys.readouterr().err == "progress\n"


LONG_SOLVE = """
import signal, sys
import cornercut, numpy as np

signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGUSR1, lambda *_: sys.exit(7))
graph = cornercut.max_cut(np.argwhere(np.random.default_rng(1).random((150, 150)) < 0.3))
result = cornercut.solve(graph, time_limit=100)
print(result.status, result.solution is None or graph(result.solution) == result.objective)
print(*{"dimod", "pulp", "pyomo", "pyscipopt"}.intersection(sys.modules), end="")
"""


def searching_child(parent):
    """Waits for a child that has begun to search, as its handler of SIGTERM shows."""
    while parent.poll() is None:
        for pid in Path(f"/proc/{parent.pid}/task/{parent.pid}/children").read_text().split():
            caught = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{pid}/status").read_text())[1]
            if int(caught, 16) >> (signal.SIGTERM - 1) & 1:
                return int(pid)
        time.sleep(0.02)
    raise AssertionError("the solve ended by itself")


@pytest.mark.parametrize(
    ("send", "number", "code", "output"),
    [
        (os.kill, signal.SIGINT, 0, "interrupted True\n"),
        (os.killpg, signal.SIGINT, 0, "interrupted True\n"),
        (os.kill, signal.SIGUSR1, 7, ""),
        (os.kill, signal.SIGKILL, -signal.SIGKILL, ""),
    ],
)
def test_no_child_outlives_a_signal(send, number, code, output):
    pipes = {"stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", LONG_SOLVE], start_new_session=True, **pipes) as p:
        child = os.pidfd_open(searching_child(p))
        send(p.pid, number)
        assert (p.communicate(timeout=60)[0], p.returncode) == (output, code)
    assert select.select([child], [], [], 30)[0]
    os.close(child)
