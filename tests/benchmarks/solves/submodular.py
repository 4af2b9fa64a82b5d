"""The submodular problems of the data directory, and submodKC beside them."""

import argparse
import csv
import gzip
import json
import re
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

FORMATS = {
    "weighted coverage": ("weighted-coverage", "cov"),
    "bipartite influence": ("coverage", "inf"),
    "facility location": ("facility-location", "loc"),
    "partial domination": ("coverage", "dom"),
    "entropy": ("entropy", None),
    "D-optimal": ("design", None),
    "D-optimal with replicates": ("design", None),
}
# Quicker runs of the peer say little.
LEAST_PEER_SECONDS = 0.1


def neighbourhoods(edges: str) -> str:
    """A graph as a table in which each vertex covers itself and its neighbours."""
    pairs = [tuple(map(int, line.split()[:2])) for line in edges.splitlines() if line.strip()]
    near = {vertex: {vertex} for pair in pairs for vertex in pair}
    for tail, head in pairs:
        near[tail].add(head)
        near[head].add(tail)
    return "".join(",".join("01"[v in near[u]] for v in near) + "\n" for u in near)


def timed(command: list[str | Path], limit: float) -> tuple[float, str]:
    """The whole process's seconds, and its output."""
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=3 * limit)
    return time.perf_counter() - start, done.stdout


def measure(
    row: dict[str, str], arguments: argparse.Namespace, folder: str
) -> tuple[float, float | None]:
    source, budget, limit = arguments.data / row["file"], row["budget"], arguments.time_limit
    raw = source.read_bytes()
    text = (gzip.decompress(raw) if source.suffix == ".gz" else raw).decode()
    plain, own = (Path(folder) / f"{source.name}.{budget}.{kind}" for kind in ("txt", "own"))
    plain.write_text(text)
    own.write_text(neighbourhoods(text) if row["function"] == "partial domination" else text)
    form, peer_form = FORMATS[row["function"]]
    flags = [f"--format={form}", f"--budget={budget}", f"--time-limit={limit}", "--json", "--quiet"]
    if "replicates" in row["function"]:
        flags.append(f"--replicates={budget}")
    seconds, output = timed([arguments.program, "solve", own, *flags], limit)
    result, known = json.loads(output), float(row["optimum"])
    # The known values have six decimals.
    if result["bound"] < known - 2e-6 or (
        result["status"] == "optimal" and abs(result["objective"] - known) > 1e-4
    ):
        raise RuntimeError(f"{row['file']} at {budget}: {result['objective']}, {result['bound']}")
    peer = None
    if arguments.submodkc and peer_form:
        flags = ["-f", peer_form, "-w", budget, "-a", "dual-rs", "-g", "unit", "-t", str(limit)]
        peer = min(timed([arguments.submodkc, "-i", plain, *flags], limit)[0], limit)
    gap = result["bound"] - result["objective"]
    ending = f"{seconds:.3f}" if result["status"] == "optimal" else f"open, gap {gap:.2g}"
    beside = "" if peer is None else f"{peer:.3f}"
    print(
        f"| {source.name} | {budget} | {ending} | {result['bound_nodes']} | {beside} |", flush=True
    )
    return seconds, peer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text) / "submodular")
    parser.add_argument("--only", default="", help="a pattern for FILE:BUDGET")
    parser.add_argument("--program", default="cornercut")
    parser.add_argument("--submodkc", help="the path of that program")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    with open(arguments.data / "known.csv") as known:
        rows = list(csv.DictReader(known))
    rows = [row for row in rows if re.search(arguments.only, f"{row['file']}:{row['budget']}")]
    print("| File | Budget | Seconds | Nodes | submodKC |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(arguments.jobs) as pool:
        times = list(pool.map(lambda row: measure(row, arguments, folder), rows))
    own = [seconds for seconds, _ in times]
    print(f"\nSeconds: {sum(own):.2f} in all, {statistics.geometric_mean(own):.4f} in the mean")
    ratios = [peer / seconds for seconds, peer in times if peer and peer > LEAST_PEER_SECONDS]
    if ratios:
        print(f"Against submodKC: {statistics.geometric_mean(ratios):.0f}x on {len(ratios)}")


if __name__ == "__main__":
    main()
