"""python-mip. The root loop's cuts are rows while it solves. With CBC, a callback adds more."""

from __future__ import annotations

import inspect
import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, ClassVar

import mip
import numpy as np

from cornercut._errors import Error
from cornercut._interrupts import interrupt_deferred
from cornercut._lp import Columns, Row
from cornercut._model import Description
from cornercut._relations import Relations
from cornercut._solvers.adapter import Ending, Job
from cornercut._solvers.bound_cuts import Goal
from cornercut._solvers.point_cuts import PointCuts
from cornercut._solvers.python_mip import reading
from cornercut._solvers.python_mip.callback import (
    CutGenerator,
    as_constraint,
    forget_callback,
)
from cornercut._solvers.python_mip.lazy import has_lazy_rows
from cornercut._solvers.root_loop import Lp, Vertex
from cornercut._solvers.row_adapter import RowAdapter
from cornercut._wire import Floats

_ENDINGS: dict[Any, Ending] = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "INT_INFEASIBLE": "infeasible",
    "INF_OR_UNBD": "infeasible_or_unbounded",
    "UNBOUNDED": "unbounded",
    "ERROR": "failed",
}


class MipAdapter(RowAdapter):
    NAME = "python-mip"
    TIME_LIMIT = "max_seconds"
    INTEGER_TOLERANCE = "integer_tol"
    ABSOLUTE_GAP = "max_mip_gap_abs"
    ROW_TOLERANCE = "infeas_tol"
    OBJECTIVE_TOLERANCES: ClassVar = {"max_mip_gap_abs": 0.0, "opt_tol": 1e-12}
    ABSORBS_INTERRUPT = False

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self._relaxed = self._fine_objective = self._lazy = False
        self._limits: dict[str, Any] = {}

    def caution(self) -> dict[str, Any]:
        # The feasibility pump can run without end, whatever the time limit.
        return {"pump_passes": 0, "cuts": 0} if self._is_cbc() else {}

    def find_column(self, variable: Any) -> int | None:
        ours = isinstance(variable, mip.Var) and variable.model is self.model and variable.idx >= 0
        return int(variable.idx) if ours else None

    def linear_terms(self, expression: Any) -> tuple[Sequence[Any], Sequence[float], float] | None:
        if not isinstance(expression, mip.LinExpr) or expression.sense:
            return None
        return list(expression.expr), list(expression.expr.values()), expression.const

    def num_columns(self) -> int:
        return int(self.model.num_cols)

    def columns(self) -> Columns:
        return reading.columns(self.model)

    def add_variables(
        self,
        lower: Sequence[float],
        upper: Sequence[float],
        names: Sequence[str],
        integer: bool = False,
    ) -> list[Any]:
        kind = mip.INTEGER if integer else mip.CONTINUOUS
        bounded = zip(names, lower, upper, strict=True)
        return [self.model.add_var(*each, var_type=kind) for each in bounded]

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        for row, name in zip(rows, names, strict=True):
            self.model.add_constr(as_constraint(self.model, row), name)

    def get_parameter(self, name: str) -> Any:
        return getattr(self.model, name)

    def set_parameter(self, name: str, value: Any) -> None:
        setattr(self.model, name, value)

    def delete_rows(self, positions: Sequence[int]) -> None:
        self.model.remove([self.model.constrs[i] for i in positions])

    def describe(self) -> Description:
        return reading.describe(self.model)

    def goal(self) -> Goal:
        model = self.model
        limits = {"max_nodes": model.max_nodes, "max_solutions": model.max_solutions} | self._limits
        limits = {name: value for name, value in limits.items() if 0 <= value < mip.INT_MAX}
        nodes = limits.pop("max_nodes", math.inf)
        gaps = model.max_mip_gap_abs, model.max_mip_gap
        return Goal(*gaps, model.threads, 1 if limits else nodes, serial=True)

    def value(self) -> float:
        return float(self.model.objective_value)

    def proved_bound(self) -> float | None:
        """When it is stopped at its root, CBC gives its best value as the bound."""
        with suppress(mip.MipBaseException):
            bound, value = self.model.objective_bound, self.model.objective_value
            if bound is not None and self.model.num_int and not self._relaxed:
                return None if value is not None and math.isclose(bound, value) else float(bound)
        return None

    def maximizes(self) -> bool:
        return bool(self.model.sense == mip.MAXIMIZE)

    def names(self) -> Sequence[str]:
        with suppress(mip.MipBaseException):
            return [variable.name for variable in self.model.vars]
        return ()

    def log(self, line: str) -> None:
        if self.model.verbose:
            print(line, flush=True)

    def ending(self) -> Ending:
        status = self.model.status.name
        if self._relaxed and status == "OPTIMAL":
            return "interrupted"
        late = self.goal().nodes == math.inf and self.model.max_seconds < math.inf
        return _ENDINGS.get(status, "time_limit" if late else "interrupted")

    def afresh(self) -> AbstractContextManager[Any]:
        """CBC keeps no tree, and judges its last solution anew."""
        return nullcontext()

    def tolerances(self, relations: Relations, model: Description) -> dict[str, Any]:
        wanted = {} if self._lazy else super().tolerances(relations, model)
        self._fine_objective = "opt_tol" in wanted
        return wanted

    def obstacle(self) -> str | None:
        # With them, CBC can loop for ever once columns are fixed, or its settings are tightened.
        self._lazy = self._is_cbc() and has_lazy_rows(self.model)
        return "relax=True" if self._relaxed else "add_lazy_constr" if self._lazy else None

    def hides_rows(self) -> bool:
        return self._lazy

    @contextmanager
    def relaxation(self, model: Description) -> Iterator[Lp | None]:
        lp = mip.Model(sense=self.model.sense, solver_name=mip.CBC)
        # CBC tells its LP solver to be silent only when it first solves an integer problem.
        lp.verbose = 0
        lp.add_var(var_type=mip.BINARY)
        lp.optimize()
        lp.remove(list(lp.vars))
        for j, variable in enumerate(self.model.vars):
            lp.add_var(f"c{j}", variable.lb, variable.ub, variable.obj)
        # python-mip leaves an empty row out of CBC, but not out of its own list.
        filler = Row([0], [1.0], -1e30)
        for i, row in enumerate(model.rows):
            real = row.columns and (math.isfinite(row.lower) or math.isfinite(row.upper))
            lp.add_constr(as_constraint(lp, row if real else filler), f"r{i}")
        yield MipAdapter(lp)

    def solve_lp(self, seconds: float) -> Vertex | None:
        status = self.model.optimize(max_seconds=seconds, relax=True)
        if status != mip.OptimizationStatus.OPTIMAL:
            return None
        point = [variable.x for variable in self.model.vars]
        objective = self.model.objective_value
        # The basis is to be had only as an MPS basis file. Each of its lines "XL" and "XU" pairs a
        # basic column with a nonbasic row. Other columns are nonbasic, and other rows basic.
        with tempfile.TemporaryDirectory() as directory:
            path = Path(directory, "lp.bas")
            self.model.write(str(path))
            lines = [line.split() for line in path.read_text().splitlines()]
        pairs = [line for line in lines if line and line[0] in ("XL", "XU")]
        basic_columns = np.zeros(len(point), dtype=np.bool_)
        basic_columns[[int(pair[1].removeprefix("c")) for pair in pairs]] = True
        nonbasic = {pair[2] for pair in pairs}
        basic_rows = [row.name not in nonbasic for row in self.model.constrs]
        return Vertex(point, objective, basic_columns, basic_rows)

    def name_arguments(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        return inspect.signature(self.model.optimize).bind(*args, **kwargs).arguments

    def note_call(self, job: Job, call: dict[str, Any]) -> None:
        self._relaxed = bool(call.get("relax"))
        if self._relaxed and self.relations(job.constraints, self.columns()).lazy:
            raise Error("a submodular constraint cannot be enforced with relax=True")
        # python-mip keeps these for later solves.
        unlimited = {"max_seconds": mip.INF, "max_nodes": mip.INT_MAX, "max_solutions": mip.INT_MAX}
        for name, none in unlimited.items():
            if (limit := call.pop(name, none)) != none:
                self.set_parameter(name, limit)
        self._limits = {name: value for name, value in call.items() if name.startswith("max_")}

    @contextmanager
    def borrowed(self, cuts: PointCuts) -> Iterator[None]:
        model, first, self.fixed = self.model, self.model.num_rows, False
        try:
            yield
        finally:
            bound = None
            if cuts.bounds is not None and (ours := cuts.bounds.bound) is not None:
                theirs = model.objective_bound
                # When it is stopped at its root, CBC gives its best value as the bound.
                unknown = theirs is None or theirs == model.objective_value
                weaker = unknown or cuts.bounds.sign * (theirs - ours) > 0
                bound = ours if self.fixed or (weaker and self.conclusion() is None) else None
            changed = self.fixed or model.num_rows > first
            if bound is not None or (changed and not self._is_cbc()):
                _keep_results(model.solver, bound)
            if model.num_rows > first:
                self.delete_rows(range(first, model.num_rows))
            if self.fixed:
                self.set_ranges(cuts.model.columns.lower, cuts.model.columns.upper)

    def has_callback(self) -> bool:
        # Preprocessing drops and merges columns, and tells the callback nothing of it. So it is
        # off unless the user asks for it, and then the callback is. CBC's threaded search, even
        # with one thread, frees a callback's cuts twice. For starts, see `search`.
        model = self.model
        risky_start = model.start and model.sense == mip.MAXIMIZE
        return self._is_cbc() and model.preprocess != 1 and model.threads == 0 and not risky_start

    def solve_alone(self, **call: Any) -> Any:
        return self.model.optimize(**call)

    def solve_fixed(self) -> Any:
        return self.model.optimize()

    def optimize(self, cuts: PointCuts, **call: Any) -> Any:
        """CBC takes no solution while it searches, so one that it lacks is checked afterwards."""
        try:
            status = super().optimize(cuts, **call)
        except KeyboardInterrupt:
            self._catch_up(cuts)
            raise
        return self._catch_up(cuts) or status

    def _catch_up(self, cuts: PointCuts) -> Any:
        model, bounds = self.model, cuts.bounds
        if bounds is None or bounds.bound is None or self.fixed or not self.is_behind(cuts):
            return None
        self.fixed, solution = True, bounds.solution
        self.set_ranges(solution, solution)
        with self.parameters({self.TIME_LIMIT: 1e9, "verbose": 0}):
            found = self.solve_fixed() == mip.OptimizationStatus.OPTIMAL
        model._status = _stopped_status(found)
        return model.status

    def branch(self, cuts: PointCuts, **call: Any) -> Any:
        # Without preprocessing, CBC takes a start for optimal if it maximises and the start's
        # value is negative. It also starts from its last solution by itself.
        model, bounds = self.model, cuts.bounds
        if not self._is_cbc():
            return self._search(cuts, **call)
        # There is room for one start, and the user's comes first.
        if model.start:
            with self.parameters({"preprocess": 1} if cuts.lazy else {}):
                return self._search(cuts, **call)
        start = None if bounds is None else bounds.take_solution()
        if model.sense == mip.MAXIMIZE:
            usable = (
                bounds is not None and start is not None and bounds.objective.costs @ start >= 0
            )
            start = start if usable else np.zeros(0)
        if start is not None:
            cbc = mip.cbc
            columns = cbc.ffi.new("int[]", list(range(len(start))))
            values = cbc.ffi.new("double[]", start.tolist())
            cbc.cbclib.Cbc_setMIPStartI(model.solver._model, len(start), columns, values)
        return self._search(cuts, **call)

    def set_ranges(self, lower: Floats, upper: Floats) -> None:
        for variable, low, high in zip(
            self.model.vars, lower.tolist(), upper.tolist(), strict=True
        ):
            variable.lb, variable.ub = low, high

    def _search(self, cuts: PointCuts, **call: Any) -> Any:
        model, first = self.model, self.model.num_rows
        rows = cuts.take_waiting()
        self.add_rows(rows, [f"cornercut_cut{first + k}" for k in range(len(rows))])
        if cuts.fragile and self._is_cbc() and not self._lazy:
            # They take a tiny range for a fixed value.
            for name in ("presolve", "boundPropLevel"):
                mip.cbc.cbc_set_parameter(model.solver, name, "off")
        if self._is_cbc() and self._fine_objective:
            # CBC would look only for solutions that are better by 1e-5, and it prunes loosely.
            mip.cbc.cbc_set_parameter(model.solver, "increment", f"{model.opt_tol - 1e-7:g}")
        if not (cuts.active and self.has_callback()):
            return model.optimize(**call)
        try:
            with interrupt_deferred() as caught:
                generator = CutGenerator(cuts, model, caught)
                with self.parameters({"preprocess": 0, "cuts_generator": generator}):
                    model.optimize(**call)
                if generator.cut_short:
                    # CBC believes that it has searched everything.
                    model._status = _stopped_status(self.incumbent() is not None)
                    _keep_results(model.solver, math.inf if self.maximizes() else -math.inf)
                return model.status
        finally:
            # CBC keeps the address of the callback after python-mip has freed it, and jumps there
            # in any later solve that does not replace it.
            forget_callback(model.solver._model)
            # python-mip passes nothing on to CBC for the automatic setting.
            if model.preprocess == -1:
                mip.cbc.cbc_set_parameter(model.solver, "preprocess", "sos")

    def incumbent(self) -> list[float] | None:
        found = (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE)
        if self._relaxed or self.model.status not in found:
            return None
        return [variable.x for variable in self.model.vars]

    def _is_cbc(self) -> bool:
        return reading.is_cbc(self.model)


def _stopped_status(found: bool) -> Any:
    return mip.OptimizationStatus.FEASIBLE if found else mip.OptimizationStatus.NO_SOLUTION_FOUND


def _keep_results(solver: Any, bound: float | None) -> None:
    """Has the solver report its present results, with `bound` if given, until its next solve.

    Gurobi and HiGHS forget them when the model changes.
    """
    names = ("get_objective_value", "get_objective_bound", "get_num_solutions")
    for name in names:
        with suppress(mip.MipBaseException):
            value = bound if bound is not None and name == names[1] else getattr(solver, name)()
            setattr(solver, name, lambda value=value: value)

    def optimize(*args: Any, **kwargs: Any) -> Any:
        for name in (*names, "optimize"):
            vars(solver).pop(name, None)
        return solver.optimize(*args, **kwargs)

    solver.optimize = optimize


ADAPTER = MipAdapter
