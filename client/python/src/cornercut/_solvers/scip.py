"""SCIP, through PySCIPOpt: the original model, and the plugins that stay in it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import pyscipopt

from cornercut._errors import Error
from cornercut._lp import Columns, Row
from cornercut._solvers.adapter import Adapter, Job
from cornercut._solvers.scip_plugins import Plugins


class ScipAdapter(Adapter):
    def __init__(self, model: Any) -> None:
        if model.getStage() != pyscipopt.SCIP_STAGE.PROBLEM:
            raise Error("SCIP has begun to solve this model: call its freeTransform() first")
        super().__init__(model)
        self._variables: list[Any] = model.getVars()
        self._columns = {variable.ptr(): j for j, variable in enumerate(self._variables)}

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
        return len(self._variables)

    def columns(self) -> Columns:
        return Columns.of(
            [variable.getLbOriginal() for variable in self._variables],
            [variable.getUbOriginal() for variable in self._variables],
            ["I" if variable.isIntegral() else "C" for variable in self._variables],
        )

    def add_variables(
        self, lower: Sequence[float], upper: Sequence[float], names: Sequence[str]
    ) -> list[Any]:
        bounded = zip(names, lower, upper, strict=True)
        return [self._add_variable(name, "C", low, high) for name, low, high in bounded]

    def add_products(self, names: Sequence[str]) -> list[Any]:
        # SCIP does not find out that they are implied integers, which lets it round the objective.
        return [self._add_variable(name, "M", 0, 1) for name in names]

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        for row, name in zip(rows, names, strict=True):
            terms = zip(row.columns, row.coefficients, strict=True)
            left = pyscipopt.quicksum(value * self._variables[j] for j, value in terms)
            self.model.addCons(left >= row.lower, name)

    def attach(self, job: Job) -> None:
        relations = self.relations(job.constraints)
        variables = [self._variables[j] for j in relations.columns]
        self._plugins = Plugins(self.model, job.session, relations.compact, variables)

    def solve(self, job: Job) -> None:
        self._plugins.optimize()

    def _add_variable(self, name: str, kind: str, lower: float, upper: float) -> Any:
        variable = self.model.addVar(name, kind, _side(lower), _side(upper))
        self._columns[variable.ptr()] = len(self._variables)
        self._variables.append(variable)
        return variable


def _side(value: float) -> float | None:
    return value if math.isfinite(value) else None


ADAPTER = ScipAdapter
