"""PuLP's problems, which receive their values and status."""

from __future__ import annotations

from typing import Any

import pulp

from cornercut._modelling import algebra
from cornercut._modelling.algebra import Sum
from cornercut._modelling.builder import Builder, Translation, naming
from cornercut._result import Result, restated

# PuLP leaves this in a problem that it has solved with no objective.
_DUMMY = "__dummy"


def translate(problem: Any) -> Translation:
    for name in (*problem.sos1, *problem.sos2):
        raise ValueError(f"the SOS constraint {name!r} is not supported")
    builder = Builder()
    variables = list(problem.variables())
    sums: dict[str, Sum] = {}
    for variable in variables:
        name, lower, upper = variable.name, variable.lowBound, variable.upBound
        if name in sums:
            raise ValueError(f"two variables are named {name!r}")
        if variable.cat not in (pulp.LpContinuous, pulp.LpInteger):
            raise ValueError(f"the variable {name!r} has the unknown category {variable.cat!r}")
        sums[name] = builder.add_variable(name, lower, upper, variable.cat == pulp.LpInteger)

    def expand(expression: Any) -> Sum:
        terms = [
            algebra.multiply(algebra.term(a), sums[variable.name], builder.binary)
            for variable, a in expression.items()
        ]
        return algebra.add([algebra.term(expression.constant), *terms])

    with naming("the objective"):
        sense = problem.sense
        if sense not in (pulp.LpMinimize, pulp.LpMaximize):
            raise ValueError(f"its sense is {sense!r}, and neither LpMinimize nor LpMaximize")
        objective = {} if problem.objective is None else expand(problem.objective)
        builder.set_objective("max" if sense == pulp.LpMaximize else "min", objective)
    # Newer versions deprecate the mapping, in favour of a call that gives a list.
    listed = problem.constraints
    for i, constraint in enumerate(listed() if callable(listed) else listed.values()):
        with naming(f"the constraint {constraint.name or i + 1!r}"):
            lower = None if constraint.sense == pulp.LpConstraintLE else 0
            upper = None if constraint.sense == pulp.LpConstraintGE else 0
            builder.add_row(expand(constraint), lower, upper)

    def deliver(result: Result) -> Result:
        found = result.solution
        for variable in variables:
            variable.varValue = None if found is None else float(found[variable.name])
        problem.assignStatus(*_statuses(result))
        problem.solutionTime = result.seconds
        return restated(result, lambda each: {name: each[name] for name in sums if name != _DUMMY})

    return Translation(builder, deliver)


def _statuses(result: Result) -> tuple[int, int]:
    """PuLP's `status` and `sol_status`."""
    if result.status == "optimal":
        return pulp.LpStatusOptimal, pulp.LpSolutionOptimal
    if result.status == "infeasible":
        return pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible
    if result.solution is None:
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
    return pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible
