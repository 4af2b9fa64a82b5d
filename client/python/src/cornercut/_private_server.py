"""A cornercut-server for this process alone, on a Unix socket in a directory of its own."""

from __future__ import annotations

import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from cornercut import _installation, _lifeline
from cornercut._errors import Error

_PROGRAM = "cornercut-server"
_START_SECONDS = 20.0
_STOP_SECONDS = 2.0
# sockaddr_un holds 104 bytes on some systems, and the directory and file names take 30.
_MAX_PARENT_BYTES = 70


def _socket_parent() -> str:
    parent = tempfile.gettempdir()
    # gRPC reads the address as a URI.
    usable = len(os.fsencode(parent)) <= _MAX_PARENT_BYTES and not set(parent) & set("%?#")
    return parent if usable else "/tmp"


def socket_directory() -> tempfile.TemporaryDirectory[str]:
    """Only this user may enter it."""
    return tempfile.TemporaryDirectory("", "cornercut-", _socket_parent())


class PrivateServer:
    """Not safe across threads. The server exits when this process does, however that ends."""

    def __init__(self) -> None:
        self._program = _installation.find_program(
            _PROGRAM, ", or name a running server with cornercut.Client('HOST:PORT')"
        )
        self._directory = Path(tempfile.mkdtemp("", "cornercut-", _socket_parent()))
        self._socket = self._directory / "socket"
        self.address = f"unix:{self._socket}"
        self._process: subprocess.Popen[bytes] | None = None

    def ensure_running(self) -> bool:
        """Starts the server unless it runs, and returns whether it had to."""
        if self._process is not None and self._process.poll() is None:
            return False
        self._end_process()
        self._directory.mkdir(mode=0o700, exist_ok=True)
        self._socket.unlink(missing_ok=True)
        # The server reads its flags from the environment too, and those are meant for shared ones.
        environment = {k: v for k, v in os.environ.items() if not k.startswith("CORNERCUT_")}
        with tempfile.TemporaryFile() as log:
            self._process, self._held = _lifeline.start(
                lambda lifeline: subprocess.Popen(
                    [self._program, f"--listen={self.address}", "--exit-with-stdin"],
                    stdin=lifeline,
                    stdout=log,
                    stderr=log,
                    env=environment,
                    start_new_session=True,  # Ctrl-C is for the solver.
                )
            )
            deadline = time.monotonic() + _START_SECONDS
            while not self._is_listening():
                if self._process.poll() is not None or time.monotonic() > deadline:
                    self._end_process()
                    log.seek(0)
                    output = log.read()[-2000:].decode(errors="replace").strip()
                    raise Error(f"{self._program} did not start: {output or 'it gave no reason'}")
                time.sleep(0.002)
        return True

    def stop(self) -> None:
        self._end_process()
        shutil.rmtree(self._directory, ignore_errors=True)

    def _is_listening(self) -> bool:
        with socket.socket(socket.AF_UNIX) as probe:
            probe.settimeout(1)
            return probe.connect_ex(str(self._socket)) == 0

    def _end_process(self) -> None:
        if self._process is None:
            return
        self._held.close()
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._process = None
