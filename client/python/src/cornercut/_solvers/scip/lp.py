"""Reads SCIP's presolved LP, and adds rows to it.

Presolve may fix, negate or aggregate an attached variable, which then has no column. It gets a
virtual one after the LP's own, tied to them by an equation. SCIP itself substitutes such a variable
when it is added to a row, so cuts need no mapping back.

The loops over rows and columns are `map`s of unbound methods, which run no Python bytecode.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, compress
from typing import Any

import numpy as np
from pyscipopt import scip

from cornercut import _wire
from cornercut._lp import Basis, Columns, Matrix, Row, Snapshot
from cornercut._relations import Relations
from cornercut._wire import Floats


class ScipLp:
    """Valid while the LP keeps its columns, so at most until the next restart.

    Attributes:
        variables: The transformed variable of each column, the virtual ones included.
        relations: The declarations over those columns.
    """

    def __init__(self, model: Any, relations: Relations, attached: Sequence[Any]) -> None:
        """`relations` are over the positions in `attached`, which holds original variables."""
        self._model = model
        self._columns = model.getLPColsData()
        self.variables = [column.getVar() for column in self._columns]
        positions = {variable.ptr(): j for j, variable in enumerate(self.variables)}
        renumbering = {}
        for index, variable in enumerate(map(model.getTransformedVar, attached)):
            renumbering[index] = positions.setdefault(variable.ptr(), len(self.variables))
            if renumbering[index] == len(self.variables):
                self.variables.append(variable)
        self.relations = relations.renumbered(renumbering)
        self._integer = np.array([variable.isIntegral() for variable in self.variables])
        self._virtual = range(len(self._columns), len(self.variables))
        self._equations = Matrix.of([self._equation(j) for j in self._virtual])

    def is_current(self) -> bool:
        return bool(self._model.getLPColsData() == self._columns)

    def snapshot(self, with_basis: bool) -> Snapshot:
        node_lower = _read(scip.Variable.getLbLocal, self.variables)
        node_upper = _read(scip.Variable.getUbLocal, self.variables)
        # A global bound can tighten before the node hears of it. The looser one is still valid.
        lower = np.minimum(_read(scip.Variable.getLbGlobal, self.variables), node_lower)
        upper = np.maximum(_read(scip.Variable.getUbGlobal, self.variables), node_upper)
        return Snapshot(
            _read(scip.Variable.getLPSol, self.variables),
            Columns(lower, upper, self._integer),
            node_lower,
            node_upper,
            self._basis() if with_basis else None,
        )

    def fill(self, empty: Any, row: Row) -> None:
        """Writes a cut's entries into an empty row of SCIP."""
        model, variables = self._model, self.variables
        model.cacheRowExtensions(empty)
        for j, value in zip(row.columns, row.coefficients, strict=True):
            model.addVarToRow(empty, variables[j], value)
        model.flushRowExtensions(empty)

    def _equation(self, virtual: int) -> Row:
        """Has SCIP spell the variable out in the LP's columns."""
        row = self._model.createEmptyRowUnspec(lhs=None)
        self._model.addVarToRow(row, self.variables[virtual], 1.0)
        columns = [column.getLPPos() for column in row.getCols()]
        values, side = row.getVals(), -row.getConstant()
        self._model.releaseRow(row)
        return Row([*columns, virtual], [*values, -1.0], side, side)

    def _basis(self) -> Basis | None:
        model = self._model
        if not model.isLPSolBasic() or not model.allColsInLP():
            return None
        rows = model.getLPRowsData()
        rows = list(compress(rows, map("basic".__ne__, map(scip.Row.getBasisStatus, rows))))
        entries = list(map(scip.Row.getCols, rows))
        constants = _read(scip.Row.getConstant, rows)
        lower, upper = _read(scip.Row.getLhs, rows), _read(scip.Row.getRhs, rows)
        matrix = Matrix(
            _wire.starts(list(map(len, entries))),
            np.fromiter(map(scip.Column.getLPPos, chain.from_iterable(entries)), np.int64),
            np.fromiter(chain.from_iterable(map(scip.Row.getVals, rows)), np.float64),
            np.where(lower > -model.infinity(), lower - constants, -np.inf),
            np.where(upper < model.infinity(), upper - constants, np.inf),
        ).followed_by(self._equations)
        if (matrix.columns < 0).any():
            return None
        statuses = map(scip.Column.getBasisStatus, self._columns)
        return Basis(
            np.flatnonzero(list(map("basic".__ne__, statuses))),
            matrix,
            np.flatnonzero(list(map(scip.Row.isLocal, rows))),
        )


def _read(method: Callable[[Any], float], objects: Iterable[Any]) -> Floats:
    return np.fromiter(map(method, objects), np.float64)
