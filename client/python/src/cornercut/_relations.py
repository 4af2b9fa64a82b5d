"""What is declared or found, by column numbers: the part of a request that never changes."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from google.protobuf.message import Message

from cornercut import _wire
from cornercut._function import Function, Polynomial
from cornercut._precision import Scale
from cornercut._wire import Floats
from cornercut.v1 import relaxation_pb2


class Inequality(NamedTuple):
    """function(x) >= constant + t_coefficients . t, where x and t list columns."""

    function: Function
    x: list[int]
    t: list[int]
    t_coefficients: list[float]
    constant: float
    # The model's data beside t may be lighter than the function's own, and then this is their size.
    unit: float = math.inf

    def value(self, point: Floats) -> float:
        """The function at the rounded x."""
        return self.function(np.round(point[self.x]).clip(0, 1))

    def right_side(self, point: Floats) -> float:
        return float(self.constant + point[self.t] @ self.t_coefficients)


class Gate(NamedTuple):
    """A column whose value, for two binary columns, is bit `first + 2 * second` of `table`."""

    column: int
    first: int
    second: int
    table: int


class Relations:
    """Inequalities, products as pairs of a column and its factors, and gates.

    Attributes:
        lazy: The inequalities that the model's rows do not enforce.
        exact: Every solution of the model satisfies all the relations `for_cuts`.
        found: They are the server's findings, and not declared.
        objective_scale: That of the products in the objective, if they were found.
        cuttable: The part that cuts may rest on, unless that is all of them.
    """

    def __init__(
        self,
        inequalities: Sequence[Inequality],
        products: Sequence[tuple[int, tuple[int, ...]]] = (),
        exact: bool = False,
        *,
        gates: Sequence[Gate] = (),
        found: bool = False,
        objective_scale: Scale | None = None,
        cuttable: Relations | None = None,
    ) -> None:
        self.cuttable = cuttable
        self.gates = gates
        self.found = found
        self.objective_scale = objective_scale
        self.inequalities = inequalities
        self.products = products
        self.functions = [inequality.function for inequality in inequalities]
        self.lazy = [each for each in inequalities if not isinstance(each.function, Polynomial)]
        self.exact = exact and not self.lazy
        self._encoded_with_ids: bytes | None = None

    @cached_property
    def scales(self) -> list[tuple[Inequality, Scale]]:
        """The inequalities of polynomials, each with its polynomial's scale."""
        return [
            (each, each.function._scale.at_most(each.unit))
            for each in self.inequalities
            if isinstance(each.function, Polynomial)
        ]

    @cached_property
    def all_scales(self) -> list[Scale]:
        """An objective that is merely large does a solver no harm."""
        scales, objective = [scale for _, scale in self.scales], self.objective_scale
        return [*scales, objective] if objective and objective.delicate else scales

    @property
    def finest_scale(self) -> Scale | None:
        return min(self.all_scales, key=lambda scale: scale.tolerance, default=None)

    @cached_property
    def fragile(self) -> bool:
        return any(scale.fragile for scale in self.all_scales)

    @cached_property
    def tied_columns(self) -> list[int]:
        """Those of the products and the gates."""
        return [column for column, _ in self.products] + [gate.column for gate in self.gates]

    @cached_property
    def for_cuts(self) -> Relations:
        """Without the inequalities of fragile polynomials. Their products are still cut."""
        if self.cuttable is not None:
            return self.cuttable.for_cuts
        if not self.fragile:
            return self
        fragile = {id(each) for each, scale in self.scales if scale.fragile}
        kept = [each for each in self.inequalities if id(each) not in fragile]
        return Relations(kept, self.products, self.exact, gates=self.gates)

    @cached_property
    def columns(self) -> list[int]:
        """Every column that a relation names, in increasing order."""
        named = {column for each in self.inequalities for column in each.x + each.t}
        named.update(column for gate in self.gates for column in gate[:3])
        return sorted(named.union(*((column, *factors) for column, factors in self.products)))

    @cached_property
    def compact(self) -> Relations:
        """The same relations over the positions in `columns`."""
        return self.renumbered({column: position for position, column in enumerate(self.columns)})

    def renumbered(self, new: Mapping[int, int]) -> Relations:
        inequalities = [
            each._replace(x=[new[j] for j in each.x], t=[new[j] for j in each.t])
            for each in self.inequalities
        ]
        products = [(new[y], tuple(new[j] for j in factors)) for y, factors in self.products]
        gates = [Gate(new[y], new[a], new[b], table) for y, a, b, table in self.gates]
        return Relations(inequalities, products, self.exact, gates=gates)

    def encode(self, ids: Sequence[str] | None) -> bytes:
        """Part of a Relaxation, which names each function by its id or else holds it."""
        if ids is None:
            return self.encode_whole(relaxation_pb2.Relaxation)
        # An id depends on the function alone, so these bytes suit every server.
        if self._encoded_with_ids is None:
            self._encoded_with_ids = self._encode(
                relaxation_pb2.Relaxation, [{"function_id": each.encode()} for each in ids]
            )
        return self._encoded_with_ids

    def encode_whole(self, message: type[Message]) -> bytes:
        """Part of a Relaxation or a Model, which holds the functions themselves."""
        return self._encode(message, [{"function": each._serialized} for each in self.functions])

    def _encode(self, message: type[Message], sources: list[dict[str, bytes]]) -> bytes:
        products = _wire.encode(
            relaxation_pb2.Products,
            columns=[column for column, _ in self.products],
            factor_starts=_wire.starts([len(factors) for _, factors in self.products]),
            factors=[j for _, factors in self.products for j in factors],
        )
        pieces = [_wire.encode(message, products=products)]
        if self.gates:
            columns, firsts, seconds, tables = np.array(self.gates).T
            gates = _wire.encode(
                relaxation_pb2.Gates,
                columns=columns,
                first_inputs=firsts,
                second_inputs=seconds,
                truth_tables=tables,
            )
            pieces.append(_wire.encode(message, gates=gates))
        for each, source in zip(self.inequalities, sources, strict=True):
            t = relaxation_pb2.LinearExpression(
                columns=each.t, coefficients=each.t_coefficients, constant=each.constant
            )
            constraint = _wire.encode(
                relaxation_pb2.Constraint, x_columns=each.x, t=t.SerializeToString(), **source
            )
            pieces.append(_wire.encode(message, constraints=constraint))
        return b"".join(pieces)
