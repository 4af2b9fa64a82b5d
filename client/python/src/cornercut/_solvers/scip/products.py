"""The products that SCIP holds as AND constraints, as presolve leaves those of a polynomial."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from cornercut._lp import Row
from cornercut._relations import Relations
from cornercut._wire import Floats

_LEAST_VIOLATION = 1e-3


def with_own_products(
    model: Any, relations: Relations, attached: Sequence[Any]
) -> tuple[Relations, list[Any]]:
    """`relations` are over the positions in `attached`. Both get the products too."""
    variables = list(map(model.getTransformedVar, attached))
    positions = {variable.ptr(): j for j, variable in enumerate(variables)}

    def position(variable: Any) -> int:
        if positions.setdefault(variable.ptr(), len(variables)) == len(variables):
            variables.append(variable)
        return positions[variable.ptr()]

    products, tied = list(relations.products), set(relations.tied_columns)
    for each in model.getConss():
        if each.getConshdlrName() == "and" and not (each.isLocal() or each.isModifiable()):
            *factors, column = map(position, model.getConsVars(each))
            if factors and column not in tied and column not in factors:
                tied.add(column)
                products.append((column, tuple(factors)))
    extended = Relations(relations.inequalities, products, relations.exact, gates=relations.gates)
    return extended, variables


class FactorRows:
    """The rows `product <= factor`. SCIP starts with only their sum, where cuts achieve little."""

    def __init__(self, relations: Relations) -> None:
        pairs = [(y, factor) for y, factors in relations.products for factor in factors]
        self._pairs = np.array(pairs, dtype=np.int64).reshape(-1, 2)

    def violated(self, point: Floats) -> list[Row]:
        broken = point[self._pairs] @ [1, -1] > _LEAST_VIOLATION
        return [Row(pair, [-1.0, 1.0], 0.0) for pair in self._pairs[broken].tolist()]
