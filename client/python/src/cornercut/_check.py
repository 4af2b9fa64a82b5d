"""Checks a solver's final solution against the polynomials themselves. It needs no server."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from cornercut._errors import UnresolvedError
from cornercut._model import Description
from cornercut._precision import Scale
from cornercut._relations import Relations
from cornercut._wire import Floats, Integers

# Beyond what any solver's usual tolerances leave in a column, and in a well-scaled row.
_NEARLY_WHOLE = 1e-4
_SEEN_MISS = 1e-4
# With a coefficient this large, the slack that a solver leaves in an integer column matters.
_HEAVY = 1e4


def objective_resolution(relations: Relations, model: Description) -> float:
    """The least change in the objective that a change in a polynomial's value can make."""
    if model.objective is None:
        return math.inf
    costs = model.objective.costs
    own = relations.objective_scale
    least = min(
        (
            abs(float(costs[j]) / a) * scale.resolution
            for inequality, scale in relations.scales
            for j, a in zip(inequality.t, inequality.t_coefficients, strict=True)
            if costs[j] and a
        ),
        default=math.inf,
    )
    return least if own is None else min(least, own.resolution)


def heavy_rows(relations: Relations, model: Description) -> Integers:
    """The linear rows in which an integer or a product far outweighs 1, or the lightest entry."""
    starts, columns, values, _, _ = model.matrix
    filled = np.flatnonzero(np.diff(starts))
    if not filled.size:
        return filled
    sizes = np.abs(values)
    whole = model.columns.integer | _tied(relations, model)
    heaviest = np.maximum.reduceat(sizes * whole[columns], starts[filled])
    lightest = np.minimum.reduceat(np.where(sizes > 0, sizes, 1.0), starts[filled])
    return filled[heaviest >= _HEAVY * np.minimum(lightest, 1.0)]


def rounded(relations: Relations, model: Description, point: Floats) -> Floats:
    """A one-sided product may be far from its factors' product, and then it is left there."""
    whole = np.round(point)
    product = _tied(relations, model) & (np.abs(point - whole) < _NEARLY_WHOLE)
    return np.where(model.columns.integer | product, whole, point)


def check_solution(solver: str, relations: Relations, model: Description, point: Floats) -> None:
    """Raises if the `rounded` solution owes its feasibility to the solver's tolerances."""
    _check_product_rows(solver, relations, model, point)
    misses: Floats | None = None
    for inequality, scale in relations.scales:
        value, right_side = inequality.value(point), inequality.right_side(point)
        allowed = _allowed_miss(scale, value)
        if right_side - value > allowed:
            found = f"it has t = {right_side:.15g} where the function is worth {value:.15g}"
            raise unresolved(solver, found, scale)
        if scale.delicate and len(inequality.t) == 1 and inequality.t_coefficients[0]:
            # An error that is small for the solver can be large in the units of t.
            (t,), slack = inequality.t, allowed / abs(inequality.t_coefficients[0])
            misses = _misses(model, relations, point) if misses is None else misses
            if misses[t] > slack:
                raise unresolved(solver, "its solution breaks a row or a bound", scale)


def check_rows(solver: str, model: Description, point: Floats, rows: Integers) -> None:
    """The same, for some of the linear rows."""
    if not rows.size:
        return
    starts, columns, values, lower, upper = model.matrix
    row_of = np.repeat(np.arange(len(lower)), np.diff(starts))
    activities = np.bincount(row_of, values * point[columns], len(lower))
    misses = np.maximum(lower - activities, activities - upper)
    for i in rows[misses[rows] > _SEEN_MISS]:
        _check_miss(solver, values[starts[i] : starts[i + 1]], activities[i], misses[i])


def check_ranges(solver: str, model: Description, point: Floats) -> None:
    """The same, for the bounds of the columns."""
    misses = np.abs(point - point.clip(model.columns.lower, model.columns.upper))
    if (misses > _SEEN_MISS * np.maximum(1.0, np.abs(point))).any():
        raise unresolved(solver, f"its solution breaks a bound by {misses.max():.3g}", None)


def unresolved(solver: str, found: str, scale: Scale | None) -> UnresolvedError:
    return UnresolvedError(
        f"{solver} cannot resolve this model, so its status and solution are not to be trusted:"
        f" {found}" + (f". A function has {scale}" if scale else "")
    )


def _allowed_miss(scale: Scale, value: float) -> float:
    return scale.resolution + (1e-12 if scale.delicate else 1e-5) * abs(value)


def _check_product_rows(
    solver: str, relations: Relations, model: Description, point: Floats
) -> None:
    """The model's own rows with products, of which not all need be among the relations."""
    for body, lower, upper in model.polynomial_rows:
        activity = body.at(point)
        if (miss := max(lower - activity, activity - upper)) > _SEEN_MISS:
            _check_miss(solver, body.coefficients, activity, miss)
    entries = np.flatnonzero(_tied(relations, model)[model.matrix.columns])
    check_rows(solver, model, point, np.unique(model.matrix.rows_of(entries)))


def _check_miss(solver: str, coefficients: Iterable[float], activity: float, miss: float) -> None:
    scale = Scale.of(a for a in coefficients if a)
    if miss > _allowed_miss(scale, activity):
        raise unresolved(solver, f"its solution breaks a row by {miss:.3g}", scale)


def _tied(relations: Relations, model: Description) -> NDArray[np.bool_]:
    tied = np.zeros(len(model.columns.lower), dtype=np.bool_)
    tied[relations.tied_columns] = True
    return tied


def _misses(model: Description, relations: Relations, point: Floats) -> Floats:
    """How far each column is from what its bounds and the user's rows allow."""
    _, columns, values, lower, upper = matrix = model.matrix
    inside = point.clip(model.columns.lower, model.columns.upper)
    rows = matrix.rows_of(np.arange(len(values)))
    activities = np.bincount(rows, values * inside[columns], len(lower))
    row_misses = np.maximum(lower - activities, activities - upper)
    row_misses[rows[_tied(relations, model)[columns]]] = 0
    misses: Floats = np.abs(point - inside)
    broken = np.flatnonzero((row_misses[rows] > 0) & (values != 0))
    np.maximum.at(misses, columns[broken], row_misses[rows[broken]] / np.abs(values[broken]))
    return misses
