"""One translator for each modelling tool. A tool is imported only when its model turns up."""

from __future__ import annotations

import importlib
from typing import Any

from cornercut._modelling.builder import Translation

# The package and class of a model, and the module here whose `translate` serves it.
_MODULES = {
    "dimod.BinaryQuadraticModel": "dimod",
    "dimod.BinaryPolynomial": "dimod",
    "dimod.QuadraticModel": "dimod",
    "dimod.ConstrainedQuadraticModel": "dimod",
    "qubovert.PUBOMatrix": "dimod",
    "pyomo.BlockData": "pyomo",
    "pulp.LpProblem": "pulp",
}


def kind_of(model: Any) -> str | None:
    """The tool's name for the model's class, such as "pulp.LpProblem"."""
    names = (f"{base.__module__.partition('.')[0]}.{base.__name__}" for base in type(model).__mro__)
    return next((name for name in names if name in _MODULES), None)


def translate(model: Any) -> Translation:
    kind = kind_of(model)
    if kind is None:
        raise TypeError(
            "solve takes a cornercut.Function, a path, a cornercut.Problem, a Pyomo ConcreteModel,"
            " a PuLP LpProblem, or a quadratic or polynomial model of dimod or qubovert, not"
            f" {type(model).__name__}. Give data to max_cut, quadratic, multilinear or d_optimal"
            " first. For a solver's own model, use attach(model).solve()."
        )
    translation: Translation = importlib.import_module(f"{__name__}.{_MODULES[kind]}").translate(
        model
    )
    return translation
