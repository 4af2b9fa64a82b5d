"""Solves a function, a file or a modelling tool's model in one call."""

from __future__ import annotations

import logging
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from cornercut import _modelling, _problem_json, _programs, _start
from cornercut._choices import Choices
from cornercut._client import Client
from cornercut._function import DOptimal, Function, Multilinear, Polynomial
from cornercut._problem import Problem, Row, Sense, Variable
from cornercut._relay import Tasks
from cornercut._result import Progress, Result, Solution, restated
from cornercut._settings import Settings
from cornercut._start import Start
from cornercut._submodular import Coverage, FacilityLocation

# The most that the program takes. Beyond it, a solution leaves out the numbers that the data skips.
_MAX_VARIABLES = 1_000_000


def solve(
    problem: Any,
    *,
    sense: Sense | None = None,
    budget: int | None = None,
    replicates: int = 1,
    fixed: Iterable[Any] | Mapping[Any, int] = (),
    format: str | None = None,
    instance: int | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    absolute_gap: float = 0.0,
    feasibility_tolerance: float = 0.0,
    threads: int | None = None,
    client: Client | str | None = None,
    verbose: bool = False,
    progress: Callable[[Progress], object] | None = None,
    start: Any = None,
    solutions: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: Any = None,
) -> Result:
    """Solves a problem with the `cornercut` program. It needs no solver's Python package.

    Ctrl-C ends the search and returns the best result so far, as "interrupted".

    Args:
        problem: A `Function`, the path of a file, a `Problem`, or a model of dimod, Pyomo or PuLP.
            The last two also receive the solution.
        sense: For a function, "min" or "max". `quadratic` and `multilinear` need it, whereas
            the others are maximised. For a file, as in `read`.
        budget: For a function or the file of its table, exactly this many are chosen.
            `d_optimal`, `facility_location` and `coverage` need it.
        replicates: For a design, how often each point may be chosen. The solution holds the counts.
        fixed: Unless the objective is a polynomial, the labels of what is chosen already. Those of
            a design may repeat, or map to counts. They count for the budget.
        format: For a file, as in `read`.
        instance: The same.
        time_limit: In seconds, from when the search has the problem.
        gap: Stop once the bound is within this share of the best value.
        absolute_gap: Stop once the bound is within this of the best value.
        feasibility_tolerance: By how much a constraint may be missed. At most 1e-3.
        threads: The most threads for a bound. Default 1, or as many as a server has free.
        client: A server to work out the bounds, as a `Client` or its address.
        verbose: Shows the progress on standard error.
        progress: Called about once a second, and at the end. An exception from it ends the solve.
        start: A first solution: values by label, as in `Result.solution`, or the path of a file.
            What it leaves out is 0. If it is infeasible, that is logged and it is not used.
        solutions: So many of the best, which differ in their integer variables.
        checkpoint: A file in which the search is saved as it goes, and from which it resumes.
        workers: Slices in flight at once, across the replicas of `client`. Default 1, or the
            threads that a Dask cluster has.
        executor: A Dask client, which runs the slices as tasks. Its workers need this package.

    Raises:
        ValueError: The problem is malformed, unsupported or unbounded. The message names the cause.
    """
    settings = Settings(
        math.inf if time_limit is None else time_limit,
        gap,
        absolute_gap,
        feasibility_tolerance,
        threads,
        Client(client) if isinstance(client, str) else client,
        verbose,
        solutions,
        workers,
        None if executor is None else Tasks(executor),
        checkpoint,
        progress,
    )
    start = _start.read(start)
    is_path = isinstance(problem, str | os.PathLike)
    if (format, instance) != (None, None) and not is_path:
        raise TypeError("format and instance are only for a file")
    choices = Choices.of(budget, replicates, fixed)
    if isinstance(problem, Function):
        return _solve_function(problem, sense, choices, settings, start)
    if is_path:
        source = _programs.file_arguments(problem, format, sense, instance)
        return _run([*source, *choices.flags()], "", settings, start)
    if budget is not None:
        raise TypeError("budget is only for a Function or a table: a model has its own constraints")
    if sense is not None:
        raise TypeError("sense is only for a Function or a file: a model has its own")
    if isinstance(problem, Problem):
        return _solve_problem(problem, settings, start, choices)
    if choices.flags():
        raise TypeError("replicates and fixed are not for a model, which has its own bounds")
    translation = _modelling.translate(problem)
    translated = translation.builder.problem(one_spelling=solutions > 1)
    if isinstance(start, dict):
        start = translation.builder.with_bits_of(translation.state_start(start))
    return translation.deliver(_solve_problem(translated, settings, start))


def _solve_function(
    function: Function, sense: Sense | None, choices: Choices, settings: Settings, start: Start
) -> Result:
    budget = choices.budget
    if budget is not None and function._named:
        _check_gaps(function._named)
    solved = function._without_gaps() if budget is None else function
    problem = _problem_of(solved, sense, choices)
    if problem.rows:
        choices = choices._replace(budget=None)
    listed = function if function.num_variables <= _MAX_VARIABLES else solved
    names = {label: each.name for label, each in zip(solved.labels, problem.variables, strict=True)}
    if isinstance(start, dict):
        start = _start.by_name(start, names, listed.labels)
    result = _solve_problem(problem, settings, start, choices.renamed(names))

    def restate(found: dict[Any, float]) -> dict[Any, float]:
        solution: dict[Any, float] = dict.fromkeys(listed.labels, 0)
        return solution | dict(zip(solved.labels, found.values(), strict=True))

    return restated(result, restate)


def _check_gaps(named: Sequence[int]) -> None:
    """A number that the data skips is a variable, which can take a place of the budget."""
    size = named[-1] + 1
    first = next(j for j, label in enumerate(named) if j != label)
    message = (
        f"the data names {len(named)} of the numbers 0 to {size - 1}, but not {first}, which would"
        f" count for the budget. If it is a variable, give the function num_variables={size}; if"
        " not, list the variables in labels="
    )
    # Numbers from 0 with a few gaps are usual in a sparse graph.
    if first == 0 or len(named) < 0.75 * size:
        raise ValueError(message)
    logging.getLogger("cornercut").warning("%s", message.replace("would count", "counts"))


def _problem_of(function: Function, sense: Sense | None, choices: Choices) -> Problem:
    """A polynomial's budget is a row. Any other is left to the program."""
    if sense is None and isinstance(function, Multilinear):
        raise TypeError("a polynomial has no sense of its own: give sense='min' or sense='max'")
    budget, size = choices.budget, function.num_variables
    if budget is None and isinstance(function, DOptimal):
        raise TypeError("a design needs budget=, the number of blocks to choose")
    if budget is None and isinstance(function, FacilityLocation | Coverage):
        raise TypeError("this function needs budget=, the number of columns to choose")
    most = size * choices.replicates + len(choices.fixed)
    if budget is not None and budget not in range(most + 1):
        advice = "; replicates= allows repeats" if isinstance(function, DOptimal) else ""
        raise ValueError(f"budget must be a whole number from 0 to {most}, not {budget!r}{advice}")
    rows = []
    if budget is not None and isinstance(function, Polynomial):
        rows.append(Row({(j,): 1 for j in range(size)}, budget, budget))
    variables = [Variable(f"x{j}") for j in range(size)]
    return Problem("max" if sense is None else sense, function, variables, rows)


def _solve_problem(
    problem: Problem, settings: Settings, start: Start, choices: Choices | None = None
) -> Result:
    flags = [] if choices is None else choices.flags()
    if flags and isinstance(problem.objective, Polynomial):
        raise TypeError("replicates and fixed are not for a polynomial")
    return _run(["-", "--format=model", *flags], _problem_json.encode(problem), settings, start)


def _run(source: Sequence[str], text: str, settings: Settings, start: Start) -> Result:
    with settings.flags() as flags, _start.flags(start) as start_flags:
        arguments = ["solve", *source, "--json", *flags, *start_flags]
        answer = _programs.run(
            arguments, text, verbose=settings.verbose, progress=settings.progress
        )
    if answer.get("error"):
        logging.getLogger("cornercut").error("the solve failed: %s", answer["error"])
    if settings.progress is not None:
        settings.progress(
            Progress(*(answer[key] for key in ("seconds", "objective", "bound", "gap")))
        )
    solutions = [
        Solution(each["objective"], dict(zip(answer["variables"], each["solution"], strict=True)))
        for each in answer.get("solutions", [] if answer["solution"] is None else [answer])
    ]
    return Result(
        status="interrupted" if answer["interrupted"] else answer["status"],
        sense=answer["sense"],
        objective=answer["objective"],
        bound=answer["bound"],
        gap=answer["gap"],
        solution=solutions[0].solution if solutions else None,
        method=answer["method"],
        seconds=answer["seconds"],
        error=answer.get("error"),
        d_efficiency=answer.get("d_efficiency"),
        solutions=solutions,
    )
