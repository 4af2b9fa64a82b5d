"""Reads problem files, through the readers of the `cornercut` program."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from cornercut import _programs
from cornercut._function import DOptimal, Function, MaxCut, Multilinear, Term
from cornercut._problem import Problem, Row, Sense, Variable
from cornercut._submodular import Coverage, Entries, FacilityLocation, entropy

_GRAPH_FORMATS = ("graph", "dimacs", "mtx", "edges", "adjacency")

Json = Mapping[str, Any]


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    sense: Sense | None = None,
    instance: int | None = None,
) -> Problem:
    """Reads any file that `cornercut solve` reads. Its warnings go to the logger "cornercut".

    Args:
        path: The file, perhaps gzipped.
        format: A value of `--format`, such as "lp". By default the extension or content decides.
        sense: "min" or "max", for a file that states none, such as a matrix.
        instance: Which problem of a file that holds several, from 1.

    Raises:
        ValueError: The file is malformed or unsupported. The message gives the line and the cause.
    """
    answer = _programs.run(["read", *_programs.file_arguments(path, format, sense, instance)])
    for warning in answer.get("warnings", ()):
        logging.getLogger("cornercut").warning("%s", _programs.in_python(warning))
    model, names = answer["model"], answer["names"]
    # Only a set function has a constraint. The last column is its value.
    size = len(model["lowerBounds"]) - ("constraints" in model)
    names = (*names, *(f"cornercut_x{j + 1}" for j in range(len(names), size)))
    integers = set(model.get("integerColumns", ()))
    variables = tuple(
        Variable(
            name, float(model["lowerBounds"][j]), float(model["upperBounds"][j]), j in integers
        )
        for j, name in enumerate(names)
    )
    return Problem(
        "max" if model.get("maximize") else "min",
        _objective(model, names, answer["format"]),
        variables,
        tuple(_rows(model)),
        answer.get("spin", False),
    )


def _objective(model: Json, names: Sequence[str], format: str) -> Function:
    if "constraints" in model:
        if len(model["objective"]["coefficients"]) > 1:
            raise ValueError("a Problem cannot hold costs beside a function that is no polynomial")
        return _set_function(model["constraints"][0]["function"], names)
    terms = _terms(model.get("objective", {}))
    if format not in _GRAPH_FORMATS:
        return Multilinear(names, terms)
    edges = {term: a / -2 for term, a in terms.items() if len(term) == 2}
    ends = np.array(list(edges), dtype=np.int64).reshape(-1, 2)
    return MaxCut(names, ends[:, 0], ends[:, 1], np.array(list(edges.values())))


def _set_function(function: Json, names: Sequence[str]) -> Function:
    if design := function.get("dOptimal"):
        vectors = np.array(design.get("columns", ()), dtype=float).reshape(-1, design["dimension"])
        counts = design.get("columnCounts") or [1] * len(names)
        return DOptimal(names, vectors, counts, float(design["regularization"]))
    if "entropy" in function:
        matrix = np.reshape(function["entropy"].get("covariance", ()), (-1, len(names)))
        return entropy(matrix, labels=names)
    table = function.get("facilityLocation") or function.get("coverage") or {}
    values = np.array(table.get("values") or table.get("chances") or (), dtype=float)
    starts = np.array(table.get("rowStarts") or range(0, len(values) + 1, len(names)))
    columns = np.array(table.get("variables") or np.arange(len(values)) % len(names))
    entries = Entries(starts, columns, values)
    if "facilityLocation" in function:
        return FacilityLocation(names, entries)
    return Coverage(names, entries, np.array(table.get("weights") or np.ones(len(starts) - 1)))


def _rows(model: Json) -> Iterator[Row]:
    rows = model.get("rows", {})
    for i, (start, end) in enumerate(pairwise(rows.get("starts", ()))):
        entries = ((rows["columns"][k], rows["values"][k]) for k in range(start, end))
        terms: dict[Term, float] = {(j,): float(a) for j, a in entries}
        yield Row(terms, float(rows["lower"][i]), float(rows["upper"][i]))
    for row in model.get("polynomialRows", ()):
        yield Row(_terms(row["body"]), float(row.get("lower", 0)), float(row.get("upper", 0)))


def _terms(polynomial: Json) -> dict[Term, float]:
    variables = polynomial.get("variables", [])
    terms = (tuple(variables[a:b]) for a, b in pairwise(polynomial.get("termStarts", ())))
    return dict(zip(terms, map(float, polynomial.get("coefficients", ())), strict=True))
