"""A bound of the server's that a solution beats is an error."""

import cornercut
import numpy as np
import pytest
from cornercut._lp import Columns, Matrix, Row
from cornercut._model import Description, Objective
from cornercut._relations import Relations
from cornercut._solvers.refutation import check_bound
from small_qubo import SmallQubo

FORMS = pytest.mark.parametrize("form", ["native", "declared"])


def falsify(on_bound, edit):
    def answer(request, send):
        reply = send()
        edit(reply)
        return reply

    on_bound(answer)


@FORMS
def test_the_servers_own_solution_beats_it(new_solver, form, on_bound):
    falsify(on_bound, lambda reply: setattr(reply, "bound", reply.bound - 0.5))
    qubo = SmallQubo(new_solver(), form)
    attachment = qubo.attach("solved", on_bound)
    with pytest.raises(
        cornercut.Error, match=f"worth {qubo.values()[0]:g} beats the server's bound"
    ):
        attachment.solve()
    assert attachment.statistics.best_bound is None


@FORMS
def test_the_solvers_solution_beats_it(new_solver, form, on_bound):
    def far_too_low(reply):
        reply.bound = -1000
        reply.ClearField("solution")
        reply.ClearField("cut")

    falsify(on_bound, far_too_low)
    with pytest.raises(cornercut.Error, match="beats the server's bound of -1000"):
        SmallQubo(new_solver(), form).attach("solved", on_bound).solve()


@pytest.mark.parametrize("maximize", [True, False])
def test_only_a_feasible_point_with_a_real_gain_counts(maximize):
    """The objective is z, with z <= 1e6 x + 2.5 for a binary x."""
    sign = 1 if maximize else -1
    matrix = Matrix.of([Row([0, 1], [-1e6, 1.0], -np.inf, 2.5)])
    columns = Columns.of([0, 0], [1, 9], "BC")
    model = Description(columns, matrix, Objective.of([0, sign], 0, maximize), complete=True)

    def check(bound, point):
        check_bound(sign * bound, Relations([], found=True), model, np.array(point))

    check(2.5, [1e-6, 3.5])
    check(9, [1, 9.5])
    check(2.5 - 1e-9, [0, 2.5])
    for bound in (2.49, -np.inf):
        with pytest.raises(cornercut.Error, match="a fault in cornercut"):
            check(bound, [0, 2.5])
