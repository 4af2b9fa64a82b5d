"""The connections to a pool of servers, and the choice of one for each call."""

from __future__ import annotations

import random
import threading
import time
from collections.abc import Sequence

import grpc

from cornercut._cancellation import Cancellation
from cornercut._dialer import Dialer
from cornercut._errors import ServerError
from cornercut._interrupts import interruptible
from cornercut._name_lookup import NameLookup

# How often names are looked up: always, and while a replica is down.
_LOOKUP_SECONDS = 30.0
_TROUBLED_LOOKUP_SECONDS = 1.0
# A new replica's turn waits this long for it to connect.
_FIRST_CONNECTION_SECONDS = 0.1
# With no replica up, a call waits this long for one that has failed before.
_SECOND_CHANCE_SECONDS = 1.0
_BETWEEN_PROBES_SECONDS = 0.25
_NO_ANSWER = ("UNAVAILABLE", "CANCELLED", "DEADLINE_EXCEEDED")


class AllDownError(Exception):
    """The latest attempt to connect has failed at every replica."""

    def __init__(self, cause: ServerError) -> None:
        self.cause = cause


class Replica:
    """One server. While it is not `up`, health checks find out whether it answers at all.

    Attributes:
        failure: Of the latest check, until one is answered.
        doubted: It has failed before, and has not answered since.
        since: When it was last dialled, or ceased to be up.
    """

    def __init__(self, dialer: Dialer, target: str, authority: str | None) -> None:
        self.target = target
        self.authority = authority
        self.channel = dialer.dial(target, authority)
        self.up = False
        self.doubted = False
        self.failure: ServerError | None = None
        self.since = time.monotonic()
        self._probe_seconds = dialer.connect_seconds
        # Empty while a check runs, and then its status code and details.
        self._probe: list[tuple[str, str]] | None = None
        self._next_probe_time = 0.0

    @interruptible
    def call(
        self, path: str, request: bytes, seconds: float, metadata: tuple[tuple[str, str], ...]
    ) -> bytes:
        """One attempt."""
        try:
            stub: grpc.UnaryUnaryMultiCallable[bytes, bytes] = self.channel.unary_unary(path)
            if (cancellation := Cancellation.current()) is not None:
                call = stub.future(request, timeout=seconds, metadata=metadata)
                return cancellation.result_of(call)
            return stub(request, timeout=seconds, metadata=metadata)
        except grpc.RpcError as error:
            raise ServerError(error.code().name, error.details() or "") from None
        except ValueError as error:  # Another thread has closed the channel.
            raise ServerError("UNAVAILABLE", str(error)) from None

    def probe(self) -> None:
        """Reads the result of a check that has ended, and starts the next when it is due."""
        if self._probe:
            (code, details), self._probe = self._probe[0], None
            if code == "DEADLINE_EXCEEDED":
                self.failure = self.silence()
            elif code in _NO_ANSWER:
                self.failure = ServerError("UNAVAILABLE", details)
            else:
                self.up, self.doubted, self.failure = True, False, None
                self._next_probe_time = 0.0
        if not self.up and self._probe is None and time.monotonic() >= self._next_probe_time:
            self._next_probe_time = time.monotonic() + _BETWEEN_PROBES_SECONDS
            # Not one of gRPC's futures: if Ctrl-C comes as one starts, the channel never closes.
            outcome: list[tuple[str, str]] = []
            threading.Thread(target=self._check, args=(outcome,), daemon=True).start()
            self._probe = outcome

    def is_down(self) -> bool:
        overdue = self.doubted and time.monotonic() - self.since > _SECOND_CHANCE_SECONDS
        return self.failure is not None or overdue

    def silence(self) -> ServerError:
        return ServerError("UNAVAILABLE", f"no answer from {self.target}")

    def _check(self, outcome: list[tuple[str, str]]) -> None:
        try:
            self.call("/grpc.health.v1.Health/Check", b"", self._probe_seconds, ())
            outcome.append(("OK", ""))
        except ServerError as error:
            outcome.append((error.code, error.args[1]))


class Replicas:
    """Each IP address of each name is a replica, and calls rotate over them. Thread-safe."""

    def __init__(self, addresses: Sequence[str], dialer: Dialer) -> None:
        lookups = {address: NameLookup.of(address) for address in addresses}
        self._lookups = [lookup for lookup in lookups.values() if lookup is not None]
        self._replicas = [
            Replica(dialer, address, None) for address in addresses if lookups[address] is None
        ]
        if len(addresses) == 1 and self._replicas:
            # With no choice, a call is its own check.
            self._replicas[0].up = True
        self._dialer = dialer
        self._lock = threading.Lock()
        self._closed = False
        # Clients that start together should not all begin at the same replica.
        self._turn = random.SystemRandom().randrange(1 << 20)

    def next(self, deadline: float, *, share_turn: bool) -> Replica:
        """The next replica that is up. With `share_turn`, the next call gets the same one."""
        while True:
            with self._lock:
                if self._closed:
                    raise ServerError("UNAVAILABLE", "the channels are closed")
                # Read first, so that a lookup which ends meanwhile is not missed.
                may_find_more = self._refresh_names(_LOOKUP_SECONDS)
                self._follow_names()
                if (replica := self._next_up(share_turn)) is not None:
                    return replica
                if not may_find_more and all(each.is_down() for each in self._replicas):
                    raise AllDownError(self._cause())
            if time.monotonic() >= deadline:
                raise ServerError("DEADLINE_EXCEEDED", "no reply by the deadline")
            time.sleep(0.001)

    def report(self, replica: Replica, failure: ServerError) -> None:
        """A replica that failed to answer gets no more calls until it answers a check."""
        with self._lock:
            alone_and_slow = failure.code == "DEADLINE_EXCEEDED" and len(self._replicas) == 1
            if replica.up and failure.code in _NO_ANSWER and not alone_and_slow:
                replica.up, replica.doubted, replica.since = False, True, time.monotonic()

    def redial(self, seconds: float) -> None:
        """Connects anew, whatever the backoff, where an attempt at least this old has failed."""
        with self._lock:
            if self._closed:
                return
            self._refresh_names(max(seconds, 0.25))
            for position, old in enumerate(self._replicas):
                if old.failure is not None and time.monotonic() - old.since >= seconds:
                    old.channel.close()
                    self._replicas[position] = Replica(self._dialer, old.target, old.authority)
                    self._replicas[position].doubted = True

    def close(self) -> None:
        with self._lock:
            self._closed = True
            while self._replicas:
                self._replicas.pop().channel.close()

    def _next_up(self, share_turn: bool) -> Replica | None:
        for replica in self._replicas:
            if not replica.up:
                replica.probe()
                self._refresh_names(_TROUBLED_LOOKUP_SECONDS)
        for skipped in range(len(self._replicas)):
            replica = self._replicas[(self._turn + skipped) % len(self._replicas)]
            if replica.up:
                self._turn += skipped + (not share_turn)
                return replica
            new = time.monotonic() - replica.since < _FIRST_CONNECTION_SECONDS
            if new and not replica.doubted and replica.failure is None:
                break
        return None

    def _refresh_names(self, seconds: float) -> bool:
        """Returns whether a lookup is worth waiting for."""
        awaited = False
        for lookup in self._lookups:
            failed = lookup.error is not None
            lookup.refresh_if_older(min(seconds, _TROUBLED_LOOKUP_SECONDS) if failed else seconds)
            first = not failed and not lookup.targets
            recent = time.monotonic() - lookup.begun < _SECOND_CHANCE_SECONDS
            awaited |= lookup.running and (first or recent)
        return awaited

    def _follow_names(self) -> None:
        for lookup in self._lookups:
            targets = lookup.targets
            known = {
                each.target: each for each in self._replicas if each.authority == lookup.authority
            }
            for target in known.keys() - targets:
                self._replicas.remove(known[target])
                known[target].channel.close()
            self._replicas += [
                Replica(self._dialer, target, lookup.authority)
                for target in targets
                if target not in known
            ]

    def _cause(self) -> ServerError:
        causes = [replica.failure or replica.silence() for replica in self._replicas]
        causes += [lookup.error for lookup in self._lookups if lookup.error is not None]
        # Of the replicas' causes, a mistake with TLS tells the user the most.
        causes[:0] = filter(None, map(self._dialer.name_tls_mistake, list(causes)))
        return causes[0] if causes else ServerError("UNAVAILABLE", "a name has no address")
