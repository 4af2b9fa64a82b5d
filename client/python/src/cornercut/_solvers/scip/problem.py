"""Reads and extends SCIP's original problem, and reads its results."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
import pyscipopt
from pyscipopt import scip

from cornercut._errors import Error
from cornercut._function import Polynomial
from cornercut._lp import Columns, Row
from cornercut._model import Description, Objective
from cornercut._relations import Relations
from cornercut._solvers.adapter import Adapter, Ending, Job
from cornercut._solvers.bound_cuts import Goal
from cornercut._solvers.nonlinear import NonlinearParts
from cornercut._solvers.scip import library
from cornercut._solvers.scip.reading import read_constraints
from cornercut._wire import Floats

_ENDINGS: dict[Any, Ending] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "inforunbd": "infeasible_or_unbounded",
    "unbounded": "unbounded",
    "timelimit": "time_limit",
}
# The kinds of plugin that could rule out solutions, though they are not meant to.
_MEDDLING = ("propagating", "separating", "presolving", "branching")


class ScipProblem(Adapter):
    NAME = "SCIP"
    TIME_LIMIT = "limits/time"
    INTEGER_TOLERANCE = "numerics/feastol"
    OBJECTIVE_TOLERANCES: ClassVar = {"numerics/dualfeastol": 1e-9}
    LONG_TURNS = True

    def __init__(self, model: Any) -> None:
        if model.getStage() != pyscipopt.SCIP_STAGE.PROBLEM:
            raise Error("SCIP has begun to solve this model: call its freeTransform() first")
        super().__init__(model)
        self.plugin_name: str | None = None
        self.may_skip_presolve = self._has_pseudoboolean = False
        self._included: dict[str, set[str]] = {}
        self._refresh()

    def find_column(self, variable: Any) -> int | None:
        return (
            self._columns.get(variable.ptr()) if isinstance(variable, pyscipopt.Variable) else None
        )

    def linear_terms(self, expression: Any) -> tuple[Sequence[Any], Sequence[float], float] | None:
        if not isinstance(expression, pyscipopt.Expr) or expression.degree() > 1:
            return None
        linear = [(term[0], value) for term, value in expression.terms.items() if len(term)]
        constant = sum(value for term, value in expression.terms.items() if not len(term))
        return [variable for variable, _ in linear], [value for _, value in linear], constant

    def num_columns(self) -> int:
        return len(self.variables)

    def columns(self) -> Columns:
        lower, upper = (
            self._read(scip.Variable.getLbOriginal),
            self._read(scip.Variable.getUbOriginal),
        )
        return Columns(lower, upper, self._read(scip.Variable.isIntegral) != 0)

    def describe(self) -> Description:
        self._refresh()
        model, columns = self.model, self.columns()
        self._included = _plugins(model)
        parts = NonlinearParts(columns)
        matrix, handlers = read_constraints(model, self._columns, parts, self.plugin_name)
        # The user's plugins may have work to do there. SCIP 10.0 crashes if a pseudo-Boolean
        # constraint outlasts presolve.
        presolving = any(map(self.own_plugins, ("constraints", "presolving", "propagating")))
        self._has_pseudoboolean = "pseudoboolean" in handlers
        self.may_skip_presolve = not (presolving or self._has_pseudoboolean)
        # Another attachment's handler counts as the user's.
        hidden = self.own_plugins("constraints") or not model.isInfinity(abs(model.getObjlimit()))
        objective = None
        # Benders decomposition adds to the objective, reoptimisation replaces it, and counting
        # ignores it.
        active = (
            self.get_parameter(f"constraints/{name}/active") for name in ("benders", "countsols")
        )
        if not (self.own_plugins("benders") or model.isReoptEnabled() or any(active)):
            costs = self._read(scip.Variable.getObj)
            objective = Objective.of(costs, model.getObjoffset(), self.maximizes())
        complete = parts.complete and not hidden
        restrainable = not any(map(self.own_plugins, _MEDDLING))
        return Description(columns, matrix, objective, complete, restrainable, parts.rows)

    def takes_bound_row(self, relations: Relations, model: Description) -> bool:
        """The bound goes to the nodes, which serves as well."""
        return True

    def obstacle(self) -> str | None:
        if self.own_plugins("pricers"):
            return "a pricer"
        return "exact solving" if self.model.isExact() else None

    def goal(self) -> Goal:
        def limit(name: str) -> Any:
            return self.get_parameter(f"limits/{name}")

        nodes = min(
            math.inf if limit(name) < 0 else limit(name) for name in ("nodes", "totalnodes")
        )
        counts = any(
            limit(name) >= 0 for name in ("stallnodes", "solutions", "bestsol", "softtime")
        )
        if counts or not all(
            self.model.isInfinity(abs(limit(name))) for name in ("primal", "dual")
        ):
            nodes = 1
        threads = self.get_parameter("parallel/maxnthreads")
        return Goal(limit("absgap"), limit("gap"), threads, nodes, serial=True)

    def incumbent(self) -> list[float] | None:
        if not self.model.getNSols():
            return None
        best = self.model.getBestSol()
        return [self.model.getSolVal(best, variable) for variable in self.variables]

    def ending(self) -> Ending:
        return _ENDINGS.get(self.model.getStatus(), "interrupted")

    def answers_for_description(self) -> bool:
        return not self.own_plugins("pricers")

    def proved_bound(self) -> float | None:
        begun = self.model.getStage() != pyscipopt.SCIP_STAGE.PROBLEM
        return float(self.model.getDualbound()) if begun else None

    def value(self) -> float:
        if self.ending() == "optimal":
            return float(self.model.getPrimalbound())
        return float(self.model.getSolObjVal(self.model.getBestSol()))

    def maximizes(self) -> bool:
        return bool(self.model.getObjectiveSense() == "maximize")

    def names(self) -> Sequence[str]:
        return [variable.name for variable in self.variables]

    def log(self, line: str) -> None:
        library.log(self.model, line)

    def runs_apart(self) -> bool:
        # A subclass may have an `optimize` of its own.
        plain = type(self.model).optimize is pyscipopt.Model.optimize
        return plain and not library.prints_through_python()

    def start_seconds(self, job: Job) -> float:
        return 0.0

    def declared(self, job: Job, model: Description) -> Relations | None:
        try:
            return super().declared(job, model)
        except ValueError as error:
            if not all(isinstance(each.function, Polynomial) for each in job.constraints):
                raise
            self.warn_of(f"a declaration that no longer fits: {error}")
            return None

    def tolerances(self, relations: Relations, model: Description) -> dict[str, Any]:
        # SCIP 10.0 can crash as it looks for symmetries in a pseudo-Boolean constraint.
        apart = {"constraints/pseudoboolean/decomposenormal": True}
        return super().tolerances(relations, model) | (apart if self._has_pseudoboolean else {})

    def strictest(self, relations: Relations, model: Description) -> dict[str, Any]:
        settings = super().strictest(relations, model)
        return settings | ({"presolving/maxrounds": 0} if self.may_skip_presolve else {})

    def get_parameter(self, name: str) -> Any:
        return self.model.getParam(name)

    def set_parameter(self, name: str, value: Any) -> None:
        self.model.setParam(name, value)

    def add_variables(
        self,
        lower: Sequence[float],
        upper: Sequence[float],
        names: Sequence[str],
        integer: bool = False,
    ) -> list[Any]:
        bounded = zip(names, lower, upper, strict=True)
        return [self._add_variable(name, "I" if integer else "C", *both) for name, *both in bounded]

    def add_products(self, names: Sequence[str], integer: bool) -> list[Any]:
        # SCIP does not find out that they are implied integers, which lets it round the objective.
        return [self._add_variable(name, "B" if integer else "M", 0, 1) for name in names]

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        for row, name in zip(rows, names, strict=True):
            terms = zip(row.columns, row.coefficients, strict=True)
            left = pyscipopt.quicksum(value * self.variables[j] for j, value in terms)
            self.model.addCons(left >= row.lower, name)

    def name_plugins(self) -> str:
        taken = _plugins(self.model)["separating"]
        names = (f"cornercut{number or ''}" for number in itertools.count())
        self.plugin_name = next(name for name in names if name not in taken)
        return self.plugin_name

    def _refresh(self) -> None:
        self.variables: list[Any] = self.model.getVars()
        self._columns = dict(zip(map(scip.Variable.ptr, self.variables), itertools.count()))

    def _read(self, method: Callable[[Any], float]) -> Floats:
        return np.fromiter(map(method, self.variables), np.float64, len(self.variables))

    def own_plugins(self, kind: str) -> set[str]:
        """The plugins of a kind that the user had included at the latest `describe`."""
        usual = _default_plugins().get(kind, set()) | {self.plugin_name}
        return self._included.get(kind, set()) - usual

    def _add_variable(self, name: str, kind: str, lower: float, upper: float) -> Any:
        variable = self.model.addVar(name, kind, _side(lower), _side(upper))
        self._columns[variable.ptr()] = len(self.variables)
        self.variables.append(variable)
        return variable


def _plugins(model: Any) -> dict[str, set[str]]:
    """By their kind. SCIP lists its plugins only through their parameters."""
    found: dict[str, set[str]] = {}
    for path in (name.split("/") for name in model.getParams()):
        if len(path) > 2:
            found.setdefault(path[0], set()).add(path[1])
    return found


@functools.cache
def _default_plugins() -> dict[str, set[str]]:
    return _plugins(pyscipopt.Model())


def _side(value: float) -> float | None:
    return value if math.isfinite(value) else None
