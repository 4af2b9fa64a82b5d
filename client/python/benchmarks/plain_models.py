"""Seeded MILPs with no products. `size` is about the number of columns."""

import math
from collections.abc import Callable

import numpy as np
from solvers import Solver
from writing import Writer

Random = np.random.Generator


def set_cover(solver: Solver, size: int, random: Random) -> None:
    writer = Writer(solver, solver.binaries(size))
    for _ in range(size // 10):
        sets = random.choice(size, 20, replace=False).tolist()
        writer.constrain({(j,): 1 for j in sets}, "G", 1)
    _minimize(writer, random.integers(1, 100, size))


def facility_location(solver: Solver, size: int, random: Random) -> None:
    sites = math.isqrt(size // 4)
    customers = size // sites - 1
    shares = [solver.variable(integer=False) for _ in range(sites * customers)]
    writer = Writer(solver, solver.binaries(sites) + shares)
    for first in range(sites, sites * (customers + 1), sites):
        writer.constrain({(first + site,): 1 for site in range(sites)}, "E", 1)
        for site in range(sites):
            writer.constrain({(first + site,): 1, (site,): -1}, "L", 0)
    # Without capacities the server would find it.
    for site in range(sites):
        served = {(j,): 1 for j in range(sites + site, sites * (customers + 1), sites)}
        writer.constrain(served | {(site,): -(2 * customers // sites + 1)}, "L", 0)
    offsets = random.random((customers, 1, 2)) - random.random((sites, 2))
    distances = (100 * np.linalg.norm(offsets, axis=2)).round(1)
    _minimize(writer, np.concatenate([random.integers(100, 300, sites), distances.ravel()]))


def assignment(solver: Solver, size: int, random: Random) -> None:
    side = math.isqrt(size)
    writer, grid = Writer(solver, solver.binaries(side**2)), np.arange(side**2).reshape(side, side)
    for line in [*grid.tolist(), *grid.T.tolist()]:
        writer.constrain({(j,): 1 for j in line}, "E", 1)
    _minimize(writer, random.integers(1, 1000, side**2))


def lot_sizing(solver: Solver, size: int, random: Random) -> None:
    """Each of several items has a set-up, an amount and a stock in each of six periods."""
    count = size // 18 * 6
    amounts = [solver.variable(0, 600, integer=False) for _ in range(2 * count)]
    writer = Writer(solver, solver.binaries(count) + amounts)
    for k, demand in enumerate(random.integers(20, 100, count).tolist()):
        carried = {(2 * count + k - 1,): 1} if k % 6 else {}
        writer.constrain({(count + k,): 1, (2 * count + k,): -1, **carried}, "E", demand)
        writer.constrain({(count + k,): 1, (k,): -100 * (6 - k % 6)}, "L", 0)
    costs = [random.integers(low, high, count) for low, high in ((50, 200), (1, 5), (1, 3))]
    _minimize(writer, np.concatenate(costs))


def _minimize(writer: Writer, costs: np.ndarray) -> None:
    writer.optimize({(j,): cost for j, cost in enumerate(costs.tolist())}, maximize=False)


MODELS: dict[str, Callable[[Solver, int, Random], None]] = {
    build.__name__: build for build in (set_cover, facility_location, assignment, lot_sizing)
}
