"""Brings the lazy constraints of a user's handler to light, so that the server can be told them.

A handler adds a constraint only when an LP solution breaks it. So when SCIP refuses the server's
solution, a node with that solution fixed joins the tree, beside a copy of its parent.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from cornercut._lp import Row
from cornercut._wire import Floats


class LazyRows:
    """Valid until the next restart. `variables` are the original ones, by column."""

    def __init__(self, model: Any, variables: Sequence[Any]) -> None:
        self._model = model
        self._variables = list(map(model.getTransformedVar, variables))
        self._columns = {variable.ptr(): j for j, variable in enumerate(self._variables)}
        self._known = set(model.getConss())
        self._count = len(self._known)
        self.probe_number = -1

    def take_new(self) -> list[Row]:
        """The linear constraints that have been added for the whole tree since the last call."""
        model = self._model
        if model.getNConss() == self._count:
            return []
        present = model.getConss()
        added = [constraint for constraint in present if constraint not in self._known]
        self._known.update(added)
        self._count = len(present)
        # What SCIP derives by itself is not checked.
        lazy = (each for each in added if each.isChecked() and not each.isLocal())
        rows = (linear_row(model, constraint, self._columns) for constraint in lazy)
        return [row for row in rows if row is not None]

    def probe(self, columns: Sequence[int], solution: Floats) -> None:
        """Branches into a node as near to the solution as it can be, and an unchanged one."""
        model = self._model
        # The priority and the estimate both have the fixed node come first.
        bound = model.getCurrentNode().getLowerbound()
        model.createChild(0, bound + 1e-3 * (1 + abs(bound)))
        child = model.createChild(1, bound)
        for j in columns:
            variable, value = self._variables[j], round(solution[j])
            lower, upper = variable.getLbLocal(), variable.getUbLocal()
            if variable.isActive() and lower <= value <= upper:
                if value > lower:
                    model.chgVarLbNode(child, variable, value)
                if value < upper:
                    model.chgVarUbNode(child, variable, value)
        self.probe_number = child.getNumber()


def linear_row(model: Any, constraint: Any, columns: dict[int, int]) -> Row | None:
    """None unless it is linear in variables that `columns` numbers by their addresses."""
    if not constraint.isLinear() or constraint.isModifiable():
        return None
    positions = [columns.get(v.ptr(), -1) for v in model.getConsVars(constraint) or ()]
    if -1 in positions:
        return None
    lower, upper = model.getLhs(constraint), model.getRhs(constraint)
    lower = -math.inf if model.isInfinity(-lower) else lower
    upper = math.inf if model.isInfinity(upper) else upper
    return Row(positions, model.getConsVals(constraint), lower, upper)
