"""Ctrl-C in other libraries' code: a solver must not drop it, nor gRPC keep a lock."""

from __future__ import annotations

import _thread
import functools
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager, suppress
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_LOCKING = (threading.Condition.__enter__.__code__, threading.Condition.__exit__.__code__)


def run_apart(work: Callable[[], object], stop: Callable[[], object]) -> None:
    """Waits for `work` on another thread, so that Ctrl-C comes to Python, which calls `stop`.

    A solver on the main thread takes the signal itself, and drops one that comes as it finishes.
    """
    outcome: list[BaseException | None] = []
    running = threading.Lock()
    running.acquire()

    def run() -> None:
        try:
            work()
            outcome.append(None)
        except BaseException as error:
            outcome.append(error)
        running.release()

    try:
        # If Ctrl-C came within Thread.start, there would be no telling whether it had started.
        try:
            _thread.start_new_thread(run, ())
        except RuntimeError as error:
            # With no thread there is nothing to stop.
            outcome.append(error)
            raise
        # A solver may have set the signal to leave a wait unbroken.
        while not running.acquire(timeout=0.02):
            pass
    finally:
        while not outcome:
            with suppress(KeyboardInterrupt):
                stop()
                time.sleep(0.001)
    if outcome[0] is not None:
        raise outcome[0]


@contextmanager
def interrupt_deferred() -> Iterator[Sized]:
    """Collects Ctrl-C, and raises it afterwards. A solver would swallow it in a callback."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield ()
        return
    caught: list[tuple[int, Any]] = []
    signal.signal(signal.SIGINT, lambda number, frame: caught.append((number, frame)))
    try:
        yield caught
    finally:
        signal.signal(signal.SIGINT, handler)
        if caught:
            handler(*caught[0])


def interruptible(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a function that calls gRPC, which guards each channel with a `threading.Condition`.

    That class locks and unlocks in Python code, so a signal's handler can raise in between and
    leave the lock held. The main thread would not notice, but a solver's other threads would wait
    for ever. The traceback shows which lock it was.
    """

    @functools.wraps(function)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        earlier = sys.exc_info()[1]
        try:
            return function(*args, **kwargs)
        except BaseException as error:
            _release_locks(error, earlier)
            raise

    return guarded


def _release_locks(error: BaseException | None, earlier: BaseException | None) -> None:
    while error is not None and error is not earlier:
        for frame, _ in traceback.walk_tb(error.__traceback__):
            if frame.f_code in _LOCKING:
                # The lock is re-entrant, and refuses a thread that does not hold it.
                with suppress(RuntimeError):
                    frame.f_locals["self"].release()
        error = error.__context__
