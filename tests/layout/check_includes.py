#!/usr/bin/env python3
"""Fails if a source file includes what its folder must know nothing of."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Each uses only those before it.
CORE_LAYERS = ["base", "kernels", "functions", "corner", "relaxation", "model"]
CORE_LAYERS += ["presolve", "heuristics", "bounds", "search"]

PARTS = ("client/", "core/", "examples/", "proto/", "server/", "tests/")
PROTOBUF = ("google/protobuf/", "cornercut/v1/")
GRPC = ("grpc",)
SOLVERS = ("Cbc", "Cgl", "Clp", "Coin", "Osi", "coin/", "glpk.h")


def rules():
    """For each folder, the prefixes that it must not include, and the exceptions to them."""
    outside_core = PARTS + PROTOBUF + GRPC + SOLVERS + ("cornercut/",)
    yield "core/include", outside_core, ()
    for count, layer in enumerate(CORE_LAYERS, 1):
        usable = tuple(f"core/{each}/" for each in CORE_LAYERS[:count])
        yield f"core/{layer}", outside_core, (*usable, "cornercut/core.h")
    yield "proto", PARTS + SOLVERS, ("proto/",)
    yield "server/engine", PARTS + GRPC + SOLVERS, ("core/", "proto/", "server/engine/")
    yield "server/transport", PARTS + SOLVERS, ("core/base/", "proto/", "server/")
    yield "client/remote", PARTS + SOLVERS, ("client/", "proto/")
    yield "client/adapters", PARTS, ("client/", "proto/")
    yield "client/formats", PARTS + GRPC + SOLVERS, ("client/formats/", "proto/")
    shared = ("client/clock.h", "client/forwarding_client.h")
    yield "client/solve", PARTS + GRPC, ("client/solve/", "client/formats/", *shared)
    yield "client/include", PARTS, ()


def includes(path):
    return re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', path.read_text(), re.MULTILINE)


def faults():
    for entry in (ROOT / "core").iterdir():
        if entry.name not in [*CORE_LAYERS, "include", "CMakeLists.txt"]:
            yield f"core/{entry.name} is in no layer"
    for folder, forbidden, allowed in rules():
        for path in sorted((ROOT / folder).rglob("*.[ch]*")):
            # The clients' shared headers are held to the rules of those that include them.
            names = includes(path)
            for shared in [name for name in names if re.fullmatch(r"client/\w+\.h", name)]:
                names += includes(ROOT / shared)
            for name in names:
                if name.startswith(forbidden) and not name.startswith(allowed):
                    yield f"{path.relative_to(ROOT)} must not include {name}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
