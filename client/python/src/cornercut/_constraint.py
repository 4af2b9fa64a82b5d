"""What a user declares about a model, in the solver's own objects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from cornercut._function import Function


@dataclass(frozen=True, eq=False)
class Constraint:
    """Declares `function(x) >= t + constant`, and which variables are products of `x`.

    Cuts may remove any point that breaks the declaration, so some optimal solution must satisfy
    it. For a polynomial, the model's own rows must enforce the inequality. A D-optimal function
    has no such rows, and the attachment enforces it.

    Attributes:
        function: Negate it and `t` for "<=".
        x: The solver's binary variable for each of the function's variables.
        t: A variable or a linear expression of the solver, or None for 0. In CPLEX and HiGHS
            an integer is a column. CPLEX also takes names, and a SparsePair as the expression.
        constant: The rest of the right side.
        products: For example, `{(0, 2): y}` declares `y == x[0] * x[2]`. Most of the strength of
            the cuts for polynomials comes from these.
        exact: The model's own rows force every product to its value, from both sides. Otherwise
            dual reductions and symmetry handling could keep only optimal solutions that break
            the declaration, so the attachment restrains them.
    """

    function: Function
    x: Sequence[Any] = field(repr=False)
    t: Any = None
    _: KW_ONLY
    constant: float = 0.0
    products: Mapping[tuple[int, ...], Any] = field(default_factory=dict, repr=False)
    exact: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.function, Function):
            raise TypeError(f"function must be a cornercut.Function, not {self.function!r}")
        size = self.function.num_variables
        given = self.x.shape[0] if hasattr(self.x, "shape") else len(self.x)
        if given != size:
            raise ValueError(f"the function has {size} variables, but x has {given}")
        # Indexing also reads Gurobi's tupledict and MVar, and plain dictionaries, in order.
        try:
            object.__setattr__(self, "x", tuple(self.x[j] for j in range(size)))
        except KeyError as error:
            raise ValueError(f"x must be indexed from 0, but has no x[{error}]") from None
        for factors in self.products:
            valid = isinstance(factors, tuple) and all(j in range(size) for j in factors)
            if not valid or not factors:
                raise ValueError(f"a product is a tuple of positions in x, not {factors!r}")
