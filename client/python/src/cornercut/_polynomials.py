"""Reads the forms in which users hold a QUBO or a polynomial."""

from __future__ import annotations

import itertools
import logging
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cornercut import _tables
from cornercut._arrays import finite_numbers, matrix_entries
from cornercut._function import Multilinear, merge_terms
from cornercut._labels import Labels, name_positions, number, with_gaps
from cornercut._modelling import kind_of
from cornercut._modelling.dimod import energy, has_spins

_logger = logging.getLogger("cornercut")


def read_polynomial(
    data: Any, labels: Labels, num_variables: int | None, *, pairs: bool
) -> Multilinear:
    """With `pairs`, it is a QUBO: an array is its matrix, and each key is a pair."""
    is_pair = isinstance(data, tuple | list) and len(data) == 2
    if is_pair and [isinstance(part, numbers.Number) for part in data] == [False, True]:
        body = read_polynomial(data[0], labels, num_variables, pairs=pairs)
        offset = (), float(finite_numbers(data[1], "offsets"))
        return Multilinear(body.labels, merge_terms([*body.terms().items(), offset]), body._named)
    _refuse_parts(data)
    kind = kind_of(data)
    if kind == "dimod.BinaryQuadraticModel" or has_spins(data):
        return energy(data, labels, num_variables)
    if kind is not None and not isinstance(data, Mapping):
        raise TypeError(f"a {type(data).__name__} is a whole problem: give it to cornercut.solve")
    data = _tables.plain(data)
    if _is_matrix(data, pairs):
        own, data = _tables.square(data) if _tables.is_table(data) else (None, data)
        size, entries = matrix_entries(data)
        used = [j for pair in entries for j in pair]
        names, positions = name_positions(own or range(size), used, labels, num_variables)
        moved = zip(positions[::2], positions[1::2], strict=True)
        return Multilinear(names, merge_terms(zip(moved, entries.values(), strict=True)))
    terms = _terms(data, pairs and kind is None)
    used = [label for term, _ in terms for label in term]
    names, positions = number(used, "variables", labels, num_variables)
    coefficients = finite_numbers([a for _, a in terms], "coefficients")
    if coefficients.ndim != 1:
        raise ValueError(f"a coefficient is one number, not {terms[0][1]!r}")
    remaining = iter(positions)
    factors = (list(itertools.islice(remaining, len(term))) for term, _ in terms)
    merged = merge_terms(zip(factors, coefficients.tolist(), strict=True))
    return Multilinear(names, merged, with_gaps(names, positions, num_variables))


def _refuse_parts(data: Any) -> None:
    """Linear and quadratic parts do not say whether their variables are binary or spins."""
    if isinstance(data, dict) and not hasattr(data, "tocoo"):
        couplings = data.get("J", data.get("quadratic"))
        split = isinstance(couplings, Mapping) and {type(key) for key in couplings} == {tuple}
    else:
        split = isinstance(data, tuple | list) and any(isinstance(p, Mapping) for p in data[:2])
    if split:
        raise TypeError(
            "this looks like the h and J of an Ising model: give dimod.BQM(h, J, offset, 'SPIN'),"
            " or with 'BINARY' if the variables are 0 and 1"
        )
    if type(data).__module__.startswith("dimod.views"):
        if type(data).__name__ != "Quadratic" or has_spins(data._model):
            raise TypeError("this is a part of a dimod model: give the model itself")
    elif kind_of(data) is None and has_spins(data):
        raise TypeError(f"a {type(data).__name__} has spins: give it as a model of dimod")


def _is_matrix(data: Any, pairs: bool) -> bool:
    if _tables.is_table(data) and _tables.is_matrix(data):
        return True
    if _tables.is_table(data):
        matrix = pairs and data.shape[0] == data.shape[1] and not _tables.lists_entries(data)
    else:
        matrix = hasattr(data, "tocoo") or (pairs and not hasattr(data, "items"))
    if matrix and _could_be_entries(data):
        _logger.warning("three rows are read as a matrix; give entries as {(u, v): a}")
    return bool(matrix)


def _could_be_entries(matrix: Any) -> bool:
    """Whether it has three rows, each of which could be `(u, v, a)`."""
    if hasattr(matrix, "tocoo") or not hasattr(matrix, "__len__") or len(matrix) != 3:
        return False
    rows = np.array(matrix, dtype=object)
    if rows.shape != (3, 3) or (rows == rows.T).all() or not rows[:, 2].all():
        return False
    pairs = set(map(tuple, rows[:, :2]))
    return len(pairs) == 3 and all(j in range(4) for pair in pairs for j in pair)


def _terms(data: Any, pairs: bool) -> list[tuple[Sequence[Any], Any]]:
    if _tables.is_table(data):
        items: list[tuple[Any, Any]] = _tables.terms(data)
    elif not hasattr(data, "items"):
        raise TypeError(
            f"terms must map tuples of variables to coefficients, not be a {type(data).__name__};"
            " a matrix is for quadratic"
        )
    else:
        items = _tables.items(data)
    if pairs and all(isinstance(row, Mapping) for _, row in items):
        entries = [((u, v), a) for u, row in items for v, a in row.items()]
        return [*(((u,), 0) for u, _ in items), *entries]
    for term, _ in items:
        if pairs and not (isinstance(term, tuple) and len(term) == 2):
            raise TypeError(f"a QUBO's keys are pairs, such as (0, 0) or (0, 1), not {term!r}")
        if not isinstance(term, tuple | frozenset):
            raise TypeError(f"a term is a tuple of variables, such as (0,) or (0, 1), not {term!r}")
    # The order of a set of strings differs from run to run.
    return [(term if isinstance(term, tuple) else sorted(term, key=repr), a) for term, a in items]
