"""Writes a problem in the JSON that `cornercut solve --format=model` reads."""

from __future__ import annotations

import base64
import json
import math
from collections.abc import Iterable, Iterator
from typing import Any

from cornercut._function import MaxCut, Polynomial, SetFunction, Term
from cornercut._problem import Problem, Row


def encode(problem: Problem) -> str:
    names = [variable.name for variable in problem.variables]
    whole = {"names": names, "spin": problem.spin, "model": _model(problem)}
    if isinstance(problem.objective, SetFunction):
        whole["packed_function"] = base64.b64encode(problem.objective._serialized).decode()
    return json.dumps(whole, separators=(",", ":"))


def _model(problem: Problem) -> dict[str, Any]:
    """The message cornercut.v1.Model in proto3 JSON. A set function's value is one more column."""
    lower, upper, rows = [], [], list(problem.rows)
    for j, variable in enumerate(problem.variables):
        # The message has no empty ranges, so two rows state one.
        empty = variable.lower > variable.upper
        if empty:
            rows.append(Row({(j,): 1.0}, variable.lower, variable.upper))
        lower.append(0.0 if empty else variable.lower)
        upper.append(0.0 if empty else variable.upper)
    model: dict[str, Any] = {
        "maximize": problem.sense == "max",
        "integerColumns": [j for j, variable in enumerate(problem.variables) if variable.integer],
        **_rows(rows),
    }
    objective, size = problem.objective, len(problem.variables)
    if isinstance(objective, SetFunction):
        lower.append(-math.inf)
        upper.append(math.inf)
        model["objective"] = _polynomial([((size,), 1.0)])
        model["constraints"] = [
            {"xColumns": list(range(size)), "t": {"columns": [size], "coefficients": [1.0]}}
        ]
    else:
        assert isinstance(objective, Polynomial)
        model["objective"] = _polynomial(_addends(objective))
    return model | {"lowerBounds": _numbers(lower), "upperBounds": _numbers(upper)}


def _addends(function: Polynomial) -> Iterator[tuple[Term, float]]:
    """A graph's like terms are left to the reader, which adds decimals exactly."""
    if not isinstance(function, MaxCut):
        yield from function.terms().items()
        return
    arrays = function._tails, function._heads, function._weights
    for tail, head, weight in zip(*(array.tolist() for array in arrays), strict=True):
        if tail != head:
            yield from (((tail,), weight), ((head,), weight), ((tail, head), -2 * weight))


def _rows(rows: Iterable[Row]) -> dict[str, Any]:
    linear: list[Row] = []
    others: list[Row] = []
    for row in rows:
        halves = [row._replace(upper=math.inf), row._replace(lower=-math.inf)]
        is_linear = all(len(term) == 1 for term in row.terms)
        (linear if is_linear else others).extend(halves if row.lower > row.upper else [row])
    starts = [0]
    for row in linear:
        starts.append(starts[-1] + len(row.terms))
    return {
        "rows": {
            "starts": starts,
            "columns": [int(j) for row in linear for (j,) in row.terms],
            "values": _numbers(a for row in linear for a in row.terms.values()),
            "lower": _numbers(row.lower for row in linear),
            "upper": _numbers(row.upper for row in linear),
        },
        "polynomialRows": [
            {
                "body": _polynomial(row.terms.items()),
                "lower": _number(row.lower),
                "upper": _number(row.upper),
            }
            for row in others
        ],
    }


def _polynomial(terms: Iterable[tuple[Term, float]]) -> dict[str, Any]:
    coefficients, starts = [], [0]
    variables: list[int] = []
    for term, coefficient in terms:
        coefficients.append(coefficient)
        variables.extend(map(int, term))
        starts.append(len(variables))
    return {"coefficients": _numbers(coefficients), "termStarts": starts, "variables": variables}


def _numbers(values: Iterable[float]) -> list[float | str]:
    return list(map(_number, values))


def _number(value: float) -> float | str:
    value = float(value)
    return value if math.isfinite(value) else json.dumps(value)
