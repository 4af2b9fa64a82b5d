"""SCIP attached, on the models of DATA/library that `cornercut solve` proves.

SCIP reads each file itself, and has one thread. A wrong answer makes the exit code 1.
"""

import argparse
import csv
import math
import multiprocessing
import sys
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import cornercut
import pyscipopt
from runs import print_table

UNPROVED = ("open", "crashed", "WRONG")


def solve(path: Path, optimum: float, time_limit: float) -> str | None:
    """The seconds, "open" or "WRONG". None if SCIP cannot read the file."""
    model = pyscipopt.Model()
    model.hideOutput()
    try:
        model.readProblem(str(path))
    except OSError:
        return None
    model.setParams({"limits/time": time_limit, "parallel/maxnthreads": 1})
    with cornercut.Client() as client:
        attachment = cornercut.attach(model, client=client)
        attachment.solve()
    if (result := attachment.result) is None or result.status == "time_limit":
        return "open"
    value = result.objective if result.status == "optimal" else None
    right = value is not None and math.isclose(value, optimum, rel_tol=1e-6, abs_tol=1e-5)
    return f"{result.seconds:.2f}" if right else "WRONG"


def solve_apart(task: tuple[Path, float, float]) -> str | None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        try:
            return process.submit(solve, *task).result()
        except BrokenExecutor:
            return "crashed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds library/")
    parser.add_argument("solved", type=Path, help="from library.py --csv")
    parser.add_argument("--time-limit", type=float, default=20, help="seconds a solve")
    parser.add_argument("--jobs", type=int, default=1, help="solves at once")
    given = parser.parse_args()
    with given.solved.open(newline="") as table:
        proved = [row for row in csv.DictReader(table) if row["verdict"] == "proved"]
    folder = given.data / "library"
    tasks = [(folder / row["file"], float(row["objective"]), given.time_limit) for row in proved]
    rows = []
    with ThreadPoolExecutor(given.jobs) as pool:
        for known, ending in zip(proved, pool.map(solve_apart, tasks), strict=True):
            if ending is not None:
                rows.append([known["file"], f"{float(known['seconds']):.2f}", ending])
                print(*rows[-1], file=sys.stderr)
    print_table(["Model", "`solve`", "SCIP attached"], rows)
    endings = [row[-1] for row in rows]
    print(f"Proved: {sum(each not in UNPROVED for each in endings)} of {len(rows)}")
    sys.exit("WRONG" in endings)


if __name__ == "__main__":
    main()
