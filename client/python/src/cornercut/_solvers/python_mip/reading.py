"""Reads a python-mip model. Its getters make objects for each entry, so CBC is read directly."""

from __future__ import annotations

import functools
from itertools import repeat
from typing import Any

import mip
import numpy as np

from cornercut import _wire
from cornercut._lp import Columns, Matrix, Row
from cornercut._model import Description, Objective
from cornercut._terms import sides
from cornercut._wire import Floats


def is_cbc(model: Any) -> bool:
    return bool(model.solver_name.upper() == mip.CBC)


def columns(model: Any) -> Columns:
    if not is_cbc(model):
        variables = model.vars
        types = [variable.var_type for variable in variables]
        return Columns.of([v.lb for v in variables], [v.ub for v in variables], types)
    cbc, handle, count = _library(), model.solver._model, model.num_cols
    lower, upper = (
        _doubles(get(handle), count) for get in (cbc.Cbc_getColLower, cbc.Cbc_getColUpper)
    )
    integer = np.fromiter(map(cbc.Cbc_isInteger, repeat(handle), range(count)), np.bool_, count)
    return Columns(lower, upper, integer)


def describe(model: Any) -> Description:
    read = columns(model)
    if is_cbc(model):
        cbc, handle = _library(), model.solver._model
        matrix, sets = _cbc_matrix(handle), cbc.Cbc_numberSOS(handle)
        costs = _doubles(cbc.Cbc_getObjCoefficients(handle), model.num_cols)
    else:
        matrix, sets = _highs_matrix(model) if _is_highs(model) else _any_matrix(model), 0
        costs = np.array([variable.obj for variable in model.vars])
    objective = Objective.of(costs, model.objective_const, model.sense == mip.MAXIMIZE)
    refuses = model.lazy_constrs_generator is not None or abs(model.cutoff) < 1e20
    # The rows of add_lazy_constr cannot be read back.
    return Description(read, matrix, objective, complete=not (sets or refuses), restrainable=False)


def _is_highs(model: Any) -> bool:
    return bool(model.solver_name.upper() == mip.HIGHS.upper())


def _any_matrix(model: Any) -> Matrix:
    rows = []
    for left in (each.expr for each in model.constrs):
        limits = sides(left.sense, -left.const)
        rows.append(Row([v.idx for v in left.expr], list(left.expr.values()), *limits))
    return Matrix.of(rows)


def _highs_matrix(model: Any) -> Matrix:
    """python-mip's own getter fails on a row with two sides or none, which a file can hold."""
    count, size, ffi = model.num_rows, model.num_nz, mip.highs.ffi
    if not count:
        return Matrix.of([])
    lower, upper, values = np.empty(count), np.empty(count), np.empty(size)
    starts, indices = np.full(count + 1, size, np.intc), np.empty(size, np.intc)
    limits = [ffi.from_buffer("double[]", each) for each in (lower, upper)]
    positions = [ffi.from_buffer("int[]", each) for each in (starts, indices)]
    outputs = *limits, ffi.new("int*"), *positions, ffi.from_buffer("double[]", values)
    read, handle = model.solver._lib.Highs_getRowsByRange, model.solver._model
    mip.highs.check(read(handle, 0, count - 1, ffi.new("int*"), *outputs))
    return Matrix(starts.astype(np.int64), indices.astype(np.int64), values, lower, upper)


def _cbc_matrix(handle: Any) -> Matrix:
    cbc, ffi = _library(), mip.cbc.ffi
    rows = range(cbc.Cbc_getNumRows(handle))
    lengths = np.fromiter(map(cbc.Cbc_getRowNz, repeat(handle), rows), np.int64, len(rows))

    def entries(get: Any, dtype: type[np.generic]) -> Any:
        # The rows lie in order in one array, and seldom with gaps.
        if rows and get(handle, rows[-1]) - get(handle, 0) == lengths[:-1].sum():
            size = int(lengths.sum()) * np.dtype(dtype).itemsize
            return np.frombuffer(ffi.buffer(get(handle, 0), size), dtype).copy()
        sizes = (lengths * np.dtype(dtype).itemsize).tolist()
        pieces = map(ffi.buffer, map(get, repeat(handle), rows), sizes)
        return np.frombuffer(b"".join(pieces), dtype)

    return Matrix(
        _wire.starts(lengths),
        entries(cbc.Cbc_getRowIndices, np.intc).astype(np.int64),
        entries(cbc.Cbc_getRowCoeffs, np.float64),
        _doubles(cbc.Cbc_getRowLower(handle), len(rows)),
        _doubles(cbc.Cbc_getRowUpper(handle), len(rows)),
    )


def _doubles(pointer: Any, count: int) -> Floats:
    """A copy, with infinities for CBC's largest numbers."""
    values = np.frombuffer(mip.cbc.ffi.buffer(pointer, 8 * count), np.float64)
    return np.where(np.abs(values) < 1e30, values, np.copysign(np.inf, values))


@functools.cache
def _library() -> Any:
    """python-mip declares no call that gives both sides of a ranged row."""
    for name in ("Cbc_getRowLower", "Cbc_getRowUpper"):
        if not hasattr(mip.cbc.cbclib, name):
            mip.cbc.ffi.cdef(f"const double *{name}(Cbc_Model *model);")
    return mip.cbc.cbclib
