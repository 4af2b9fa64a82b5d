"""The conversation with the server during a solve, which every solver's adapter shares.

The server decides where cuts pay. The session carries its memory from one request to the next and
obeys its advice, so an adapter only asks `wants`, reports its LP and adds the rows.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from cornercut import _options, _retry, _wire
from cornercut._bound_rounds import BoundRounds
from cornercut._client import Client, RegisteredModel
from cornercut._errors import Error, OutOfTimeError, ServerError
from cornercut._link import FATAL, EngineLink, Statistics, logger
from cornercut._lp import Columns, Node, Row, Snapshot
from cornercut._pause import Pause
from cornercut._relations import Inequality, Relations
from cornercut._wire import Floats
from cornercut.v1 import bound_pb2, model_pb2, relaxation_pb2, separate_pb2

__all__ = ["Session", "Statistics", "logger"]

# More than the nodes that a solver's threads work on at once.
_REMEMBERED_NODES = 1024
# A solver that is out of time still checks its last candidate.
_LEAST_ENFORCE_SECONDS = 1.0


class Session:
    """Safe across a solver's threads, whose requests run side by side.

    Attributes:
        bounds: None unless `set_model` has begun them.
    """

    def __init__(self, client: Client, options: separate_pb2.Options) -> None:
        self._link = EngineLink(client, options.families)
        self.statistics = self._link.statistics
        self.bounds: BoundRounds | None = None
        self._options = options
        self._registered: list[RegisteredModel] = []
        self._lock = threading.Lock()
        self._error: BaseException | None = None
        self._pause = Pause()
        self.start()

    @property
    def automatic(self) -> bool:
        """Whether the server alone chooses the families."""
        return self._link.families <= {separate_pb2.FAMILY_AUTO, separate_pb2.FAMILY_BOUND}

    @property
    def is_remote(self) -> bool:
        """Whether the server is any but the client's private one."""
        return self._link.client._remote

    @property
    def wants_model(self) -> bool:
        """Whether the families ask for bounds, so that the model is worth describing."""
        return bool(self._link.families & {separate_pb2.FAMILY_AUTO, separate_pb2.FAMILY_BOUND})

    def find_structure(self, model: bytes) -> model_pb2.Structure:
        """Of a serialised cornercut.v1.Model. With no answer, only its summary is set."""
        registered, started = RegisteredModel(model), time.monotonic()
        try:
            structure = self._link.client._structure(registered, self.seconds_left)
        except ServerError as error:
            if _retry.is_refusal(error):
                logger.info("cornercut leaves the model to the solver: %r", str(error))
            else:
                self._link.go_on_without(error, Pause(), time.monotonic() - started)
            return model_pb2.Structure(summary=f"Found nothing, as the request failed: {error}")
        if structure is None:
            return model_pb2.Structure(summary="Found nothing, as the server is too old to look.")
        if structure.useful:
            self._registered.append(registered)
        return structure

    def set_model(
        self, model: bytes, *, maximize: bool, options: bound_pb2.BoundOptions | None = None
    ) -> BoundRounds:
        """Begins the bounds of a solve, for a serialised cornercut.v1.Model. `start` keeps them."""
        known = (each for each in self._registered if each.serialized == model)
        registered = next(known, RegisteredModel(model))
        options = options or bound_pb2.BoundOptions()
        self.bounds = BoundRounds(self._link, registered, maximize, options)
        return self.bounds

    def clear_model(self) -> None:
        self.bounds = None
        self._registered.clear()

    def start(self) -> None:
        """Forgets what the server has learnt, for a new search."""
        self._advice = relaxation_pb2.Advice()
        self._nodes_to_skip = 0
        self._open_nodes: dict[int, bool] = {}
        self._last_reply_time = time.monotonic()

    def set_time_left(self, seconds: float) -> None:
        """Says when the solver's time limit falls, which no call outlasts. `start` keeps it."""
        self._link.time_limit = time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return self._link.seconds_left

    def wants(self, node: int) -> bool:
        """Whether to separate at this node now."""
        with self._lock:
            if node not in self._open_nodes:
                if len(self._open_nodes) >= _REMEMBERED_NODES:
                    del self._open_nodes[next(iter(self._open_nodes))]
                self._open_nodes[node] = self._nodes_to_skip == 0
                self._nodes_to_skip = max(0, self._nodes_to_skip - 1)
            ready = self._error is None and self._pause.over and self.seconds_left > 0
            return ready and self._open_nodes[node] and self.wants_cuts

    @property
    def wants_cuts(self) -> bool:
        """Whether any family is left to separate, once bounds have had their say."""
        return bool(self._families())

    @property
    def wants_basis(self) -> bool:
        return not self._advice.omit_basis

    def separate(
        self, relations: Relations, snapshot: Snapshot, node: Node, *, global_only: bool
    ) -> list[Row]:
        """Cuts, best first. There are none while the server is slow or gone."""
        with self._lock:
            progress = relaxation_pb2.Progress(
                depth=node.depth,
                node=node.number,
                objective=node.objective,
                solver_seconds=time.monotonic() - self._last_reply_time,
                memory=self._advice.memory,
            )
        if not (families := self._families()) or self.seconds_left <= 0:
            return []
        options = separate_pb2.Options(global_only=global_only)
        options.MergeFrom(self._options)
        if options.families:
            options.families[:] = families
        lp = _encode(snapshot)
        lp += _wire.encode(relaxation_pb2.Relaxation, progress=progress.SerializeToString())
        started = time.monotonic()
        try:
            reply = self._send(relations, lp, options, self.seconds_left, not self._pause.failing)
        except ServerError as error:
            self._link.go_on_without(error, self._pause, time.monotonic() - started)
            return []
        finally:
            self._last_reply_time = time.monotonic()
        with self._lock:
            self._pause.after_success()
            self._advice = reply.advice
            self._nodes_to_skip = reply.advice.skip_nodes
            if reply.advice.leave_node:
                self._open_nodes[node.number] = False
        return _rows(reply)

    def enforce(
        self,
        inequalities: Sequence[Inequality],
        point: Floats,
        columns: Columns,
        *,
        tolerance: float = 1e-5,
    ) -> list[Row]:
        """Global rows that cut off a candidate solution, or none if the server accepts it.

        `tolerance` is relative to a function's value, where that exceeds 1. If this raises, the
        candidate is not known to be feasible.
        """
        rounded = point.copy()
        for inequality in inequalities:
            rounded[inequality.x] = np.round(point[inequality.x])
        options = separate_pb2.Options(enforce=True, global_only=True, min_efficacy=tolerance)
        try:
            reply = self._judge(
                Relations(inequalities), _encode(Snapshot(rounded, columns)), options
            )
        except ServerError as error:
            if error.code not in FATAL and self.seconds_left <= 0:
                raise OutOfTimeError(f"the time limit came before an answer: {error}") from error
            message = f"a submodular constraint cannot be enforced without the server: {error}"
            raise Error(message) from error
        accepted = (separate_pb2.OUTCOME_NO_CUT, separate_pb2.REASON_NOT_VIOLATED)
        if not reply.rows and (reply.outcome, reply.reason) != accepted:
            reason = _options.enum_name(separate_pb2.Reason, reply.reason)
            raise Error(f"the server has no cut for a violated submodular constraint: {reason}")
        return _rows(reply)

    @contextmanager
    def guard(self, stop: Callable[[], object]) -> Iterator[None]:
        """Wraps a callback. Solvers swallow exceptions, so it keeps the first and calls `stop`."""
        started = time.thread_time()
        try:
            yield
        except BaseException as error:
            self.fail(error)
            stop()
        finally:
            with self._link.lock:
                self.statistics.callback_seconds += time.thread_time() - started

    def fail(self, error: BaseException) -> None:
        self._error = self._error or error

    def raise_if_failed(self) -> None:
        """Lets a callback's `guard` stop the solver over an error on another thread."""
        if self._error is not None:
            raise self._error

    @property
    def failed(self) -> bool:
        return self._error is not None

    def take_error(self) -> BaseException | None:
        """Hands over the exception that `guard` has kept."""
        error, self._error = self._error, None
        return error

    def _families(self) -> list[separate_pb2.Family]:
        omitted = [separate_pb2.FAMILY_BOUND]
        if (bounds := self.bounds) is not None and bounds.omit_separation:
            omitted.append(separate_pb2.FAMILY_AUTO)
        listed = self._options.families or [separate_pb2.FAMILY_AUTO]
        return [family for family in listed if family not in omitted]

    def _judge(
        self, relations: Relations, lp: bytes, options: separate_pb2.Options
    ) -> separate_pb2.SeparateResponse:
        seconds = max(_LEAST_ENFORCE_SECONDS, self.seconds_left)
        deadline = time.monotonic() + seconds
        try:
            return self._send(relations, lp, options, seconds, patient=True)
        except ServerError as error:
            seconds = deadline - time.monotonic()
            if error.code != "DEADLINE_EXCEEDED" or seconds <= 0:
                raise
        # A failure ends the solve, and the next attempt avoids a replica that is frozen.
        return self._send(relations, lp, options, seconds, patient=True)

    def _send(
        self,
        relations: Relations,
        lp: bytes,
        options: separate_pb2.Options,
        seconds_left: float,
        patient: bool,
    ) -> separate_pb2.SeparateResponse:
        def encode(ids: Sequence[str] | None) -> bytes:
            return _wire.encode(
                separate_pb2.SeparateRequest,
                relaxation=relations.encode(ids) + lp,
                options=options.SerializeToString(),
            )

        with self._link.lock:
            self.statistics.requests += 1
        reply = self._link.client._separate(
            relations.functions, encode, patient=patient, seconds_left=seconds_left
        )
        self._link.count_reply(reply.statistics.compute_seconds, reply.rows)
        return reply


def _encode(snapshot: Snapshot) -> bytes:
    encoded = _wire.encode(
        relaxation_pb2.Relaxation,
        point=snapshot.point,
        lower_bounds=snapshot.columns.lower,
        upper_bounds=snapshot.columns.upper,
        node_lower_bounds=snapshot.node_lower,
        node_upper_bounds=snapshot.node_upper,
        integer_columns=np.flatnonzero(snapshot.columns.integer),
    )
    if snapshot.basis is None:
        return encoded
    rows = snapshot.basis.rows
    basis = _wire.encode(
        relaxation_pb2.Basis,
        nonbasic_columns=snapshot.basis.columns,
        row_starts=rows.starts,
        row_columns=rows.columns,
        row_values=rows.values,
        row_lower=rows.lower,
        row_upper=rows.upper,
        local_rows=snapshot.basis.local_rows,
    )
    return encoded + _wire.encode(relaxation_pb2.Relaxation, basis=basis)


def _rows(reply: separate_pb2.SeparateResponse) -> list[Row]:
    return [
        Row(row.columns[:], row.coefficients[:], row.lower_bound, local=row.local)
        for row in reply.rows
    ]
