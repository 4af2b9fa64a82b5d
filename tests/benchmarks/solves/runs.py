"""Runs `cornercut solve` over a data directory, and formats what it reports."""

import csv
import json
import math
import os
import re
import subprocess
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = ("--root-only", "--solver-cuts=off")


@dataclass(frozen=True)
class Instance:
    path: Path
    known: dict[str, str] = field(default_factory=dict, compare=False)

    @property
    def name(self) -> str:
        return re.sub(r"\.(pip|opb|sparse|design|txt)$", "", self.path.name)


Job = tuple[Instance, tuple[str, ...]]
Result = dict[str, Any]


@dataclass(frozen=True)
class Runner:
    program: Path
    data: Path
    time_limit: float
    jobs: int
    only: str

    def instances(self, pattern: str) -> list[Instance]:
        """The files whose "folder/name" matches both `pattern` and the user's filter."""
        folder = self.data / "instances"
        with (folder / "known.csv").open(newline="") as table:
            known = {row["file"]: row for row in csv.DictReader(table)}
        files = {path.relative_to(folder).as_posix(): path for path in sorted(folder.glob("*/*"))}
        return [
            Instance(path, known.get(name, {}))
            for name, path in files.items()
            if re.search(pattern, name) and re.search(self.only, name)
        ]

    def run(self, jobs: Sequence[Job]) -> dict[Job, Result]:
        with ThreadPoolExecutor(self.jobs) as pool:
            return dict(zip(jobs, pool.map(self._solve, jobs), strict=True))

    def _solve(self, job: Job) -> Result:
        instance, flags = job
        command = [str(self.program), "solve", str(instance.path), "--json", "--quiet", *flags]
        command.append(f"--time-limit={self.time_limit}")
        if instance.known:
            command.append(f"--best-known={instance.known['best_known']}")
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            assert process.stdout is not None
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise RuntimeError(f"failed: {' '.join(command)}")
        result: Result = json.loads(output)
        result["peak_mib"] = usage.ru_maxrss / 1024
        result["closed_gap"] = result["closed_gap"] or 0.0
        print(
            f"{instance.name} {' '.join(flags)}: {result['status']}, {result['seconds']:.2f} s "
            f"({usage.ru_utime:.2f} s of CPU), closed gap {result['closed_gap']:.3f}",
            file=sys.stderr,
        )
        return result


def shifted_mean(values: Iterable[float], shift: float) -> float:
    """The shifted geometric mean."""
    logs = [math.log(value + shift) for value in values]
    return math.exp(sum(logs) / len(logs)) - shift


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print()
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |")
    print(flush=True)
