"""Gives each model of DATA/library to a solver, alone or attached, and counts the proofs.

The solver reads the file itself, and has one thread. A wrong answer makes the exit code 1.
"""

import argparse
import csv
import gzip
import math
import multiprocessing
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import cornercut


class Refused(Exception):
    """The solver cannot read the model, or its licence does not cover it."""


def attached(model: Any) -> float | None:
    with cornercut.Client() as client:
        attachment = cornercut.attach(model, client=client)
        attachment.solve()
    result = attachment.result
    return result.objective if result is not None and result.status == "optimal" else None


def scip(path: Path, time_limit: float, attach: bool) -> float | None:
    """The optimum, if it is proved."""
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    try:
        model.readProblem(str(path))
    except OSError as error:
        raise Refused from error
    model.setParams({"limits/time": time_limit, "parallel/maxnthreads": 1})
    if attach:
        return attached(model)
    model.optimize()
    return float(model.getObjVal()) if model.getStatus() == "optimal" else None


def gurobi(path: Path, time_limit: float, attach: bool) -> float | None:
    import gurobipy

    settings = {"OutputFlag": 0, "Threads": 1, "TimeLimit": time_limit, "MIPGap": 1e-6}
    try:
        model = gurobipy.read(str(path), gurobipy.Env(params=settings))
        if attach:
            return attached(model)
        model.optimize()
    except gurobipy.GurobiError as error:
        raise Refused from error
    return float(model.ObjVal) if model.Status == gurobipy.GRB.OPTIMAL else None


SOLVERS = {"scip": scip, "gurobi": gurobi}


def solve(known: dict[str, str], given: argparse.Namespace) -> tuple[str, float]:
    """The verdict, and the seconds on the wall clock."""
    __import__({"scip": "pyscipopt", "gurobi": "gurobipy"}[given.solver])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, known["file"].removesuffix(".gz"))
        path.write_bytes(gzip.decompress((given.data / "library" / known["file"]).read_bytes()))
        start = time.perf_counter()
        try:
            value = SOLVERS[given.solver](path, given.time_limit, given.attached)
        except Refused:
            return "refused", 0
        seconds = time.perf_counter() - start
    if value is None:
        return "open", seconds
    best = float(known["best"])
    beats = known["proved"] == "no" and (value > best) == (known["sense"] == "max")
    right = beats or math.isclose(value, best, rel_tol=1e-4, abs_tol=1e-5)
    return "proved" if right else "WRONG", seconds


def solve_apart(known: dict[str, str], given: argparse.Namespace) -> tuple[str, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        try:
            return process.submit(solve, known, given).result()
        except BrokenExecutor:
            return "crashed", 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds library/known.csv and the models")
    parser.add_argument("solver", choices=SOLVERS)
    parser.add_argument("csv", type=Path, help="gets a row as each solve ends")
    parser.add_argument("--attached", action="store_true")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds a solve")
    parser.add_argument("--jobs", type=int, default=1, help="solves at once")
    given = parser.parse_args()
    with (given.data / "library" / "known.csv").open(newline="") as table:
        models = list(csv.DictReader(table))
    verdicts: Counter[str] = Counter()
    with (
        given.csv.open("w", buffering=1, newline="") as output,
        ThreadPoolExecutor(given.jobs) as pool,
    ):
        writer = csv.writer(output)
        writer.writerow(["file", "family", "verdict", "seconds"])
        endings = pool.map(solve_apart, models, [given] * len(models))
        for known, (verdict, seconds) in zip(models, endings, strict=True):
            writer.writerow([known["file"], known["family"], verdict, f"{seconds:.3f}"])
            verdicts[verdict] += 1
    print(*(f"{verdict}: {count}" for verdict, count in verdicts.most_common()), sep="\n")
    sys.exit("WRONG" in verdicts)


if __name__ == "__main__":
    main()
