"""Keeps the results of a HiGHS solve readable after its cuts have left the model.

Changing the model voids HiGHS's status and solution. So the model as the user wrote it is solved
once more, from the solution and with no search. That brings back the solution, and an optimal
status unless the first LP is a long one. No solve can bring back the bound or the counters, so the
model's own getters give those of the real solve until it is changed or solved again.
"""

from __future__ import annotations

import math
import weakref
from typing import Any

import highspy
import numpy as np

from cornercut._model import Objective
from cornercut._wire import Floats

_REPLAY_SECONDS = 0.5
# With more, the first LP would use up that time for nothing.
_MOST_REPLAYED_ROWS = 50_000
_GETTERS = (
    "getObjectiveValue",
    "getModelStatus",
    "getInfo",
    "getInfoValue",
    "getSavedMipSolutions",
)


class Results:
    """What a model holds right after a solve."""

    def __init__(self, model: Any) -> None:
        # The model holds this object, and must still be freed as soon as its user drops it.
        self._model: Any = weakref.ref(model)
        self.status = model.getModelStatus()
        self.info = model.getInfo()
        self._saved = model.getSavedMipSolutions()
        found = self.info.primal_solution_status == highspy.kSolutionStatusFeasible
        self.values = model.getSolution().col_value if found else None
        self._replayed: tuple[Any, ...] = ()

    def take_solution(self, values: Floats, objective: Objective) -> None:
        self.values = values.tolist()
        self.info.primal_solution_status = int(highspy.kSolutionStatusFeasible)
        self.info.objective_function_value = objective.at(values)

    def take_bound(self, bound: float, sign: int, *, instead: bool) -> bool:
        """Reports the server's bound if it is tighter, or `instead` of one that is not valid."""
        info = self.info
        if not info.valid or not (instead or sign * bound < sign * info.mip_dual_bound):
            return False
        info.mip_dual_bound = bound
        if self.values is not None:
            value = info.objective_function_value
            gap = max(0.0, sign * (bound - value))
            info.mip_gap = gap / abs(value) if value else (math.inf if gap > 1e-9 else 0.0)
        return True

    def replay_options(self) -> dict[str, Any]:
        options = {
            "output_flag": False,
            "presolve": "off",
            "read_solution_file": "",
            "mip_improving_solution_file": "",
            "time_limit": math.inf,
            "mip_max_nodes": 0,
        }
        large = self._model().getNumRow() > _MOST_REPLAYED_ROWS
        if large or self.status == highspy.HighsModelStatus.kTimeLimit:
            options["time_limit"] = 0.0
        elif self.status == highspy.HighsModelStatus.kOptimal and self.values is not None:
            # This ends as optimal after one LP, unless that is a long one.
            options |= {
                "time_limit": _REPLAY_SECONDS,
                "mip_max_nodes": 2,
                "mip_abs_gap": math.inf,
                "mip_heuristic_run_feasibility_jump": False,
            }
        return options

    def replay(self) -> None:
        """The model must have `replay_options`."""
        model = self._model()
        model.clearSolver()
        if self.values is not None:
            start = highspy.HighsSolution()
            start.col_value = self.values
            model.setSolution(start)
        subscribed = [each.callback_type for each in model.callbacks if each.callbacks]
        for kind in subscribed:
            model.stopCallback(kind)
        try:
            model.run()
        finally:
            for kind in subscribed:
                model.startCallback(kind)
        # With several objectives, or by a lucky rounding, it can end at another solution.
        if self.values is not None and not np.allclose(
            model.getSolution().col_value, self.values, 1e-12, 0
        ):
            model.setSolution(start)
        self.answer_for_model()

    def answer_for_model(self) -> None:
        model = self._model()
        for name in _GETTERS:
            setattr(model, name, getattr(self, name))
        self._replayed = self._state()

    def getModelStatus(self) -> Any:
        return self.status if self._is_current() else self._native("getModelStatus")

    def getObjectiveValue(self) -> Any:
        return self.getInfo().objective_function_value

    def getInfo(self) -> Any:
        return self.info if self._is_current() else self._native("getInfo")

    def getInfoValue(self, name: str) -> Any:
        status, value = self._native("getInfoValue", name)
        return status, getattr(self.info, name, value) if self._is_current() else value

    def getSavedMipSolutions(self) -> Any:
        return self._saved if self._is_current() else self._native("getSavedMipSolutions")

    def _native(self, name: str, *arguments: Any) -> Any:
        model = self._model()
        return getattr(type(model), name)(model, *arguments)

    def _state(self) -> tuple[Any, ...]:
        return self._native("getModelStatus"), self._native("getRunTime")

    def _is_current(self) -> bool:
        return self._state() == self._replayed
