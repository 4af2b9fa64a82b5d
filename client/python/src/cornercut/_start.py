"""The solution that a `solve` starts from, on its way to the program."""

from __future__ import annotations

import contextlib
import json
import math
import numbers
import os
import tempfile
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

# A file, or values by label.
Start: TypeAlias = "str | dict[Any, float] | None"


def read(start: Any) -> Start:
    """A sequence has the labels 0, 1 and so on."""
    if start is None or isinstance(start, str | os.PathLike):
        return None if start is None else os.path.abspath(start)
    if not hasattr(start, "items") and not hasattr(start, "__len__"):
        raise TypeError(f"start must map variables to values, or name a file, not {start!r}")
    values = {}
    pairs: Any = start.items() if hasattr(start, "items") else enumerate(start)
    for label, given in pairs:
        value = given.item() if hasattr(given, "item") else given
        if not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise ValueError(f"start gives {label!r} the value {value!r}, which is not a number")
        # A modelling tool's variable stands for its name.
        named = hasattr(label, "is_variable_type") or hasattr(label, "varValue")
        values[label.name if named else label] = float(value)
    return values


def by_name(
    start: dict[Any, float], names: Mapping[Hashable, str], unused: Sequence[Hashable] = ()
) -> dict[str, float]:
    """With the program's names for the labels. Those that are `unused` are left out."""
    for label in start.keys() - names.keys() - set(unused):
        raise ValueError(f"start holds {label!r}, which is not among the variables")
    return {names[label]: value for label, value in start.items() if label in names}


@contextlib.contextmanager
def flags(start: Start) -> Iterator[list[str]]:
    if not isinstance(start, dict):
        yield [] if start is None else [f"--start={start}"]
        return
    with tempfile.NamedTemporaryFile("w", prefix="start-", suffix=".json") as file:
        json.dump({"variables": list(map(str, start)), "solution": list(start.values())}, file)
        file.flush()
        yield [f"--start={file.name}"]
