"""Reads an Xpress problem that is not presolved."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import xpress
from xpress import constants

from cornercut._expansion import Expander, Expansion, NoPolynomialError, as_terms
from cornercut._lp import Columns, Matrix
from cornercut._model import Description, Objective
from cornercut._solvers.nonlinear import NonlinearParts
from cornercut._solvers.xpress.refusals import has_callbacks, vets_solutions
from cornercut._terms import Terms

_OBJECTIVE_ROW = -1


def describe(model: Any, columns: Columns) -> Description:
    has, parts, matrix = model.attributes, NonlinearParts(columns), _matrix(model)
    # These keep their linear parts in the matrix, where they would pass for linear rows.
    quadratic = set(_indices(model.getQRows())) if has.qconstraints else set()
    multipliers = _multipliers(model)
    formulas = set(multipliers)
    conditional = _indicator_rows(model)

    def body(i: int) -> Terms:
        entries = slice(matrix.starts[i], matrix.starts[i + 1])
        terms = Terms.linear(matrix.columns[entries].tolist(), matrix.values[entries].tolist())
        if i in quadratic:
            terms = terms.plus(_products(model, i))
        if i in formulas:
            terms = terms.plus(_formulas(model, parts.expander, i, multipliers[i]))
        return terms

    for i in sorted((quadratic | formulas) - conditional):
        parts.add(body, i, sides=(float(matrix.lower[i]), float(matrix.upper[i])))
    if has.originalgencons:
        _add_general(model, parts)

    objective = None
    # With a weight, callbacks and the sense belong to the weighted objective.
    if not has.objectives or (has.objectives == 1 and model.objcontrols[0].weight == 1):
        maximize = has.objsense == xpress.ObjSense.MAXIMIZE
        objective = Objective.of(model.getObj(), has.objrhs, maximize)
        if has.qelems:
            objective = parts.objective(objective, lambda: _products(model, _OBJECTIVE_ROW))
    others = conditional or has.originalpwls or set(model.getColType()) - set("BIC")
    cut_off = abs(model.controls.mipabscutoff) < 1e20
    vets = vets_solutions(model, has_callbacks(model))
    return Description(
        columns,
        matrix.without(quadratic | formulas | conditional),
        objective,
        complete=parts.complete and vets and not (others or cut_off),
        # Xpress does not tell what its callbacks are for.
        restrainable=False,
        polynomial_rows=parts.rows,
    )


def _matrix(model: Any) -> Matrix:
    if not model.attributes.rows:
        return Matrix.of([])
    starts, columns, values = model.getRows()
    kinds = np.array(model.getRowType())
    matrix = Matrix.with_senses(starts, _indices(columns), values, kinds, model.getRHS())
    ranged, free = kinds == "R", kinds == "N"
    if ranged.any():
        matrix.lower[ranged] -= np.abs(model.getRHSRange())[ranged]
    matrix.lower[free], matrix.upper[free] = -np.inf, np.inf
    return matrix


def _indicator_rows(model: Any) -> set[int]:
    if not model.attributes.indicators:
        return set()
    switches, _ = model.getIndicators(0, model.attributes.rows - 1)
    return {i for i, j in enumerate(switches) if j is not None and getattr(j, "index", j) >= 0}


def _products(model: Any, row: int) -> Terms:
    """Xpress gives one triangle of the symmetric Q in x'Qx."""
    firsts, seconds, values = model.getQRowQMatrixTriplets(row)
    firsts, seconds = _indices(firsts), _indices(seconds)
    doubled = np.where(np.equal(firsts, seconds), 1, 2) * np.array(values)
    return Terms.quadratic(firsts, seconds, doubled.tolist())


def _add_general(model: Any, parts: NonlinearParts) -> None:
    kinds, results, column_starts, columns, value_starts, values = model.getGenCons()
    columns, known = _indices(columns), xpress.GenConsType
    spans = pairwise(column_starts), pairwise(value_starts)
    for kind, result, (a, b), (c, d) in zip(kinds, _indices(results), *spans, strict=True):
        if kind in (known.AND, known.OR) and c == d:
            (parts.add_and if kind == known.AND else parts.add_or)(result, columns[a:b])
        elif kind in (known.MIN, known.MAX):
            parts.add_extremum(result, columns[a:b], values[c:d], least=kind == known.MIN)
        else:
            parts.complete = False


def _multipliers(model: Any) -> dict[int, list[int]]:
    """By row, the columns whose coefficients are formulas. One is negative for a formula alone."""
    found: dict[int, list[int]] = {}
    if model.nlpGetFormulaRows():
        for i, j in zip(*map(_indices, model.slpGetCoefs()), strict=True):
            found.setdefault(i, []).append(j)
    return found


def _formulas(model: Any, expander: Expander, row: int, multipliers: Sequence[int]) -> Terms:
    parts = []
    for j in multipliers:
        if j < 0:
            parts.append(_formula(expander, *model.nlpGetFormula(row, 1)))
        else:
            factor, *tokens = model.slpGetCoefFormula(row, j, 1)
            factors = expander.constant(factor), expander.column(j), _formula(expander, *tokens)
            parts.append(expander.product(factors))
    return as_terms(expander.sum(parts))


def _formula(expander: Expander, kinds: Sequence[int], values: Sequence[Any]) -> Expansion:
    """The tokens are in reverse Polish order."""
    stack: list[Expansion] = []
    for kind, value in zip(kinds, values, strict=True):
        if kind == constants.TOK_COL:
            stack.append(expander.column(int(value)))
        elif kind == constants.TOK_CON:
            stack.append(expander.constant(value))
        elif kind == constants.TOK_OP and value == constants.OP_UMINUS:
            stack.append(expander.negation(stack.pop()))
        elif kind == constants.TOK_OP:
            second, first = stack.pop(), stack.pop()
            stack.append(_apply(expander, int(value), first, second))
        elif kind != constants.TOK_EOF:
            raise NoPolynomialError
    if len(stack) != 1:
        raise NoPolynomialError
    return stack[0]


def _apply(expander: Expander, operation: int, first: Expansion, second: Expansion) -> Expansion:
    match operation:
        case constants.OP_MULTIPLY:
            return expander.product([first, second])
        case constants.OP_PLUS:
            return expander.sum([first, second])
        case constants.OP_MINUS:
            return expander.difference(first, second)
        case constants.OP_DIVIDE:
            return expander.quotient(first, second)
        case constants.OP_EXPONENT:
            return expander.power(first, second)
    raise NoPolynomialError


def _indices(entities: list[Any]) -> list[int]:
    """Xpress gives numbers or objects, depending on how the problem was built."""
    return (
        [each.index for each in entities]
        if entities and hasattr(entities[0], "index")
        else entities
    )
