"""Collects a modelling tool's variables and expressions into a Problem."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from cornercut._bits import bit_weights
from cornercut._function import Multilinear, Term
from cornercut._modelling import algebra
from cornercut._modelling.algebra import Sum
from cornercut._problem import Problem, Row, Sense, Variable
from cornercut._result import Result

# Of an integer in a product, as for the readers of files.
_MAX_VALUES = 1024


class Translation(NamedTuple):
    """A user's model, as `builder` holds it.

    `deliver` gives a result to the model, and restates it in its terms. `state_start` turns values
    by the model's labels into values by the builder's names.
    """

    builder: Builder
    deliver: Callable[[Result], Result]
    state_start: Callable[[dict[Any, float]], dict[str, float]] = dict


@contextlib.contextmanager
def naming(part: str) -> Iterator[None]:
    """Adds to a ValueError the part of the model that it concerns."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{part}: {error}") from None


class Builder:
    """Variables are numbered as they are added, and `binary` holds those that are binary."""

    def __init__(self) -> None:
        self.binary: set[int] = set()
        self._variables: list[Variable] = []
        self._names: set[str] = set()
        self._rows: list[Row] = []
        # What each integer that occurs in a product equals.
        self._spellings: dict[int, Sum] = {}
        # Its bits, each with its weight.
        self._weights: dict[int, list[tuple[int, int]]] = {}
        self._sense: Sense = "min"
        self._objective: dict[Term, float] = {}

    def add_variable(
        self, name: str, lower: float | None, upper: float | None, integer: bool
    ) -> Sum:
        """Returns the variable as a sum. If its bounds fix it, that is a constant."""
        with naming(f"the variable {name!r}"):
            least, most = _widen(_limit(lower, -math.inf), _limit(upper, math.inf), 1.0)
        if integer:
            least = float(math.ceil(least)) if math.isfinite(least) else least
            most = float(math.floor(most)) if math.isfinite(most) else most
        position = len(self._variables)
        # A result is keyed by name, and labels that differ may print alike.
        while name in self._names:
            name += "'"
        self._names.add(name)
        self._variables.append(Variable(name, least, most, integer))
        if integer and least >= 0 and most <= 1:
            self.binary.add(position)
        return algebra.term(least) if least == most else algebra.term(1, position)

    def add_row(self, body: Sum, lower: float | None, upper: float | None) -> None:
        """None is no side."""
        body = self._with_bits(body)
        terms = _floats(body)
        terms.pop((), None)
        moved = algebra.negate({(): body[()]} if () in body else {})
        sides = [_limit(lower, -math.inf), _limit(upper, math.inf)]
        for k, side in enumerate(sides):
            if moved and math.isfinite(side):
                sides[k] = float(algebra.add([algebra.term(side), moved]).get((), 0))
        scale = min(1.0, max(map(abs, terms.values()), default=1.0))
        self._rows.append(Row(terms, *_widen(sides[0], sides[1], scale)))

    def set_objective(self, sense: Sense, objective: Sum) -> None:
        self._sense, self._objective = sense, _floats(self._with_bits(objective))

    def problem(self, *, one_spelling: bool) -> Problem:
        """With no variables, it has a stand-in. With `one_spelling`, integers fix their bits."""
        variables = self._variables or [Variable("none", 0.0, 0.0)]
        objective = Multilinear([variable.name for variable in variables], self._objective)
        rows = list(self._rows)
        for *low, (last, weight) in self._weights.values() if one_spelling else ():
            # The last bit is only for the values that the others cannot reach.
            if (overlap := 2 ** len(low) - weight) > 0:
                rows.append(Row({(j,): a for j, a in (*low, (last, -overlap))}, 0, math.inf))
        return Problem(self._sense, objective, variables, rows)

    def name_of(self, position: int) -> str:
        return self._variables[position].name

    def with_bits_of(self, values: dict[str, float]) -> dict[str, float]:
        """Adds the bits of the integers among these values."""
        bits: dict[str, float] = {}
        for position, weights in self._weights.items():
            whole = self._variables[position]
            left = round(values.get(whole.name, 0) - whole.lower)
            for k, (bit, weight) in reversed(list(enumerate(weights))):
                bits[self.name_of(bit)] = float(left >= 2**k)
                left -= weight * (left >= 2**k)
        return values | bits

    def own_values(self, values: Iterable[float]) -> list[float]:
        """Of a solution's, those of the variables that the caller added."""
        bits = {bit for weights in self._weights.values() for bit, _ in weights}
        return [value for j, value in enumerate(values) if j not in bits]

    def _with_bits(self, addend: Sum) -> Sum:
        """Writes the integers in its products as sums of binary variables."""
        mixed = [term for term in addend if len(term) > 1 and not self.binary.issuperset(term)]
        if not mixed:
            return addend
        parts = [dict(addend)]
        for term in mixed:
            product: Sum = {(): parts[0].pop(term)}
            for j in term:
                factor = algebra.term(1, j) if j in self.binary else self._spell(j, term)
                product = algebra.multiply(product, factor, self.binary)
            parts.append(product)
        return algebra.add(parts)

    def _spell(self, position: int, product: Term) -> Sum:
        if position in self._spellings:
            return self._spellings[position]
        whole = self._variables[position]
        if not (whole.integer and whole.upper - whole.lower < _MAX_VALUES):
            shown = " * ".join(self._variables[j].name for j in product)
            raise ValueError(
                f"the product {shown} is not supported, as {whole.name!r} is not binary, "
                f"nor an integer with at most {_MAX_VALUES} values"
            )
        parts = [algebra.term(whole.lower)]
        for k, weight in enumerate(bit_weights(max(int(whole.upper - whole.lower), 0))):
            bit = len(self._variables)
            self._weights.setdefault(position, []).append((bit, weight))
            self.add_variable(f"{whole.name}#{k}", 0, 1, integer=True)
            parts.append(algebra.term(weight, bit))
        spelling = self._spellings[position] = algebra.add(parts)
        self.add_row(algebra.add([spelling, algebra.term(-1, position)]), 0, 0)
        return spelling


def _floats(addend: Sum) -> dict[Term, float]:
    return {term: value for term, a in addend.items() if (value := float(a))}


def _limit(value: float | None, absent: float) -> float:
    return absent if value is None or value == absent else float(algebra.exact(value))


def _widen(lower: float, upper: float, scale: float) -> tuple[float, float]:
    """Takes in a short decimal that a side all but equals.

    The tools fold constants in binary arithmetic, where `100.3 - 100.1` exceeds 0.2, and they
    count on a solver's tolerance to make up for it.
    """
    places = 6 - math.floor(math.log10(scale))

    def meant(side: float) -> float:
        short = round(side, places)
        return short if abs(short - side) <= 1e-10 * scale else side

    return min(lower, meant(lower)), max(upper, meant(upper))
