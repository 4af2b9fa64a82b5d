"""Reads the constraints of SCIP's original problem.

The loops over linear constraints are `map`s of unbound methods, which run no Python bytecode.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain, compress, repeat
from typing import Any

import numpy as np
from pyscipopt import scip

from cornercut import _wire
from cornercut._expansion import Expansion, NoPolynomialError, as_terms
from cornercut._lp import Matrix
from cornercut._solvers.nonlinear import NonlinearParts
from cornercut._solvers.scip.expressions import Expressions, pseudoboolean_parts, xor_shape
from cornercut._terms import Terms

_LINEAR = frozenset(("linear", "knapsack", "setppc", "logicor", "varbound"))
# An XOR of k variables has 2^k terms.
_LONGEST_XOR = 8


def read_constraints(
    model: Any, columns: Mapping[int, int], parts: NonlinearParts, ours: str | None
) -> tuple[Matrix, set[str]]:
    """Returns the linear ones and the names of all handlers in use, and puts the rest into `parts`.

    `ours` names a handler to ignore.
    """
    constraints = model.getConss(transformed=False)
    kinds = list(map(scip.Constraint.getConshdlrName, constraints))
    firm = _flags(scip.Constraint.isChecked, constraints)
    firm &= ~_flags(scip.Constraint.isModifiable, constraints)
    spelt_out = _unwrap_pseudoboolean(model, constraints, kinds, firm)
    linear = firm & _flags(_LINEAR.__contains__, kinds)
    reader = _Reader(model, columns, parts)
    for i in np.flatnonzero(~linear).tolist():
        if kinds[i] == ours or i in spelt_out:
            continue
        if not (firm[i] and reader.add(constraints[i], kinds[i])):
            parts.complete = False
    return reader.matrix(list(compress(constraints, linear.tolist()))), set(kinds)


def _unwrap_pseudoboolean(
    model: Any, constraints: Sequence[Any], kinds: Sequence[str], firm: Any
) -> set[int]:
    """SCIP checks such a constraint in place of its parts. Marks those as firm, and returns it."""
    whole: set[int] = set()
    if "pseudoboolean" in kinds:
        positions = {each.ptr(): i for i, each in enumerate(constraints)}
        for i in np.flatnonzero(firm & np.equal(kinds, "pseudoboolean")).tolist():
            with suppress(NoPolynomialError, KeyError):
                firm[[positions[part] for part in pseudoboolean_parts(model, constraints[i])]] = (
                    True
                )
                whole.add(i)
    return whole


class _Reader:
    def __init__(self, model: Any, columns: Mapping[int, int], parts: NonlinearParts) -> None:
        self._model, self._columns, self._parts = model, columns, parts
        self._made: Expressions | None = None

    def matrix(self, constraints: Sequence[Any]) -> Matrix:
        model = self._model
        # Keeping a list for each row would set off the garbage collector again and again.
        variables = chain.from_iterable(map(model.getConsVars, constraints))
        addresses = list(map(scip.Variable.ptr, variables))
        lower = np.fromiter(map(model.getLhs, constraints), np.float64)
        upper = np.fromiter(map(model.getRhs, constraints), np.float64)
        matrix = Matrix(
            _wire.starts(list(map(model.getConsNVars, constraints))),
            np.fromiter(map(self._columns.get, addresses, repeat(-1)), np.int64),
            np.fromiter(chain.from_iterable(map(model.getConsVals, constraints)), np.float64),
            np.where(lower > -model.infinity(), lower, -np.inf),
            np.where(upper < model.infinity(), upper, np.inf),
        )
        return self._without_negations(matrix, addresses)

    def add(self, constraint: Any, kind: str) -> bool:
        """Returns whether it knows the kind."""
        model = self._model
        if kind == "nonlinear":
            limits = model.getLhs(constraint), model.getRhs(constraint)
            sides = [np.copysign(np.inf, a) if model.isInfinity(abs(a)) else a for a in limits]
            self._parts.add(self._expressions.body, constraint, sides=sides)
        elif kind in ("and", "or", "xor"):
            self._parts.add(self._gate, constraint, kind, sides=(0.0, 0.0))
        else:
            return False
        return True

    @property
    def _expressions(self) -> Expressions:
        self._made = self._made or Expressions(self._columns, self._parts.expander)
        return self._made

    def _gate(self, constraint: Any, kind: str) -> Terms:
        """The last variable, less the function of the others that it must equal."""
        addresses = list(map(scip.Variable.ptr, self._model.getConsVars(constraint) or ()))
        odd = False
        if kind == "xor":
            count, odd = xor_shape(self._model, constraint)
            # An integer variable for half of the sum follows the operands.
            addresses = addresses if count == len(addresses) else []
        if not addresses:
            raise NoPolynomialError
        if kind == "and" and all(map(self._columns.__contains__, addresses)):
            *factors, product = map(self._columns.__getitem__, addresses)
            return Terms([1.0, -1.0], [(product,), tuple(factors)])
        *inputs, result = map(self._expressions.variable, addresses)
        expander = self._parts.expander
        if kind == "xor":
            value = self._parity(inputs, odd)
        else:
            value = expander.product(inputs) if kind == "and" else self._parts.disjunction(inputs)
        return as_terms(expander.difference(result, value))

    def _parity(self, inputs: Sequence[Expansion], odd: bool) -> Expansion:
        """The product of all 1 - 2x is 1 for an even sum, and -1 for an odd one."""
        if len(inputs) > _LONGEST_XOR:
            raise NoPolynomialError
        expander = self._parts.expander
        doubled = (expander.product([expander.constant(2), each]) for each in inputs)
        half = expander.constant(0.5 if odd else -0.5)
        sign = expander.product([half, *map(expander.complement, doubled)])
        return expander.sum([expander.constant(0.5), sign])

    def _without_negations(self, matrix: Matrix, addresses: Sequence[int]) -> Matrix:
        """Spells out the variables that have no column, and drops a row where it cannot."""
        entries = np.flatnonzero(matrix.columns < 0)
        rows = np.searchsorted(matrix.starts, entries, side="right") - 1
        unknown = set()
        for k, i in zip(entries.tolist(), rows.tolist(), strict=True):
            try:
                spelt = self._expressions.variable(addresses[k])
            except NoPolynomialError:
                unknown.add(i)
                continue
            moved = matrix.values[k] * float(spelt.pop((), 0))
            ((matrix.columns[k],),) = spelt
            matrix.values[k] *= -1
            matrix.lower[i] -= moved
            matrix.upper[i] -= moved
        self._parts.complete &= not unknown
        return matrix.without(unknown)


def _flags(test: Any, items: Sequence[Any]) -> Any:
    return np.fromiter(map(test, items), np.bool_, len(items))
