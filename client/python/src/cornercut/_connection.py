"""The gRPC channels of one client: opened late, used in turn, and never touched after a fork."""

from __future__ import annotations

import atexit
import os
import threading
from collections.abc import Sequence

import grpc

from cornercut._errors import Error, ServerError
from cornercut._private_server import PrivateServer
from cornercut.v1 import cut_service_pb2

_SERVICE = cut_service_pb2.DESCRIPTOR.services_by_name["CutService"].full_name
_CHANNEL_OPTIONS = (
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.max_receive_message_length", -1),
    ("grpc.enable_http_proxy", 0),
    # The client retries by itself, as gRPC's retries stop at 256 KiB a call.
    ("grpc.enable_retries", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    # A new channel must not inherit the reconnection delay of an old one to the same address.
    ("grpc.use_local_subchannel_pool", 1),
)

# Holding these also keeps a forked child from destroying the channels, which can hang.
_open_connections: set[Connection] = set()
_grpc_started = False
_forked_after_start = False


class Connection:
    """Safe across threads. With no addresses it runs a private server."""

    def __init__(
        self,
        addresses: Sequence[str],
        credentials: tuple[bytes | None, bytes | None, bytes | None] | None,
        server_name: str | None,
    ) -> None:
        self._addresses = addresses
        self._credentials = credentials
        self._server_name = server_name
        self._server: PrivateServer | None = None
        self._channels: list[grpc.Channel] = []
        self._lock = threading.Lock()
        self._closed = False

    def call(
        self,
        turn: int,
        method: str,
        request: bytes,
        seconds: float,
        metadata: tuple[tuple[str, str], ...],
    ) -> bytes:
        """One attempt. Successive turns go to successive addresses."""
        channels = self.open()
        channel = channels[turn % len(channels)]
        try:
            stub: grpc.UnaryUnaryMultiCallable[bytes, bytes]
            stub = channel.unary_unary(f"/{_SERVICE}/{method}")
            return stub(request, timeout=seconds, metadata=metadata)
        except grpc.RpcError as error:
            raise ServerError(error.code().name, error.details() or "") from None
        except ValueError as error:  # Another thread has closed the channel.
            raise ServerError("UNAVAILABLE", str(error)) from None

    def open(self) -> list[grpc.Channel]:
        """Returns a channel for each address, and starts the private server if it is not up."""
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
            if not self._channels:
                _grpc_started = True
                self._channels = [self._new_channel(address) for address in addresses]
            return list(self._channels)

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

    def leave_to_parent(self) -> None:
        if self._server is not None:
            self._server.release()

    def _new_channel(self, address: str) -> grpc.Channel:
        options: list[tuple[str, str | int]] = list(_CHANNEL_OPTIONS)
        if self._credentials is None:
            return grpc.insecure_channel(address, options)
        if self._server_name:
            options.append(("grpc.ssl_target_name_override", self._server_name))
        credentials = grpc.ssl_channel_credentials(*self._credentials)
        return grpc.secure_channel(address, credentials, options)

    def _close_channels(self) -> None:
        while self._channels:
            self._channels.pop().close()


def _after_fork_in_child() -> None:
    global _forked_after_start
    _forked_after_start = _grpc_started or bool(_open_connections)
    for connection in _open_connections:
        connection.leave_to_parent()


def _close_all() -> None:
    for connection in list(_open_connections):
        connection.close()


os.register_at_fork(after_in_child=_after_fork_in_child)
atexit.register(_close_all)
