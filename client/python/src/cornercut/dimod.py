"""A sampler for dimod, which returns the lowest energies and proves them so."""

from __future__ import annotations

import inspect
from typing import Any

import dimod
import numpy as np

from cornercut._errors import Error
from cornercut._solve import solve

__all__ = ["Sampler"]

_NOT_FOR_A_MODEL = {"problem", "sense", "budget", "replicates", "fixed", "format", "instance"}
_OPTIONS = sorted(inspect.signature(solve).parameters.keys() - _NOT_FOR_A_MODEL - {"solutions"})


class Sampler(dimod.Sampler):  # type: ignore[misc]
    """Stands in for `dimod.ExactSolver`, or for an annealer.

    Args:
        **defaults: Arguments of `sample`, for every call that does not give its own.
    """

    def __init__(self, **defaults: Any) -> None:
        for name in defaults.keys() - self.parameters.keys():
            raise TypeError(f"Sampler has no parameter {name!r}")
        self._defaults = defaults

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in ("num_reads", *_OPTIONS)}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(self, bqm: Any, **options: Any) -> Any:
        """Returns the `num_reads` different samples of lowest energy. The default is one.

        The other options are those of `cornercut.solve`, such as `time_limit`. One that only
        another sampler knows is ignored, with dimod's warning. The set's `info` has the `status`,
        which is "optimal" if all are proved, and the `bound` on the energy.
        """
        options = self._defaults | self.remove_unknown_kwargs(**options)
        count = options.pop("num_reads", None)
        if not bqm.num_variables:
            empty = {"status": "optimal", "bound": float(bqm.offset)}
            return dimod.SampleSet.from_samples([], bqm.vartype, energy=[], info=empty)
        result = solve(bqm, solutions=1 if count is None else count, **options)
        if result.error is not None and not result.solutions:
            raise Error(result.error)
        labels = list(bqm.variables)
        rows = [[each.solution[label] for label in labels] for each in result.solutions]
        samples = np.array(rows, dtype=np.int8).reshape(len(rows), len(labels))
        info = {"status": result.status, "bound": result.bound}
        return dimod.SampleSet.from_samples_bqm((samples, labels), bqm, info=info)
