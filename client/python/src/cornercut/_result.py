"""What a solve returns, and how it stands on the way."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from cornercut._problem import Sense

Status = Literal[
    "optimal", "infeasible", "unbounded", "time_limit", "interrupted", "imprecise", "failed"
]


@dataclass(frozen=True)
class Solution:
    """One of `Result.solutions`. The fields are as in `Result`."""

    objective: float
    solution: dict[Any, float] = field(repr=False)


@dataclass(frozen=True)
class Result:
    """The end of a `solve`. Values are in the problem's own sense, and None if they are unknown.

    Attributes:
        status: "optimal" within the gaps that were given, "infeasible", "unbounded", "time_limit",
            "interrupted" by Ctrl-C or by another of an attached solver's limits, "imprecise" if the
            numbers left a gap that no search closes, or "failed", as when memory ran out. Each
            comes with the best that was found.
        sense: "min" or "max".
        objective: The value of `solution`.
        bound: No solution is better than this.
        gap: The distance from `objective` to `bound`, as a share of `objective`.
        solution: Each variable's value by its label or name. Whole numbers are `int`.
        method: What proved `bound`, such as "semidefinite".
        seconds: The time that the search took.
        error: Why it failed.
        d_efficiency: For a design from `solve`: its determinant against the largest that `bound`
            allows, to the power of 1 over the number of parameters. 1 is optimal.
        solutions: From `solve`: as many as were asked for, or as exist, the best first. If the
            status is "optimal", no other is better than the last.
    """

    status: Status
    sense: Sense
    objective: float | None
    bound: float | None
    gap: float | None
    solution: dict[Any, float] | None = field(repr=False)
    method: str | None
    seconds: float
    error: str | None = None
    d_efficiency: float | None = None
    solutions: list[Solution] = field(default_factory=list, repr=False)


def restated(result: Result, restate: Callable[[dict[Any, float]], dict[Any, float]]) -> Result:
    """With each of its solutions in other terms."""
    solutions = [Solution(each.objective, restate(each.solution)) for each in result.solutions]
    return replace(
        result, solution=solutions[0].solution if solutions else None, solutions=solutions
    )


@dataclass(frozen=True)
class Progress:
    """How a solve stands. The fields are as in `Result`."""

    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None
