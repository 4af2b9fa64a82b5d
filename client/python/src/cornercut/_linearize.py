"""The standard linearisation of a function, added to a model of any solver."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from cornercut._constraint import Constraint
from cornercut._function import Function, Polynomial, SetFunction
from cornercut._linearization import Linearization, check_range, product_rows
from cornercut._solvers import adapter_for


def linearize(
    model: Any, function: Function, x: Any, *, share: Iterable[Constraint] = ()
) -> Constraint:
    """Adds a variable `t <= function(x)` to the model, and returns the Constraint to attach.

    The variable is the result's `t`. Maximise it or bound it from below; to minimise a polynomial,
    pass `-function`. For a polynomial, each product gets a variable and its rows, and one more row
    says `t <= function(x)`. For any other function `t` gets only an upper bound, and the
    inequality holds once the result is attached.

    Args:
        model: A model of one of the solvers that `attach` takes.
        function: The function.
        x: The model's binary variable for each of the function's variables, in their order or as a
            mapping from their labels.
        share: Earlier results for this model, whose product variables are used again.

    Raises:
        Error: No solver could resolve the polynomial's coefficients. The model is unchanged.
    """
    adapter = adapter_for(model)
    x = Constraint(function, x).x
    x_columns = adapter.binary_columns(x, adapter.columns())
    first = adapter.num_columns()
    if isinstance(function, SetFunction):
        (t,) = adapter.add_variables([-math.inf], [function._most()], [f"cornercut_t{first}"])
        return Constraint(function, x, t)

    assert isinstance(function, Polynomial)
    check_range(function)
    terms = function.terms()
    factors = {term: frozenset(x_columns[j] for j in term) for term in terms if len(term) > 1}
    variables = {}
    for earlier in share:
        if earlier.exact:
            columns = [adapter.column(variable) for variable in earlier.x]
            for term, variable in earlier.products.items():
                variables[frozenset(columns[j] for j in term)] = variable
    new = [product for product in dict.fromkeys(factors.values()) if product not in variables]
    (t,) = adapter.add_variables([-math.inf], [math.inf], [f"cornercut_t{first}"])
    names = [f"cornercut_y{first + 1 + k}" for k in range(len(new))]
    # A heavy coefficient magnifies any slack in a continuous product.
    added = adapter.add_products(names, integer=function._scale.fragile) if new else []
    variables.update(zip(new, added, strict=True))
    products = {term: variables[product] for term, product in factors.items()}
    linearization = Linearization(function, x, t, products=products, exact=True)

    rows = [
        row
        for product, variable in zip(new, added, strict=True)
        for row in product_rows(adapter.column(variable), sorted(product))
    ]
    rows.append(linearization.definition(adapter.column))
    adapter.add_rows(rows, [f"cornercut_link{first}_{k}" for k in range(len(rows))])
    return linearization
