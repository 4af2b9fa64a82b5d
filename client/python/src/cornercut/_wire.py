"""Serialises the large fields of a request straight from NumPy.

Filling a repeated field costs a Python object per entry. The concatenation of two serialised
messages is their merge, so a request is joined from pieces, and those that never change are kept.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

MAX_INT32 = 2**31 - 1
_LENGTH_DELIMITED = 2


def encode(message: type[Message], **fields: bytes | ArrayLike) -> bytes:
    """Serialises fields: arrays for repeated numbers, and bytes for strings and messages."""
    pieces = []
    for name, value in fields.items():
        field = message.DESCRIPTOR.fields_by_name[name]
        if isinstance(value, bytes):
            payload = value
        elif field.type == FieldDescriptor.TYPE_DOUBLE:
            payload = np.asarray(value, dtype="<f8").tobytes()
        else:
            payload = _packed_varints(np.asarray(value, dtype=np.int64), name)
        pieces += [_varint(field.number << 3 | _LENGTH_DELIMITED), _varint(len(payload)), payload]
    return b"".join(pieces)


def starts(lengths: ArrayLike) -> Integers:
    """The offsets of consecutive runs of these lengths, and then their end."""
    return np.concatenate([[0], np.cumsum(np.asarray(lengths, dtype=np.int64))])


def indices(values: Any, name: str) -> Integers:
    """Reads a user's indices, refusing what a cast would silently change."""
    array = np.asarray(values)
    if array.size and array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be integers, not values such as {array.flat[0]!r}")
    bad = ~((array >= 0) & (array < MAX_INT32) & (array == np.round(array.astype(np.float64))))
    if bad.any():
        raise ValueError(f"{name} must be integers in [0, {MAX_INT32}), not {array[bad][0]}")
    return array.astype(np.int64)


def _varint(value: int) -> bytes:
    digits = bytearray()
    while value > 0x7F:
        digits.append(value & 0x7F | 0x80)
        value >>= 7
    digits.append(value)
    return bytes(digits)


def _packed_varints(values: Integers, name: str) -> bytes:
    if not values.size:
        return b""
    largest = int(values.max())
    if values.min() < 0 or largest > MAX_INT32:
        raise ValueError(f"{name} must lie in [0, {MAX_INT32}]")
    # A varint may be padded with zero digits. Giving all the same width avoids a ragged array.
    digits = np.empty((values.size, len(_varint(largest))), dtype=np.uint8)
    for place in range(digits.shape[1]):
        digits[:, place] = values >> (7 * place) & 0x7F
    digits[:, :-1] |= 0x80
    return digits.tobytes()
