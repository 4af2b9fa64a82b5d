"""Numbers the variables that users know by labels."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from cornercut import _wire

Labels = Iterable[Hashable] | None


def number(
    used: Sequence[Any], kind: str, labels: Labels, num_variables: int | None
) -> tuple[Sequence[Hashable], list[int]]:
    """The labels of all variables, and the position among them of each label in `used`.

    With no `labels`, integers keep their numbers, and others are numbered as they first appear.
    """
    try:
        distinct = dict.fromkeys(used)
    except TypeError as error:
        raise TypeError(f"{kind} must be hashable: {error}") from None
    for label in distinct:
        if label is not None and is_missing(label):
            raise ValueError(f"the {kind} include {label}, a missing value")
    if labels is None and all(isinstance(label, numbers.Real) for label in distinct):
        for label in distinct:
            if not 0 <= label < _wire.MAX_INT32 or label != int(label):
                raise ValueError(
                    f"{kind} must be integers in [0, {_wire.MAX_INT32}), not {label};"
                    " to use such numbers as labels, list them in labels="
                )
        positions = list(map(int, used))
        return range(_size(max(positions, default=-1) + 1, num_variables)), positions

    ordered = tuple(distinct if labels is None else labels)
    position = {label: j for j, label in enumerate(ordered)}
    if len(position) < len(ordered):
        repeated = next(label for j, label in enumerate(ordered) if position[label] != j)
        raise ValueError(f"labels holds {repeated!r} twice")
    for label in distinct:
        if label not in position:
            raise ValueError(f"the {kind} include {label!r}, which is not among the labels")
    size = _size(len(ordered), num_variables)
    # Further variables go by their positions.
    if any(j in position for j in range(len(ordered), size)):
        raise ValueError(f"num_variables is {size}, but there are {len(ordered)} labels")
    return (*ordered, *range(len(ordered), size)), [position[label] for label in used]


def with_gaps(
    names: Sequence[Hashable], positions: list[int], num_variables: int | None
) -> tuple[int, ...] | None:
    """The integers that the data names, if they leave gaps that the user did not ask for."""
    if not isinstance(names, range) or num_variables is not None:
        return None
    named = tuple(sorted(set(positions)))
    return named if len(named) < len(names) else None


def name_positions(
    own: Sequence[Hashable], used: list[int], labels: Labels, num_variables: int | None
) -> tuple[Sequence[Hashable], list[int]]:
    """As `number`, for data that knows its variables by their positions among `own`.

    `labels` puts a table's own labels into another order, or else replaces them one by one.
    """
    if labels is None and list(own) == list(range(len(own))):
        return number(range(len(own))[-1:], "variables", None, num_variables)[0], used
    order = list(own if labels is None else labels)
    if not isinstance(own, range) and set(own) <= set(order):
        return number([own[j] for j in used], "variables", order, num_variables)
    if isinstance(labels, set | frozenset):
        raise TypeError("labels name the rows in order, so they cannot be a set")
    if len(order) != len(own):
        raise ValueError(f"the matrix has {len(own)} rows, but there are {len(order)} labels")
    return number([], "variables", order, num_variables)[0], used


def is_missing(label: Any) -> bool:
    """Whether it is what a table holds in an empty cell."""
    is_nan = isinstance(label, float) and math.isnan(label)
    return is_nan or type(label).__name__ in ("NoneType", "NAType")


def as_mapping(x: Any, labels: Sequence[Hashable]) -> Any:
    """A pandas Series as a dictionary, if its index is made of labels and not of positions."""
    if not hasattr(x, "iloc") or x.ndim != 1 or not x.index.is_unique:
        return x
    if isinstance(labels, range) and len(x) < len(labels):
        return x
    found = [label for label in labels if label in x.index]
    named = len(found) == len(labels) or not all(isinstance(j, numbers.Real) for j in found)
    return dict(x.items()) if named else x


def in_order(x: Any, labels: Sequence[Hashable]) -> tuple[Any, ...]:
    """One entry of `x` for each variable. A mapping is read by label, or else by position."""
    size, x = len(labels), as_mapping(x, labels)
    if isinstance(x, Mapping) and not isinstance(labels, range):
        missing = [label for label in labels if label not in x]
        if not missing:
            return tuple(x[label] for label in labels)
        if set(x) != set(range(size)):
            raise ValueError(f"x has no entry for the label {missing[0]!r}")
    given = x.shape[0] if hasattr(x, "shape") else len(x)
    if given != size:
        numbered = isinstance(labels, range) and given < size
        advice = "; integers count from 0 with no gaps, unless you list them in labels="
        raise ValueError(f"the function has {size} variables, but x has {given}{advice * numbered}")
    # Indexing also reads Gurobi's tupledict and MVar, and plain dictionaries, in order.
    try:
        return tuple(x[j] for j in range(size))
    except KeyError as error:
        raise ValueError(
            f"x must be indexed from 0, but has no x[{error}]; or give the function labels="
        ) from None


def _size(needed: int, given: int | None) -> int:
    size = needed if given is None else operator.index(given)
    if size < needed:
        raise ValueError(f"num_variables is {size}, but the function uses variable {needed - 1}")
    if not 1 <= size <= _wire.MAX_INT32:
        raise ValueError(f"a function has from 1 to {_wire.MAX_INT32} variables, not {size}")
    return size
