"""The constraint handler that stands in SCIP for declarations that the rows do not imply."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

import pyscipopt
from pyscipopt import SCIP_RESULT

from cornercut._errors import Error

# After SCIP's own handlers, so only for points that are integer and satisfy all else.
_PRIORITY = -5_000_000


class Plugins(Protocol):
    """What does the handler's work."""

    def run(self, work: Callable[[], Any], result_on_error: Any) -> dict[str, Any]: ...

    def lock(self, original: bool, lock_type: int, count: int) -> None: ...

    def is_feasible(self, solution: Any) -> bool: ...

    def enforce(self) -> Any: ...


def include_handler(model: Any, name: str, plugins: Plugins, *, lazy: bool) -> None:
    """`lazy` says that there are submodular constraints to enforce."""
    handler, text = _Handler(plugins, lazy), "cornercut's declared relations"
    model.includeConshdlr(handler, name, text, enfopriority=_PRIORITY, chckpriority=_PRIORITY)
    model.addPyCons(handler.new_constraint())
    if lazy:
        model.includeEventhdlr(_CopyGuard(), name, "refuses copies that would lack a function")


class _CopyGuard(pyscipopt.Eventhdlr):  # type: ignore[misc]
    """Plugins in Python are not copied, so a copy would take any t for the value of a function."""

    def eventcopy(self) -> None:
        # SCIP's own heuristics copy too, but their solutions come back to be checked.
        stages = pyscipopt.SCIP_STAGE
        if self.model.getStage() not in (stages.PRESOLVING, stages.SOLVING):
            raise Error(
                "a model with a submodular constraint attached cannot be copied or solved"
                " concurrently: copy it first, and attach to the copy"
            )


class _Handler(pyscipopt.Conshdlr):  # type: ignore[misc]
    """Stands for the relations that the model's rows do not imply, and enforces the lazy ones.

    Its constraint locks the attached variables both ways, which keeps dual reductions off them. It
    also cannot be copied or described, which stops symmetry handling and the presolvers that read
    the whole matrix. So every reduction keeps an optimal solution that satisfies the relations.
    """

    def __init__(self, plugins: Plugins, lazy: bool) -> None:
        self._plugins = plugins
        self._lazy = lazy

    def new_constraint(self) -> Any:
        flags = {"initial": False, "separate": False, "propagate": False, "enforce": self._lazy}
        return self.model.createCons(self, self.name, **flags)

    def constrans(self, source: Any) -> dict[str, Any]:
        # By default the two constraints would share one Python object, and both would free it.
        return {"targetcons": self.new_constraint()}

    def conslock(self, constraint: Any, lock_type: int, positive: int, negative: int) -> None:
        self._plugins.lock(constraint.isOriginal(), lock_type, positive + negative)

    def conscheck(self, constraints: Any, solution: Any, *flags: bool) -> dict[str, Any]:
        return self._judge(solution, SCIP_RESULT.INFEASIBLE)

    def consenfops(self, *arguments: Any) -> dict[str, Any]:
        return self._judge(None, SCIP_RESULT.SOLVELP)

    def consenforelax(self, solution: Any, *arguments: Any) -> dict[str, Any]:
        return self._judge(solution, SCIP_RESULT.SOLVELP)

    def consenfolp(self, *arguments: Any) -> dict[str, Any]:
        return self._plugins.run(self._plugins.enforce, SCIP_RESULT.INFEASIBLE)

    def _judge(self, solution: Any, if_violated: Any) -> dict[str, Any]:
        return self._plugins.run(
            lambda: SCIP_RESULT.FEASIBLE if self._plugins.is_feasible(solution) else if_violated,
            SCIP_RESULT.INFEASIBLE,
        )
