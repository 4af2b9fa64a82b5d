"""CPU seconds to proven optimality: each solver alone, and with cornercut's default cuts."""

from statistics import geometric_mean

from runs import ALONE, Result, Run, argument_parser, print_table, run_all
from solvers import SOLVERS

INSTANCES = [
    *("pw01_100.0", "pw01_100.1", "pm1s_80.0", "w01_100.0", "bqp100-1"),
    *(f"autocorr_bern{size}" for size in ("20-05", "25-06", "30-04", "35-04", "40-05")),
]


def main() -> None:
    parser = argument_parser(__doc__, 60, INSTANCES)
    parser.add_argument("--solvers", nargs="+", default=["scip"], choices=SOLVERS)
    arguments = parser.parse_args()
    limit = arguments.time_limit
    pairs = {
        (solver, name): [Run(solver, name, cuts, limit) for cuts in (ALONE, "auto")]
        for solver in arguments.solvers
        for name in arguments.instances
    }
    results = run_all(arguments, (run for pair in pairs.values() for run in pair))

    def shown(result: Result) -> str:
        optimal = result.status == "optimal"
        return f"{result.seconds:.2f}" if optimal else f">{min(result.seconds, limit):.1f}"

    for solver in arguments.solvers:
        rows, ratios = [], []
        for name in arguments.instances:
            alone, attached = (results[run] for run in pairs[solver, name])
            if alone.status == "licence":
                rows.append([name, "over the licence", "", ""])
                continue
            # All solvers but SCIP stop by the wall clock, so on a busy machine before they have
            # had their CPU time. Either way, a time-out counts against cornercut.
            ours = attached.seconds if attached.status == "optimal" else limit
            ratios.append(min(alone.seconds, limit) / ours)
            rows.append([name, shown(alone), shown(attached), f"{ratios[-1]:.2f}"])
        if ratios:
            rows.append(["Geometric mean", "", "", f"{geometric_mean(ratios):.2f}"])
        print_table([solver, "Alone", "With `auto`", "Speed-up"], rows)


if __name__ == "__main__":
    main()
