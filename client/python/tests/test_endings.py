"""Whatever ends a solve, its best solution and bound are printed, written and returned.

tests/package/check_wheel.sh runs this file by itself too, against the wheel, which has no GLPK.
"""

import contextlib
import itertools
import json
import math
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import cornercut
import numpy as np
import pytest

KINDS = ["quadratic", "polynomial", "rows", "continuous", "linear", "design", "block design"]
# No solve ends by itself at the first size, and a root takes moments at the second.
HARD, SMALL = 200, 24


def polynomial(terms):
    return {
        "coefficients": [float(a) for a in terms.values()],
        "termStarts": [0, *itertools.accumulate(map(len, terms))],
        "variables": [j for term in terms for j in term],
    }


def terms_at(terms, x):
    return sum(a * math.prod(x[j] for j in term) for term, a in terms.items())


class Case:
    """A model to maximise, whose first `size` columns are binary."""

    def __init__(self, kind, size, folder):
        self._rng = np.random.default_rng(1)
        self.uppers, self.rows, self.blocks = [1] * size, [], None
        if kind.endswith("design"):
            self._make_design(size, 2 if kind == "block design" else 1)
        elif kind == "linear":
            self._make_market_split(size)
        else:
            self._make_polynomial(kind, size)
        model = {
            "maximize": True,
            "lowerBounds": [0] * len(self.uppers),
            "upperBounds": [*self.uppers],
            "integerColumns": list(range(size)),
            "objective": polynomial(self.objective),
            "polynomialRows": [
                {"body": polynomial(terms), "lower": lower, "upper": upper}
                for terms, lower, upper in self.rows
            ],
        }
        if self.blocks is not None:
            self._describe_design(model)
        self.path, self.solution_path = folder / "model.json", folder / "best.sol"
        names = [f"x{j}" for j in range(len(self.uppers))]
        self.path.write_text(json.dumps({"model": model, "names": names}))

    def _make_polynomial(self, kind, size):
        degree, count = 3 if kind == "polynomial" else 2, size * size // 12
        terms = (sorted(self._rng.choice(size, degree, replace=False)) for _ in range(count))
        self.objective = {tuple(map(int, term)): int(self._rng.integers(-9, 10)) for term in terms}
        weights = {(j,): int(self._rng.integers(1, 9)) for j in range(size)}
        if kind == "continuous":
            self.uppers.append(9.5)
            self.objective[size,], weights[size,] = 0.7, 1.5
        if kind in ("rows", "continuous"):
            self.rows.append((weights, 0, 2 * size))

    def _make_market_split(self, size):
        """Each row is to meet its side, and two columns pay for a miss."""
        self.objective = {}
        for weights in self._rng.integers(1, 10_000, (6, size)).tolist():
            over = len(self.uppers)
            self.uppers += [sum(weights)] * 2
            self.objective |= {(over,): -1, (over + 1,): -1}
            terms = {(j,): a for j, a in enumerate(weights)} | {(over,): -1, (over + 1,): 1}
            self.rows.append((terms, sum(weights) // 2, sum(weights) // 2))

    def _make_design(self, size, width):
        self.blocks = self._rng.normal(size=(size, width, size // 8))
        self.objective = {(size,): 1}
        self.rows.append(({(j,): 1 for j in range(size)}, size // 6, size // 6))

    def _describe_design(self, model):
        size, width, dimension = self.blocks.shape
        design = {"dimension": dimension, "regularization": 1e-3, "columnCounts": [width] * size}
        design["columns"] = self.blocks.ravel().tolist()
        model["lowerBounds"].append("-Infinity")
        model["upperBounds"].append("Infinity")
        model["constraints"] = [
            {
                "function": {"numVariables": size, "dOptimal": design},
                "xColumns": list(range(size)),
                "t": {"columns": [size], "coefficients": [1]},
            }
        ]

    def check(self, objective, bound, x):
        for terms, lower, upper in self.rows:
            assert lower - 1e-6 <= terms_at(terms, x) <= upper + 1e-6
        assert all(0 <= value <= upper for value, upper in zip(x, self.uppers, strict=True))
        if self.blocks is None:
            value = terms_at(self.objective, x)
        else:
            runs = np.concatenate(self.blocks[np.flatnonzero(x)])
            value = np.linalg.slogdet(runs.T @ runs + 1e-3 * np.eye(runs.shape[1]))[1]
        assert objective == pytest.approx(value, abs=1e-6)
        assert bound >= objective

    def run(self, *flags, then=None):
        """Calls `then` with the process, once that has shown a solution."""
        command = [program("cornercut"), "solve", self.path, "--json", *flags]
        with subprocess.Popen(
            [*command, f"--solution={self.solution_path}"],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        ) as process:
            if then is not None and any(map(shows_a_solution, process.stderr)):
                then(process)
            output, errors = process.communicate()
        assert output, errors
        result = json.loads(output)
        assert process.returncode == (1 if result["status"] == "failed" else 0), errors
        if result["objective"] is not None:
            self.check(result["objective"], result["bound"], result["solution"])
            written = [line.split()[1] for line in self.solution_path.read_text().splitlines()]
            assert list(map(float, written)) == [result["objective"], *result["solution"]]
        return result


def program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}:{Path(sys.executable).parent}")


def shows_a_solution(line):
    words = line.split()
    return len(words) == 7 and words[0] in ("round", "node") and words[4] != "-"


def with_enough_time(solve):
    """A busy machine may find nothing within the first limit."""
    results = (solve(seconds) for seconds in (0.3, 1, 4, 16))
    return next(result for result in results if result["objective"] is not None)


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


@pytest.fixture
def case(kind, tmp_path):
    return Case(kind, HARD, tmp_path)


def test_a_time_limit(case):
    result = with_enough_time(lambda limit: vars(cornercut.solve(case.path, time_limit=limit)))
    assert result["status"] == "time_limit"
    case.check(result["objective"], result["bound"], list(result["solution"].values()))


@pytest.mark.parametrize("cuts", ["auto", "none"])
def test_the_root_alone(kind, cuts, tmp_path):
    result = Case(kind, SMALL, tmp_path).run("--root-only", f"--cuts={cuts}")
    assert result["status"] in ("root", "optimal")
    assert result["objective"] is not None


def test_ctrl_c(case):
    result = case.run(then=lambda process: process.send_signal(signal.SIGINT))
    assert result["interrupted"]
    assert result["objective"] is not None


def test_a_crash(case):
    result = case.run(then=lambda process: process.send_signal(signal.SIGSEGV))
    assert (result["status"], result["objective"] is None) == ("failed", False)
    assert "crashed" in result["error"]


def test_the_end_of_memory(case):
    def allow_no_more(process):
        pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[0])
        resource.prlimit(process.pid, resource.RLIMIT_AS, (pages * resource.getpagesize(),) * 2)
        interrupt_soon(process)

    result = case.run(then=allow_no_more)
    assert result["interrupted"] or result["status"] in ("failed", "imprecise")
    assert result["objective"] is not None


def interrupt_soon(process):
    """It may well go on without what it has lost."""
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(0.2)
    process.send_signal(signal.SIGINT)


def test_a_lost_server(case, tmp_path):
    address = f"unix:{tmp_path}/socket"

    def lose_server(process):
        server.kill()
        interrupt_soon(process)

    command = [program("cornercut-server"), f"--listen={address}", "--log-level=error"]
    with subprocess.Popen(command) as server:
        try:
            while server.poll() is None and not (tmp_path / "socket").exists():
                time.sleep(0.01)
            result = case.run(f"--server={address}", then=lose_server)
        finally:
            server.kill()
    assert result["interrupted"]
    assert result["objective"] is not None


@pytest.mark.parametrize("status", ["interrupted", "failed"])
def test_python_returns_the_best_result(status, tmp_path, monkeypatch):
    case, children, popen = Case("block design", HARD, tmp_path), [], subprocess.Popen

    def spawn(*arguments, **options):
        children.append(popen(*arguments, **options))
        return children[-1]

    def end_it(text):
        if shows_a_solution(text) and children:
            child = children.pop()
            if status == "interrupted":
                raise KeyboardInterrupt
            child.send_signal(signal.SIGSEGV)

    monkeypatch.setattr(subprocess, "Popen", spawn)
    monkeypatch.setattr(sys, "stderr", SimpleNamespace(write=end_it, flush=lambda: None))
    function = cornercut.d_optimal(case.blocks.transpose(0, 2, 1), regularization=1e-3)
    result = cornercut.solve(function, budget=HARD // 6, verbose=True)
    assert (result.status, result.error is None) == (status, status == "interrupted")
    case.check(result.objective, result.bound, list(result.solution.values()))
