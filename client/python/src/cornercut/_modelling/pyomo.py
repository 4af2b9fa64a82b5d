"""Pyomo's concrete models, with polynomials of any degree. They receive their values."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from pyomo import core
from pyomo.core import expr
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor
from pyomo.core.staleflag import StaleFlagManager

from cornercut._modelling import algebra
from cornercut._modelling.algebra import Sum
from cornercut._modelling.builder import Builder, Translation, naming
from cornercut._result import Result, restated
from cornercut._start import by_name

# Kinds of component that are translated, or that do not restrict a solution by themselves.
_UNDERSTOOD = {
    *("Block", "Constraint", "Objective", "Var", "BooleanVar", "Expression", "ExternalFunction"),
    *("Param", "Set", "SetOf", "RangeSet", "Suffix", "Port", "BuildAction", "BuildCheck"),
}
_ARITHMETIC = (
    expr.SumExpression,
    expr.NegationExpression,
    expr.ProductExpression,
    expr.DivisionExpression,
    expr.PowExpression,
)
_MAX_EXPONENT = 1000


def translate(model: Any) -> Translation:
    _check_components(model)
    builder = Builder()
    expressions = _Expressions(builder)
    objectives = list(model.component_data_objects(core.Objective, active=True))
    if len(objectives) > 1:
        names = " and ".join(repr(objective.name) for objective in objectives[:2])
        raise ValueError(f"the objectives {names} are both active: deactivate all but one")
    for objective in objectives:
        with naming(f"the objective {objective.name!r}"):
            terms = expressions.expand(objective.expr)
            builder.set_objective("min" if objective.is_minimizing() else "max", terms)
    for constraint in model.component_data_objects(core.Constraint, active=True):
        with naming(f"the constraint {constraint.name!r}"):
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            builder.add_row(expressions.expand(body), lower, upper)

    def restate(found: dict[Any, float]) -> dict[Any, float]:
        names = (variable.name for variable in expressions.variables)
        return dict(zip(names, builder.own_values(found.values()), strict=False))

    def deliver(result: Result) -> Result:
        StaleFlagManager.mark_all_as_stale()
        if result.solution is None:
            return result
        values = builder.own_values(result.solution.values())
        for variable, value in zip(expressions.variables, values, strict=False):
            variable.set_value(value, skip_validation=True)
        StaleFlagManager.mark_all_as_stale(delayed=True)
        return restated(result, restate)

    def state_start(start: dict[Any, float]) -> dict[str, float]:
        names: dict[Hashable, str] = {each.name: each.name for each in expressions.variables}
        return by_name(start, names, [each.name for each in model.component_data_objects(core.Var)])

    return Translation(builder, deliver, state_start)


def _check_components(model: Any) -> None:
    if not model.is_constructed():
        raise ValueError("the model is abstract: solve the result of its create_instance()")
    for component in model.component_objects(active=True):
        kind = component.ctype.__name__
        if kind in _UNDERSTOOD:
            continue
        parts = component.values() if hasattr(component, "values") else [component]
        if any(getattr(part, "active", True) for part in parts):
            raise ValueError(
                f"the {kind} {component.name!r} is not supported: transform it into constraints,"
                " or deactivate it"
            )


class _Expressions:
    """Multiplies out expressions. `variables` lists those that they have held, if not fixed."""

    def __init__(self, builder: Builder) -> None:
        self.variables: list[Any] = []
        self._builder = builder
        self._sums: dict[int, Sum] = {}
        self._walker = StreamBasedExpressionVisitor(
            initializeWalker=self._enter,
            beforeChild=lambda parent, child, position: self._enter(child),
            exitNode=self._combine,
        )

    def expand(self, expression: Any) -> Sum:
        result: Sum = self._walker.walk_expression(expression)
        return result

    def _enter(self, node: Any) -> tuple[bool, Sum | None]:
        """Whether to descend into the node, and its sum if not."""
        if not hasattr(node, "is_expression_type"):
            return False, algebra.term(node)
        if node.is_expression_type():
            # What is not arithmetic, such as a logarithm, is taken if it is a constant.
            if node.is_named_expression_type() or isinstance(node, _ARITHMETIC):
                return True, None
            if not node.is_fixed():
                raise ValueError(f"{_shown(node)} is not a polynomial")
        elif node.is_variable_type() and not node.fixed:
            return False, self._variable(node)
        value = core.value(node, exception=False)
        if value is None:
            raise ValueError(f"{_shown(node)} has no value")
        return False, algebra.term(value)

    def _variable(self, variable: Any) -> Sum:
        if id(variable) not in self._sums:
            name = variable.name
            numeric = variable.is_numeric_type()
            if not numeric or not (variable.is_integer() or variable.is_continuous()):
                raise ValueError(f"the domain of {name!r} is no range of integers or of reals")
            self._sums[id(variable)] = self._builder.add_variable(
                name, variable.lb, variable.ub, variable.is_integer()
            )
            self.variables.append(variable)
        return self._sums[id(variable)]

    def _combine(self, node: Any, parts: Sequence[Sum]) -> Sum:
        if isinstance(node, expr.NegationExpression):
            return algebra.negate(parts[0])
        if isinstance(node, expr.ProductExpression):
            return algebra.multiply(parts[0], parts[1], self._builder.binary)
        if not isinstance(node, expr.DivisionExpression | expr.PowExpression):
            return algebra.add(parts)
        first, second = map(algebra.constant_of, parts)
        if second is not None and isinstance(node, expr.DivisionExpression):
            return algebra.divide(parts[0], second)
        if second is not None and second == int(second) and second >= 0:
            if second > _MAX_EXPONENT:
                raise ValueError(f"the exponent of {_shown(node)} is over {_MAX_EXPONENT}")
            power = algebra.term(1)
            for _ in range(int(second)):
                power = algebra.multiply(power, parts[0], self._builder.binary)
            return power
        if first is None or second is None:
            raise ValueError(f"{_shown(node)} is not a polynomial")
        try:
            return algebra.term(float(first) ** float(second))
        except ArithmeticError:
            raise ValueError(f"{_shown(node)} has no value") from None


def _shown(node: Any) -> str:
    text = str(node)
    return text if len(text) <= 80 else f"{text[:77]}..."
