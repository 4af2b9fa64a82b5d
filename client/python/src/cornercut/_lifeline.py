"""Starts children that learn of this process's death from a pipe that only it holds open."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable
from io import FileIO
from typing import TypeVar

Child = TypeVar("Child")

# Another thread's fork waits while a child starts. It would copy pipes that are not yet listed.
_starting = threading.RLock()
_held: weakref.WeakSet[FileIO] = weakref.WeakSet()


def start(spawn: Callable[[int], Child]) -> tuple[Child, FileIO]:
    """Calls `spawn` with the pipe's reading end. Returns its result, and the end to hold."""
    with _starting:
        reading, writing = os.pipe()
        held = FileIO(writing, "w")
        _held.add(held)
        try:
            return spawn(reading), held
        except BaseException:
            held.close()
            raise
        finally:
            os.close(reading)


def _let_go() -> None:
    for held in _held:
        held.close()
    _starting.release()


os.register_at_fork(
    before=_starting.acquire, after_in_parent=_starting.release, after_in_child=_let_go
)
