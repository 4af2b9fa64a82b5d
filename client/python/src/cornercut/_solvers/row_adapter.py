"""The solve in a solver that takes cuts as rows, and no bound from a callback."""

from __future__ import annotations

import dataclasses
import math
from abc import abstractmethod
from typing import Any

from cornercut._model import Description
from cornercut._relations import Relations
from cornercut._solvers.point_adapter import PointAdapter
from cornercut._solvers.point_cuts import PointCuts
from cornercut._wire import Floats


class RowAdapter(PointAdapter):
    """Once the server has solved the model, the solver's own search is skipped or stopped.

    The solver then gets the model with every column fixed, so it only checks that solution.
    `borrowed` must free the columns again if `fixed`, and report the server's bound.
    """

    TAKES_ROWS = LONG_TURNS = True

    fixed = False

    @abstractmethod
    def branch(self, cuts: PointCuts, **call: Any) -> Any:
        """Runs the solver with the waiting cuts as rows. It may stop once `cuts.solved`."""

    @abstractmethod
    def set_ranges(self, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def solve_fixed(self) -> Any:
        """Runs the solver with no callback of ours."""

    def catch_up(self, cuts: PointCuts, call: dict[str, Any], result: Any) -> Any:
        """These solvers take a late solution in ways of their own."""
        return result

    def takes_bound_row(self, relations: Relations, model: Description) -> bool:
        """The bound is written into the results, which serves as well."""
        return True

    def optimize(self, cuts: PointCuts, **call: Any) -> Any:
        if not cuts.solved:
            result = self.branch(cuts, **call)
            if cuts.session.failed or not cuts.solved:
                return result
        assert cuts.bounds is not None
        self.fixed = True
        solution = cuts.bounds.solution
        self.set_ranges(solution, solution)
        with self.parameters({self.TIME_LIMIT: 1e9}):
            result = self.solve_fixed()
        value = self.conclusion()
        if value is not None and not math.isnan(value):
            return result
        # The solver enforces something that it has not told of, or it rounds in another way.
        self.set_ranges(cuts.model.columns.lower, cuts.model.columns.upper)
        self.fixed, cuts.model = False, dataclasses.replace(cuts.model, complete=False)
        with self.parameters({self.TIME_LIMIT: min(1e9, max(0.0, cuts.session.seconds_left))}):
            return self.branch(cuts, **call)
