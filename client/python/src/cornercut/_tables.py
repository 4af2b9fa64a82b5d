"""Reads pandas tables by their labels. pandas itself is never imported."""

from __future__ import annotations

import logging
import numbers
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from cornercut._arrays import finite_numbers
from cornercut._labels import is_missing
from cornercut._wire import Floats

# Column names, in lower case and without anything but letters.
_ENDS = (
    {"source", "src", "from", "origin", "start", "tail", "row", "u", "i"},
    {"target", "destination", "dest", "dst", "to", "end", "head", "col", "column", "v", "j"},
)
_VALUES = ({"weight", "weights", "coefficient", "coef", "coeff", "bias"}, {"value", "w", "q"})

_NO_HEADER = "the column names %s look like a row of data: if so, read the file with header=None"

_logger = logging.getLogger("cornercut")


def is_table(data: Any) -> bool:
    return hasattr(data, "columns") and hasattr(data, "__array__")


def is_series(data: Any) -> bool:
    return hasattr(data, "iloc") and not is_table(data)


def plain(data: Any) -> Any:
    """A table whose labels say nothing as an array, and one of xarray as one of pandas."""
    if hasattr(data, "coords") and hasattr(data, "to_pandas") and data.ndim == 2:
        data = data.to_pandas()
    if is_table(data) and not _is_pivot(data) and all(map(_counts, _axes(data))):
        return np.asarray(data)
    return data


def is_matrix(table: Any) -> bool:
    """Whether the labels show that both axes are variables."""
    rows, columns = _axes(table)
    shared = {str(label) for label in rows} & {str(label) for label in columns}
    return _is_pivot(table) or (bool(shared) and not _counts(rows) and not _counts(columns))


def lists_entries(table: Any) -> bool:
    """Whether its columns are `u`, `v` and a number, and not the variables of a 3 by 3 matrix."""
    names = _axes(table)[1]
    if len(names) != 3:
        return False
    short = _names_ends(names) and _named(names, _VALUES[1]) and names != ["u", "v", "w"]
    has_text = any(isinstance(cell, str) for cell in np.asarray(table, dtype=object).flat)
    return bool(short or has_text or _named(names, _VALUES[0] | {"value"}))


def square(table: Any) -> tuple[list[Hashable], Floats]:
    """The labels, and the matrix whose rows and columns are both in their order."""
    rows, columns = _axes(table)
    values = _numbers(table)
    # A CSV file gives numbers back as text in the header, and as numbers in the first column.
    by_text = {str(label): label for label in rows}
    columns = [by_text.get(label, label) for label in columns]
    if set(rows) != set(columns) and len(rows) == len(columns) and not _is_pivot(table):
        for positions, names in ((rows, columns), (columns, rows)):
            if _counts(positions) and not any(isinstance(name, numbers.Real) for name in names):
                rows = columns = names
                break
    position = {label: j for j, label in enumerate(dict.fromkeys(rows + columns))}
    # A pivot leaves out each row or column that has no entry.
    if set(rows) != set(columns) and not (_is_pivot(table) and set(rows) & set(columns)):
        odd = next(label for label in position if label not in rows or label not in columns)
        raise ValueError(
            f"the table's rows and columns have different labels, such as {odd!r}. If each label is"
            " a variable, give table.stack(); if only positions count, give table.to_numpy()"
        )
    matrix = np.zeros((len(position),) * 2)
    places = ([position[label] for label in _distinct(axis)] for axis in (rows, columns))
    matrix[np.ix_(*places)] = values
    return list(position), matrix


def edges(table: Any) -> list[tuple[Any, Any]]:
    """The two ends and the weight in each row."""
    if table.shape[1] == 1 and hasattr(table, "iloc"):
        return items(table.iloc[:, 0])
    names, value = _columns(table)
    ends = [name for name in names if name not in value]
    if _names_ends(names):
        ends = [name for synonyms in _ENDS for name in _named(names, synonyms)]
    elif not value:
        ends = names[:2]
    others = value or [name for name in names if name not in ends]
    if len(ends) != 2 or len(others) > 1:
        raise ValueError(
            f"the table's columns are {names[:8]}: keep only source, target and weight, by those"
            " names, or give a matrix as adjacency="
        )
    return _rows(table, ends, others, guessed=others != value)


def terms(table: Any) -> list[tuple[Any, Any]]:
    """The variables and the coefficient in each row."""
    if table.shape[1] == 1 and hasattr(table, "iloc"):
        return items(table.iloc[:, 0])
    names, value = _columns(table)
    others = value or (names[-1:] if len(names) in (2, 3) else [])
    ends = [name for name in names if name not in others]
    if len(others) != 1 or not ends:
        raise ValueError(
            f"the table's columns are {names[:8]}: keep only the variables and 'coefficient', or"
            " give a matrix the same labels on both axes"
        )
    rows = _rows(table, ends, others, guessed=not value)
    cells = {label for row, _ in rows for label in _filled(row)}
    if len(ends) == 1 and all(isinstance(cell, tuple | frozenset) for cell in cells):
        return [(term, a) for (term,), a in rows]
    if len(ends) == 1 and any(re.search("[*,]", str(cell)) for cell in cells):
        raise ValueError(f"the column {ends[0]!r} looks like terms as text: make each a tuple")
    if len(ends) > 1 and not _names_ends(names) and cells <= {0, 1}:
        raise ValueError(
            f"the columns {ends[:8]} hold only 0 and 1, which could be variables or could mark"
            " them: give the terms as a dictionary, such as {('a', 'b'): 2}"
        )
    return [(_filled(row), a) for row, a in rows]


def items(data: Any) -> list[tuple[Any, Any]]:
    """Those of a mapping or a Series. pandas pads the short tuples of an index."""
    padded = is_series(data) and data.index.nlevels > 1
    return [(_filled(key) if padded else key, value) for key, value in data.items()]


def candidates(table: Any) -> tuple[list[Hashable], Floats]:
    """The label and the vector of each row."""
    rows, columns = _axes(table)
    if _are_data(columns):
        _logger.warning(_NO_HEADER, columns[:8])
    return _distinct(rows), _numbers(table)


def rectangle(table: Any) -> tuple[list[Hashable], list[Hashable], Floats]:
    """The labels of the rows, which may repeat, those of the columns, and the entries."""
    rows, columns = _axes(table)
    if _are_data(columns) and any("." in name for name in columns):
        _logger.warning(_NO_HEADER, columns[:8])
    return rows, _distinct(columns), _numbers(table)


def aligned(blocks: Sequence[Any]) -> Sequence[Any]:
    """The blocks of a design. If all have labels, their rows are put into one order."""
    if not blocks or not all(hasattr(block, "iloc") for block in blocks):
        return blocks
    order = _distinct(list(blocks[0].index))
    features = {tuple(block.columns) if is_table(block) else () for block in blocks}
    transposed = _counts(order) and len(features) == 1 and not _counts(list(*features))
    if transposed or any(set(block.index) != set(order) for block in blocks):
        raise ValueError(
            "a block has a row for each parameter, labelled alike in all blocks. If its rows are"
            " measurements, give block.T; if only positions count, give block.to_numpy()"
        )
    return [block.loc[order] for block in blocks]


def _axes(table: Any) -> tuple[list[Any], list[Any]]:
    """The tables of Polars and Arrow have no index."""
    rows = getattr(table, "index", range(len(table)))
    is_arrow = hasattr(type(table), "column_names")
    return list(rows), list(table.column_names if is_arrow else table.columns)


def _columns(table: Any) -> tuple[list[Any], list[Any]]:
    """The names of the columns that hold data, and of those that are called weights."""
    names = [name for name in _distinct(_axes(table)[1]) if not _is_saved_index(name)]
    if _are_data(names):
        raise ValueError(_NO_HEADER % names[:8])
    return names, _named(names, _VALUES[0]) or _named(names, _VALUES[1])


def _rows(table: Any, ends: list[Any], value: list[Any], guessed: bool) -> list[tuple[Any, Any]]:
    """With no `value`, each row's is 1."""
    columns = [np.asarray(table[name], dtype=object).tolist() for name in ends]
    weights = (
        finite_numbers(table[value[0]], f"the entries of {value[0]!r}")
        if value
        else np.ones(len(table))
    )
    if guessed:
        _logger.warning("the table's column %r is read as the weight of %s", value[0], ends)
    if not _names_ends(ends) and any(set(ends) & set(map(str, column)) for column in columns):
        _logger.warning(_NO_HEADER, ends)
    return list(zip(zip(*columns, strict=True), weights.tolist(), strict=True))


def _filled(row: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(label for label in row if not is_missing(label))


def _are_data(names: list[Any]) -> bool:
    """Whether they are numbers as text, other than those that count the columns."""
    numeric = all(
        isinstance(name, str) and re.fullmatch(r" *[-+]?[\d.][\d.eE+-]*", name) for name in names
    )
    return numeric and names != list(map(str, range(len(names))))


def _names_ends(names: list[Any]) -> bool:
    return all(_named(names, synonyms) for synonyms in _ENDS)


def _numbers(table: Any) -> Floats:
    for name in filter(_is_saved_index, _axes(table)[1]):
        raise ValueError(f"the column {name!r} looks like row labels: read it with index_col=0")
    try:
        return finite_numbers(table, "the table's entries")
    except ValueError as error:
        raise ValueError(
            f"{error}. Move labels to the index with set_index, and fill gaps with fillna(0)"
        ) from None


def _distinct(labels: list[Any]) -> list[Any]:
    if len(set(labels)) < len(labels):
        repeated = next(label for label in labels if labels.count(label) > 1)
        raise ValueError(f"the table has the label {repeated!r} twice: rename it, or reset_index")
    return labels


def _named(columns: Iterable[Any], synonyms: set[str]) -> list[Any]:
    return [name for name in columns if re.sub(r"[\W_]", "", str(name)).lower() in synonyms]


def _counts(labels: list[Any]) -> bool:
    return all(isinstance(label, numbers.Integral) and label == j for j, label in enumerate(labels))


def _is_pivot(table: Any) -> bool:
    return hasattr(table, "iloc") and None not in (*table.index.names, *table.columns.names)


def _is_saved_index(name: Any) -> bool:
    return str(name).startswith("Unnamed: ")
