"""HiGHS, through highspy.

It has no cut callback, so all cuts come from the root loop, and are rows while it solves.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, ClassVar

import highspy
import numpy as np

from cornercut import _wire
from cornercut._errors import Error
from cornercut._interrupts import interrupt_deferred
from cornercut._lp import Columns, Matrix, Row
from cornercut._model import Description, Objective
from cornercut._solvers.adapter import Ending
from cornercut._solvers.bound_cuts import Goal
from cornercut._solvers.highs.results import Results
from cornercut._solvers.point_cuts import PointCuts
from cornercut._solvers.root_loop import Lp, Vertex
from cornercut._solvers.row_adapter import RowAdapter
from cornercut._wire import Floats

_ENDINGS: dict[Any, Ending] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnboundedOrInfeasible": "infeasible_or_unbounded",
    "kUnbounded": "unbounded",
    "kSolveError": "failed",
    "kTimeLimit": "time_limit",
}
_NO_LIMIT = 2**31 - 1
# By the numbers of HighsVarType.
_TYPES = np.array(list("CISNC"))


class HighsAdapter(RowAdapter):
    NAME = "HiGHS"
    POSITIONAL = True
    TIME_LIMIT = "time_limit"
    INTEGER_TOLERANCE = "mip_feasibility_tolerance"
    ABSOLUTE_GAP = "mip_abs_gap"
    OBJECTIVE_TOLERANCES: ClassVar = {"mip_abs_gap": 0.0, "dual_feasibility_tolerance": 1e-10}
    WITHOUT_PRESOLVE: ClassVar = {"presolve": "off"}
    ABSORBS_INTERRUPT = False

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
        return _columns(self.model.getLp())

    def describe(self) -> Description:
        lp, objective = self.model.getLp(), None
        if not (self.model.getHessianNumNz() or self.model.getNumLinearObjectives()):
            maximize = lp.sense_ == highspy.ObjSense.kMaximize
            objective = Objective.of(lp.col_cost_, lp.offset_, maximize)
        columns = _columns(lp)
        # HiGHS refuses what is no better than `objective_bound`.
        refuses = self.get_parameter("objective_bound") < math.inf
        complete = not (columns.semicontinuous or refuses or self._has_lazy_callback())
        return Description(columns, _matrix(lp), objective, complete)

    def goal(self) -> Goal:
        get = self.get_parameter
        counts = ("mip_max_stall_nodes", "mip_max_leaves", "mip_max_improving_sols")
        limited = (
            any(get(name) < _NO_LIMIT for name in counts) or get("objective_target") > -math.inf
        )
        nodes = get("mip_max_nodes") if get("mip_max_nodes") < _NO_LIMIT else math.inf
        gaps = get("mip_abs_gap"), get("mip_rel_gap")
        return Goal(*gaps, get("threads"), 1 if limited else nodes, get("parallel") != "on")

    def value(self) -> float:
        return float(self.model.getObjectiveValue())

    def proved_bound(self) -> float | None:
        info = self.model.getInfo()
        return float(info.mip_dual_bound) if info.valid and info.mip_node_count >= 0 else None

    def maximizes(self) -> bool:
        return bool(self.model.getObjectiveSense()[1] == highspy.ObjSense.kMaximize)

    def names(self) -> Sequence[str]:
        return list(self.model.getLp().col_names_)

    def log(self, line: str) -> None:
        get = self.get_parameter
        # HiGHS keeps its log file open at a position of its own, so a line there would be lost.
        if get("output_flag") and get("log_to_console"):
            print(line, flush=True)

    def ending(self) -> Ending:
        return _ENDINGS.get(self.model.getModelStatus().name, "interrupted")

    @contextmanager
    def afresh(self) -> Iterator[None]:
        self.model.clearSolver()
        yield

    def obstacle(self) -> str | None:
        return "solve_relaxation" if self.get_parameter("solve_relaxation") else None

    def add_variables(
        self,
        lower: Sequence[float],
        upper: Sequence[float],
        names: Sequence[str],
        integer: bool = False,
    ) -> list[Any]:
        kind = highspy.HighsVarType.kInteger if integer else highspy.HighsVarType.kContinuous
        return list(self.model.addVariables(len(names), lb=lower, ub=upper, type=kind, name=names))

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        first = self.model.getNumRow()
        starts, columns, values, lower, upper = Matrix.of(rows)
        status = self.model.addRows(len(rows), lower, upper, len(values), starts, columns, values)
        if status == highspy.HighsStatus.kError:
            raise Error("HiGHS refused rows; its log says why")
        for position, name in enumerate(names, first):
            self.model.passRowName(position, name)

    def get_parameter(self, name: str) -> Any:
        return self.model.getOptionValue(name)[1]

    def set_parameter(self, name: str, value: Any) -> None:
        self.model.setOptionValue(name, value)

    def delete_rows(self, positions: Sequence[int]) -> None:
        self.model.deleteRows(len(positions), np.array(positions, dtype=np.int32))

    @contextmanager
    def relaxation(self, model: Description) -> Iterator[Lp | None]:
        columns, data = model.columns, self.model.getLp()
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

    @contextmanager
    def borrowed(self, cuts: PointCuts) -> Iterator[None]:
        first, self.fixed = self.model.getNumRow(), False
        try:
            yield
        finally:
            results, end = Results(self.model), self.model.getNumRow()
            tighter = False
            behind = self.is_behind(cuts)
            if behind and cuts.bounds is not None:
                results.take_solution(cuts.bounds.solution, cuts.bounds.objective)
            if cuts.bounds is not None and (bound := cuts.bounds.bound) is not None:
                tighter = results.take_bound(bound, cuts.bounds.sign, instead=self.fixed)
            if self.fixed or behind or end > first:
                self.delete_rows(range(first, end))
                if self.fixed:
                    self.set_ranges(cuts.model.columns.lower, cuts.model.columns.upper)
                with self.parameters(results.replay_options()):
                    results.replay()
            elif tighter:
                results.answer_for_model()

    def solve_alone(self) -> Any:  # type: ignore[override]
        return self.model.solve()

    def solve_fixed(self) -> Any:
        with self.parameters({"mip_max_nodes": _NO_LIMIT}):
            return self.model.solve()

    def branch(self, cuts: PointCuts) -> Any:  # type: ignore[override]
        if cuts.lazy and self.get_parameter("solve_relaxation"):
            raise Error("a submodular constraint cannot be enforced with solve_relaxation")
        model, bounds, rows = self.model, cuts.bounds, cuts.take_waiting()
        # New rows void a start, whether it is the user's or the last solve's solution.
        given = model.getSolution()
        start = np.array(given.col_value) if given.value_valid else None
        if rows:
            self.add_rows(rows, [])
        if start is None and bounds is not None and _takes_solutions(model):
            start = bounds.take_solution()
        if start is not None and (rows or not given.value_valid):
            known = np.flatnonzero(np.isfinite(start)).astype(np.int32)
            model.setSolution(len(known), known, start[known])
        if bounds is None and not cuts.turns.is_watched:
            return model.solve()
        with _consulting(model, cuts):
            return model.solve()

    def set_ranges(self, lower: Floats, upper: Floats) -> None:
        count = self.num_columns()
        everything = np.arange(count, dtype=np.int32)
        self.model.changeColsBounds(count, everything, lower, upper)

    def incumbent(self) -> list[float] | None:
        found = self.model.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        found &= not self.get_parameter("solve_relaxation")
        return self.model.getSolution().col_value if found else None

    def _has_lazy_callback(self) -> bool:
        return bool(self.model.cbMipDefineLazyConstraints.callbacks)


@contextmanager
def _consulting(model: Any, cuts: PointCuts) -> Iterator[None]:
    """HiGHS takes no bound while it solves. It is stopped if the server finishes first."""

    def work(event: Any) -> None:
        def stop() -> None:
            event.interrupt()
            # HiGHS keeps the flag, and would stop any later solve that has such a callback.
            undo.callback(event.interrupt, False)

        with cuts.session.guard(stop):
            # Told of HiGHS's solution, the server would not send one that is only as good.
            figures = event.data_out
            cuts.turns.take(figures.mip_primal_bound, figures.mip_dual_bound, tell_best=False)
            if cuts.solved or len(signals):
                stop()

    def offer(event: Any) -> None:
        # There is room for one solution, and the user's comes first.
        if (bounds := cuts.bounds) is None or event.data_in.user_has_solution or not takes:
            return
        with cuts.session.guard(lambda: None):
            if (solution := bounds.take_solution(event.data_out.mip_primal_bound)) is not None:
                event.data_in.setSolution(solution)

    takes = _takes_solutions(model)
    with ExitStack() as undo:
        signals = () if model.HandleKeyboardInterrupt else undo.enter_context(interrupt_deferred())
        # It fails after `disableCallbacks`.
        with suppress(highspy.HighsStatusError):
            for kind, callback in ((model.cbMipInterrupt, work), (model.cbMipUserSolution, offer)):
                kind.subscribe(callback)
                undo.callback(kind.unsubscribe, callback)
        yield


def _takes_solutions(model: Any) -> bool:
    """HiGHS counts only its own towards a limit, and after the best it would find no more."""
    return bool(model.getOptionValue("mip_max_improving_sols")[1] >= _NO_LIMIT)


def _columns(lp: Any) -> Columns:
    kinds = np.fromiter(map(int, lp.integrality_), np.int64)
    types = _TYPES[kinds] if kinds.size else "C" * lp.num_col_
    return Columns.of(lp.col_lower_, lp.col_upper_, types)


def _matrix(lp: Any) -> Matrix:
    stored = lp.a_matrix_
    starts = np.array(stored.start_, dtype=np.int64)
    indices = np.array(stored.index_, dtype=np.int64)[: starts[-1]]
    values = np.array(stored.value_, dtype=np.float64)[: starts[-1]]
    if stored.format_ == highspy.MatrixFormat.kColwise:
        order = np.argsort(indices, kind="stable")
        columns = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        starts = _wire.starts(np.bincount(indices, minlength=lp.num_row_))
        indices, values = columns[order], values[order]
    return Matrix(starts, indices, values, np.array(lp.row_lower_), np.array(lp.row_upper_))


ADAPTER = HighsAdapter
