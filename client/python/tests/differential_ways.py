"""Solves the models of tests/differential through each adapter, as a user would write them.

Run it with that folder and ../benchmarks on PYTHONPATH for the whole campaign.
"""

import functools
import logging.handlers
import sys

import campaign
import cornercut
import writing
from reference import Answer
from solvers import SOLVERS

# With bound cuts the server solves these models, so the other choices leave them to the solver.
FAMILIES = [
    ["auto"],
    ["envelope", "split", "lifted_envelope", "odd_cycle", "bound_factor", "flower"],
    ["auto"],
    ["odd_cycle", "bound_factor", "flower", "nemhauser_wolsey"],
]


def run(solver, model, constraints, attached):
    """Returns whether the answer stands, which it does not after a warning of a wrong bound."""
    if not attached:
        solver.solve_alone()
        return True
    log, handler = logging.getLogger("cornercut"), logging.handlers.BufferingHandler(100)
    log.addHandler(handler)
    try:
        families = FAMILIES[model.seed % len(FAMILIES)]
        cornercut.attach(solver.model, *constraints, families=families).solve()
    except cornercut.Error as error:
        assert "cannot resolve this model" in str(error)
        return False
    finally:
        log.removeHandler(handler)
    return not any("wrong bound" in record.getMessage() for record in handler.buffer)


def solve(name, model, attached=True):
    solver = SOLVERS[name]()
    solver.limit_time(60)
    columns = [solver.variable(float(c.lower), float(c.upper), c.integer) for c in model.columns]
    constraints = []

    def at_most(terms, unit):
        """Linear terms that can be as large as the polynomial, but no larger, in its units."""
        size = model.num_binaries
        binary = {term: float(a) for term, a in terms.items() if all(j < size for j in term)}
        if model.seed % 13 == 11 and any(len(term) > 1 for term in binary):
            # The linear terms stand beside t.
            binary = {term: a for term, a in binary.items() if len(term) != 1}
        function = cornercut.multilinear(binary, num_variables=size)
        constraints.append(
            cornercut.linearize(solver.model, function, columns[:size], share=constraints)
        )
        rest = [(a / unit, columns[term[0]]) for term, a in terms.items() if term not in binary]
        return [(1 / unit, constraints[-1].t), *rest]

    def signed(terms, sign):
        return {term: sign * a for term, a in terms.items()}

    sign = 1 if model.maximize else -1
    try:
        solver.maximize(at_most(signed(model.objective, sign), min(model.unit, 1)))
        for row in model.rows:
            for side in {">=": [1], "<=": [-1], "=": [1, -1]}[row.sense]:
                terms = at_most(signed(row.terms, side), min(row.unit, 1))
                solver.constrain(terms, "G", side * row.side / min(row.unit, 1))
    except cornercut.Error as error:
        assert "coefficient" in str(error)
        return Answer("refused")
    if not run(solver, model, constraints, attached):
        return Answer("refused")
    return answer(solver, columns, sign * float(min(model.unit, 1)))


def solve_undeclared(name, model, attached=True):
    """Polynomials go in natively where the solver takes them, or are linearised by hand."""
    solver = SOLVERS[name]()
    solver.limit_time(60)
    columns = [solver.variable(float(c.lower), float(c.upper), c.integer) for c in model.columns]
    product = (None, writing.two_sided, None, writing.one_sided, None)[model.seed % 5]
    writer = writing.Writer(solver, columns, product)

    def scaled(terms, unit):
        """A solver's tolerances are absolute, so its users scale tiny data."""
        return {term: a / min(unit, 1) for term, a in terms.items()}

    objective = scaled(model.objective, model.unit)
    writer.optimize(objective, maximize=model.maximize, in_a_row=model.seed % 3 == 0)
    for row in model.rows:
        sense = {">=": "G", "<=": "L", "=": "E"}[row.sense]
        writer.constrain(scaled(row.terms, row.unit), sense, row.side / min(row.unit, 1))
    if not run(solver, model, (), attached):
        return Answer("refused")
    return answer(solver, columns, float(min(model.unit, 1)))


def answer(solver, columns, factor):
    if not solver.is_optimal():
        if solver.is_infeasible():
            return Answer("infeasible")
        return Answer("unbounded" if solver.is_unbounded() else "unsolved")
    point = list(map(solver.value, columns))
    return Answer("optimal", factor * solver.objective(), point, factor * solver.bound())


WAYS = {name: functools.partial(solve, name) for name in SOLVERS}
WAYS |= {f"{name}-undeclared": functools.partial(solve_undeclared, name) for name in SOLVERS}
ALONE = {name: functools.partial(way, attached=False) for name, way in WAYS.items()}

if __name__ == "__main__":
    sys.exit(campaign.main(WAYS, ALONE))
