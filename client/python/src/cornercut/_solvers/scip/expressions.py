"""Reads SCIP's nonlinear expressions and negated variables through its C interface.

PySCIPOpt shows only quadratic constraints, and its files round the coefficients. SCIP's objects are
plain addresses here, as `ptr()` gives them.
"""

from __future__ import annotations

import ctypes
import functools
from collections.abc import Mapping
from ctypes import POINTER, c_char_p, c_double, c_int, c_uint, c_void_p
from itertools import chain, islice
from typing import Any

from pyscipopt import scip

from cornercut._expansion import Expander, Expansion, NoPolynomialError, as_terms
from cornercut._solvers.scip.library import address as address_of
from cornercut._terms import Terms

# The result of each call that takes one address. None of them changes anything.
_RESULTS: dict[str, Any] = {
    "SCIPgetExprNonlinear": c_void_p,
    "SCIPexprGetHdlr": c_void_p,
    "SCIPexprhdlrGetName": c_char_p,
    "SCIPexprGetNChildren": c_int,
    "SCIPexprGetChildren": POINTER(c_void_p),
    "SCIPgetCoefsExprSum": POINTER(c_double),
    "SCIPgetConstantExprSum": c_double,
    "SCIPgetCoefExprProduct": c_double,
    "SCIPgetExponentExprPow": c_double,
    "SCIPgetValueExprValue": c_double,
    "SCIPgetVarExprVar": c_void_p,
    "SCIPvarGetNegatedVar": c_void_p,
    "SCIPvarGetNegationConstant": c_double,
}
# The same for those that take SCIP itself and a constraint.
_CONSTRAINT_RESULTS: dict[str, Any] = {
    "SCIPgetRhsXor": c_uint,
    "SCIPgetNVarsXor": c_int,
    "SCIPgetIndVarPseudoboolean": c_void_p,
    "SCIPgetLinearConsPseudoboolean": c_void_p,
    "SCIPgetNAndsPseudoboolean": c_int,
}
_OKAY = 1


class Expressions:
    """`columns` numbers the original variables by their addresses."""

    def __init__(self, columns: Mapping[int, int], expander: Expander) -> None:
        self._columns, self._expander = columns, expander
        self._kinds: dict[int, bytes] = {}

    def body(self, constraint: Any) -> Terms:
        """Of a nonlinear constraint."""
        root = _library().SCIPgetExprNonlinear(constraint.ptr())
        try:
            return self._monomials(root) or as_terms(self._expand(root))
        except RecursionError:
            raise NoPolynomialError from None

    def variable(self, address: int) -> Expansion:
        """SCIP's readers and its users may put `1 - x` into a constraint as one variable."""
        expander = self._expander
        if address in self._columns:
            return expander.column(self._columns[address])
        library = _library()
        if (original := library.SCIPvarGetNegatedVar(address)) not in self._columns:
            raise NoPolynomialError
        constant = expander.constant(library.SCIPvarGetNegationConstant(address))
        return expander.difference(constant, expander.column(self._columns[original]))

    def _monomials(self, root: int) -> Terms | None:
        """The quick way, for the usual sum of products of variables."""
        library = _library()
        if self._kind(root) != b"sum":
            return None
        children = _children(root)
        coefficients = library.SCIPgetCoefsExprSum(root)[: len(children)]
        constant = library.SCIPgetConstantExprSum(root)
        groups = []
        for k, (child, kind) in enumerate(zip(children, map(self._kind, children), strict=True)):
            if kind == b"prod" and library.SCIPgetCoefExprProduct(child) == 1:
                groups.append(_children(child))
            elif kind == b"val":
                coefficients[k] *= library.SCIPgetValueExprValue(child)
                groups.append([])
            else:
                groups.append([child])
        leaves = list(chain.from_iterable(groups))
        if set(map(self._name, set(map(library.SCIPexprGetHdlr, leaves)))) - {b"var"}:
            return None
        try:
            columns = iter([self._columns[each] for each in map(library.SCIPgetVarExprVar, leaves)])
        except KeyError:
            return None
        factors = [tuple(islice(columns, len(group))) for group in groups]
        return Terms([constant, *coefficients], [(), *factors])

    def _expand(self, node: int) -> Expansion:
        library, expander, kind = _library(), self._expander, self._kind(node)
        if kind == b"var":
            return self.variable(library.SCIPgetVarExprVar(node))
        if kind == b"val":
            return expander.constant(library.SCIPgetValueExprValue(node))
        if kind not in (b"sum", b"prod", b"pow"):
            raise NoPolynomialError
        parts = [self._expand(child) for child in _children(node)]
        if kind == b"pow":
            return expander.power(parts[0], expander.constant(library.SCIPgetExponentExprPow(node)))
        if kind == b"prod":
            factor = expander.constant(library.SCIPgetCoefExprProduct(node))
            return expander.product([factor, *parts])
        weights = map(expander.constant, library.SCIPgetCoefsExprSum(node)[: len(parts)])
        scaled = map(expander.product, zip(weights, parts, strict=True))
        return expander.sum([expander.constant(library.SCIPgetConstantExprSum(node)), *scaled])

    def _kind(self, node: int) -> bytes:
        return self._name(_library().SCIPexprGetHdlr(node))

    def _name(self, handler: int) -> bytes:
        if handler not in self._kinds:
            self._kinds[handler] = _library().SCIPexprhdlrGetName(handler)
        return self._kinds[handler]


def xor_shape(model: Any, constraint: Any) -> tuple[int, bool]:
    """The number of an XOR constraint's operands, and whether their sum is odd."""
    library, both = _library(), (address_of(model), constraint.ptr())
    return library.SCIPgetNVarsXor(*both), bool(library.SCIPgetRhsXor(*both))


def pseudoboolean_parts(model: Any, constraint: Any) -> list[int]:
    """The linear constraint and the ANDs of the same model that together say what it says."""
    library, both = _library(), (address_of(model), constraint.ptr())
    count = c_int(library.SCIPgetNAndsPseudoboolean(*both))
    ands, weights = (c_void_p * count.value)(), (c_double * count.value)()
    pointers = *map(c_void_p, both), ands, weights, ctypes.byref(count)
    soft = library.SCIPgetIndVarPseudoboolean(*both)
    if soft or library.SCIPgetAndDatasPseudoboolean(*pointers) != _OKAY:
        raise NoPolynomialError
    return [library.SCIPgetLinearConsPseudoboolean(*both), *filter(None, ands[: count.value])]


def _children(node: int) -> list[int]:
    library = _library()
    children: list[int] = library.SCIPexprGetChildren(node)[: library.SCIPexprGetNChildren(node)]
    return children


@functools.cache
def _library() -> Any:
    """The extension module leads to the very SCIP that it is linked to."""
    library = ctypes.PyDLL(scip.__file__)
    for name, result in (_RESULTS | _CONSTRAINT_RESULTS).items():
        try:
            call = getattr(library, name)
        except AttributeError:
            raise NoPolynomialError from None
        call.restype, call.argtypes = result, [c_void_p] * (1 if name in _RESULTS else 2)
    return library
