"""Runs ways of solving on many seeded models, and counts wrong answers and refusals."""

from __future__ import annotations

import argparse
import multiprocessing
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field

from random_models import Model, random_model
from reference import Answer, fault

Way = Callable[[Model], Answer]

MOST_REFUSED = 0.02


@dataclass
class Tally:
    """`wrong` holds the fault by its seed, and the lists hold seeds.

    `unanswered` has the errors, crashes and open statuses of a solver that fails by itself too.
    """

    models: int = 0
    wrong: dict[int, str] = field(default_factory=dict)
    refused: list[int] = field(default_factory=list)
    unanswered: list[int] = field(default_factory=list)


class Apart:
    """Runs ways in another process, which a solver may crash."""

    def __init__(self) -> None:
        self._pool = self._new_pool()

    def __call__(self, way: Way, model: Model) -> Answer:
        try:
            return self._pool.submit(attempt, way, model).result()
        except BrokenProcessPool:
            self._pool = self._new_pool()
            return Answer("crashed")

    @staticmethod
    def _new_pool() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def attempt(way: Way, model: Model) -> Answer:
    try:
        return way(model)
    # Each solver has errors of its own.
    except Exception as error:
        return Answer(f"{type(error).__name__}: {error}")


def run(
    way: Way,
    seeds: Iterable[int],
    alone: Way | None = None,
    call: Callable[[Way, Model], Answer] = attempt,
) -> Tally:
    """A false claim is always wrong. Making none is wrong unless `alone` fails as well."""
    tally = Tally()
    for seed in seeds:
        model = random_model(seed)
        answer = call(way, model)
        tally.models += 1
        if answer.status == "refused":
            tally.refused.append(seed)
        if found := fault(model, answer):
            silent = answer.status not in ("optimal", "infeasible", "unbounded")
            if silent and alone is not None and fault(model, call(alone, model)):
                tally.unanswered.append(seed)
            else:
                tally.wrong[seed] = found
    return tally


def main(ways: Mapping[str, Way], alone: Mapping[str, Way] | None = None) -> int:
    """A command line that gives each way seeds of its own. Returns the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=625, help="for each way (default: 625)")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--ways", nargs="+", choices=list(ways), default=list(ways))
    arguments = parser.parse_args()
    wrong = refused = unanswered = models = 0
    call = attempt if alone is None else Apart()
    for name in arguments.ways:
        first = arguments.first_seed + models
        seeds = range(first, first + arguments.models)
        tally = run(ways[name], seeds, None if alone is None else alone[name], call)
        print(
            f"{name}: {tally.models} models, {len(tally.wrong)} wrong, refused: {tally.refused},"
            f" unanswered: {tally.unanswered}",
            flush=True,
        )
        for seed, found in tally.wrong.items():
            print(f"  seed {seed}: {found}", flush=True)
        models += tally.models
        wrong += len(tally.wrong)
        refused += len(tally.refused)
        unanswered += len(tally.unanswered)
    print(f"in all: {models} models, {wrong} wrong, {refused} refused, {unanswered} unanswered")
    return int(wrong > 0 or refused + unanswered >= MOST_REFUSED * models)
