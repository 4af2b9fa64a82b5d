"""Reads a CPLEX model."""

from __future__ import annotations

from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from cplex._internal import _procedural

from cornercut import _wire
from cornercut._lp import Columns, Matrix
from cornercut._model import Description, Objective
from cornercut._solvers.nonlinear import NonlinearParts
from cornercut._terms import Terms, sides
from cornercut._wire import Floats, Integers


def describe(model: Any, columns: Columns, *, has_callback: bool) -> Description:
    """`has_callback` says that the user has one which could refuse a solution."""
    parts, quadratic = NonlinearParts(columns), model.quadratic_constraints
    for i in range(quadratic.get_num()):
        limits = sides(quadratic.get_senses(i), quadratic.get_rhs(i))
        parts.add(_quadratic_row, quadratic, i, sides=limits)
    kinds = model.SOS, model.indicator_constraints, model.pwl_constraints
    cutoffs = model.parameters.mip.tolerances
    incomplete = (
        any(kind.get_num() for kind in kinds)
        or model.linear_constraints.advanced.get_num_lazy_constraints()
        or columns.semicontinuous
        or min(map(abs, (cutoffs.lowercutoff.get(), cutoffs.uppercutoff.get()))) < 1e75
        or has_callback
    )
    complete = parts.complete and not incomplete
    objective = _objective(model, parts)
    # Without its dual reductions, CPLEX refuses products that are not convex.
    linear = not (quadratic.get_num() or model.objective.get_num_quadratic_nonzeros())
    return Description(columns, _matrix(model), objective, complete, linear, parts.rows)


def is_multiobjective(model: Any) -> bool:
    """One objective with a weight or a tolerance of its own counts too."""
    return bool(_procedural.ismultiobj(model._env._e, model._lp))


def _matrix(model: Any) -> Matrix:
    linear = model.linear_constraints
    if not linear.get_num():
        return Matrix.of([])
    senses = linear.get_senses()
    # The public get_rows takes these very arrays apart, which costs ten times as much.
    starts, columns, values = _procedural.getrows(model._env._e, model._lp, 0, len(senses) - 1)
    matrix = Matrix.with_senses([*starts, len(values)], columns, values, senses, linear.get_rhs())
    if "R" not in senses:
        return matrix
    extents = np.where(np.array(senses) == "R", linear.get_range_values(), 0.0)
    return matrix._replace(
        lower=matrix.lower + extents.clip(max=0), upper=matrix.upper + extents.clip(min=0)
    )


def _objective(model: Any, parts: NonlinearParts) -> Objective | None:
    if is_multiobjective(model):
        return None
    objective = model.objective
    maximize = objective.get_sense() == objective.sense.maximize
    linear = Objective.of(objective.get_linear(), objective.get_offset(), maximize)
    if not objective.get_num_quadratic_nonzeros():
        return linear

    def products() -> Terms:
        """CPLEX adds half of x'Qx, where Q is symmetric."""
        starts, seconds, values = _compress(objective.get_quadratic())
        firsts = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        values = np.where(firsts == seconds, values / 2, values)
        kept = firsts <= seconds
        return Terms.quadratic(firsts[kept].tolist(), seconds[kept].tolist(), values[kept].tolist())

    return parts.objective(linear, products)


def _quadratic_row(quadratic: Any, i: int) -> Terms:
    linear = Terms.linear(*quadratic.get_linear_components(i).unpack())
    return linear.plus(Terms.quadratic(*quadratic.get_quadratic_components(i).unpack()))


def _compress(pairs: list[Any]) -> tuple[Integers, Integers, Floats]:
    indices = list(map(attrgetter("ind"), pairs))
    return (
        _wire.starts(list(map(len, indices))),
        np.fromiter(chain.from_iterable(indices), np.int64),
        np.fromiter(chain.from_iterable(map(attrgetter("val"), pairs)), np.float64),
    )
