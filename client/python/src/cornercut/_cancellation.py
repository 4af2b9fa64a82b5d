"""Ends the calls of one thread from another."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import grpc

_of_thread = threading.local()


class Cancellation:
    def __init__(self) -> None:
        self._cancelled = threading.Event()
        self._call: Any = None

    @staticmethod
    def current() -> Cancellation | None:
        return getattr(_of_thread, "cancellation", None)

    @contextmanager
    def covering_thread(self) -> Iterator[None]:
        """A cancelled call leaves the block. Not for the main thread, where Ctrl-C can come."""
        _of_thread.cancellation = self
        try:
            with suppress(grpc.FutureCancelledError):
                yield
        finally:
            _of_thread.cancellation = None

    def cancel(self) -> None:
        self._cancelled.set()
        if self._call is not None:
            self._call.cancel()

    def wait(self, seconds: float) -> bool:
        """Returns whether it has been cancelled."""
        return self._cancelled.wait(seconds)

    def result_of(self, call: Any) -> bytes:
        """Waits for one of gRPC's futures."""
        self._call = call
        if self._cancelled.is_set():
            call.cancel()
        return bytes(call.result())
