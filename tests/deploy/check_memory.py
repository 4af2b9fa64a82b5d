"""Checks that the containers' memory limits cover what docs/operations.md says a server can hold.

Usage: kubectl kustomize deploy/kubernetes | check_memory.py deploy/compose.yaml
"""

import math
import re
import subprocess
import sys
from pathlib import Path

import yaml


def mebibytes(size: str) -> float:
    match = re.fullmatch(r"(\d+)([mg])(ib?)?", size.lower())
    assert match, size
    return int(match[1]) * {"m": 1, "g": 1024}[match[2]]


def check(name: str, environment: dict[str, str], cpus: float, limit: str) -> bool:
    usage = subprocess.check_output(["cornercut-server", "--help"], text=True)
    settings = {key: size for size, key in re.findall(r"SIZE=(\w+)\s+\(Env:(\w+)\)", usage)}
    cache, queue, message, bound = (
        mebibytes((settings | environment)[f"CORNERCUT_{flag}_BYTES"])
        for flag in ("CACHE", "MAX_QUEUE", "MAX_MESSAGE", "BOUND")
    )
    threads = math.ceil(cpus)
    running = 2 * threads + max(threads, 2)
    needed = (
        cache + 1.25 * queue + 2 * message + 256 + (threads + 1) * bound + running * 2 * message
    )
    print(f"{name} needs {needed:.0f} MiB, and has {mebibytes(limit):.0f}")
    return needed <= mebibytes(limit) <= 1.25 * needed


def main() -> None:
    results = []
    for document in yaml.safe_load_all(sys.stdin):
        if document["kind"] == "Deployment":
            (container,) = document["spec"]["template"]["spec"]["containers"]
            environment = {each["name"]: each["value"] for each in container["env"]}
            limits = container["resources"]["limits"]
            results.append(check("A pod", environment, float(limits["cpu"]), limits["memory"]))
    defaults = re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", Path(sys.argv[1]).read_text())
    for name, service in yaml.safe_load(defaults)["services"].items():
        results.append(check(name, service["environment"], service["cpus"], service["mem_limit"]))
    sys.exit(len(results) < 2 or not all(results))


if __name__ == "__main__":
    main()
