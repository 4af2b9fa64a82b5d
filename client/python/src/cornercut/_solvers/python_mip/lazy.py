"""Finds out whether CBC has rows from `add_lazy_constr`, which cannot be read back."""

from __future__ import annotations

import functools
from typing import Any

import mip
import numpy as np

from cornercut._solvers.python_mip.callback import forget_callback

_FAR = 10**6


def has_lazy_rows(model: Any) -> bool:
    """Any row is broken at a point far out, or at its opposite. Beside SOS, none is seen."""
    if mip.cbc.cbclib.Cbc_numberSOS(model.solver._model):
        return False
    point = np.random.default_rng(0).integers(-_FAR, _FAR, model.num_cols).astype(np.float64)
    return _refuses(model, point.tolist()) or _refuses(model, (-point).tolist())


def _refuses(model: Any, point: list[float]) -> bool:
    """Solves a copy with every column fixed, and with no objective and no ordinary rows."""
    cbc, ffi = _library(), mip.cbc.ffi
    copy = cbc.Cbc_clone(model.solver._model)
    try:
        # The copy has the address of a callback that python-mip has freed.
        forget_callback(copy)
        cbc.Cbc_setMIPStartI(copy, 0, ffi.NULL, ffi.NULL)
        cbc.Cbc_setLogLevel(copy, 0)
        cbc.Cbc_setMaximumSeconds(copy, 1e9)
        cbc.Cbc_setCutoff(copy, -1e30 if model.sense == mip.MAXIMIZE else 1e30)
        # It would never return from its search, if there are lazy rows and they hold.
        cbc.Cbc_setMaximumNodes(copy, 0)
        count = cbc.Cbc_getNumRows(copy)
        cbc.Cbc_deleteRows(copy, count, ffi.new("int[]", list(range(count))))
        for j, value in enumerate(point):
            cbc.Cbc_setColLower(copy, j, value)
            cbc.Cbc_setColUpper(copy, j, value)
            cbc.Cbc_setObjCoeff(copy, j, 0.0)
        cbc.Cbc_solve(copy)
        return bool(cbc.Cbc_isProvenInfeasible(copy))
    finally:
        cbc.Cbc_deleteModel(copy)


@functools.cache
def _library() -> Any:
    """python-mip does not declare the call that copies a model."""
    if not hasattr(mip.cbc.cbclib, "Cbc_clone"):
        mip.cbc.ffi.cdef("Cbc_Model *Cbc_clone(Cbc_Model *model);")
    return mip.cbc.cbclib
