"""Seeded models with decimal data, small enough to enumerate. It uses nothing of cornercut."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

# Coefficients by their columns. Only binary columns are multiplied, and () is the constant.
Terms = dict[tuple[int, ...], Fraction]


@dataclass(frozen=True)
class Column:
    lower: Fraction
    upper: Fraction
    integer: bool


@dataclass(frozen=True)
class Row:
    """`sense` is "<=", ">=" or "=". The row's finest data have about the size of `unit`."""

    terms: Terms
    sense: str
    side: Fraction
    unit: Fraction


@dataclass(frozen=True)
class Model:
    """The first `num_binaries` columns are binary. `unit` is the objective's, as in Row."""

    seed: int
    columns: list[Column]
    num_binaries: int
    maximize: bool
    objective: Terms
    unit: Fraction
    rows: list[Row]


def evaluate(terms: Terms, point: Sequence[Fraction]) -> Fraction:
    return sum((a * math.prod(point[j] for j in term) for term, a in terms.items()), Fraction(0))


def random_model(seed: int) -> Model:
    """The objective and each row have a scale of their own, and some mix two that are 1e9 apart.

    Most rows are tight at one planted point, and the others cut into the objective's best region,
    so optima tend to lie on rows. A few models are infeasible, and a few have big-M rows.
    """
    rng = random.Random(seed)
    size = rng.randint(4, 7)
    columns = [Column(Fraction(0), Fraction(1), True)] * size
    if rng.random() < 0.35:
        lowest = rng.randint(-2, 1)
        columns.append(Column(Fraction(lowest), Fraction(lowest + rng.randint(2, 3)), True))
    for _ in range(rng.choice((0, 0, 0, 1, 1, 2))):
        lower = Fraction(rng.randint(-20, 10), 10)
        columns.append(Column(lower, lower + Fraction(rng.randint(5, 40), 10), False))
    planted = [_random_value(rng, column) for column in columns]

    maximize = rng.random() < 0.5
    unit, heavy = _random_scales(rng)
    objective = _random_terms(rng, size, len(columns), unit, rng.choice((2, 2, 2, 3, 4)))
    objective[()] = rng.choice((0, _decimal(rng))) * unit
    if heavy and rng.random() < 0.7:
        _add_penalty(rng, objective, planted[:size], -heavy if maximize else heavy)
    elif heavy:
        _add_heavy_terms(rng, objective, size, heavy)

    rows = [_random_row(rng, size, planted) for _ in range(rng.choice((0, 1, 1, 2, 2, 3)))]
    if seed % 13 == 11:
        _add_switches(rng, columns, size, rows)
    return Model(seed, columns, size, maximize, _nonzero(objective), unit, rows)


def to_pip(model: Model, *, objective_in_a_row: bool = False) -> str:
    """The model as a PIP file, in which column j is named `x{j}`. Every number is exact.

    With `objective_in_a_row`, a free variable `z` is optimised, and a row ties it to the objective.
    """
    objective = _pip_terms(model.objective)
    lines = ["Maximize" if model.maximize else "Minimize"]
    lines += [f" obj: {'z' if objective_in_a_row else objective}", "Subject To"]
    if objective_in_a_row:
        lines.append(f" link: {objective} - z {'>=' if model.maximize else '<='} 0")
    for i, row in enumerate(model.rows):
        lines.append(f" r{i}: {_pip_terms(row.terms)} {row.sense} {_text(row.side)}")
    lines += ["Bounds", *[" z free"] * objective_in_a_row]
    others = list(enumerate(model.columns))[model.num_binaries :]
    lines += [f" {_text(each.lower)} <= x{j} <= {_text(each.upper)}" for j, each in others]
    lines += ["Binary", " " + " ".join(f"x{j}" for j in range(model.num_binaries))]
    if general := [f"x{j}" for j, column in others if column.integer]:
        lines += ["General", " " + " ".join(general)]
    return "\n".join([*lines, "End", ""])


def _decimal(rng: random.Random) -> Fraction:
    return Fraction(rng.choice((-1, 1)) * rng.randint(1, 99), 10)


def _random_value(rng: random.Random, column: Column) -> Fraction:
    step = Fraction(1) if column.integer else Fraction(1, 10)
    return column.lower + step * rng.randint(0, int((column.upper - column.lower) / step))


def _random_scales(rng: random.Random) -> tuple[Fraction, Fraction]:
    """The scale of the light terms, and that of the heavy ones or else 0."""
    draw = rng.random()
    if draw < 0.55:
        return Fraction(1), Fraction(0)
    if draw < 0.8:
        return Fraction(10) ** rng.randint(-9, 9), Fraction(0)
    return Fraction(1), Fraction(10) ** rng.randint(3, 9)


def _random_terms(rng: random.Random, size: int, width: int, unit: Fraction, degree: int) -> Terms:
    terms: Terms = {(j,): _decimal(rng) * unit for j in range(width) if rng.random() < 0.8}
    terms[(rng.randrange(size),)] = _decimal(rng) * unit
    for _ in range(rng.randint(2, 3 * size) if degree > 1 else 0):
        factors = rng.sample(range(size), rng.randint(2, degree))
        terms[tuple(sorted(factors))] = _decimal(rng) * unit
    return terms


def _add_penalty(
    rng: random.Random, terms: Terms, planted: Sequence[Fraction], weight: Fraction
) -> None:
    """Adds weight * (the sum of some binaries - its planted value)^2."""
    chosen = sorted(rng.sample(range(len(planted)), rng.randint(3, len(planted))))
    target = sum(planted[j] for j in chosen)
    square: Terms = {(): Fraction(target * target)}
    square |= {(j,): Fraction(1 - 2 * target) for j in chosen}
    square |= dict.fromkeys(itertools.combinations(chosen, 2), Fraction(2))
    for term, a in square.items():
        terms[term] = terms.get(term, Fraction(0)) + weight * a


def _add_heavy_terms(rng: random.Random, terms: Terms, size: int, weight: Fraction) -> None:
    for _ in range(rng.randint(1, 2)):
        factors = rng.sample(range(size), rng.randint(1, 2))
        terms[tuple(sorted(factors))] = rng.choice((-1, 1)) * weight


def _random_row(rng: random.Random, size: int, planted: Sequence[Fraction]) -> Row:
    unit, heavy = _random_scales(rng)
    terms = _random_terms(rng, size, len(planted), unit, rng.choice((1, 1, 2, 2, 3)))
    if heavy and rng.random() < 0.5:
        _add_heavy_terms(rng, terms, size, heavy)
    sense = rng.choice(("<=", "<=", ">=", ">=", "="))
    side = evaluate(terms, planted)
    if rng.random() < 0.25:
        side += 2 * _decimal(rng) * unit
    return Row(terms, sense, side, unit)


def _add_switches(rng: random.Random, columns: list[Column], size: int, rows: list[Row]) -> None:
    """Widens the other columns, and ties each continuous one to a binary by a big-M row."""
    for j, column in list(enumerate(columns))[size:]:
        below, above = (4 if column.integer else rng.choice((0, 100)) for _ in range(2))
        columns[j] = Column(column.lower - below, column.upper + above, column.integer)
        if not column.integer:
            switch, weight = rng.randrange(size), Fraction(10 ** rng.randint(3, 8))
            terms: Terms = {(j,): Fraction(1), (switch,): -weight}
            rows.append(Row(terms, "<=", Fraction(rng.randint(-10, 10), 10), Fraction(1)))


def _nonzero(terms: Terms) -> Terms:
    return {term: a for term, a in terms.items() if a}


def _text(value: Fraction) -> str:
    return f"{Decimal(value.numerator) / Decimal(value.denominator):f}"


def _pip_terms(terms: Terms) -> str:
    return " ".join(
        " ".join(["-" if a < 0 else "+", _text(abs(a)), *(f"x{j}" for j in term)])
        for term, a in terms.items()
    )
