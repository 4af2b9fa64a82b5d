"""What a user declares about a model, in the solver's own objects."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from cornercut._function import Function
from cornercut._labels import in_order


@dataclass(frozen=True, eq=False)
class Constraint:
    """Declares `function(x) >= t + constant`, and which variables are products of `x`.

    Cuts may remove any point that breaks the declaration, so some optimal solution must satisfy
    it. For a polynomial, the model's own rows must enforce the inequality. Any other function
    has no such rows, and the attachment enforces it.

    Attributes:
        function: Negate it and `t` for "<=".
        x: The solver's binary variable for each of the function's variables, in their order or as
            a mapping from their labels. It is kept as a tuple.
        t: A variable or a linear expression of the solver, or None for 0. In CPLEX and HiGHS
            an integer is a column. CPLEX also takes names, and a SparsePair as the expression.
        constant: The rest of the right side.
        products: For example, `{(0, 2): y}` declares `y == x[0] * x[2]`. Most of the strength of
            the cuts for polynomials comes from these. Labels may stand for the positions, unless
            some label is a number.
        exact: The model's own rows force every product to its value, from both sides. Otherwise
            dual reductions and symmetry handling could keep only optimal solutions that break
            the declaration, so the attachment restrains them.
    """

    function: Function
    x: Any = field(repr=False)
    t: Any = None
    _: KW_ONLY
    constant: float = 0.0
    products: Mapping[tuple[Any, ...], Any] = field(default_factory=dict, repr=False)
    exact: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.function, Function):
            raise TypeError(f"function must be a cornercut.Function, not {self.function!r}")
        labels = self.function.labels
        object.__setattr__(self, "x", in_order(self.x, labels))
        # Integers always stand for positions, so labels can be used only if none is an integer.
        by_label = not any(isinstance(label, numbers.Real) for label in labels)
        positions = {label: j for j, label in enumerate(labels)} if by_label else {}
        products = {}
        for factors, variable in self.products.items():
            term = tuple(positions.get(j, j) for j in factors) if isinstance(factors, tuple) else ()
            if not term or not all(j in range(len(labels)) for j in term):
                raise ValueError(f"a product is a tuple of positions in x, not {factors!r}")
            products[term] = variable
        object.__setattr__(self, "products", products)

    @property
    def x_by_label(self) -> dict[Hashable, Any]:
        """The solver's variable for each of the function's labels, to read a solution by."""
        return dict(zip(self.function.labels, self.x, strict=True))
