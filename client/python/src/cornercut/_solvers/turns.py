"""How the solver and the server share the machine. The server says how long each turn is."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from cornercut._cancellation import Cancellation
from cornercut._errors import Error
from cornercut._session import Session
from cornercut._solvers.bound_cuts import BoundCuts, Goal
from cornercut._solvers.progress import Reporter

# A solver that waits for the server cannot see that it is asked to stop.
LONGEST_TURN_SECONDS = 0.4
# While nothing is proved, a callback has news at most this often.
_NEWS_SECONDS = 0.005


class Sharing(NamedTuple):
    """Attributes:
    beside: The server works while the solver does.
    spare: It takes no core from the solver, and so needs no pauses.
    threads: The server's, or 0 for any number.
    """

    beside: bool
    spare: bool
    threads: int

    @classmethod
    def of(cls, goal: Goal, *, remote: bool) -> Sharing:
        limit = max(0, goal.threads)
        if remote:
            return cls(True, True, limit)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        allowed = min(limit or cores or 1, cores or 1)
        if allowed == 1:
            return cls.in_turns(goal)
        return cls(True, True, allowed - 1) if goal.serial else cls(True, False, allowed // 2)

    @classmethod
    def in_turns(cls, goal: Goal) -> Sharing:
        return cls(False, False, max(0, goal.threads))


class Turns:
    """What a solver's callbacks call, from any of its threads.

    Attributes:
        bounds: None if the server has no part in the search.
        advance: The seconds that a server with far stronger bounds may still keep the solver
            waiting.
    """

    def __init__(self, session: Session, reporter: Reporter, sign: int, complete: bool) -> None:
        self.bounds: BoundCuts | None = None
        self.advance = 0.0
        self._session, self._reporter = session, reporter
        self._sign, self._complete = sign, complete
        self._beside = False
        self._told: tuple[float | None, float | None] = None, None
        self._next_news = 0.0

    @property
    def is_watched(self) -> bool:
        return self._reporter.function is not None

    def has_news(self) -> bool:
        """Lets the callbacks of quick nodes return at once."""
        if (now := time.monotonic()) >= self._next_news:
            self._next_news = now + _NEWS_SECONDS
            return True
        return self.bounds is not None and self.bounds.finished

    def take(
        self,
        best: float | None,
        own_bound: float | None,
        *,
        tell_best: bool = True,
        stopped: Callable[[], object] | None = None,
    ) -> bool:
        """Passes on the solver's figures, and waits if it is the server's turn. Says if it did.

        A solver that can tell whether it has been `stopped` waits for the whole turn at once.
        """
        self._told = best if tell_best else None, own_bound
        self._session.raise_if_failed()
        bounds, worked, end = self.bounds, False, time.monotonic() + LONGEST_TURN_SECONDS
        self.report(best, own_bound)
        while bounds is not None and self.work(bounds):
            worked = True
            self.report(best, own_bound)
            if stopped() if stopped else time.monotonic() >= end:
                break
        return worked

    def is_advancing(self, bounds: BoundCuts) -> bool:
        return self.advance > 0 and bounds.leads and not (bounds.finished or bounds.solved)

    def work(self, bounds: BoundCuts, *, pauses: bool = True) -> bool:
        """Waits for one slice, or a moment for a server that works beside. Says if that was due."""
        started, advancing = time.monotonic(), self.is_advancing(bounds)
        if not self._beside:
            waited = bounds.work(*self._told, pauses=pauses and not advancing)
        elif waited := advancing:
            time.sleep(_NEWS_SECONDS)
        self.advance -= time.monotonic() - started
        return waited

    def report(self, best: float | None = None, own_bound: float | None = None) -> None:
        """If that is due."""
        if self._reporter.take_turn():
            values, bounds = [best], [own_bound]
            if self.bounds is not None:
                values.append(self.bounds.value if self._complete else None)
                bounds.append(self.bounds.bound)
            progress = self._reporter.progress(self._sign, values, bounds)
            self._reporter.report(progress, logged=self.bounds is not None)

    @contextmanager
    def shared(self, sharing: Sharing) -> Iterator[None]:
        """Spans the solver's search."""
        if not sharing.beside or self.bounds is None or self.bounds.finished:
            yield
            return
        cancellation = Cancellation()
        thread = threading.Thread(target=self._serve, args=(cancellation, sharing), daemon=True)
        self._beside = True
        try:
            thread.start()
            yield
        finally:
            self._beside = False
            cancellation.cancel()
            # It may be waiting for a server that is gone, and then it has nothing to add.
            if thread.is_alive():
                thread.join(LONGEST_TURN_SECONDS)

    def _serve(self, cancellation: Cancellation, sharing: Sharing) -> None:
        with cancellation.covering_thread():
            worked = True
            while not cancellation.wait(0 if worked else 2 * _NEWS_SECONDS) and self.bounds:
                try:
                    worked = self.bounds.work(*self._told, beside=True, pauses=not sharing.spare)
                except Error as error:
                    if not cancellation.wait(0):
                        self._session.fail(error)
                    return
