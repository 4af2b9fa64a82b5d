"""Runs solves, each in a new process with a private server, and measures their CPU time."""

import argparse
import json
import math
import multiprocessing
import re
import resource
import time
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import cornercut
import generated
import instances
import writing
from solvers import SOLVERS, Scip, Solver

ALONE = "alone"


class Run(NamedTuple):
    solver: str
    instance: str
    # ALONE, or families with commas between them.
    cuts: str
    time_limit: float
    # The rest are for SCIP.
    root_only: bool = False
    solver_cuts: bool = True
    # At the root; 0 for no limit. The rest of the paper's settings come with a limit.
    rounds: int = 0
    # For any solver: the model is written without cornercut, and nothing is declared.
    native: bool = False
    # SCIP's root bound includes what this proves, after the last round of cuts.
    strong_branching: bool = True


class Result(NamedTuple):
    # "optimal", "stopped", or "licence" if the model is too large for it.
    status: str
    # Of the solver, the adapter and the server together.
    seconds: float = math.nan
    bound: float = math.nan
    objective: float = math.nan
    cuts: int = 0
    callback_seconds: float = 0
    server_seconds: float = 0


def argument_parser(
    description: str | None, time_limit: float, names: Sequence[str]
) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the directory that holds instances/")
    parser.add_argument("--time-limit", type=float, default=time_limit, help="seconds a solve")
    parser.add_argument("--jobs", type=int, default=1, help="solves at once")
    parser.add_argument("--instances", nargs="+", default=names, metavar="NAME")
    parser.add_argument("--results", type=Path, help="keep results here, and skip those it holds")
    return parser


def run_all(arguments: argparse.Namespace, runs: Iterable[Run]) -> dict[Run, Result]:
    results = {}
    if arguments.results and arguments.results.exists():
        lines = map(json.loads, arguments.results.read_text().splitlines())
        results = {Run(*run): Result(*result) for run, result in lines}
    tasks = [(arguments.data, run) for run in runs if run not in results]
    with multiprocessing.get_context("spawn").Pool(arguments.jobs, maxtasksperchild=1) as pool:
        for run, result in pool.imap_unordered(_measure, tasks):
            results[run] = result
            if arguments.results:
                with arguments.results.open("a") as file:
                    print(json.dumps([run, result]), file=file)
    return results


def build(solver: Solver, instance: instances.Instance) -> cornercut.Constraint:
    x = solver.binaries(instance.function.num_variables)
    constraint = cornercut.linearize(solver.model, instance.function, x)
    solver.maximize([(1, constraint.t), *_add_rest(solver, instance, x)])
    return constraint


def build_natively(solver: Solver, instance: instances.Instance) -> None:
    """SCIP gets any polynomial, and Gurobi, CPLEX and Xpress a quadratic. Others get rows."""
    x = solver.binaries(instance.function.num_variables)
    terms, rest = instance.function.terms(), _add_rest(solver, instance, x)
    most = writing.highest_degree(solver) if isinstance(solver, Scip) else 2
    product = None if max(map(len, terms)) <= most else writing.two_sided
    terms |= {(j,): profit for j, (profit, _) in enumerate(rest, len(x))}
    writer = writing.Writer(solver, x + [share for _, share in rest], product)
    writer.optimize(terms, maximize=True)


def _add_rest(
    solver: Solver, instance: instances.Instance, x: list[Any]
) -> list[tuple[float, Any]]:
    """Adds the rows and the continuous columns, and returns their part of the objective."""
    shares = [solver.variable(integer=False) for _ in instance.profits]
    columns = x + shares
    if instance.budget is not None:
        solver.constrain([(1, variable) for variable in x], "E", instance.budget)
    for row in instance.rows:
        solver.constrain([(a, columns[j]) for a, j in row.terms], row.sense, row.side)
    if instance.lazy_rows:
        generated.enforce_lazily(solver.api, solver.model, columns, instance.lazy_rows)
    return list(zip(instance.profits, shares, strict=True))


def _build_for(
    run: Run, solver: Solver, instance: instances.Instance
) -> list[cornercut.Constraint]:
    # No solver has a design of its own.
    if run.native and instance.budget is None:
        build_natively(solver, instance)
        return []
    return [build(solver, instance)]


def is_over_licence(error: Exception) -> bool:
    return any(
        word in str(error).lower()
        for word in ("license", "community edition", "too many rows and columns")
    )


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print("| " + " | ".join(header) + " |\n|---|" + "--:|" * (len(header) - 1))
    for row in rows:
        print("| " + " | ".join(row) + " |")
    print()


def _measure(task: tuple[Path, Run]) -> tuple[Run, Result]:
    data, run = task
    warnings.filterwarnings("ignore", "Using the Community license")
    instance = generated.load(run.instance) or instances.load(data, run.instance)
    solver = SOLVERS[run.solver]()
    constraints = _build_for(run, solver, instance)
    solver.limit_time(run.time_limit)
    if run.root_only:
        solver.model.setParam("limits/nodes", 1)
    if run.rounds:
        papers = {"presolving/donotmultaggr": True, "misc/usesymmetry": 0}
        solver.model.setParams({"separating/maxroundsroot": run.rounds, **papers})
    if not run.strong_branching:
        solver.model.setParam("branching/mostinf/priority", 1_000_000)
    if not run.solver_cuts:
        # Constraint handlers go on separating, or the LP would lack rows of the model.
        names = [
            name for name in solver.model.getParams() if re.fullmatch(r"separating/\w+/freq", name)
        ]
        solver.model.setParams(dict.fromkeys(names, -1))

    statistics = cornercut.Statistics()
    started = cpu_seconds()
    try:
        with cornercut.Client() as client:
            if run.cuts == ALONE:
                solver.solve_alone()
            else:
                # The paper splits on one variable, and 0 is the default.
                options = {"families": run.cuts.split(","), "max_splits": int(run.rounds > 0)}
                attachment = cornercut.attach(solver.model, *constraints, client=client, **options)
                attachment.solve()
                statistics = attachment.statistics
    except Exception as error:
        if is_over_licence(error):
            return run, Result("licence")
        raise
    seconds = cpu_seconds() - started

    optimal = solver.is_optimal()
    has_solution = optimal or (run.solver == "scip" and solver.model.getNSols())
    result = Result(
        "optimal" if optimal else "stopped",
        seconds,
        solver.bound(),
        solver.objective() if has_solution else math.nan,
        sum(statistics.cuts.values()),
        statistics.callback_seconds,
        statistics.server_seconds,
    )
    # CBC reports its incumbent as the bound if the time limit interrupts an LP at the root.
    best = instance.best
    trusted = optimal or run.solver != "mip"
    if trusted and best is not None and result.bound < best - max(1e-3, 1e-9 * abs(best)):
        raise RuntimeError(f"{run} gives {result}, below the known {best}")
    return run, result


def cpu_seconds() -> float:
    """The server counts once it has ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime
