"""The replicas of one client: opened late, and never touched after a fork."""

from __future__ import annotations

import atexit
import os
import threading
from collections.abc import Sequence

from cornercut._dialer import Dialer
from cornercut._errors import Error
from cornercut._private_server import PrivateServer
from cornercut._replicas import Replicas

# Holding these also keeps a forked child from destroying the channels, which can hang.
_open_connections: set[Connection] = set()
_grpc_started = False
_forked_after_start = False


class Connection:
    """Safe across threads. With no addresses it runs a private server."""

    def __init__(
        self, addresses: Sequence[str], dialer: Dialer, metadata: tuple[tuple[str, str], ...]
    ) -> None:
        self.metadata = metadata
        self._addresses = addresses
        self._dialer = dialer
        self._server: PrivateServer | None = None
        self._replicas: Replicas | None = None
        self._lock = threading.Lock()
        self._closed = False

    def open(self) -> Replicas:
        """Starts the private server too, if it is not up."""
        global _grpc_started
        if _forked_after_start:
            raise Error(
                "this process was forked after cornercut had used gRPC, which cannot work across"
                " a fork. Use multiprocessing.get_context('spawn'), or fork before the first call."
            )
        with self._lock:
            if self._closed:
                raise Error("the client is closed")
            _open_connections.add(self)
            addresses = self._addresses
            if not addresses:
                self._server = self._server or PrivateServer()
                addresses = [self._server.address]
                if self._server.ensure_running():
                    self._close_channels()
            if self._replicas is None:
                _grpc_started = True
                self._replicas = Replicas(addresses, self._dialer)
            return self._replicas

    def close(self) -> None:
        if _forked_after_start:
            return
        with self._lock:
            self._closed = True
            self._close_channels()
            if self._server is not None:
                self._server.stop()
                self._server = None
            _open_connections.discard(self)

    def _close_channels(self) -> None:
        if self._replicas is not None:
            self._replicas.close()
            self._replicas = None


def _after_fork_in_child() -> None:
    global _forked_after_start
    _forked_after_start = _grpc_started or bool(_open_connections)


def _close_all() -> None:
    for connection in list(_open_connections):
        connection.close()


os.register_at_fork(after_in_child=_after_fork_in_child)
atexit.register(_close_all)
