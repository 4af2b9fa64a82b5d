"""Models of dimod and qubovert, which are minimised. A spin `s` is `2 x - 1` for a binary `x`."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from typing import Any

from cornercut._function import Multilinear
from cornercut._labels import number
from cornercut._modelling import algebra
from cornercut._modelling.algebra import Sum
from cornercut._modelling.builder import Builder, Translation, naming
from cornercut._result import restated
from cornercut._start import by_name


def translate(model: Any) -> Translation:
    labels = _labels(model)
    variables = _Variables(model, labels)
    builder = variables.builder
    with naming("the objective"):
        builder.set_objective("min", variables.expand(getattr(model, "objective", model)))
    # qubovert's constraints are already among its terms, as penalties.
    for label, constraint in (model.constraints if hasattr(model, "objective") else {}).items():
        with naming(f"the constraint {label!r}"):
            if constraint.lhs.is_soft():
                raise ValueError("soft constraints are not supported")
            relation = constraint.sense.value
            lower = None if relation == "<=" else constraint.rhs
            upper = None if relation == ">=" else constraint.rhs
            builder.add_row(variables.expand(constraint.lhs), lower, upper)

    def restate(found: dict[Any, float]) -> dict[Any, float]:
        return {
            label: 2 * value - 1 if label in variables.spins else value
            for label, value in zip(labels, found.values(), strict=False)
        }

    def state_start(start: dict[Any, float]) -> dict[str, float]:
        bits = {label: (start.get(label, 0) + 1) / 2 for label in variables.spins}
        return by_name(start | bits, {label: builder.name_of(j) for j, label in enumerate(labels)})

    return Translation(builder, lambda result: restated(result, restate), state_start)


def energy(
    model: Any, labels: Iterable[Hashable] | None, num_variables: int | None = None
) -> Multilinear:
    """The energy of a model that has only binary variables or only spins, with its offset."""
    own = _labels(model)
    numbered = set(own) == set(range(len(own)))
    order = own if labels is None and not numbered else labels
    names, _ = number(own, "variables", order, num_variables)
    terms = _Variables(model, names).expand(model)
    return Multilinear(names, {term: float(a) for term, a in terms.items()})


def has_spins(model: Any) -> bool:
    """Whether all its variables are spins. Other samplers' models copy dimod's `vartype`."""
    if any(base.__name__ == "PUSOMatrix" for base in type(model).__mro__):
        return True
    vartype = getattr(model, "vartype", None)
    return isinstance(name := getattr(vartype, "name", vartype), str) and name == "SPIN"


def _vartype(model: Any, label: Hashable) -> str:
    if callable(getattr(model, "vartype", None)):
        return str(model.vartype(label).name)
    return "SPIN" if has_spins(model) else "BINARY"


class _Variables:
    def __init__(self, model: Any, labels: Sequence[Hashable]) -> None:
        self.builder = Builder()
        self.spins: set[Hashable] = set()
        self._sums: dict[Hashable, Sum] = {}
        self._binaries: dict[Hashable, int] = {}
        for j, label in enumerate(labels):
            kind = _vartype(model, label)
            two_valued = kind in ("BINARY", "SPIN")
            lower = 0 if two_valued else model.lower_bound(label)
            upper = 1 if two_valued else model.upper_bound(label)
            x = self.builder.add_variable(str(label) or repr(label), lower, upper, kind != "REAL")
            if kind == "BINARY":
                self._binaries[label] = j
            elif kind == "SPIN":
                self.spins.add(label)
                x = algebra.add([x, x, algebra.term(-1)])
            self._sums[label] = x

    def expand(self, expression: Any) -> Sum:
        return algebra.add(self._product(term, bias) for term, bias in _terms(expression))

    def _product(self, labels: Collection[Hashable], bias: Any) -> Sum:
        if all(label in self._binaries for label in labels):
            return algebra.term(bias, *sorted(self._binaries[label] for label in labels))
        product = algebra.term(bias)
        for label in labels:
            product = algebra.multiply(product, self._sums[label], self.builder.binary)
        return product


def _labels(model: Any) -> list[Hashable]:
    variables = model.variables
    # A polynomial has a set, whose order differs from run to run.
    return sorted(variables, key=repr) if isinstance(variables, set) else list(variables)


def _terms(expression: Any) -> Iterator[tuple[Collection[Hashable], Any]]:
    if not hasattr(expression, "iter_quadratic"):
        yield from expression.items()
        return
    yield (), expression.offset
    yield from (((v,), bias) for v, bias in expression.iter_linear())
    yield from (((u, v), bias) for u, v, bias in expression.iter_quadratic())
