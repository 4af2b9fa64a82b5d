"""Runs the command line as a child that never outlives us."""

from __future__ import annotations

import contextlib
import fcntl
import json
import logging
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from cornercut import _lifeline
from cornercut._errors import Error
from cornercut._installation import find_program
from cornercut._result import Progress

_PREFIX = "cornercut: "
_WARNING = f"{_PREFIX}warning: "
_BAD_USAGE, _BAD_INPUT = 2, 3
# What is said of a model that came through standard input, which the user never saw.
_OF_STANDARD_INPUT = ("standard input: ", " of line 0")

_logger = logging.getLogger("cornercut")


def file_arguments(
    path: str | os.PathLike[str], format: str | None, sense: str | None, instance: int | None
) -> list[str]:
    """Raises OSError if there is no such file."""
    if sense not in (None, "min", "max"):
        raise ValueError(f"sense must be 'min' or 'max', not {sense!r}")
    name = os.fsdecode(path)
    os.stat(name)
    given = {"format": format, "sense": sense, "instance": instance}
    flags = [f"--{flag}={value}" for flag, value in given.items() if value is not None]
    return [f"./{name}" if name.startswith("-") else name, *flags]


def in_python(message: str) -> str:
    """The program's advice on reading a file, with keywords in place of its flags."""
    message = re.sub(r"(?<= )--(format|sense)=([\w-]+)", r"\1='\2'", message)
    return re.sub(r"(?<= )--(format|sense|instance|budget|replicates|fixed)\b=?", r"\1=", message)


def run(
    arguments: Sequence[str],
    text: str = "",
    *,
    verbose: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> dict[str, Any]:
    """Runs `cornercut` with `text` as its input, and returns the JSON object that it prints.

    Ctrl-C is passed on. It is raised here if the program does not answer it with a result, or if
    it comes again.
    """
    command = [find_program("cornercut"), *arguments]
    said: list[str] = []
    with contextlib.ExitStack() as stack:
        source = stack.enter_context(tempfile.TemporaryFile())
        output = stack.enter_context(tempfile.TemporaryFile())
        source.write(text.encode())
        source.seek(0)
        process = stack.enter_context(_child(command, source, output))
        assert process.stderr is not None
        try:
            _listen(process.stderr, said, verbose, progress)
            process.wait()
        except KeyboardInterrupt:
            process.send_signal(signal.SIGINT)
            _listen(process.stderr, said, verbose, progress)
            process.wait()
            output.seek(0)
            if process.returncode or not json.load(output).get("interrupted"):
                raise
        # A solve that fails still prints its best result.
        output.seek(0)
        if process.returncode and not (process.returncode == 1 and output.read().endswith(b"}\n")):
            raise _failure(command[0], process.returncode, said)
        output.seek(0)
        answer: dict[str, Any] = json.load(output)
    return answer


@contextlib.contextmanager
def _child(command: Sequence[str], source: Any, output: Any) -> Iterator[subprocess.Popen[str]]:
    def spawn(lifeline: int) -> subprocess.Popen[str]:
        process = subprocess.Popen(
            command,
            stdin=source,
            stdout=output,
            stderr=subprocess.PIPE,
            pass_fds=[lifeline],
            encoding="utf-8",
            errors="replace",
        )
        # When the pipe closes, Linux signals the child. SIGIO could be ignored, as it may be here.
        with contextlib.suppress(OSError, AttributeError):
            fcntl.fcntl(lifeline, fcntl.F_SETOWN, process.pid)
            fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
            fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        return process

    process, held = _lifeline.start(spawn)
    with held, process:
        try:
            yield process
        finally:
            process.kill()
            process.wait()


def _listen(
    lines: Iterable[str],
    said: list[str],
    verbose: bool,
    progress: Callable[[Progress], object] | None,
) -> None:
    """Logs the warnings, shows the progress, and keeps the rest in `said`."""
    for line in lines:
        if line.startswith(_WARNING):
            _logger.warning("%s", in_python(line.removeprefix(_WARNING).rstrip()))
        elif progress is not None and line.startswith('{"seconds":'):
            progress(Progress(**json.loads(line)))
        elif verbose and not line.startswith(_PREFIX):
            print(line, end="", file=sys.stderr, flush=True)
        else:
            said.append(line.rstrip())


def _failure(program: str, code: int, said: Sequence[str]) -> Exception:
    causes = [line.removeprefix(_PREFIX) for line in said if line.startswith(_PREFIX)]
    cause = causes[-1] if causes else "\n".join(said[-10:])
    if cause.startswith(_OF_STANDARD_INPUT[0]):
        for words in _OF_STANDARD_INPUT:
            cause = cause.replace(words, "", 1)
    if code == _BAD_USAGE and cause.startswith("--"):
        flag, colon, rest = cause.removeprefix("--").partition(":")
        cause = flag.replace("-", "_") + colon + rest
    if code in (_BAD_USAGE, _BAD_INPUT):
        return ValueError(in_python(cause))
    ending = f"was ended by signal {-code}" if code < 0 else "failed"
    return Error(f"{program} {ending}: {cause or 'it gave no reason'}")
