"""Attached against alone, on everyday models that each solver gets in its own best form.

That is the quadratic itself where the solver takes one, and otherwise columns for the products,
with only the rows that the objective needs. On one thread the measure is CPU time, and attaching
may cost half as much again plus 0.3 s. With --spare-thread it is wall time, and a tenth plus 0.2 s.
"""

import argparse
import itertools
import math
import multiprocessing
import time
import warnings
from typing import NamedTuple

import cornercut
import writing
from everyday_models import KINDS, SITING, generate
from runs import cpu_seconds, is_over_licence, print_table
from solvers import SOLVERS


class Task(NamedTuple):
    solver: str
    kind: str
    seed: int
    attached: bool
    time_limit: float
    spare_thread: bool


def measure(task: Task) -> tuple[float, float] | None:
    """The seconds, infinite if it is not proved, and the value. None if the solver refuses it."""
    warnings.filterwarnings("ignore", "Using the Community license")
    model, solver = generate(task.kind, task.seed), SOLVERS[task.solver]()
    linear = writing.highest_degree(solver) == 1
    factors = (model.columns[j] for term in model.objective if len(term) > 1 for j in term)
    if linear and any(column != (0, 1, True) for column in factors):
        return None
    objective: dict[tuple[int, ...], float] = {}
    for term, cost in model.objective.items():
        key = tuple(sorted(set(term))) if linear else term
        objective[key] = objective.get(key, 0.0) + cost
    columns = [solver.variable(*column) for column in model.columns]
    writer = writing.Writer(solver, columns, writing.one_sided if linear else None)
    for row in model.rows:
        writer.constrain(*row)
    writer.optimize(objective, maximize=False)
    solver.limit_time(task.time_limit)
    if task.spare_thread:
        solver.allow_threads(2)
    clock = time.monotonic if task.spare_thread else cpu_seconds
    started = clock()
    try:
        with cornercut.Client() as client:
            if task.attached:
                cornercut.attach(solver.model, client=client).solve()
            else:
                solver.solve_alone()
            wall = time.monotonic() - started
    except Exception as error:
        if is_over_licence(error):
            return None
        raise
    seconds = wall if task.spare_thread else clock() - started
    return (seconds, solver.objective()) if solver.is_optimal() else (math.inf, math.nan)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solvers", nargs="+", default=["gurobi"], choices=SOLVERS)
    parser.add_argument("--kinds", nargs="+", default=KINDS, choices=KINDS | SITING)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--time-limit", type=float, default=10, help="seconds a solve")
    parser.add_argument("--spare-thread", action="store_true", help="allow two threads")
    given = parser.parse_args()
    factor, extra = (1.1, 0.2) if given.spare_thread else (1.5, 0.3)
    rows, within = [], []
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for solver, kind, seed in itertools.product(given.solvers, given.kinds, given.seeds):
            settings = given.time_limit, given.spare_thread
            tasks = (Task(solver, kind, seed, attached, *settings) for attached in (False, True))
            alone, attached = (pool.apply(measure, [task]) for task in tasks)
            if alone is None or attached is None:
                continue
            if abs(alone[1] - attached[1]) > 1e-4 * max(1, abs(alone[1])):
                raise RuntimeError(f"{solver} on {kind}, seed {seed}: {alone} against {attached}")
            kept = attached[0] <= factor * alone[0] + extra
            within += [kept] if alone[0] < math.inf else []
            times = (f"{t:.2f}" if t < math.inf else "open" for t in (alone[0], attached[0]))
            rows.append([f"{solver}, {kind}, {seed}", *times, "" if kept else "over"])
    print_table(["Model", "Alone", "Attached", ""], rows)
    print(f"Within {factor} times plus {extra} s: {sum(within)} of the {len(within)} proved alone")


if __name__ == "__main__":
    main()
