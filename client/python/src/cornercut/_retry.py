"""Repeats a call over the replicas, for as long as that may help.

The rules are those of docs/clients.md, which the C++ client follows too.
"""

from __future__ import annotations

import random
import time

from cornercut._connection import Connection
from cornercut._errors import ServerError
from cornercut._replicas import AllDownError, Replica
from cornercut.v1 import cut_service_pb2

SERVICE = cut_service_pb2.DESCRIPTOR.services_by_name["CutService"].full_name
# Before each new attempt to connect, when every replica is down.
_REDIAL_PAUSES_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.4)
# Drawing from the shared generator would disturb a user's seeded experiment.
_jitter = random.SystemRandom()


class Exchange:
    """The calls that answer one request, under one deadline.

    Unless `patient`, it does not wait for a server to come up.
    """

    def __init__(self, connection: Connection, seconds: float, *, patient: bool) -> None:
        connection.open()
        self._connection = connection
        self._deadline = time.monotonic() + seconds
        self._redial_pauses = list(_REDIAL_PAUSES_SECONDS[: None if patient else 1])
        self._replica: Replica | None = None

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def register(self, method: str, request: bytes) -> bytes:
        """Shares the turn of the request that follows, which then finds what was registered."""
        return self._retry(method, request, None, share_turn=True)

    def send(self, method: str, request: bytes) -> bytes:
        return self._retry(method, request, None, share_turn=False)

    def send_again(self, method: str, request: bytes) -> bytes:
        """Goes first to the replica that the latest call went to."""
        return self._retry(method, request, self._replica, share_turn=False)

    def _retry(
        self, method: str, request: bytes, replica: Replica | None, *, share_turn: bool
    ) -> bytes:
        path = f"/{SERVICE}/{method}"
        doubts = 2
        failures = 0
        while True:
            replicas = self._connection.open()
            try:
                replica = self._replica = replica or replicas.next(
                    self._deadline, share_turn=share_turn
                )
                return replica.call(path, request, self.seconds_left, self._connection.metadata)
            except AllDownError as down:
                # A replica may have come back since it was last tried.
                if not self._redial_pauses or not self._sleep(self._redial_pauses.pop(0)):
                    raise ServerError(*down.cause.args) from None
                replicas.redial(_REDIAL_PAUSES_SECONDS[0])
            except ServerError as error:
                if replica is not None:
                    replicas.report(replica, error)
                if _is_doubtful(error) and doubts > 0:
                    doubts -= 1
                elif not _is_the_replicas_fault(error):
                    raise
                failures += 1
                # About 2 ms after the first failure, doubling to about a quarter of a second.
                if not self._sleep(0.001 * 2 ** min(failures, 8) * _jitter.uniform(0.5, 1.5)):
                    raise
            replica = None

    def _sleep(self, seconds: float) -> bool:
        """Returns False at once if that would pass the deadline."""
        if seconds >= self.seconds_left:
            return False
        time.sleep(seconds)
        return True


def is_full(error: ServerError) -> bool:
    return error.code == "RESOURCE_EXHAUSTED" and "queue is full" in str(error)


def is_refusal(error: ServerError) -> bool:
    """Whether asking again about the same model would fail again."""
    too_large = error.code == "RESOURCE_EXHAUSTED" and not is_full(error)
    return too_large or error.code in ("UNIMPLEMENTED", "INVALID_ARGUMENT")


def _is_the_replicas_fault(error: ServerError) -> bool:
    # gRPC cancels the calls that reach a server as it shuts down.
    return error.code in ("UNAVAILABLE", "CANCELLED") or is_full(error)


def _is_doubtful(error: ServerError) -> bool:
    """Whether the failure might be the replica's or the request's."""
    if error.code == "RESOURCE_EXHAUSTED":
        # A message that is too large will be so at every replica.
        return not is_full(error) and "larger than max" not in str(error)
    # A connection that closes under a call can give these too.
    return error.code in ("INTERNAL", "UNKNOWN")
