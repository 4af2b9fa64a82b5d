"""The keyword arguments of `separate` and `attach` that become a request's Options."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypedDict

from cornercut.v1 import separate_pb2


class Options(TypedDict, total=False):
    """Fields of the message cornercut.v1.Options. Enums are lower case, without their prefix."""

    families: str | Sequence[str]
    algorithm: str
    negative_edge_extension: bool
    max_iterations: int
    max_splits: int
    max_cuts: int
    time_budget_seconds: float
    min_efficacy: float
    max_parallelism: float
    max_row_entries: int


def to_message(options: Options) -> separate_pb2.Options:
    fields: dict[str, Any] = dict(options)
    for name, value in fields.items():
        if name not in Options.__annotations__:
            known = ", ".join(Options.__annotations__)
            raise TypeError(f"unknown option {name!r}; the options are {known}")
        if isinstance(value, int | float) and not value >= 0:
            raise ValueError(f"{name} must not be negative, but is {value}")
    if "families" in fields:
        families = fields["families"]
        families = [families] if isinstance(families, str) else list(families)
        if not families:
            raise ValueError("families must not be empty")
        fields["families"] = [_enum_value(separate_pb2.Family, name) for name in families]
    if "algorithm" in fields:
        fields["algorithm"] = _enum_value(separate_pb2.Algorithm, fields["algorithm"])
    return separate_pb2.Options(**fields)


def enum_name(enum: Any, value: int) -> str:
    """FAMILY_ODD_CYCLE gives "odd_cycle". A value from a newer server gives its number."""
    known = enum.DESCRIPTOR.values_by_number.get(value)
    return str(known.name.partition("_")[2].lower() if known else value)


def _enum_value(enum: Any, name: str) -> int:
    values: dict[str, int] = {enum_name(enum, value): value for value in enum.values() if value}
    if name not in values:
        kind = enum.DESCRIPTOR.name.lower()
        raise ValueError(f"unknown {kind} {name!r}; choose from {', '.join(values)}")
    return values[name]
