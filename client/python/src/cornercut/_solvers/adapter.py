"""What `linearize` and `attach` need from every solver."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

from cornercut._constraint import Constraint
from cornercut._lp import Columns, Row
from cornercut._relations import Inequality, Relations
from cornercut._session import Session


class Job(NamedTuple):
    """The arguments of `attach`."""

    constraints: Sequence[Constraint]
    session: Session
    root_seconds: float


class Adapter(ABC):
    """Reads and extends one model, whose columns are numbered from 0."""

    def __init__(self, model: Any) -> None:
        self.model = model

    @abstractmethod
    def find_column(self, variable: Any) -> int | None:
        """The variable's column, or None if it is not a variable of this model."""

    @abstractmethod
    def linear_terms(self, expression: Any) -> tuple[Sequence[Any], Sequence[float], float] | None:
        """The variables, coefficients and constant, or None if it is no linear expression."""

    @abstractmethod
    def num_columns(self) -> int: ...

    @abstractmethod
    def columns(self) -> Columns: ...

    @abstractmethod
    def add_variables(
        self, lower: Sequence[float], upper: Sequence[float], names: Sequence[str]
    ) -> list[Any]:
        """Adds continuous variables, and returns them as the solver's users know them."""

    @abstractmethod
    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        """Adds one or more rows, which have no upper side."""

    @abstractmethod
    def solve(self, job: Job, *args: Any, **kwargs: Any) -> Any:
        """Runs the solver with cuts. An exception in a callback is left in the session."""

    def attach(self, job: Job) -> None:
        """Checks the constraints, and installs whatever stays in the model between solves."""
        self.relations(job.constraints)

    def add_products(self, names: Sequence[str]) -> list[Any]:
        """Adds variables in [0, 1] that rows will force to be 0 or 1."""
        return self.add_variables([0.0] * len(names), [1.0] * len(names), names) if names else []

    def column(self, variable: Any) -> int:
        column = self.find_column(variable)
        if column is None:
            raise ValueError(f"{variable!r} is not a variable of this model")
        return column

    def binary_columns(self, x: Sequence[Any], columns: Columns) -> list[int]:
        found = [self.column(variable) for variable in x]
        for position, j in enumerate(found):
            if not (columns.integer[j] and columns.lower[j] >= 0 and columns.upper[j] <= 1):
                raise ValueError(f"x[{position}] must be a binary variable")
        return found

    def relations(self, constraints: Sequence[Constraint]) -> Relations:
        columns = self.columns()
        inequalities = []
        products: dict[int, tuple[int, ...]] = {}
        for constraint in constraints:
            x = self.binary_columns(constraint.x, columns)
            t, coefficients, constant = self._right_side(constraint.t)
            constant += constraint.constant
            inequalities.append(Inequality(constraint.function, x, t, coefficients, constant))
            for term, variable in constraint.products.items():
                factors = tuple(sorted({x[j] for j in term}))
                if products.setdefault(self.column(variable), factors) != factors:
                    raise ValueError(f"{variable!r} is declared as two different products")
        exact = all(constraint.exact for constraint in constraints)
        return Relations(inequalities, list(products.items()), exact)

    def _right_side(self, t: Any) -> tuple[list[int], list[float], float]:
        if t is None:
            return [], [], 0.0
        if (column := self.find_column(t)) is not None:
            return [column], [1.0], 0.0
        terms = self.linear_terms(t)
        if terms is None:
            raise TypeError(
                f"t must be a variable or a linear expression of this model, not {t!r};"
                " give a number as constant="
            )
        variables, coefficients, constant = terms
        return list(map(self.column, variables)), list(map(float, coefficients)), float(constant)
