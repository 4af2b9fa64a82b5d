"""Connects a model that the user has built to the cut service."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from cornercut import _options
from cornercut._client import Client, or_default
from cornercut._constraint import Constraint
from cornercut._result import Progress, Result
from cornercut._session import Session, Statistics
from cornercut._solvers import adapter_for
from cornercut._solvers.adapter import Job
from cornercut._solvers.driver import Driver, Solver

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Attachment:
    """A model with cuts attached. Made by `attach`."""

    def __init__(self, adapter: Solver, job: Job) -> None:
        self._adapter = adapter
        self._job = job
        self._driver = Driver(adapter, job)

    @property
    def result(self) -> Result | None:
        """The status, value, bound and gap of the latest `solve`, by solver and server together.

        Its solution is the model's. None before the first solve.
        """
        return self._driver.result

    @property
    def statistics(self) -> Statistics:
        return self._job.session.statistics

    @property
    def found(self) -> str:
        """A sentence on what the server finds in the model. Its wording may change.

        With nothing declared, it is about the model as it was at the latest solve, if any.
        """
        return self._adapter.sentence(self._job)

    def solve(self, *args: Any, **kwargs: Any) -> Any:
        """Solves the model with cuts. Read the solution from the model, as usual.

        It stands in for the solver's own `optimize`, `solve` or `run`, with the same arguments and
        result. An exception in a callback stops the solve and is raised here. So is `Error`, if the
        solver's answer is shown to be wrong, and solving again does not mend it.
        """
        return self._driver.solve(self._adapter.name_arguments(*args, **kwargs))


def attach(
    model: Any,
    *constraints: Constraint,
    client: Client | None = None,
    root_seconds: float = 30.0,
    progress: Callable[[Progress], object] | None = None,
    **options: Unpack[_options.Options],
) -> Attachment:
    """Attaches bounds and cuts to a model. Then call the result's `solve()`.

    With no constraints, the server finds the products of binary variables in the model at each
    solve. If there are none, the solver runs as it would alone.

    Args:
        model: A pyscipopt.Model, gurobipy.Model, cplex.Cplex, xpress.problem, highspy.Highs or
            mip.Model.
        *constraints: From `linearize`, or declared for the model's own variables.
        client: The default is a private server.
        root_seconds: The most time for bounds and for cutting the LP relaxation before the solver
            starts, in every solver but SCIP. Cutting never takes over half of the model's time
            limit. 0 skips it, and leaves one slice of bounds.
        progress: Called about once a second, from a callback of the solver's, and at the end. An
            exception stops the solve, and is raised by it.
        **options: Fields of cornercut.v1.Options, such as `families=["envelope"]`. By default the
            server chooses the families.
    """
    for constraint in constraints:
        if not isinstance(constraint, Constraint):
            raise TypeError(
                "attach takes the results of cornercut.linearize or cornercut.Constraint, not"
                f" {type(constraint).__name__}"
            )
    if not root_seconds >= 0:
        raise ValueError(f"root_seconds must not be negative, but is {root_seconds}")
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function, not {progress!r}")
    client = or_default(client)
    job = Job(constraints, Session(client, _options.to_message(options)), root_seconds, progress)
    adapter = adapter_for(model)
    # A missing server program is reported now, not from within the solve.
    client._connection.open()
    adapter.attach(job)
    return Attachment(adapter, job)
