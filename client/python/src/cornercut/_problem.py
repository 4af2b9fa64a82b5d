"""A whole optimisation problem, in no solver's terms."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from cornercut._function import Function, Polynomial, Term

Sense = Literal["min", "max"]


class Variable(NamedTuple):
    """One variable of a `Problem`. A bound that is absent is infinite."""

    name: str
    lower: float = 0.0
    upper: float = 1.0
    integer: bool = True


class Row(NamedTuple):
    """`lower <= sum of the terms <= upper`.

    `terms` gives coefficients by tuples of positions in `Problem.variables`, so
    `{(0,): 2, (0, 1): -1}` is `2 x0 - x0 x1`.
    """

    terms: Mapping[Term, float]
    lower: float = -math.inf
    upper: float = math.inf


@dataclass(frozen=True, repr=False, eq=False)
class Problem:
    """What `read` finds in a file. `solve` takes it, and `dataclasses.replace` changes it.

    Attributes:
        sense: "min" or "max".
        objective: A function of all the variables, with their names as its labels. Only binary
            variables are in its products.
        variables: In the order of the objective's.
        rows: The constraints, such as a design's budget.
        spin: The file has spins, for which binary variables stand: `s = 2 x - 1`. A solution
            gives the spins.
    """

    sense: Sense
    objective: Function
    variables: Sequence[Variable]
    rows: Sequence[Row] = ()
    spin: bool = False

    def __post_init__(self) -> None:
        if self.sense not in ("min", "max"):
            raise ValueError(f"sense must be 'min' or 'max', not {self.sense!r}")
        if self.sense == "min" and not isinstance(self.objective, Polynomial):
            raise ValueError("a function that is no polynomial can only be maximised")
        if self.objective.num_variables != len(self.variables):
            raise ValueError(
                f"the objective has {self.objective.num_variables} variables, but the problem has"
                f" {len(self.variables)}"
            )

    def __repr__(self) -> str:
        size = f"{len(self.variables)} variables and {len(self.rows)} rows"
        return f"<cornercut.Problem: {self.sense} over {size}>"
