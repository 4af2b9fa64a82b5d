"""Long solves of FILE: on two servers, on many simulated ones, killed and resumed, and in a crowd.

Each server is a process with one thread. `cornercut` and `cornercut-server` must be on PATH.
"""

import argparse
import contextlib
import heapq
import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import grpc
from cornercut.v1 import bound_pb2, cut_service_pb2, model_pb2
from google.protobuf import json_format


@contextlib.contextmanager
def servers(count: int) -> Iterator[list[str]]:
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        addresses = [f"unix:{folder}/{k}" for k in range(count)]
        for address in addresses:
            flags = [f"--listen={address}", "--threads=1", "--exit-with-stdin", "--log-level=error"]
            stack.enter_context(
                subprocess.Popen(["cornercut-server", *flags], stdin=subprocess.PIPE)
            )
        for address in addresses:
            with grpc.insecure_channel(address) as channel:
                grpc.channel_ready_future(channel).result(30)
        yield addresses


def command(file: Path, *flags: str) -> list[str]:
    return ["cornercut", "solve", str(file), "--json", "--quiet", *flags]


def solve(file: Path, *flags: str) -> dict[str, Any]:
    result: dict[str, Any] = json.loads(subprocess.check_output(command(file, *flags)))
    assert result["status"] == "optimal", result["status"]
    return result


def two_servers(given: argparse.Namespace) -> None:
    results = []
    for count in (1, 2):
        with servers(count) as addresses:
            results.append(
                solve(given.file, f"--server={','.join(addresses)}", f"--workers={count}")
            )
        print(f"{count}: {results[-1]['seconds']:.1f} s, {results[-1]['bound_nodes']} nodes")
    assert results[0]["objective"] == results[1]["objective"]
    print(f"Speed-up: {results[0]['seconds'] / results[1]['seconds']:.2f}")


class Simulation:
    """Runs the real slices one at a time, and keeps the clock that a pool would have had.

    As in the client, shares are split and merged in one place, one exchange after the other.
    """

    def __init__(self, file: Path, addresses: list[str], latency: float) -> None:
        read = json.loads(subprocess.check_output(["cornercut", "read", str(file)]))
        self.model = json_format.ParseDict(read["model"], model_pb2.Model())
        self.channels = [grpc.insecure_channel(address) for address in addresses]
        self.ids: dict[int, str] = {}
        self.latency = latency
        self.best: float | None = None
        self.work = 0.0
        self.nodes = 0

    def ask(self, server: int, **fields: Any) -> tuple[bound_pb2.BoundResponse, float]:
        path, start = "/cornercut.v1.CutService/", time.perf_counter()
        channel = self.channels[server]
        if server not in self.ids:
            register = cut_service_pb2.RegisterModelRequest(model=self.model).SerializeToString()
            reply = channel.unary_unary(path + "RegisterModel")(register)
            self.ids[server] = cut_service_pb2.RegisterModelResponse.FromString(reply).model_id
        request = bound_pb2.BoundRequest(model_id=self.ids[server], best_value=self.best, **fields)
        reply = channel.unary_unary(path + "Bound")(request.SerializeToString())
        response = bound_pb2.BoundResponse.FromString(reply)
        self.nodes += response.statistics.nodes
        self.work += (seconds := time.perf_counter() - start)
        return response, seconds

    def run(self) -> float:
        """The simulated seconds to the proof. Server 0 stands for the client's own engine."""
        workers = len(self.channels) - 1
        idle = list(range(workers, 0, -1))
        running: list[tuple[float, int, bytes]] = []
        now, state = 0.0, b""
        while True:
            returned = []
            if running:
                end, worker, share = heapq.heappop(running)
                now, returned = max(now, end), [share]
                idle.append(worker)
            else:
                reply, seconds = self.ask(1, state=state)
                now, state = now + seconds + self.latency, self.take(reply)
            if workers > 1:
                sharing = bound_pb2.Sharing(returned=returned, wanted=len(idle), workers=workers)
                reply, seconds = self.ask(0, state=state, sharing=sharing)
                now, state = now + seconds, self.take(reply)
            if reply.advice.finished:
                return now
            for share in reply.shares:
                done, seconds = self.ask(worker := idle.pop(), state=share)
                heapq.heappush(running, (now + seconds + self.latency, worker, done.state))

    def take(self, reply: bound_pb2.BoundResponse) -> bytes:
        if reply.HasField("solution"):
            self.best = reply.solution.objective
        return reply.state


def simulated(given: argparse.Namespace) -> None:
    with servers(given.workers + 1) as addresses:
        pool = Simulation(given.file, addresses, given.latency)
        seconds = pool.run()
    print(f"{given.workers} workers: {seconds:.1f} s, with {pool.work:.1f} s of work")
    print(f"The optimum is {pool.best}, after {pool.nodes} nodes")


def resumed(given: argparse.Namespace) -> None:
    whole = solve(given.file)
    with tempfile.TemporaryDirectory() as folder:
        flag, start = f"--checkpoint={folder}/checkpoint", time.perf_counter()
        for _ in range(3):
            with contextlib.suppress(subprocess.TimeoutExpired):
                # At its timeout, the child is sent SIGKILL.
                subprocess.check_output(command(given.file, flag), timeout=whole["seconds"] / 4)
        assert solve(given.file, flag)["objective"] == whole["objective"]
        seconds = time.perf_counter() - start
    print(f"Whole: {whole['seconds']:.1f} s. Killed three times: {seconds:.1f} s")
    print(f"Ratio: {seconds / whole['seconds']:.2f}")


def crowd(given: argparse.Namespace) -> None:
    with servers(1) as (address,), tempfile.TemporaryDirectory() as folder:
        short = Path(folder, "short.txt")
        subprocess.check_call(
            ["cornercut", "generate", "graph", "--vertices=80", f"--output={short}"]
        )
        flags = [f"--server={address}", "--cuts=bound"]
        print(f"The short solve alone: {solve(short, *flags)['seconds']:.2f} s")
        long = command(given.file, *flags, "--time-limit=30")
        others = [subprocess.Popen(long, stdout=subprocess.PIPE) for _ in range(24)]
        for _ in range(3):
            time.sleep(7)
            print(f"Beside 24 long solves: {solve(short, *flags)['seconds']:.2f} s")
        nodes = [json.loads(other.communicate()[0])["bound_nodes"] for other in others]
    print(f"The long solves each had from {min(nodes)} to {max(nodes)} nodes")


def main() -> None:
    benchmarks = {each.__name__: each for each in (two_servers, simulated, resumed, crowd)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("file", type=Path)
    parser.add_argument("--workers", type=int, default=32, help="that are simulated")
    parser.add_argument("--latency", type=float, default=0.005, help="seconds added to a slice")
    given = parser.parse_args()
    benchmarks[given.benchmark](given)


if __name__ == "__main__":
    main()
