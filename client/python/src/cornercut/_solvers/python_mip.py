"""python-mip. Its cut callback is used with CBC; with its other solvers only the root is cut."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import mip
import numpy as np

from cornercut._lp import Columns, Node, Row
from cornercut._solvers.adapter import Job
from cornercut._solvers.point_adapter import PointAdapter, PointCuts
from cornercut._solvers.root_loop import Lp, Vertex


class MipAdapter(PointAdapter):
    TIME_LIMIT = "max_seconds"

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
        variables = self.model.vars
        types = [variable.var_type for variable in variables]
        return Columns.of([v.lb for v in variables], [v.ub for v in variables], types)

    def add_variables(
        self, lower: Sequence[float], upper: Sequence[float], names: Sequence[str]
    ) -> list[Any]:
        return [self.model.add_var(*each) for each in zip(names, lower, upper, strict=True)]

    def add_rows(self, rows: Sequence[Row], names: Sequence[str]) -> None:
        for row, name in zip(rows, names, strict=True):
            self.model.add_constr(_constraint(self.model, row), name)

    def get_parameter(self, name: str) -> Any:
        return getattr(self.model, name)

    def set_parameter(self, name: str, value: Any) -> None:
        setattr(self.model, name, value)

    def row_names(self) -> Sequence[str]:
        return [constraint.name for constraint in self.model.constrs]

    def delete_rows(self, positions: Sequence[int]) -> None:
        self.model.remove([self.model.constrs[i] for i in positions])

    def rows(self) -> list[Row]:
        rows = []
        for constraint in self.model.constrs:
            expression = constraint.expr
            side = -expression.const
            lower = side if expression.sense in (mip.GREATER_OR_EQUAL, mip.EQUAL) else -math.inf
            upper = side if expression.sense in (mip.LESS_OR_EQUAL, mip.EQUAL) else math.inf
            terms = expression.expr
            rows.append(Row([v.idx for v in terms], list(terms.values()), lower, upper))
        return rows

    @contextmanager
    def relaxation(self) -> Iterator[Lp | None]:
        lp = mip.Model(sense=self.model.sense, solver_name=mip.CBC)
        lp.verbose = 0
        for j, variable in enumerate(self.model.vars):
            lp.add_var(f"c{j}", variable.lb, variable.ub, variable.obj)
        for i, row in enumerate(self.rows()):
            if row.columns and (math.isfinite(row.lower) or math.isfinite(row.upper)):
                lp.add_constr(_constraint(lp, row), f"r{i}")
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
        basic_rows = [name not in nonbasic for name in self.row_names()]
        return Vertex(point, objective, basic_columns, basic_rows)

    def solve(self, job: Job, max_seconds: float = math.inf, *args: Any, **kwargs: Any) -> Any:
        with self.parameters({self.TIME_LIMIT: max_seconds} if max_seconds < math.inf else {}):
            return super().solve(job, math.inf, *args, **kwargs)

    def optimize(self, cuts: PointCuts, *args: Any, **kwargs: Any) -> Any:
        # Preprocessing drops and merges columns, and tells the callback nothing of it. So it is
        # off unless the user asks for it, and then the callback is. CBC's threaded search, even
        # with one thread, frees a callback's cuts twice.
        model = self.model
        if model.solver_name.upper() != mip.CBC or model.preprocess == 1 or model.threads != 0:
            return model.optimize(*args, **kwargs)
        # CBC keeps the address of the callback after python-mip has freed it, and jumps there in
        # any later solve that does not replace it. So the model always keeps some generator.
        if self.model.cuts_generator is None:
            self.model.cuts_generator = _NoCuts()
        generator = _Generator(cuts, self.model)
        with self.parameters({"preprocess": 0, "cuts_generator": generator}):
            return self.model.optimize(*args, **kwargs)

    def incumbent(self) -> list[float] | None:
        found = (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE)
        return [variable.x for variable in self.model.vars] if self.model.status in found else None


class _NoCuts(mip.ConstrsGenerator):  # type: ignore[misc]
    def generate_constrs(self, model: Any, depth: int = 0, npass: int = 0) -> None:
        pass


class _Generator(mip.ConstrsGenerator):  # type: ignore[misc]
    def __init__(self, cuts: PointCuts, model: Any) -> None:
        self._cuts = cuts
        self._theirs = model.cuts_generator
        self._num_columns = model.num_cols
        self._node = 0
        self._previous = (0, -1)

    def generate_constrs(self, model: Any, depth: int = 0, npass: int = 0) -> None:
        # python-mip cannot stop CBC, so after an exception the solve runs on without callbacks.
        if self._cuts.session.failed:
            return
        with self._cuts.session.guard(stop=lambda: None):
            # Nodes have no numbers here. The passes of one node count up at one depth.
            if depth != self._previous[0] or (depth > 0 and npass <= self._previous[1]):
                self._node += 1
            self._previous = (depth, npass)
            # A restart or a heuristic works on fewer columns, with other numbers and names.
            if model.num_cols == self._num_columns and self._cuts.session.wants(self._node):
                values = [model.solver.var_get_x(mip.Var(model, j)) for j in self._cuts.columns]
                node = Node(self._node, max(0, depth), model.objective_value)
                for row in self._cuts.separate(values, node):
                    model.add_cut(_constraint(model, row))
            self._theirs.generate_constrs(model, depth, npass)


def _constraint(model: Any, row: Row) -> Any:
    if row.lower == row.upper:
        sense, side = mip.EQUAL, row.lower
    elif math.isfinite(row.lower):
        sense, side = mip.GREATER_OR_EQUAL, row.lower
    else:
        sense, side = mip.LESS_OR_EQUAL, row.upper
    terms = {mip.Var(model, j): a for j, a in zip(row.columns, row.coefficients, strict=True)}
    return mip.LinExpr(expr=terms, const=-side, sense=sense)


ADAPTER = MipAdapter
