"""Reads a Gurobi model."""

from __future__ import annotations

import importlib.util
import sys
from collections.abc import Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

from gurobipy import GRB

from cornercut import _wire
from cornercut._expansion import Expander, Expansion, NoPolynomialError, as_terms
from cornercut._lp import Columns, Matrix
from cornercut._model import Description, Objective
from cornercut._solvers.nonlinear import NonlinearParts
from cornercut._terms import Terms, sides

# Gurobi hands over a whole matrix only through SciPy, whose import is worth this many entries.
_ENTRIES_FOR_SCIPY = 100_000

_index = attrgetter("index")


def describe(model: Any, columns: Columns) -> Description:
    parts = NonlinearParts(columns)
    for row in model.getQConstrs():
        parts.add(_quadratic_row, model.getQCRow(row), sides=sides(row.QCSense, row.QCRHS))
    for row in model.getNLConstrs():
        tree = model.getNLConstrLHSAdv(row)
        parts.add(_tree_terms, parts.expander, tree, sides=sides(row.NLCSense, row.NLCRHS))
    general = model.getGenConstrs()
    kinds = model.getAttr("GenConstrType", general) if general else ()
    for constraint, kind in zip(general, kinds, strict=True):
        _add_general(model, constraint, kind, parts)
    has = model.Params
    others = model.NumSOS or columns.semicontinuous or model.NumScenarios
    refuses = has.LazyConstraints or abs(has.Cutoff) < GRB.INFINITY
    complete = parts.complete and not (others or refuses or has.PoolSearchMode)
    objective = _objective(model, parts)
    return Description(columns, _matrix(model), objective, complete, polynomial_rows=parts.rows)


def _matrix(model: Any) -> Matrix:
    if not model.NumConstrs:
        return Matrix.of([])
    senses, right_sides = model.getAttr("Sense"), model.getAttr("RHS")
    large = model.NumNZs + 5 * model.NumConstrs > _ENTRIES_FOR_SCIPY
    if "scipy.sparse" in sys.modules or (large and importlib.util.find_spec("scipy")):
        stored = model.getA()
        return Matrix.with_senses(stored.indptr, stored.indices, stored.data, senses, right_sides)
    lengths, columns, values = [], [], []
    for left in map(model.getRow, model.getConstrs()):
        lengths.append(left.size())
        for value, variable in left.linTerms():
            columns.append(variable.index)
            values.append(value)
    return Matrix.with_senses(_wire.starts(lengths), columns, values, senses, right_sides)


def _objective(model: Any, parts: NonlinearParts) -> Objective | None:
    if model.IsMultiObj or model.NumPWLObjVars:
        return None
    costs = model.getAttr("Obj")
    linear = Objective.of(costs, model.ObjCon, model.ModelSense == GRB.MAXIMIZE)
    tree: Sequence[Sequence[Any]] = model.getNLObjAdv() if model.IsNLP else ([], [], [])
    if not (model.NumQNZs or tree[0]):
        return linear

    def products() -> Terms:
        pairs = _products(model.getQPTerms()) if model.NumQNZs else Terms([], [])
        return pairs.plus(_tree_terms(parts.expander, tree)) if tree[0] else pairs

    return parts.objective(linear, products)


def _products(expression: Any) -> Terms:
    flat = list(chain.from_iterable(expression.quadTerms()))
    return Terms.quadratic(map(_index, flat[1::3]), map(_index, flat[2::3]), flat[::3])


def _quadratic_row(expression: Any) -> Terms:
    flat = list(chain.from_iterable(expression.linTerms()))
    return Terms.linear(map(_index, flat[1::2]), flat[::2]).plus(_products(expression))


def _add_general(model: Any, constraint: Any, kind: int, parts: NonlinearParts) -> None:
    def definition() -> Terms:
        result, *tree = model.getGenConstrNLAdv(constraint)
        return _tree_terms(parts.expander, tree).plus(Terms([-1.0], [(result.index,)]))

    if kind == GRB.GENCONSTR_NL:
        parts.add(definition, sides=(0.0, 0.0))
    elif kind in (GRB.GENCONSTR_AND, GRB.GENCONSTR_OR):
        both = kind == GRB.GENCONSTR_AND
        result, inputs = (model.getGenConstrAnd if both else model.getGenConstrOr)(constraint)
        (parts.add_and if both else parts.add_or)(result.index, list(map(_index, inputs)))
    elif kind in (GRB.GENCONSTR_MIN, GRB.GENCONSTR_MAX):
        least = kind == GRB.GENCONSTR_MIN
        read = model.getGenConstrMin if least else model.getGenConstrMax
        result, inputs, constant = read(constraint)
        parts.add_extremum(result.index, list(map(_index, inputs)), [constant], least=least)
    else:
        parts.complete = False


def _tree_terms(expander: Expander, tree: Sequence[Sequence[Any]]) -> Terms:
    """A node comes after its parent, whose index it holds. The root's is -1."""
    operands: dict[int, list[Expansion]] = {}
    for node, (code, data, parent) in reversed(list(enumerate(zip(*tree, strict=True)))):
        value = _apply(expander, code, data, operands.pop(node, [])[::-1])
        operands.setdefault(parent, []).append(value)
    return as_terms(operands[-1][0])


def _apply(expander: Expander, code: int, data: Any, operands: list[Expansion]) -> Expansion:
    match code:
        case GRB.OPCODE_VARIABLE:
            return expander.column(data.index)
        case GRB.OPCODE_CONSTANT:
            return expander.constant(data)
        case GRB.OPCODE_MULTIPLY:
            return expander.product(operands)
        case GRB.OPCODE_PLUS:
            return expander.sum(operands)
        case GRB.OPCODE_MINUS:
            return expander.difference(*operands)
        case GRB.OPCODE_UMINUS:
            return expander.negation(*operands)
        case GRB.OPCODE_DIVIDE:
            return expander.quotient(*operands)
        case GRB.OPCODE_SQUARE:
            return expander.product(2 * operands)
        case GRB.OPCODE_POW:
            return expander.power(*operands)
    raise NoPolynomialError
