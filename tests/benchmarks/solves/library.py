#!/usr/bin/env python3
"""Solves each model of DATA/library, checks the answer, and counts the proofs by family.

Any other flag, such as --cuts=bound, goes to `cornercut solve`. A wrong answer or a solve that
fails makes the exit code 1.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from runs import Result, print_table

SHOWN = ("objective", "bound", "best", "seconds")
COLUMNS = ("file", "family", "verdict", "status", *SHOWN, "method", "bound_nodes", "fault")
# The gap that some published proofs leave.
PUBLISHED_GAP = 1e-4


def judge(known: dict[str, str], run: Result) -> tuple[str, str]:
    """The verdict, which is proved, best, open or WRONG, and what is wrong."""
    best, sign = float(known["best"]), 1 if known["sense"] == "max" else -1
    # The table has ten digits. A proof on measured data may leave a gap in the seventh.
    rounding = 1e-6 + 1e-9 * abs(best)
    negligible = rounding if best.is_integer() else 1e-6 * max(abs(best), 1)
    gain = -float("inf") if run["objective"] is None else sign * (run["objective"] - best)
    faults = {
        "the sense is the opposite": run["sense"] != known["sense"],
        "infeasible, but a solution is known": run["status"] == "infeasible",
        "the bound excludes the best known value": (
            run["bound"] is not None and sign * (best - run["bound"]) > rounding
        ),
        "the value beats its own bound": (
            run["bound"] is not None and gain - sign * (run["bound"] - best) > rounding
        ),
        "the value beats a proved optimum": (
            known["proved"] == "yes" and gain > rounding + PUBLISHED_GAP * abs(best)
        ),
        "optimal at a worse value": run["status"] == "optimal" and gain < -negligible,
    }
    if fault := "; ".join(text for text, found in faults.items() if found):
        return "WRONG", fault
    if gain < -negligible:
        return "open", ""
    remark = "beats the best known value" if gain > negligible else ""
    return "proved" if run["status"] == "optimal" else "best", remark


def solve(command: list[str], known: dict[str, str], patience: float) -> Result:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=patience)
    except subprocess.TimeoutExpired:
        return known | {"verdict": "FAILED", "fault": "it never ended"}
    if done.returncode:
        fault = f"exit code {done.returncode}: {done.stderr.strip()[-300:]}"
        return known | {"verdict": "FAILED", "fault": fault}
    run: Result = json.loads(done.stdout)
    verdict, fault = judge(known, run)
    return known | run | {"verdict": verdict, "fault": fault}


def print_counts(runs: list[Result]) -> None:
    groups = {
        family: [run for run in runs if run["family"] == family]
        for family in sorted({run["family"] for run in runs})
    }
    counted = {
        "Proved": ("proved",),
        "At the best known value": ("proved", "best"),
        "Wrong": ("WRONG",),
        "Failed": ("FAILED",),
    }
    print_table(
        ["Family", "Models", *counted],
        [
            [name, len(group), *(sum(r["verdict"] in v for r in group) for v in counted.values())]
            for name, group in (groups | {"All": runs}).items()
        ],
    )
    for run in runs:
        if run["fault"]:
            print(f"{run['file']}: {run['verdict']}, {run['fault']}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("data", type=Path, help="holds library/known.csv and the models")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve")
    parser.add_argument("--threads", type=int, default=1, help="threads for each solve")
    parser.add_argument("--jobs", type=int, default=1, help="solves at a time")
    parser.add_argument("--only", default="", help="a regular expression for FAMILY/FILE")
    parser.add_argument("--qubo-benchmark", action="store_true", help="only Mittelmann's models")
    parser.add_argument("--csv", type=Path, help="gets a row as each solve ends")
    parser.add_argument(
        "--program", type=Path, default=Path(__file__).parents[3] / "build/bin/cornercut"
    )
    options, flags = parser.parse_known_args()
    folder = options.data / "library"
    if not (folder / "known.csv").is_file():
        parser.error(f"{options.data} has no library/known.csv")
    with (folder / "known.csv").open(newline="") as table:
        models = [
            {key: row[key] for key in ("file", "family", "sense", "best", "proved")}
            for row in csv.DictReader(table)
            if re.search(options.only, f"{row['family']}/{row['file']}")
            and (not options.qubo_benchmark or row["qubo_benchmark"])
        ]
    if not models:
        parser.error(f"no model matches {options.only}")
    flags += [f"--time-limit={options.time_limit}", f"--threads={options.threads}"]

    def run_model(known: dict[str, str]) -> Result:
        command = [str(options.program), "solve", str(folder / known["file"]), "--json", "--quiet"]
        return solve(command + flags, known, patience=2 * options.time_limit + 60)

    runs = []
    with (
        Path(options.csv or os.devnull).open("w", buffering=1, newline="") as output,
        ThreadPoolExecutor(options.jobs) as pool,
    ):
        writer = csv.DictWriter(output, COLUMNS, extrasaction="ignore")
        writer.writeheader()
        for run in pool.map(run_model, models):
            runs.append(run)
            writer.writerow(run)
            shown = (f"{key} {run.get(key)}" for key in SHOWN)
            print(f"{run['file']}: {run['verdict']}", *shown, sep=", ", file=sys.stderr)
    print_counts(runs)
    sys.exit(any(run["verdict"] in ("WRONG", "FAILED") for run in runs))


if __name__ == "__main__":
    main()
