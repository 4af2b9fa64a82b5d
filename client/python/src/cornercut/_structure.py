"""What the server finds in a model for which nothing is declared."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cornercut._function import Function, MaxCut, Multilinear, merge_terms
from cornercut._model import Description
from cornercut._precision import Scale
from cornercut._relations import Gate, Inequality, Relations
from cornercut._session import Session
from cornercut._terms import multiplied_columns
from cornercut.v1 import function_pb2, model_pb2, relaxation_pb2

_INCOMPLETE = model_pb2.Model(incomplete=True).SerializeToString()


def find_relations(
    session: Session, model: Description, *, one_sided: bool
) -> tuple[Relations | None, str]:
    """None if the solver is to be left alone, and the server's sentence.

    Unless `one_sided`, the relations for cuts hold at every feasible point.
    """
    structure = session.find_structure(model.serialized)
    if not structure.useful:
        return None, structure.summary
    if model.bits.integers:
        # What it has found may rest on the bits, which no cut can name.
        scale = _objective_scale(model, model_pb2.Structure())
        return Relations([], exact=True, found=True, objective_scale=scale), structure.summary
    cuttable = None
    if structure.one_sided and not one_sided:
        cuttable = _relations(model, session.find_structure(model.serialized + _INCOMPLETE))
    return _relations(model, structure, cuttable), structure.summary


def _relations(
    model: Description, structure: model_pb2.Structure, cuttable: Relations | None = None
) -> Relations:
    return Relations(
        list(map(_inequality, structure.constraints)),
        _products(structure.products),
        exact=cuttable is not None or not structure.one_sided,
        gates=_gates(structure.gates),
        found=True,
        objective_scale=_objective_scale(model, structure),
        cuttable=cuttable,
    )


def _products(products: relaxation_pb2.Products) -> list[tuple[int, tuple[int, ...]]]:
    factors = _runs(products.factors, products.factor_starts)
    return list(zip(products.columns, factors, strict=True))


def _gates(gates: relaxation_pb2.Gates) -> list[Gate]:
    parts = gates.columns, gates.first_inputs, gates.second_inputs, gates.truth_tables
    return list(map(Gate, *parts))


def _inequality(constraint: relaxation_pb2.Constraint) -> Inequality:
    t, x = constraint.t, constraint.x_columns[:]
    return Inequality(
        _function(constraint.function), x, t.columns[:], t.coefficients[:], t.constant
    )


def _function(function: function_pb2.Function) -> Function:
    labels = range(function.num_variables)
    if function.HasField("max_cut"):
        graph = function.max_cut
        tails, heads = (np.array(ends, dtype=np.int64) for ends in (graph.tails, graph.heads))
        return MaxCut(labels, tails, heads, np.array(graph.weights))
    terms = function.multilinear
    factors = _runs(terms.variables, terms.term_starts)
    return Multilinear(labels, merge_terms(zip(factors, terms.coefficients, strict=True)))


def _runs(entries: Sequence[int], starts: Sequence[int]) -> list[tuple[int, ...]]:
    everything = tuple(entries)
    return [everything[start:end] for start, end in pairwise(starts)]


def _objective_scale(model: Description, structure: model_pb2.Structure) -> Scale | None:
    """That of the objective's products and their factors. The rest is the solver's business."""
    objective, products, gates = model.objective, structure.products, structure.gates
    if objective is None:
        return None
    coefficients, factors = objective.products or ([], [])
    tied = [*products.columns, *gates.columns]
    if not (coefficients or objective.costs[tied].any()):
        return None
    columns = multiplied_columns(factors).union(
        tied, products.factors, gates.first_inputs, gates.second_inputs
    )
    sizes = np.concatenate([coefficients, objective.costs[list(columns)]])
    return Scale.of(sizes[sizes != 0])
