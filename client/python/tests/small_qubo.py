"""One small quadratic model, in each of the forms that lead an adapter to other settings."""

import itertools

import cornercut
import numpy as np
import pytest
import writing
from cornercut.v1 import bound_pb2
from problems import binary_points
from test_attach import POINT
from test_undeclared import value_at

SIZE = 8
# A form of the model, and the way in which it is solved: by the server at once, by the server while
# the solver searches, or by the solver with cuts.
CASES = (
    ("native", "solved"),
    ("two_sided", "late"),
    ("one_sided", "cut"),
    ("declared", "solved"),
    ("penalised", "solved"),
)
EACH_WAY = pytest.mark.parametrize("way", ["solved", "late", "cut"])


def each_case(*, but=()):
    return pytest.mark.parametrize(("form", "way"), [case for case in CASES if case[0] not in but])


class SmallQubo:
    """Its best points have many ones. A penalty puts the answer in doubt."""

    def __init__(self, solver, form, seed=0):
        rng, self.solver = np.random.default_rng(seed), solver
        pairs = itertools.combinations(range(SIZE), 2)
        self.terms = {pair: float(rng.choice([-7, -4, -1, 2, 3, 5, 9])) for pair in pairs}
        self.terms |= {(j,): 1.0 + j % 3 for j in range(SIZE)}
        if form == "penalised":
            self.terms[0, 1] = -1e7
        self.x, self.constraints = solver.binaries(SIZE), []
        if form in ("declared", "penalised"):
            function = cornercut.multilinear(self.terms)
            self.constraints = [cornercut.linearize(solver.model, function, self.x)]
            solver.maximize([(1, self.constraints[0].t)])
        else:
            product = getattr(writing, form, None)
            writing.Writer(solver, self.x, product).optimize(self.terms, maximize=True)

    def attach(self, way, on_bound):
        if way == "late":
            replies = [bound_pb2.BoundResponse(advice={"pause_seconds": 1e-3})]
            on_bound(lambda request, send: replies.pop() if replies else send())
        families = ["envelope", *POINT] if way == "cut" else "auto"
        return cornercut.attach(self.solver.model, *self.constraints, families=families)

    def values(self, most=SIZE):
        """Of all points with at most that many ones, the best first."""
        points = (point for point in binary_points(SIZE) if point.sum() <= most)
        return sorted((value_at(self.terms, point) for point in points), reverse=True)

    def worth(self, solution):
        return value_at(self.terms, np.round(solution[:SIZE]))

    def expect(self, most=SIZE):
        solver, best = self.solver, self.values(most)[0]
        point = np.round(list(map(solver.value, self.x)))
        assert solver.is_optimal() and point.sum() <= most
        assert [solver.objective(), self.worth(point)] == pytest.approx([best] * 2, abs=0.02)
