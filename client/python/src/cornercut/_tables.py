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


def names_ends(table: Any) -> bool:
    return all(_named(_axes(table)[1], names) for names in _ENDS)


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


def records(table: Any, *, edges: bool) -> list[tuple[Any, float]]:
    """The variables and the number in each row of a table of edges, or of terms."""
    if hasattr(table, "iloc") and table.shape[1] == 1:
        return list(table.iloc[:, 0].items())
    names = _distinct(_axes(table)[1])
    kept = [name for name in names if not _is_saved_index(name)]
    found = [each for synonyms in _VALUES if (each := _named(kept, synonyms))]
    value = found[0] if found else []
    ends = [name for name in kept if name not in value]
    if edges and names_ends(table):
        ends = [name for synonyms in _ENDS for name in _named(kept, synonyms)]
    guessed = not value and len(kept) > (2 if edges else 1)
    if guessed:
        ends = ends if len(ends) < len(kept) else kept[:-1]
        value = [name for name in kept if name not in ends]
    if len(value) > 1 or (len(ends) != 2 if edges else not value or (guessed and len(ends) > 2)):
        wanted = "source, target and weight" if edges else "the variables and then coefficient"
        matrix = "as adjacency=" if edges else "the same labels on both axes"
        raise ValueError(
            f"the table's columns are {names[:8]}: keep only {wanted}, by those names, or give a"
            f" matrix {matrix}"
        )
    if guessed:
        _logger.warning("the table's column %r is read as the weight of %s", value[0], ends)
    columns = [np.asarray(table[name], dtype=object).tolist() for name in ends]
    factors = list(zip(*columns, strict=True))
    weights = np.asarray(table[value[0]], dtype=object).tolist() if value else [1] * len(table)
    if not edges:
        cells = {label for column in columns for label in column if not is_missing(label)}
        if len(ends) > 1 and not names_ends(table) and cells <= {0, 1}:
            raise ValueError(
                f"the columns {ends[:8]} hold only 0 and 1, which could be variables or could mark"
                " them: give the terms as a dictionary, such as {('a', 'b'): 2}"
            )
        factors = [tuple(label for label in row if not is_missing(label)) for row in factors]
        if len(ends) == 1 and all(isinstance(cell, tuple | frozenset) for cell in cells):
            factors = columns[0]
    return list(zip(factors, finite_numbers(weights, "the table's numbers").tolist(), strict=True))


def candidates(table: Any) -> tuple[list[Hashable], Floats]:
    """The label and the vector of each row."""
    return _distinct(_axes(table)[0]), _numbers(table)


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
