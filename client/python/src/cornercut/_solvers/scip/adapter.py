"""Runs SCIP, whose plugins stay in the model and whose search outlives a call."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyscipopt

from cornercut._check import unresolved
from cornercut._solvers.adapter import Job
from cornercut._solvers.driver import Solver
from cornercut._solvers.plan import Plan
from cornercut._solvers.scip.plugins import Plugins
from cornercut._solvers.scip.problem import ScipProblem


class ScipAdapter(ScipProblem, Solver):
    def attach(self, job: Job) -> None:
        self._plugins = Plugins(self, job)

    @contextmanager
    def planned(self, job: Job, call: dict[str, Any]) -> Iterator[Plan]:
        self._fresh = self.model.getStage() == pyscipopt.SCIP_STAGE.PROBLEM
        with self._plugins.in_own_call() as plan:
            yield plan

    def begin(self, plan: Plan) -> None:
        if self._fresh:
            self._plugins.begin()

    def solve_alone(self) -> None:  # type: ignore[override]
        self.model.optimize()

    def search(self, plan: Plan) -> None:  # type: ignore[override]
        try:
            if plan.sharing.beside:
                self.model.optimizeNogil()
            else:
                self.model.optimize()
            self._plugins.after_search()
        # PySCIPOpt has no class for this.
        except Exception as error:
            if plan.tolerances and plan.relations and "error in LP solver" in str(error):
                scale = plan.relations.finest_scale
                raise unresolved(self.NAME, "its LP solver has failed", scale) from error
            raise
        finally:
            self._plugins.restore_parameters()

    def search_again(self, plan: Plan) -> None:  # type: ignore[override]
        self.model.freeTransform()
        with self.parameters(plan.time_limit()):
            self._plugins.begin_again()
            self.search(plan)


ADAPTER = ScipAdapter
