"""The calls of SCIP's C interface that PySCIPOpt lacks for watching a solve."""

from __future__ import annotations

import ctypes
import functools
import io
from contextlib import redirect_stderr
from typing import Any

from pyscipopt import scip

# That of SCIP's own table of nodes.
_HIGH_VERBOSITY = 4


def address(model: Any) -> int:
    signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    unwrap = signature(("PyCapsule_GetPointer", ctypes.pythonapi))
    return int(unwrap(model.to_ptr(give_ownership=False), b"scip"))


def log(model: Any, line: str) -> None:
    _library().SCIPverbMessage(_handle(model), _HIGH_VERBOSITY, None, b"%s\n", line.encode())


def is_asked_to_stop(model: Any) -> bool:
    """Once SCIP has noticed, only its status tells, and changing a limit would clear that."""
    library, handle = _library(), _handle(model)
    asked = library.SCIPpressedCtrlC(handle) or library.SCIPisSolveInterrupted(handle)
    return bool(asked or model.getStatus() != "unknown")


def prints_through_python() -> bool:
    """It does once any model's `redirectOutput` has been called, and then needs the GIL."""

    class Probe(io.StringIO):
        used = False

        def write(self, text: str) -> int:
            self.used = True
            return 0

    with redirect_stderr(Probe()) as probe:
        _library().SCIPmessagePrintError(b"%s", b"")
    return probe.used


def _handle(model: Any) -> ctypes.c_void_p:
    return ctypes.c_void_p(address(model))


@functools.cache
def _library() -> Any:
    return ctypes.PyDLL(scip.__file__)
