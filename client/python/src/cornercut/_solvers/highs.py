"""HiGHS, through highspy. It has no cut callback, so all cuts come from the root loop."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from cornercut._errors import Error
from cornercut._lp import Columns, Matrix, Row
from cornercut._solvers.point_adapter import PointAdapter, PointCuts
from cornercut._solvers.root_loop import Lp, Vertex

_TYPES = {
    highspy.HighsVarType.kInteger: "I",
    highspy.HighsVarType.kSemiContinuous: "S",
    highspy.HighsVarType.kSemiInteger: "N",
}


class HighsAdapter(PointAdapter):
    TIME_LIMIT = "time_limit"

    def find_column(self, variable: Any) -> int | None:
        if isinstance(variable, highspy.highs_var):
            ours = variable.highs == self.model
            return int(variable.index) if ours and variable.index < self.num_columns() else None
        known = isinstance(variable, int | np.integer) and 0 <= variable < self.num_columns()
        return int(variable) if known else None

    def linear_terms(self, expression: Any) -> tuple[Sequence[Any], Sequence[float], float] | None:
        if not isinstance(expression, highspy.highs_linear_expression) or expression.bounds:
            return None
        return expression.idxs, expression.vals, expression.constant or 0.0

    def num_columns(self) -> int:
        return int(self.model.getNumCol())

    def columns(self) -> Columns:
        lp = self.model.getLp()
        types = [_TYPES.get(kind, "C") for kind in lp.integrality_] or ["C"] * lp.num_col_
        return Columns.of(lp.col_lower_, lp.col_upper_, types)

    def add_variables(
        self, lower: Sequence[float], upper: Sequence[float], names: Sequence[str]
    ) -> list[Any]:
        return list(self.model.addVariables(len(names), lb=lower, ub=upper, name=names))

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        first = self.model.getNumRow()
        starts, columns, values, lower, upper = Matrix.of(rows)
        status = self.model.addRows(len(rows), lower, upper, len(values), starts, columns, values)
        if status == highspy.HighsStatus.kError:
            raise Error("HiGHS refused rows; its log says why")
        for position, name in enumerate(names, first):
            self.model.passRowName(position, name)

    def get_parameter(self, name: str) -> Any:
        return getattr(self.model.getOptions(), name)

    def set_parameter(self, name: str, value: Any) -> None:
        self.model.setOptionValue(name, float(value))

    def row_names(self) -> Sequence[str]:
        return list(self.model.getLp().row_names_)

    def delete_rows(self, positions: Sequence[int]) -> None:
        self.model.deleteRows(len(positions), np.array(positions, dtype=np.int32))

    def rows(self) -> list[Row]:
        self.model.ensureRowwise()
        lp = self.model.getLp()
        starts, columns, values = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
        parts = zip(starts[:-1], starts[1:], lp.row_lower_, lp.row_upper_, strict=True)
        return [Row(columns[a:b], values[a:b], lower, upper) for a, b, lower, upper in parts]

    @contextmanager
    def relaxation(self) -> Iterator[Lp | None]:
        columns, data = self.columns(), self.model.getLp()
        data.col_lower_, data.col_upper_, data.integrality_ = columns.lower, columns.upper, []
        lp = highspy.Highs()
        lp.silent()
        # The first solve in a process fixes the thread count of all that follow.
        lp.setOptionValue("threads", self.get_parameter("threads"))
        lp.passModel(data)
        yield HighsAdapter(lp)

    def solve_lp(self, seconds: float) -> Vertex | None:
        # The limit of an LP applies to the sum of its solves.
        self.set_parameter(self.TIME_LIMIT, self.model.getRunTime() + seconds)
        self.model.run()
        basis = self.model.getBasis()
        if self.model.getModelStatus() != highspy.HighsModelStatus.kOptimal or not basis.valid:
            return None
        basic = highspy.HighsBasisStatus.kBasic
        return Vertex(
            self.model.getSolution().col_value,
            self.model.getObjectiveValue(),
            [status == basic for status in basis.col_status],
            [status == basic for status in basis.row_status],
        )

    def optimize(self, cuts: PointCuts) -> Any:
        return self.model.solve()

    def incumbent(self) -> list[float] | None:
        found = self.model.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return self.model.getSolution().col_value if found else None


ADAPTER = HighsAdapter
