"""One adapter for each solver. A solver is imported only when one of its models turns up."""

from __future__ import annotations

import importlib
from typing import Any

from cornercut._solvers.driver import Solver

# The package and class of a model, and the folder here whose adapter.ADAPTER serves it.
_MODULES = {
    "pyscipopt.Model": "scip",
    "gurobipy.Model": "gurobi",
    "cplex.Cplex": "cplex",
    "xpress.problem": "xpress",
    "highspy.Highs": "highs",
    "mip.Model": "python_mip",
}


def adapter_for(model: Any) -> Solver:
    for base in type(model).__mro__:
        module = _MODULES.get(f"{base.__module__.partition('.')[0]}.{base.__name__}")
        if module is not None:
            adapter: Solver = importlib.import_module(f"{__name__}.{module}.adapter").ADAPTER(model)
            return adapter
    raise TypeError(f"the model must be one of {', '.join(_MODULES)}, not {type(model).__name__}")
