"""Intersection cuts for a corner that the caller has worked out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cornercut import _options, _wire
from cornercut._client import Client, or_default
from cornercut._function import Function
from cornercut._wire import Floats
from cornercut.v1 import separate_pb2

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Cuts:
    """The cuts `coefficients @ s >= 1`, where `s[j] >= 0` is the step along ray j.

    Attributes:
        coefficients: One row for each cut and one column for each ray.
        families: The family of each cut.
        infeasible: The corner holds no feasible point.
        reason: Why there is no cut, such as "apex_not_interior"; otherwise None.
    """

    coefficients: Floats
    families: tuple[str, ...]
    infeasible: bool
    reason: str | None


def separate(
    function: Function,
    apex: ArrayLike,
    rays: Any,
    *,
    integer_rays: ArrayLike = (),
    client: Client | None = None,
    **options: Unpack[_options.Options],
) -> Cuts:
    """Cuts `apex` off the points of the corner `apex + s @ rays` that satisfy `f(x) >= t`.

    Args:
        function: f, of n variables.
        apex: n + 1 values: x, then t.
        rays: A NumPy or SciPy matrix with one ray in each row, and n + 1 columns.
        integer_rays: Positions of the rays whose step is an integer at every feasible point.
        client: The default is a private server.
        **options: Fields of cornercut.v1.Options, such as `families=["envelope", "split"]`.

    Raises:
        ServerError: The server refused the request, or did not answer in time.
    """
    width = function.num_variables + 1
    point = np.asarray(apex, dtype=np.float64)
    if point.shape != (width,):
        raise ValueError(f"apex must have shape ({width},), x and then t, not {point.shape}")
    sparse = hasattr(rays, "tocsr")
    rays = rays.tocsr() if sparse else np.asarray(rays, dtype=np.float64)
    if len(rays.shape) != 2 or rays.shape[1] != width:
        raise ValueError(f"rays must have shape (number of rays, {width}), not {rays.shape}")
    if sparse:
        starts, columns, values = rays.indptr, rays.indices, rays.data
    else:
        rows, columns = rays.nonzero()
        starts, values = _wire.starts(np.count_nonzero(rays, axis=1)), rays[rows, columns]
    corner = _wire.encode(
        separate_pb2.Corner,
        apex=point,
        ray_starts=starts,
        ray_indices=columns,
        ray_values=values,
        integer_rays=_wire.indices(integer_rays, "integer_rays"),
    )
    settings = _options.to_message(options).SerializeToString()

    def encode(ids: Sequence[str] | None) -> bytes:
        source = {"function_id": ids[0].encode()} if ids else {"function": function._serialized}
        return _wire.encode(separate_pb2.SeparateRequest, corner=corner, options=settings, **source)

    reply = or_default(client)._separate([function], encode)
    coefficients = np.array([cut.coefficients for cut in reply.cuts], dtype=np.float64)
    return Cuts(
        coefficients=coefficients.reshape(len(reply.cuts), rays.shape[0]),
        families=tuple(_options.enum_name(separate_pb2.Family, cut.family) for cut in reply.cuts),
        infeasible=reply.outcome == separate_pb2.OUTCOME_CORNER_INFEASIBLE,
        reason=_options.enum_name(separate_pb2.Reason, reply.reason) if reply.reason else None,
    )
