"""The requests for bounds on one model.

The server decides when and where bounds pay, so this only carries its state from slice to slice and
obeys its advice.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from numpy.typing import ArrayLike

from cornercut import _options, _retry, _wire
from cornercut._client import RegisteredModel
from cornercut._errors import ServerError
from cornercut._link import EngineLink, logger
from cornercut._pause import Pause
from cornercut.v1 import bound_pb2, separate_pb2

# With less time than this, a slice would hardly begin.
_SHORTEST_SLICE_SECONDS = 0.02
_LEAST_JUDGE_SECONDS = 0.2
# Solvers write "none" as a huge number.
_INFINITY = 1e20


class BoundRounds:
    """Safe across threads: while one waits for a reply, the others are told that nothing is due.

    Values are in the model's own sense, with its constant.

    Attributes:
        summary: All the slices as one reply: the tightest bound with its cut, the best solution,
            and the latest advice and statistics.
    """

    def __init__(
        self,
        link: EngineLink,
        model: RegisteredModel,
        maximize: bool,
        options: bound_pb2.BoundOptions,
    ) -> None:
        self.summary = bound_pb2.BoundResponse()
        self._link = link
        self.model = model
        self._sign = 1 if maximize else -1
        self._options = options
        self._turn = threading.Lock()
        self._pause = Pause()
        self._refused = False
        self._state = b""
        # Of the latest reply, be it for a node.
        self._advice = bound_pb2.BoundAdvice()
        self._nodes_to_skip = 0
        self._last_request_time = self._last_reply_time = time.monotonic()
        # From the latest slice until the latest reply.
        self._solver_seconds = 0.0
        self._allowed_gaps: dict[float, float] = {}

    @property
    def omit_separation(self) -> bool:
        return self._advice.omit_separation

    def is_due(self, *, pauses: bool = True) -> bool:
        """Whether `bound` would ask now."""
        advice = self.summary.advice
        if advice.finished or self.summary.infeasible or not self._can_ask():
            return False
        worked = self._solver_seconds + time.monotonic() - self._last_reply_time
        pauses &= separate_pb2.FAMILY_AUTO in self._link.families
        return worked >= advice.pause_seconds or not pauses

    @property
    def wants_nodes(self) -> bool:
        """Whether `bound_node` is worth calling."""
        return self._advice.ask_at_nodes and self._can_ask()

    def limit_slices(self, seconds: float) -> None:
        self._options.time_budget_seconds = seconds

    def resume(self, earlier: BoundRounds) -> None:
        """Goes on from where an earlier solve of the same model ended."""
        self.summary, self._state, self._advice = earlier.summary, earlier._state, earlier._advice
        self.model, self._solver_seconds = earlier.model, earlier._solver_seconds
        self._link.statistics.best_bound = _bound_of(self.summary)

    def allowed_gap(self, value: float) -> float:
        """By the server's rule for "optimal", or 0 if it does not say."""
        if value not in self._allowed_gaps:
            self._allowed_gaps[value] = 0.0
            seconds = max(self._link.seconds_left, _LEAST_JUDGE_SECONDS)
            with suppress(ServerError):
                gap = self._link.client._allowed_gap(self.model, value, seconds)
                self._allowed_gaps[value] = gap
        return self._allowed_gaps[value]

    def bound(
        self,
        best_value: float | None = None,
        solver_bound: float | None = None,
        *,
        beside: bool = False,
        pauses: bool = True,
    ) -> bool:
        """Has the server work on the whole model for one slice, if one is due. Says if it did.

        `beside` says that the solver works on meanwhile.
        """
        if not self._turn.acquire(blocking=False):
            return False
        try:
            if not self.is_due(pauses=pauses):
                return False
            if beside:
                self._last_reply_time = self._last_request_time
            if (reply := self._ask(None, best_value, solver_bound)) is None:
                return False
            self._solver_seconds = 0.0
            self._summarize(reply)
            return True
        finally:
            self._turn.release()

    def bound_node(
        self,
        describe: Callable[[], tuple[ArrayLike, ArrayLike, ArrayLike]],
        best_value: float | None = None,
        solver_bound: float | None = None,
    ) -> bound_pb2.BoundResponse | None:
        """A bound for one node, if the server advises asking. Call it once a node.

        `describe` gives the columns that are narrower at the node, and their two bounds.
        """
        if not self.wants_nodes or not self._turn.acquire(blocking=False):
            return None
        try:
            if self._nodes_to_skip > 0:
                self._nodes_to_skip -= 1
                return None
            columns, lower, upper = describe()
            node = _wire.encode(
                bound_pb2.Node, columns=columns, lower_bounds=lower, upper_bounds=upper
            )
            return self._ask(node, best_value, solver_bound)
        finally:
            self._turn.release()

    def _can_ask(self) -> bool:
        in_time = self._link.seconds_left > _SHORTEST_SLICE_SECONDS
        return in_time and not self._refused and self._pause.over

    def _ask(
        self, node: bytes | None, best_value: float | None, solver_bound: float | None
    ) -> bound_pb2.BoundResponse | None:
        started = self._last_request_time = time.monotonic()
        request = bound_pb2.BoundRequest(
            best_value=_if_known(best_value),
            solver_bound=_if_known(solver_bound),
            solver_seconds=started - self._last_reply_time,
            state=self._state,
        )
        if node is not None:
            request.node.SetInParent()
            request.node.MergeFromString(node)
        self._solver_seconds += request.solver_seconds
        try:
            reply = self._send(request)
        except ServerError as error:
            if _retry.is_refusal(error):
                self._give_up(error)
            else:
                self._count(bound_pb2.BoundResponse())
                self._link.go_on_without(error, self._pause, time.monotonic() - started)
            return None
        finally:
            self._last_reply_time = time.monotonic()
        self._pause.after_success()
        self._state = reply.state
        reply.ClearField("state")
        self._advice = reply.advice
        self._nodes_to_skip = reply.advice.skip_nodes
        self._count(reply)
        return reply

    def _send(self, request: bound_pb2.BoundRequest) -> bound_pb2.BoundResponse:
        def encode(timeout_seconds: float) -> bytes:
            request.options.CopyFrom(self._options)
            # A slice that misses its deadline is lost whole.
            if not 0 < request.options.time_budget_seconds < timeout_seconds / 2:
                request.options.time_budget_seconds = timeout_seconds / 2
            return request.SerializeToString()

        link, patient = self._link, not self._pause.failing
        try:
            return link.client._bound(self.model, encode, link.seconds_left, patient=patient)
        except ServerError as error:
            if error.code != "DEADLINE_EXCEEDED" or request.HasField("node") or not self._can_ask():
                raise
        # The next attempt avoids a replica that is frozen.
        return link.client._bound(self.model, encode, link.seconds_left, patient=False)

    def _give_up(self, error: ServerError) -> None:
        self._refused = True
        self._advice = bound_pb2.BoundAdvice()
        log = logger.warning if separate_pb2.FAMILY_BOUND in self._link.families else logger.info
        log("cornercut goes on without bounds: %r", str(error))

    def _count(self, reply: bound_pb2.BoundResponse) -> None:
        cuts = [reply.cut] if reply.HasField("cut") else []
        self._link.count_reply(reply.statistics.compute_seconds, cuts)
        with self._link.lock:
            totals = self._link.statistics
            totals.requests += 1
            totals.bound_requests += 1
            totals.bound_nodes += reply.statistics.nodes
            if method := reply.statistics.method:
                name = _options.enum_name(bound_pb2.BoundMethod, method)
                totals.bound_method = name.removeprefix("method_")

    def _summarize(self, reply: bound_pb2.BoundResponse) -> None:
        old, sign = self.summary, self._sign
        weaker = not reply.HasField("bound") or sign * reply.bound > sign * old.bound
        if old.HasField("bound") and weaker and not reply.infeasible:
            reply.bound = old.bound
            reply.ClearField("cut")
            if old.HasField("cut"):
                reply.cut.CopyFrom(old.cut)
        worse = sign * reply.solution.objective < sign * old.solution.objective
        if old.HasField("solution") and (worse or not reply.HasField("solution")):
            reply.solution.CopyFrom(old.solution)
        self.summary = reply
        self._link.statistics.best_bound = _bound_of(reply)


def _bound_of(reply: bound_pb2.BoundResponse) -> float | None:
    return reply.bound if reply.HasField("bound") else None


def _if_known(value: float | None) -> float | None:
    return value if value is not None and abs(value) < _INFINITY else None
