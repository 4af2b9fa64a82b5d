"""Seeded problems that are small enough to enumerate."""

import itertools
from dataclasses import dataclass, field

import cornercut
import numpy as np

KINDS = ("max_cut", "polynomial", "design", "facility_location", "coverage", "entropy")


def random_graph(rng, size, weights=(1, 2, 3)):
    pairs = itertools.combinations(range(size), 2)
    edges = [(u, v, rng.choice(weights)) for u, v in pairs if rng.random() < 0.6]
    return cornercut.max_cut(edges, num_variables=size)


def random_function(rng, kind, size):
    if kind == "max_cut":
        return random_graph(rng, size, (-2, 1, 2, 3, 5))
    if kind == "design":
        return cornercut.d_optimal(rng.normal(size=(size, 3)), regularization=1e-3)
    if kind in ("facility_location", "coverage"):
        table = rng.integers(0, 101, (14, size)) / 100 * (rng.random((14, size)) < 0.5)
        weights = rng.choice([0.02, 1.5, 3, 4.1], 14)
        if kind == "coverage":
            return cornercut.coverage(np.where(table > 0.8, 1, table), weights)
        return cornercut.facility_location(table * weights[:, None])
    if kind == "entropy":
        loads = rng.normal(size=(size, size + 2)) * rng.choice([0.3, 1, 7], (size, 1))
        return cornercut.entropy(loads @ loads.T)
    terms = {(): 3}
    for _ in range(size):
        window = rng.choice(size, 4, replace=False).tolist()
        for degree in range(1, 5):
            for term in itertools.combinations(window, degree):
                if rng.random() < 0.6:
                    terms[term] = int(rng.integers(-9, 10))
    return cornercut.multilinear(terms, num_variables=size)


def binary_points(size):
    return np.array(list(itertools.product((0.0, 1.0), repeat=size)))


@dataclass
class Problem:
    """Maximise function(x) + costs @ x, within `sides` and with `floor[0](x) >= floor[1]`."""

    function: cornercut.Function
    costs: np.ndarray
    sides: list = field(default_factory=list)
    floor: tuple | None = None

    @classmethod
    def plain(cls, function):
        return cls(function, np.zeros(function.num_variables))

    @classmethod
    def random(cls, kind, seed, size=9):
        """Odd seeds add rows that make presolve fix, negate and aggregate variables."""
        rng = np.random.default_rng([seed, KINDS.index(kind)])
        problem = cls(random_function(rng, kind, size), rng.integers(-1, 2, size) * (seed % 3 > 0))
        if kind in KINDS[2:]:
            problem.sides.append((np.ones(size), "L", 4))
        if seed % 2:
            unit = np.eye(size)[rng.permutation(size)]
            weights = rng.integers(1, 9, size)
            problem.sides += [
                (weights, "L", 0.7 * weights.sum()),
                (unit[0] + unit[1], "E", 1),
                (unit[2] - unit[3], "E", 0),
                (unit[4], "E", seed // 2 % 2),
            ]
        if seed % 4 >= 2:
            other = random_function(rng, "max_cut", size)
            problem.floor = (other, np.median([other(x) for x in problem.feasible_points()]) - 0.25)
        return problem

    def feasible_points(self):
        points = binary_points(self.function.num_variables)
        for weights, sense, side in self.sides:
            activity = points @ weights
            points = points[activity <= side if sense == "L" else activity == side]
        if self.floor:
            points = points[[self.floor[0](x) >= self.floor[1] for x in points]]
        return points

    def value(self, x):
        return self.function(x) + self.costs @ x

    def optimum(self):
        return max(map(self.value, self.feasible_points()))

    def build(self, solver):
        """Returns the constraints to attach. The columns are x, then each one's t and products."""
        x = solver.binaries(self.function.num_variables)
        constraints = [cornercut.linearize(solver.model, self.function, x)]
        for weights, sense, side in self.sides:
            solver.constrain([(a, v) for a, v in zip(weights, x, strict=True) if a], sense, side)
        if self.floor:
            constraints.append(
                cornercut.linearize(solver.model, self.floor[0], x, share=constraints)
            )
            solver.constrain([(1, constraints[1].t)], "G", self.floor[1])
        solver.maximize([(1, constraints[0].t), *zip(self.costs, x, strict=True)])
        return constraints

    def lifted_points(self, constraints):
        """Every feasible point, in the columns that `build` makes."""
        points = self.feasible_points()
        columns, seen = list(points.T), set()
        for constraint in constraints:
            columns.append([constraint.function(x) for x in points])
            columns += [
                points[:, term].prod(axis=1) for term in constraint.products if term not in seen
            ]
            seen.update(constraint.products)
        return np.column_stack(columns)


def worst_violation(row, points):
    """The distance by which the row cuts off a point, or 0."""
    slack = points[:, row.columns] @ row.coefficients - row.lower
    return max(0, -slack.min(initial=0)) / np.linalg.norm(row.coefficients)
