"""Solves a function, a file or a modelling tool's model in one call."""

from __future__ import annotations

import dataclasses
import logging
import math
import os
from collections.abc import Sequence
from typing import Any

from cornercut import _modelling, _problem_json, _programs
from cornercut._client import Client
from cornercut._function import DOptimal, Function, Multilinear
from cornercut._problem import Problem, Row, Sense, Variable
from cornercut._result import Result
from cornercut._settings import Settings

# The most that the program takes. Beyond it, a solution leaves out the numbers that the data skips.
_MAX_VARIABLES = 1_000_000


def solve(
    problem: Any,
    *,
    sense: Sense | None = None,
    budget: int | None = None,
    format: str | None = None,
    instance: int | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    absolute_gap: float = 0.0,
    feasibility_tolerance: float = 0.0,
    threads: int | None = None,
    client: Client | str | None = None,
    verbose: bool = False,
) -> Result:
    """Solves a problem with the `cornercut` program. It needs no solver's Python package.

    Ctrl-C ends the search and returns the best result so far, as "interrupted".

    Args:
        problem: A `Function`, the path of a file, a `Problem`, or a model of dimod, Pyomo or PuLP.
            The last two also receive the solution.
        sense: For a function, "min" or "max". `quadratic` and `multilinear` need it, whereas
            `max_cut` and `d_optimal` are maximised. For a file, as in `read`.
        budget: For a function, exactly this many variables are 1. `d_optimal` needs it.
        format: For a file, as in `read`.
        instance: The same.
        time_limit: In seconds, from when the search has the problem.
        gap: Stop once the bound is within this share of the best value.
        absolute_gap: Stop once the bound is within this of the best value.
        feasibility_tolerance: By how much a constraint may be missed. At most 1e-3.
        threads: The most threads for a bound. Default 1, or as many as a server has free.
        client: A server to work out the bounds, as a `Client` or its address.
        verbose: Shows the progress on standard error.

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
    )
    is_path = isinstance(problem, str | os.PathLike)
    if (format, instance) != (None, None) and not is_path:
        raise TypeError("format and instance are only for a file")
    if isinstance(problem, Function):
        return _solve_function(problem, sense, budget, settings)
    if budget is not None:
        raise TypeError("budget is only for a Function: a file or a model has its own constraints")
    if is_path:
        return _run(_programs.file_arguments(problem, format, sense, instance), "", settings)
    if sense is not None:
        raise TypeError("sense is only for a Function or a file: a model has its own")
    if isinstance(problem, Problem):
        return _solve_problem(problem, settings)
    translation = _modelling.translate(problem)
    return translation.deliver(_solve_problem(translation.problem, settings))


def _solve_function(
    function: Function, sense: Sense | None, budget: int | None, settings: Settings
) -> Result:
    if budget is not None and function._named:
        _check_gaps(function._named)
    solved = function._without_gaps() if budget is None else function
    result = _solve_problem(_problem_of(solved, sense, budget), settings)
    if result.solution is None:
        return result
    listed = function if function.num_variables <= _MAX_VARIABLES else solved
    solution: dict[Any, float] = dict.fromkeys(listed.labels, 0)
    solution.update(zip(solved.labels, result.solution.values(), strict=True))
    return dataclasses.replace(result, solution=solution)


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


def _problem_of(function: Function, sense: Sense | None, budget: int | None) -> Problem:
    if sense is None and isinstance(function, Multilinear):
        raise TypeError("a polynomial has no sense of its own: give sense='min' or sense='max'")
    if budget is None and isinstance(function, DOptimal):
        raise TypeError("a design needs budget=, the number of blocks to choose")
    size = function.num_variables
    if budget is not None and budget not in range(size + 1):
        raise ValueError(f"budget must be a whole number from 0 to {size}, not {budget!r}")
    rows = [] if budget is None else [Row({(j,): 1 for j in range(size)}, budget, budget)]
    variables = [Variable(f"x{j}") for j in range(size)]
    return Problem("max" if sense is None else sense, function, variables, rows)


def _solve_problem(problem: Problem, settings: Settings) -> Result:
    return _run(["-", "--format=model"], _problem_json.encode(problem), settings)


def _run(source: Sequence[str], text: str, settings: Settings) -> Result:
    arguments = ["solve", *source, "--json", *settings.flags()]
    answer = _programs.run(arguments, text, verbose=settings.verbose)
    if answer.get("error"):
        logging.getLogger("cornercut").error("the solve failed: %s", answer["error"])
    values = answer["solution"]
    return Result(
        status="interrupted" if answer["interrupted"] else answer["status"],
        sense=answer["sense"],
        objective=answer["objective"],
        bound=answer["bound"],
        gap=answer["gap"],
        solution=None if values is None else dict(zip(answer["variables"], values, strict=True)),
        method=answer["method"],
        seconds=answer["seconds"],
        error=answer.get("error"),
    )
