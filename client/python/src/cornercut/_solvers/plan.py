"""What a solve knows before the solver starts."""

from __future__ import annotations

import time
from typing import Any

from cornercut._lp import Columns, Matrix
from cornercut._model import Description
from cornercut._solvers.adapter import Adapter, Job
from cornercut._solvers.bound_cuts import BoundCuts
from cornercut._solvers.progress import Reporter
from cornercut._solvers.turns import LONGEST_TURN_SECONDS, Sharing, Turns

# A server that works beside the solver has this long to make the solver's start needless.
_BRIEF_START_SECONDS = 0.05
# A solver with `LONG_TURNS` needs at least this long up to the end of a dense model's first LP, and
# gives the server hardly a turn meanwhile. So the server has that time in advance, and some of it
# before the solver starts.
_SECONDS_PER_PRODUCT = 1.5e-4
_LONG_START_SECONDS = 0.8
# A solver with no callback gives it no later turn either.
_ONLY_TURN_SECONDS_PER_PRODUCT = 1e-3
# The server's start leaves the solver this much of a time limit, to take in its solution.
_RESERVED_SHARE = 0.1
_RESERVED_SECONDS = 1.0
_UNREAD = Description(Columns.of([], [], ""), Matrix.of([]), None, complete=False)


class Plan:
    """Reads the model as it is now, unless the solver is to go on `alone`.

    Attributes:
        relations: None if the solver is to run alone.
        active: Cuts and bounds may be used.
        intact: The relations still hold, so the answer can be checked against them.
        interrupted: Ctrl-C came before the solver started, so it is to stop as soon as it can.
    """

    def __init__(self, adapter: Adapter, job: Job, *, alone: bool = False) -> None:
        self.job, self._adapter = job, adapter
        started = time.monotonic()
        self.deadline = started + float(adapter.get_parameter(adapter.TIME_LIMIT))
        job.session.statistics.best_bound = None
        self.model = model = _UNREAD if alone else adapter.describe()
        read = adapter.declared if job.constraints else adapter.find
        self.relations = None if alone else read(job, model)
        self.active = self.intact = self.interrupted = False
        self.tolerances: dict[str, Any] = {}
        if self.relations is not None:
            self.active = adapter.may_cut(job, model)
            self.intact = self.active or adapter.is_intact(job, model)
            self.tolerances = adapter.tolerances(self.relations, model)
        self.sign = 1 if adapter.maximizes() else -1
        self.sharing = Sharing.in_turns(adapter.goal())
        self.reporter = Reporter(started, adapter.log, job.progress)
        self.turns = Turns(job.session, self.reporter, self.sign, model.complete)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def keeps_settings(self) -> bool:
        """The solver is to start at once, and with its reductions unrestrained."""
        found = self.relations is not None and self.relations.found
        return found and self.turns.bounds is not None and self.job.session.automatic

    def time_limit(self) -> dict[str, float]:
        """The parameter that leaves the solver only what is left."""
        return {self._adapter.TIME_LIMIT: left} if (left := self.seconds_left) < 1e19 else {}

    def go_on(self, seconds_left: float) -> None:
        """For another call that continues the same search."""
        self.deadline = time.monotonic() + seconds_left
        self.reporter.started = time.monotonic()

    def begin(self, *, may_run_beside: bool) -> None:
        """The server's start, which lasts until it asks for a pause."""
        adapter, job = self._adapter, self.job
        if not (self.active and job.session.wants_model) or self.model.objective is None:
            return
        limit = self.seconds_left
        reserve = min(limit / 2, max(_RESERVED_SHARE * limit, _RESERVED_SECONDS), 30.0)
        job.session.set_time_left(limit - reserve)
        if may_run_beside and adapter.has_callback():
            sharing = Sharing.of(adapter.goal(), remote=job.session.is_remote)
            self.sharing = sharing if not sharing.beside or adapter.runs_apart() else self.sharing
        self.turns.bounds = bounds = self._bounds()
        try:
            self._start(bounds)
        except KeyboardInterrupt as interrupt:
            if adapter.ABSORBS_INTERRUPT:
                self.interrupted = True
            elif adapter.LONG_TURNS and bounds.value is not None:
                # With no time, the solver only takes the solution. Then this is raised.
                self.deadline = time.monotonic()
                job.session.fail(interrupt)
            else:
                raise
        finally:
            bounds.limit_slices(LONGEST_TURN_SECONDS)
            job.session.set_time_left(self.seconds_left)

    def _bounds(self) -> BoundCuts:
        """Those of the last solve, if they are for the same model and the same goal."""
        adapter, relations, model = self._adapter, self.relations, self.model
        assert relations is not None
        goal = adapter.goal()._replace(threads=self.sharing.threads)
        as_row = adapter.takes_bound_row(relations, model)
        earlier = adapter.bounds
        adapter.bounds = BoundCuts(self.job.session, relations, model, goal, as_row=as_row)
        if earlier is not None and (earlier.has_best or adapter.incumbent() is not None):
            adapter.bounds.resume(earlier)
        return adapter.bounds

    def _start(self, bounds: BoundCuts) -> None:
        adapter, turns, products = self._adapter, self.turns, self._count_products()
        turns.advance = _SECONDS_PER_PRODUCT * products if adapter.LONG_TURNS else 0.0
        started, longest = time.monotonic(), adapter.start_seconds(self.job)
        beside, pauses = self.sharing.beside, True
        bounds.limit_slices(_BRIEF_START_SECONDS if beside else LONGEST_TURN_SECONDS)
        while turns.work(bounds, pauses=pauses) and (spent := time.monotonic() - started) < longest:
            turns.report()
            if not adapter.has_callback():
                pauses = spent > _ONLY_TURN_SECONDS_PER_PRODUCT * products
            elif spent > _LONG_START_SECONDS or (beside and not turns.is_advancing(bounds)):
                break

    def _count_products(self) -> int:
        """Those that have columns, or else those in polynomial rows."""
        assert self.relations is not None
        terms = sum(len(row.body.factors) - 1 for row in self.model.polynomial_rows)
        return max(len(self.relations.tied_columns), terms)
