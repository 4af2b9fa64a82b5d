"""A quick share of the differential campaign. differential_ways.py runs all of it."""

import campaign
import pytest
from differential_ways import ALONE, WAYS
from random_models import random_model
from reference import fault


@pytest.mark.parametrize(("suffix", "models"), [("", 16), ("-undeclared", 10)])
def test_answers_agree_with_rational_enumeration(new_solver, name, suffix, models):
    first = models * list(WAYS).index(name + suffix)
    tally = campaign.run(WAYS[name + suffix], range(first, first + models), ALONE[name + suffix])
    assert tally.wrong == {}
    assert len(tally.refused + tally.unanswered) <= 1


@pytest.mark.parametrize(
    ("name", "suffix", "seed", "status"),
    [
        # The solver loses the optimum, and the server must find it among general integers.
        ("scip", "", 10236, "optimal"),
        ("highs", "", 12888, "optimal"),
        ("mip", "", 33467, "optimal"),
        ("mip", "", 33602, "optimal"),
        ("mip", "", 53332, "optimal"),
        # Only the exhaustive search finds it.
        ("mip", "", 33127, "optimal"),
        ("highs", "-undeclared", 115506, "optimal"),
        ("mip", "-undeclared", 230899, "optimal"),
        # The solver's point breaks a row with products that is not among the relations.
        ("highs", "-undeclared", 16738, None),
        ("cplex", "-undeclared", 15318, None),
        # The heavy products are one-sided, too few to be a relation, or there are none in the row.
        ("xpress", "-undeclared", 35868, "optimal"),
        ("xpress", "-undeclared", 114753, "optimal"),
        ("mip", "-undeclared", 117303, "optimal"),
        ("cplex", "-undeclared", 113256, "optimal"),
        ("xpress", "-undeclared", 15641, None),
        # A declared function has one heavy coefficient, and the light data stand beside its t.
        ("cplex", "", 5406, "optimal"),
        ("gurobi", "", 7876, "optimal"),
        # The solver errs on well-scaled polynomial rows: in its status, optimum, value or bound.
        ("xpress", "-undeclared", 16232, "optimal"),
        ("xpress", "-undeclared", 16017, "optimal"),
        ("xpress", "-undeclared", 113727, "optimal"),
        ("gurobi", "-undeclared", 111927, "optimal"),
        ("cplex", "-undeclared", 112449, None),
        ("cplex", "-undeclared", 112080, None),
        # Quadratic rows, beside which Xpress must be left its presolve.
        ("xpress", "-undeclared", 15969, "optimal"),
        # With tight tolerances the solver gives up, or calls the model unbounded.
        ("scip", "-undeclared", 14357, "optimal"),
        ("scip", "-undeclared", 221905, "optimal"),
        ("highs", "-undeclared", 116133, "optimal"),
        ("cplex", "-undeclared", 112889, "optimal"),
        ("gurobi", "", 11140, "optimal"),
        ("gurobi", "-undeclared", 110652, "optimal"),
    ],
)
def test_where_a_solver_errs_the_answer_is_right_or_refused(new_solver, name, suffix, seed, status):
    model = random_model(seed)
    answer = WAYS[name + suffix](model)
    assert fault(model, answer) is None
    assert status in (None, answer.status)
