"""What `linearize` and `attach` need from every solver."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cornercut._check import objective_resolution
from cornercut._constraint import Constraint
from cornercut._linearization import Linearization
from cornercut._lp import Columns, Row
from cornercut._model import Description, serialize
from cornercut._precision import LEAST_TOLERANCE, USUAL_TOLERANCE
from cornercut._relations import Inequality, Relations
from cornercut._result import Progress, Status
from cornercut._session import Session, logger
from cornercut._solvers.bound_cuts import BoundCuts, Goal
from cornercut._structure import find_relations
from cornercut._units import with_units

# "failed" is over its numbers, and "interrupted" is any ending that has no other name here.
Ending = Status | Literal["infeasible_or_unbounded"]


class Job(NamedTuple):
    """The arguments of `attach`."""

    constraints: Sequence[Constraint]
    session: Session
    root_seconds: float
    progress: Callable[[Progress], object] | None = None


class Adapter(ABC):
    """Reads and extends one model, whose columns are numbered from 0."""

    NAME: ClassVar[str]
    # The names of parameters: the limit in seconds, and the tolerances on integers and on rows.
    TIME_LIMIT: ClassVar[str]
    INTEGER_TOLERANCE: ClassVar[str]
    ROW_TOLERANCE: ClassVar[str | None] = None
    # The tolerances in the units of the objective, each with its least value.
    OBJECTIVE_TOLERANCES: ClassVar[Mapping[str, float]]
    WITHOUT_PRESOLVE: ClassVar[Mapping[str, Any]] = {}
    # Those of the solver's own call that may be given by position.
    ARGUMENTS: ClassVar[Sequence[str]] = ()
    # Ctrl-C ends a solve of the solver alone with a status, and not with KeyboardInterrupt.
    ABSORBS_INTERRUPT: ClassVar[bool] = True
    # It makes no callback during an LP, nor during some other long steps.
    LONG_TURNS: ClassVar[bool] = False

    def __init__(self, model: Any) -> None:
        self.model = model
        # Of the latest solve that had any.
        self.bounds: BoundCuts | None = None
        self._warned: set[str] = set()
        self._sentence: str | None = None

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
    def describe(self) -> Description:
        """Reads the model as it is now, and leaves its starts and its search alone."""

    @abstractmethod
    def goal(self) -> Goal: ...

    @abstractmethod
    def incumbent(self) -> ArrayLike | None:
        """The best solution of the last solve, in all columns."""

    @abstractmethod
    def ending(self) -> Ending:
        """Why the last solve ended."""

    def conclusion(self) -> float | None:
        """The last solve's value if it ended as optimal, NaN if as infeasible, or else None."""
        if (ending := self.ending()) == "optimal":
            return self.value()
        return math.nan if ending in ("infeasible", "infeasible_or_unbounded") else None

    def answers_for_description(self) -> bool:
        """If not, its solutions and values may belong to another model than the one described."""
        return True

    def hides_rows(self) -> bool:
        """Whether it has shown that it enforces more than a description that seemed complete."""
        return False

    @abstractmethod
    def value(self) -> float:
        """That of the incumbent, which must exist."""

    @abstractmethod
    def proved_bound(self) -> float | None:
        """The solver's own, after a solve. It may be huge if there is none."""

    @abstractmethod
    def maximizes(self) -> bool: ...

    @abstractmethod
    def names(self) -> Sequence[str]:
        """Of the columns. They may be missing, empty or alike."""

    @abstractmethod
    def log(self, line: str) -> None:
        """Writes to the solver's own log, unless that is silent."""

    def has_callback(self) -> bool:
        """If not, the server works only before the solver starts."""
        return True

    def runs_apart(self) -> bool:
        """Whether other threads of Python can run while the solver does."""
        return True

    def start_seconds(self, job: Job) -> float:
        """The longest that the solver waits for a server that asks for no pause."""
        return job.root_seconds

    @abstractmethod
    def get_parameter(self, name: str) -> Any: ...

    @abstractmethod
    def set_parameter(self, name: str, value: Any) -> None: ...

    @abstractmethod
    def add_variables(
        self,
        lower: Sequence[float],
        upper: Sequence[float],
        names: Sequence[str],
        integer: bool = False,
    ) -> list[Any]:
        """Adds variables, and returns them as the solver's users know them."""

    @abstractmethod
    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        """Adds one or more rows, which have no upper side."""

    def attach(self, job: Job) -> None:
        """Checks the constraints, and installs whatever stays in the model between solves."""
        if job.constraints:
            self.relations(job.constraints, self.columns())

    def declared(self, job: Job, model: Description) -> Relations | None:
        """The job's constraints in the model as it is, or None if the solver is to run alone."""
        return with_units(self.relations(job.constraints, model.columns), model)

    def find(self, job: Job, model: Description) -> Relations | None:
        """What the server finds with nothing declared, or None if the solver is to run alone."""
        self._sentence = None
        if np.count_nonzero(model.columns.binary) + model.bits.count < 2:
            self._sentence = "Found nothing, as the model has no two binary variables to multiply."
            return None
        # A server that does not answer must leave the solver its time.
        job.session.set_time_left(float(self.get_parameter(self.TIME_LIMIT)) / 2)
        try:
            one_sided = model.restrainable and self.may_be_restrained()
            relations, self._sentence = find_relations(job.session, model, one_sided=one_sided)
        finally:
            job.session.set_time_left(math.inf)
        return relations

    def may_be_restrained(self) -> bool:
        """Whether the search that is to come can still do without dual reductions."""
        return True

    def sentence(self, job: Job) -> str:
        if self._sentence is not None:
            return self._sentence
        model = self.describe()
        declared = self.relations(job.constraints, model.columns)
        return job.session.find_structure(serialize(model, declared)).summary

    def add_products(self, names: Sequence[str], integer: bool) -> list[Any]:
        """Adds variables in [0, 1] that rows will force to be 0 or 1."""
        return self.add_variables([0.0] * len(names), [1.0] * len(names), names, integer)

    def obstacle(self) -> str | None:
        """A feature in use that cuts would have to hold for, but might not."""
        return None

    def takes_bound_row(self, relations: Relations, model: Description) -> bool:
        """Whether a bound on the objective can reach the solver as a cut."""
        # A row of coefficients that lie far apart would mislead the solver.
        scale = relations.objective_scale
        return model.has_linear_objective and not (scale and scale.delicate)

    def may_cut(self, job: Job, model: Description) -> bool:
        """If not, it warns once for each cause."""
        cause = self.obstacle()
        if cause is None and not self.is_intact(job, model):
            cause = "changes to the rows or columns that linearize added"
        if cause is not None:
            self.warn_of(cause)
        return cause is None

    def warn_of(self, cause: str) -> None:
        if cause not in self._warned:
            self._warned.add(cause)
            logger.warning("cornercut adds no cuts in %s with %s", self.NAME, cause)

    def is_intact(self, job: Job, model: Description) -> bool:
        made = (each for each in job.constraints if isinstance(each, Linearization))
        return all(each.is_intact(self.column, model) for each in made)

    def caution(self) -> dict[str, Any]:
        """Turns off what gives wrong answers when the coefficients are far apart."""
        return {}

    def tolerances(self, relations: Relations, model: Description) -> dict[str, Any]:
        """The parameters that must be tighter for the solver to resolve the polynomials."""
        wanted = {}
        scales = relations.all_scales
        if any(scale.delicate for scale in scales):
            tolerance = max(LEAST_TOLERANCE, min(scale.tolerance for scale in scales))
            wanted[self.INTEGER_TOLERANCE] = tolerance
            if self.ROW_TOLERANCE is not None:
                # No row can be met more closely than its largest value is rounded.
                rounding = 1e-15 * max(scale.largest for scale in scales)
                wanted[self.ROW_TOLERANCE] = max(tolerance, rounding)
        if (step := objective_resolution(relations, model) / 10) < USUAL_TOLERANCE:
            wanted |= {name: max(least, step) for name, least in self.OBJECTIVE_TOLERANCES.items()}
        return {**self._tighter(wanted), **(self.caution() if relations.fragile else {})}

    def strictest(self, relations: Relations, model: Description) -> dict[str, Any]:
        """The parameters for a solve that must be right, however slow."""
        whole = self._tighter({self.INTEGER_TOLERANCE: LEAST_TOLERANCE})
        usual = self.tolerances(relations, model)
        return {**usual, **whole, **self.caution(), **self.WITHOUT_PRESOLVE}

    def _tighter(self, wanted: Mapping[str, float]) -> dict[str, float]:
        return {name: value for name, value in wanted.items() if value < self.get_parameter(name)}

    @contextmanager
    def parameters(self, values: Mapping[str, Any]) -> Iterator[None]:
        """Sets parameters for the length of a block."""
        with ExitStack() as stack:
            for name, value in values.items():
                previous = self.get_parameter(name)
                if value != previous:
                    self.set_parameter(name, value)
                    stack.callback(self.set_parameter, name, previous)
            yield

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

    def relations(self, constraints: Sequence[Constraint], columns: Columns) -> Relations:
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
