"""Holds the server's bound against the solutions that a solve comes upon."""

from __future__ import annotations

from typing import Any

import numpy as np

from cornercut._check import rounded
from cornercut._errors import Error
from cornercut._model import Description
from cornercut._relations import Relations
from cornercut._terms import Terms
from cornercut._wire import Floats

# A point that needs more than this share of a row's terms may owe its value to a tolerance.
_ROUNDING = 1e-14
# A gain is real beyond these shares of the objective's whole-numbered terms, and of the others.
_WHOLE_SHARE = 1e-9
_CONTINUOUS_SHARE = 1e-5


def check_bound(bound: float, relations: Relations, model: Description, values: Floats) -> None:
    """Raises if the point satisfies all that the server was told, and beats its bound."""
    objective = model.objective
    assert objective is not None
    point = rounded(relations, model, values)
    worth, sizes = objective.at(point), np.maximum(1.0, np.abs(point))
    gain = worth - bound if objective.maximize else bound - worth
    if not gain > 0:
        return
    shares = np.where(point == np.round(point), _WHOLE_SHARE, _CONTINUOUS_SHARE)
    margin = np.abs(objective.costs) @ (shares * sizes) + 1e-12 * abs(objective.constant)
    margin += _WHOLE_SHARE * _size(objective.products or Terms([], []), sizes)
    if gain > margin and _is_feasible(relations, model, point, sizes):
        claim = f"bound of {bound:.15g}" if np.isfinite(bound) else "claim that there is none"
        cause = "a fault in cornercut" + ("" if relations.found else ", or a false declaration")
        raise Error(
            f"a solution that is worth {worth:.15g} beats the server's {claim}, so the solver's"
            f" status and bound are not to be trusted. That is {cause}: solve without attaching"
        )


def _is_feasible(relations: Relations, model: Description, point: Floats, sizes: Floats) -> bool:
    matrix, columns = model.matrix, model.columns
    rows, count = matrix.rows_of(np.arange(len(matrix.values))), len(matrix.lower)
    activities = np.bincount(rows, matrix.values * point[matrix.columns], count)
    row_sizes = np.bincount(rows, np.abs(matrix.values) * sizes[matrix.columns], count)
    # Each is a value, its two sides, and the size of its terms.
    checks: list[tuple[Any, ...]] = [
        (point, columns.lower, columns.upper, sizes),
        (activities, matrix.lower, matrix.upper, row_sizes),
    ]
    for body, lower, upper in model.polynomial_rows:
        checks.append((body.at(point), lower, upper, _size(body, sizes)))
    for each in () if relations.found else relations.inequalities:
        value = each.value(point)
        checks.append((value, each.right_side(point), np.inf, abs(value)))
    return all(
        np.all(np.maximum(lower - value, value - upper) <= _ROUNDING * size)
        for value, lower, upper, size in checks
    )


def _size(terms: Terms, sizes: Floats) -> float:
    return Terms(list(map(abs, terms.coefficients)), terms.factors).at(sizes)
