"""A penalty that is declared by itself must still be resolved as finely as the costs beside it."""

from __future__ import annotations

import numpy as np

from cornercut._model import Description
from cornercut._precision import Scale
from cornercut._relations import Inequality, Relations
from cornercut._wire import Floats, Integers


def with_units(declared: Relations, model: Description) -> Relations:
    """Lowers each unit to that of the rows and the objective that hold t, but not below 1."""
    coarse = [each for each, scale in declared.scales if scale.unit > 1 and len(each.t) == 1]
    if not coarse:
        return declared
    starts, columns, values, _, _ = model.matrix
    # A free column only carries a value, and has no size of its own.
    sized = (model.columns.lower > -1e20) | (model.columns.upper < 1e20)
    units = {each.t[0]: np.inf for each in coarse}

    def note(t: int, weight: float, others: Integers, coefficients: Floats) -> None:
        beside = coefficients[sized[others] & (others != t) & (coefficients != 0)]
        if weight and beside.size:
            units[t] = min(units[t], Scale.of(beside).unit / abs(weight))

    entries = np.flatnonzero(np.isin(columns, list(units)))
    for k, i in zip(entries, model.matrix.rows_of(entries), strict=True):
        row = slice(starts[i], starts[i + 1])
        note(int(columns[k]), values[k], columns[row], values[row])
    if model.objective is not None:
        costs = model.objective.costs
        costly = np.flatnonzero(costs)
        for t in units:
            if costs[t]:
                note(t, costs[t], costly, costs[costly])

    def lowered(each: Inequality) -> Inequality:
        if len(each.t) != 1 or each.t[0] not in units or not each.t_coefficients[0]:
            return each
        return each._replace(unit=max(1.0, units[each.t[0]] * abs(each.t_coefficients[0])))

    return Relations(list(map(lowered, declared.inequalities)), declared.products, declared.exact)
