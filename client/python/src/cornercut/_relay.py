"""A stand-in server for the `cornercut` program, which runs each slice as an executor's task."""

from __future__ import annotations

import concurrent.futures
import contextlib
import functools
import time
from collections.abc import Callable, Iterator
from typing import Any

import grpc

from cornercut import _client
from cornercut._errors import Error, ServerError
from cornercut._private_server import socket_directory
from cornercut._retry import SERVICE, Exchange
from cornercut.v1 import bound_pb2

# A task may wait for a worker, or run again on another.
_PATIENCE_SECONDS = 120.0
_METHODS = ("Separate", "RegisterFunction", "RegisterModel", "Judge")


def call(method: str, request: bytes) -> tuple[str, bytes]:
    """Asks this process's private server. Returns the status code, and the reply or the message."""
    try:
        exchange = Exchange(_client.or_default(None)._connection, _PATIENCE_SECONDS, patient=True)
        return "OK", exchange.send(method, request)
    except ServerError as error:
        return error.code, str(error.args[-1]).encode()
    except Error as error:
        return "FAILED_PRECONDITION", str(error).encode()


class Tasks:
    """A Dask client, or anything else with the `submit` of `concurrent.futures.Executor`."""

    def __init__(self, executor: Any) -> None:
        if not callable(getattr(executor, "submit", None)):
            raise TypeError(f"executor must be a Dask client, or have submit, not {executor!r}")
        self._executor = executor
        self._is_dask = hasattr(executor, "nthreads")
        self._slots: list[str] = []
        self._listed = -float("inf")

    def slots(self) -> list[str]:
        """Dask's workers, each once for every thread."""
        if self._is_dask and time.monotonic() > self._listed + 1:
            threads = sorted(self._executor.nthreads().items())
            most = max((count for _, count in threads), default=0)
            self._slots = [name for k in range(most) for name, count in threads if k < count]
            self._listed = time.monotonic()
        return self._slots

    def bound(self, request: bytes, context: grpc.ServicerContext) -> tuple[str, bytes]:
        options: dict[str, Any] = {"pure": False, "retries": 2} if self._is_dask else {}
        if slots := self.slots():
            # The worker that had a share's last slice still has its warm starts.
            place = slots[bound_pb2.BoundRequest.FromString(request).worker % len(slots)]
            options |= {"workers": [place], "allow_other_workers": True}
        task = self._executor.submit(call, "Bound", request, **options)
        while context.is_active():
            with contextlib.suppress(TimeoutError, concurrent.futures.TimeoutError):
                outcome: tuple[str, bytes] = task.result(timeout=0.25)
                return outcome
        task.cancel()
        return "CANCELLED", b"the solve has ended"


def _handler(
    answer: Callable[[bytes, grpc.ServicerContext], tuple[str, bytes]],
) -> grpc.RpcMethodHandler[bytes, bytes]:
    def handle(request: bytes, context: grpc.ServicerContext) -> bytes:
        try:
            code, reply = answer(request, context)
        except (Exception, concurrent.futures.CancelledError) as error:
            code, reply = "ABORTED", f"the executor's task failed: {error!r}".encode()
        if code != "OK":
            context.abort(grpc.StatusCode[code], reply.decode())
        return reply

    return grpc.unary_unary_rpc_method_handler(handle)


def _answer_here(method: str, request: bytes, _: grpc.ServicerContext) -> tuple[str, bytes]:
    return call(method, request)


@contextlib.contextmanager
def relaying(tasks: Tasks, workers: int) -> Iterator[list[str]]:
    """Yields the program's flags."""
    handlers = {name: _handler(functools.partial(_answer_here, name)) for name in _METHODS}
    handlers["Bound"] = _handler(tasks.bound)
    with (
        socket_directory() as directory,
        concurrent.futures.ThreadPoolExecutor(workers + 4) as threads,
    ):
        server = grpc.server(
            threads,
            [grpc.method_handlers_generic_handler(SERVICE, handlers)],
            options=[("grpc.max_receive_message_length", -1), ("grpc.http2.max_ping_strikes", 0)],
        )
        address = f"unix:{directory}/socket"
        server.add_insecure_port(address)
        server.start()
        try:
            yield [f"--server={address}", f"--timeout={_PATIENCE_SECONDS}"]
        finally:
            server.stop(None).wait()
