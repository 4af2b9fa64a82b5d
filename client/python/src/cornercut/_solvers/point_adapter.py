"""The solve in a solver whose callbacks show at most the LP point.

Intersection cuts need a basis, so they come from a loop on a copy of the LP relaxation, and join
the model as rows. The callback then asks for the cuts that need only the point.
"""

from __future__ import annotations

import time
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from cornercut._errors import Error
from cornercut._lp import Columns, Node, Row, Snapshot
from cornercut._relations import Relations
from cornercut._session import Session
from cornercut._solvers.adapter import Adapter, Job
from cornercut._solvers.root_loop import Lp, cut_root

_CUT_PREFIX = "cornercut_cut"


class PointCuts:
    """What a callback calls. It passes the values of `columns`, and gets rows over the model."""

    def __init__(self, session: Session, relations: Relations, columns: Columns) -> None:
        self.session = session
        self.columns = relations.columns
        self.exact = relations.exact
        self.lazy = bool(relations.lazy)
        self._relations = relations.compact
        self._bounds = columns.take(self.columns)

    def separate(self, values: ArrayLike, node: Node) -> list[Row]:
        snapshot = Snapshot(np.asarray(values, dtype=np.float64), self._bounds)
        rows = self.session.separate(self._relations, snapshot, node, global_only=True)
        return self._over_model(rows)

    def enforce(self, values: ArrayLike) -> list[Row]:
        """Rows that cut off a candidate solution, or none if it is feasible."""
        point = np.asarray(values, dtype=np.float64)
        violated = self._relations.violated(point)
        if not violated:
            return []
        return self._over_model(self.session.enforce(violated, point, self._bounds))

    def _over_model(self, rows: list[Row]) -> list[Row]:
        return [row._replace(columns=[self.columns[j] for j in row.columns]) for row in rows]


class PointAdapter(Adapter):
    """Also the Lp of the root loop, when its model is the copy that `relaxation` makes."""

    # The name of the parameter, in seconds.
    TIME_LIMIT: ClassVar[str]

    @abstractmethod
    def get_parameter(self, name: str) -> Any: ...

    @abstractmethod
    def set_parameter(self, name: str, value: Any) -> None: ...

    @abstractmethod
    def row_names(self) -> Sequence[str]: ...

    @abstractmethod
    def delete_rows(self, positions: Sequence[int]) -> None: ...

    @abstractmethod
    def relaxation(self) -> AbstractContextManager[Lp | None]:
        """A silent copy with the linear rows alone, or None if the model has no such relaxation."""

    @abstractmethod
    def optimize(self, cuts: PointCuts, *args: Any, **kwargs: Any) -> Any:
        """Runs the solver once, with callbacks that are gone afterwards."""

    @abstractmethod
    def incumbent(self) -> ArrayLike | None:
        """The best solution found, in all columns."""

    @contextmanager
    def parameters(self, values: Mapping[str, Any]) -> Iterator[None]:
        """Sets parameters for the length of a block."""
        with ExitStack() as stack:
            for name, value in values.items():
                previous = self.get_parameter(name)
                if value != previous:
                    self.set_parameter(name, value)
                    stack.callback(self.set_parameter, name, previous)
            yield

    def solve(self, job: Job, *args: Any, **kwargs: Any) -> Any:
        started = time.monotonic()
        limit = float(self.get_parameter(self.TIME_LIMIT))
        # The model may have been loosened since the last solve, which would void its cuts.
        stale = [i for i, name in enumerate(self.row_names()) if name.startswith(_CUT_PREFIX)]
        if stale:
            self.delete_rows(stale)
        relations, columns = self.relations(job.constraints), self.columns()
        rows: list[Row] = []
        if job.root_seconds > 0:
            with self.relaxation() as lp:
                if lp is not None:
                    deadline = started + min(job.root_seconds, limit / 2)
                    rows = cut_root(lp, columns, relations, job.session, deadline)

        # Where no callback has enforced the D-optimal constraints, this is outer approximation.
        cuts = PointCuts(job.session, relations, columns)
        refused: set[bytes] = set()
        while True:
            if rows:
                self.add_rows(rows, [f"{_CUT_PREFIX}{len(refused)}_{k}" for k in range(len(rows))])
            job.session.start()
            with self.parameters({self.TIME_LIMIT: max(0, limit - (time.monotonic() - started))}):
                result = self.optimize(cuts, *args, **kwargs)
            if job.session.failed or not cuts.lazy or (solution := self.incumbent()) is None:
                return result
            values = np.asarray(solution, dtype=np.float64)[cuts.columns]
            rows = cuts.enforce(values)
            if not rows:
                return result
            if time.monotonic() - started >= limit:
                raise Error(
                    "the time limit came before a solution that satisfies the D-optimal"
                    " constraints: the model's bound is valid, but its solution is not"
                )
            if values.round(6).tobytes() in refused:
                raise Error(
                    "the solver keeps a solution that violates a D-optimal constraint: tighten its"
                    " feasibility and integrality tolerances"
                )
            refused.add(values.round(6).tobytes())
