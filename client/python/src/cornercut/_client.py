"""Calls to a server, and the functions and models that it has forgotten."""

from __future__ import annotations

import math
import os
import weakref
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from cornercut import _wire
from cornercut._connection import Connection
from cornercut._dialer import Dialer, File
from cornercut._errors import ServerError
from cornercut._function import Function
from cornercut._retry import Exchange
from cornercut.v1 import bound_pb2, cut_service_pb2, judge_pb2, model_pb2, separate_pb2

if TYPE_CHECKING:
    from typing_extensions import Self


@dataclass
class RegisteredModel:
    """A serialised cornercut.v1.Model, and its id once a server has given one."""

    serialized: bytes
    id: str = ""


class Client:
    """A connection to cornercut servers. Safe across threads. It connects at its first use.

    Args:
        address: `HOST:PORT`, `unix:PATH`, or a comma-separated list of them. Calls go round robin
            over all that they resolve to. With none, the client runs a private `cornercut-server`
            from PATH until it is closed or the process ends.
        timeout_seconds: The deadline of each call, retries included.
        tls: TLS is on if this or any of the next three is set.
        ca_file: PEM certificates that the server's must chain to, in place of the usual ones.
        certificate_file: This client's PEM certificate, for mutual TLS.
        key_file: The PEM key of that certificate.
        server_name: The name that the server's certificate must hold, if not the address's host.
        token_file: A file that holds the bearer token.
    """

    def __init__(
        self,
        address: str | None = None,
        *,
        timeout_seconds: float = 10.0,
        tls: bool = False,
        ca_file: str | os.PathLike[str] | None = None,
        certificate_file: str | os.PathLike[str] | None = None,
        key_file: str | os.PathLike[str] | None = None,
        server_name: str | None = None,
        token_file: str | os.PathLike[str] | None = None,
    ) -> None:
        if not 0 < timeout_seconds < math.inf:
            raise ValueError(f"timeout_seconds must be positive and finite, not {timeout_seconds}")
        addresses = [] if address is None else [part.strip() for part in address.split(",")]
        if not all(addresses):
            raise ValueError(f"an address is HOST:PORT, unix:PATH or a list of them: {address!r}")
        dialer = Dialer(timeout_seconds, tls, ca_file, certificate_file, key_file, server_name)
        if not addresses and (dialer.tls or token_file is not None):
            raise ValueError("TLS and tokens need an address: a private server uses neither")

        self._remote = bool(addresses)
        self._timeout_seconds = timeout_seconds
        files = {
            "ca": ca_file,
            "certificate": certificate_file,
            "key": key_file,
            "token": token_file,
        }
        self._flags = _program_flags(addresses, timeout_seconds, tls, server_name, files)
        self._ids: weakref.WeakKeyDictionary[Function, str] = weakref.WeakKeyDictionary()
        metadata = () if token_file is None else (_authorization(token_file),)
        self._connection = Connection(addresses, dialer, metadata)
        weakref.finalize(self, self._connection.close)

    def close(self) -> None:
        """Ends the connection, and the private server if there is one."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _separate(
        self,
        functions: Sequence[Function],
        encode: Callable[[Sequence[str] | None], bytes],
        *,
        patient: bool = True,
        seconds_left: float = math.inf,
    ) -> separate_pb2.SeparateResponse:
        """Sends `encode(ids of the functions)`, or if need be `encode(None)`, which inlines them.

        Unless `patient`, it does not wait for a server to come up.
        """
        seconds = min(self._timeout_seconds, seconds_left)
        exchange = Exchange(self._connection, seconds, patient=patient)
        ids = [self._function_id(function, exchange) for function in functions]
        reply = _send(exchange, "Separate", encode(ids), lambda: encode(None))
        return separate_pb2.SeparateResponse.FromString(reply)

    def _bound(
        self,
        model: RegisteredModel,
        encode: Callable[[float], bytes],
        seconds_left: float = math.inf,
        *,
        patient: bool = True,
    ) -> bound_pb2.BoundResponse:
        """`encode(seconds until the deadline)` gives the BoundRequest without its model."""
        seconds = min(self._timeout_seconds, seconds_left)
        exchange = Exchange(self._connection, seconds, patient=patient)
        if not model.id:
            request = _wire.encode(cut_service_pb2.RegisterModelRequest, model=model.serialized)
            reply = exchange.register("RegisterModel", request)
            model.id = cut_service_pb2.RegisterModelResponse.FromString(reply).model_id
        rest = encode(max(exchange.seconds_left, 1e-6))
        reply = _send(
            exchange,
            "Bound",
            _wire.encode(bound_pb2.BoundRequest, model_id=model.id.encode()) + rest,
            lambda: _wire.encode(bound_pb2.BoundRequest, model=model.serialized) + rest,
        )
        return bound_pb2.BoundResponse.FromString(reply)

    def _allowed_gap(self, model: RegisteredModel, value: float, seconds_left: float) -> float:
        """A bound within this of the value proves it optimal."""
        seconds = min(self._timeout_seconds, seconds_left)
        rest = judge_pb2.JudgeRequest(best_value=value).SerializeToString()
        reply = _send(
            Exchange(self._connection, seconds, patient=False),
            "Judge",
            _wire.encode(judge_pb2.JudgeRequest, model_id=model.id.encode()) + rest,
            lambda: _wire.encode(judge_pb2.JudgeRequest, model=model.serialized) + rest,
        )
        return judge_pb2.JudgeResponse.FromString(reply).allowed_gap

    def _structure(self, model: RegisteredModel, seconds_left: float) -> model_pb2.Structure | None:
        """None from a server that is too old to look for any."""
        exchange = Exchange(
            self._connection, min(self._timeout_seconds, seconds_left), patient=True
        )
        request = cut_service_pb2.RegisterModelRequest(report_structure=True).SerializeToString()
        request += _wire.encode(cut_service_pb2.RegisterModelRequest, model=model.serialized)
        reply = cut_service_pb2.RegisterModelResponse.FromString(
            exchange.register("RegisterModel", request)
        )
        model.id = reply.model_id
        return reply.structure if reply.HasField("structure") else None

    def _function_id(self, function: Function, exchange: Exchange) -> str:
        known = self._ids.get(function)
        if known is None:
            request = _wire.encode(
                cut_service_pb2.RegisterFunctionRequest, function=function._serialized
            )
            reply = exchange.register("RegisterFunction", request)
            known = cut_service_pb2.RegisterFunctionResponse.FromString(reply).function_id
            self._ids[function] = known
        return known


def _send(exchange: Exchange, method: str, with_ids: bytes, whole: Callable[[], bytes]) -> bytes:
    """What a replica lacks is sent again to that replica."""
    try:
        return exchange.send(method, with_ids)
    except ServerError as error:
        if error.code != "NOT_FOUND":
            raise
    return exchange.send_again(method, whole())


def _program_flags(
    addresses: Sequence[str],
    timeout_seconds: float,
    tls: bool,
    server_name: str | None,
    files: Mapping[str, File],
) -> list[str]:
    """The same connection, for the `cornercut` program. With no address it has its own engine."""
    if not addresses:
        return []
    timeout = min(max(float(timeout_seconds), 1e-3), 1e7)
    flags = [f"--server={','.join(addresses)}", f"--timeout={timeout!r}"]
    flags += ["--tls"] if tls else []
    flags += [f"--server-name={server_name}"] if server_name else []
    given = {kind: file for kind, file in files.items() if file is not None}
    return flags + [f"--{kind}-file={os.path.abspath(file)}" for kind, file in given.items()]


def _authorization(token_file: str | os.PathLike[str]) -> tuple[str, str]:
    token = Path(token_file).read_bytes().strip().decode("latin-1")
    if not token or not token.isascii() or not token.isprintable():
        raise ValueError(f"{token_file} must hold one line of printable ASCII")
    return "authorization", f"Bearer {token}"


_default_client = Client()


def or_default(client: Client | None) -> Client:
    """The given client, or the one with a private server that the whole process shares."""
    if client is not None and not isinstance(client, Client):
        raise TypeError(f"client must be a cornercut.Client, not {client!r}")
    return client or _default_client
