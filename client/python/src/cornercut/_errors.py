"""The package's exceptions. A bad argument raises ValueError or TypeError instead."""


class Error(RuntimeError):
    """cornercut cannot go on. The message says why."""


class ServerError(Error):
    """A call failed. `code` is the name of its gRPC status, such as "UNAVAILABLE"."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code

    def __str__(self) -> str:
        return f"{self.code}: {self.args[1]}"


class OutOfTimeError(Error):
    """The solver's time limit came before the server had judged a candidate solution."""


class UnresolvedError(Error):
    """The solver's answer is shown to be wrong."""
