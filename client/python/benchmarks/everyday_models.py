"""Seeded models of the kinds that users bring, most of which a solver finds easy."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

Terms = dict[tuple[int, ...], float]


@dataclass
class Model:
    """To be minimised. A column is (lower, upper, integer), and a row (terms, sense, side)."""

    columns: list[tuple[float, float, bool]] = field(default_factory=list)
    rows: list[tuple[Terms, str, float]] = field(default_factory=list)
    objective: Terms = field(default_factory=lambda: defaultdict(float))

    def add(self, *shape: int, upper: float = 1, integer: bool = True) -> Any:
        first = len(self.columns)
        self.columns += [(0, upper, integer)] * math.prod(shape)
        return np.arange(first, len(self.columns)).reshape(shape)

    def count(self, columns: Iterable[int], sense: str, side: float) -> None:
        self.rows.append(({(int(j),): 1.0 for j in columns}, sense, side))

    def pay(self, cost: float, *factors: int) -> None:
        self.objective[tuple(sorted(map(int, factors)))] += float(cost)

    def pay_form(self, matrix: Any, linear: Any, x: Sequence[int]) -> None:
        """x' matrix x + linear . x"""
        for i, j in zip(*np.nonzero(matrix), strict=True):
            self.pay(matrix[i, j], x[i], x[j])
        for cost, j in zip(linear, x, strict=True):
            self.pay(cost, j)

    def pay_square(self, weight: float, a: Any, x: Sequence[int], side: float) -> None:
        """weight (a . x - side)^2"""
        self.pay_form(weight * np.outer(a, a), -2 * weight * side * np.asarray(a), x)
        self.pay(weight * side**2)


def _risk(rng: Any, size: int) -> Any:
    exposure = rng.normal(0.1, 0.08, (size, 3))
    return exposure @ exposure.T + np.diag(rng.uniform(0.02, 0.12, size))


def _distances(rng: Any, size: int) -> Any:
    places = rng.integers(0, 60, (size, 2))
    return np.abs(places[:, None] - places).sum(axis=2)


def _edges(rng: Any, size: int, density: float) -> Any:
    return np.argwhere(np.triu(rng.random((size, size)) < density, 1))


def portfolio(m: Model, rng: Any) -> None:
    x = m.add(120)
    m.count(x, "E", 20)
    m.pay_form(_risk(rng, 120) / 5, -rng.uniform(0, 0.3, 120), x)


def portfolio_in_lots(m: Model, rng: Any) -> None:
    x = m.add(40, upper=4)
    m.count(x, "E", 30)
    m.pay_form(_risk(rng, 40) / 8, -rng.uniform(0, 0.3, 40), x)


def portfolio_with_weights(m: Model, rng: Any) -> None:
    shares, held = m.add(50, integer=False), m.add(50)
    m.count(shares, "E", 1)
    m.count(held, "L", 8)
    m.rows += [({(int(w),): 4, (int(z),): -1}, "L", 0) for w, z in zip(shares, held, strict=True)]
    m.pay_form(4 * _risk(rng, 50), -rng.uniform(0, 0.3, 50), shares)


def price_points(m: Model, rng: Any) -> None:
    x = m.add(9, 4)
    for choices in x:
        m.count(choices, "E", 1)
    prices = np.kron(np.eye(9), [2, 3, 4, 5])
    response = rng.integers(-2, 3, (9, 9)) + 9 * np.eye(9)
    m.pay_form(prices.T @ response @ prices, -rng.integers(50, 80, 9) @ prices, x.ravel())


def least_squares(m: Model, rng: Any) -> None:
    data = rng.integers(-4, 5, (60, 45))
    seen = data @ rng.integers(0, 2, 45) + rng.integers(-14, 15, 60)
    m.pay_form(data.T @ data, -2 * seen @ data, m.add(45))


def feature_selection(m: Model, rng: Any) -> None:
    x = m.add(50)
    m.count(x, "E", 8)
    overlap = np.abs(np.corrcoef(rng.normal(size=(50, 30))))
    m.pay_form(np.triu(overlap, 1).round(3), -rng.uniform(0, 2, 50).round(3), x)


def clustering(m: Model, rng: Any) -> None:
    x = m.add(22, 3)
    for choices in x:
        m.count(choices, "E", 1)
    for (u, v), part in itertools.product(_edges(rng, 22, 0.5), range(3)):
        m.pay(1, x[u, part], x[v, part])


def diversity(m: Model, rng: Any) -> None:
    x = m.add(36)
    m.count(x, "E", 6)
    m.pay_form(-np.triu(_distances(rng, 36)), np.zeros(36), x)


def layout(m: Model, rng: Any) -> None:
    x = m.add(7, 7)
    for line in (*x, *x.T):
        m.count(line, "E", 1)
    flows = np.triu(rng.integers(0, 6, (7, 7)), 1)
    m.pay_form(np.kron(flows, _distances(rng, 7)), np.zeros(49), x.ravel())


def tour_with_penalties(m: Model, rng: Any) -> None:
    x = m.add(7, 7)
    m.pay_form(np.kron(np.roll(np.eye(7), 1, 1), _distances(rng, 7)), np.zeros(49), x.ravel())
    for line in (*x, *x.T):
        m.pay_square(200, np.ones(7), line, 1)


def colouring_with_penalties(m: Model, rng: Any) -> None:
    x = m.add(36, 4)
    for choices in x:
        m.pay_square(3, np.ones(4), choices, 1)
    for (u, v), colour in itertools.product(_edges(rng, 36, 0.18), range(4)):
        m.pay(1, x[u, colour], x[v, colour])


def knapsack_with_a_penalty(m: Model, rng: Any) -> None:
    x, weights = m.add(38), [*rng.integers(3, 40, 30), *2 ** np.arange(8)]
    m.pay_square(80, weights, x, 250)
    for j in x[:30]:
        m.pay(-rng.integers(5, 80), j)


def number_partition(m: Model, rng: Any) -> None:
    numbers = rng.integers(1, 800, 36)
    numbers[0] += numbers.sum() % 2
    m.pay_square(1, 2 * numbers, m.add(36), numbers.sum())


def independent_set(m: Model, rng: Any) -> None:
    x = m.add(110)
    for j in x:
        m.pay(-1, j)
    for u, v in _edges(rng, 110, 0.06):
        m.pay(2, u, v)


def _serve(m: Model, costs: Any) -> Any:
    """Each row's customer is assigned to one open site. Returns the sites."""
    x, y = m.add(costs.shape[1]), m.add(*costs.shape, integer=False)
    for options, prices in zip(y, costs, strict=True):
        m.count(options, "E", 1)
        for site, option, price in zip(x, options, prices, strict=True):
            m.rows.append(({(int(option),): 1.0, (int(site),): -1.0}, "L", 0))
            m.pay(price, option)
    return x


def p_median(m: Model, rng: Any, dimension: int = 2) -> None:
    points = 100 * rng.random((300, dimension))
    m.count(_serve(m, np.linalg.norm(points[:, None] - points, axis=2)), "E", 10)


def p_median_in_ten_dimensions(m: Model, rng: Any) -> None:
    p_median(m, rng, 10)


def warehouses(m: Model, rng: Any) -> None:
    customers, sites = rng.random((150, 1, 2)), rng.random((50, 2))
    for j in _serve(m, 100 * np.linalg.norm(customers - sites, axis=2)):
        m.pay(rng.integers(100, 300), j)


def maximum_coverage(m: Model, rng: Any) -> None:
    x = m.add(100)
    m.count(x, "L", 12)
    for z in m.add(500, integer=False):
        near = {(int(j),): -1.0 for j in rng.choice(x, 5, replace=False)}
        m.rows.append(({(int(z),): 1.0, **near}, "L", 0))
        m.pay(-rng.integers(1, 20), z)


# Linear models, in which the server finds facility location or coverage.
SITING: dict[str, Callable[[Model, Any], None]] = {
    each.__name__: each
    for each in (
        p_median,
        p_median_in_ten_dimensions,
        warehouses,
        maximum_coverage,
    )
}
KINDS: dict[str, Callable[[Model, Any], None]] = {
    each.__name__: each
    for each in (
        portfolio,
        portfolio_in_lots,
        portfolio_with_weights,
        price_points,
        least_squares,
        feature_selection,
        clustering,
        diversity,
        layout,
        tour_with_penalties,
        colouring_with_penalties,
        knapsack_with_a_penalty,
        number_partition,
        independent_set,
    )
}


def generate(kind: str, seed: int) -> Model:
    model = Model()
    (KINDS | SITING)[kind](model, np.random.default_rng(seed))
    return model
