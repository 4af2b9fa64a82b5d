"""The share of SCIP's root that the adapter's Python takes, in CPU time."""

from runs import Run, argument_parser, print_table, run_all


def main() -> None:
    arguments = argument_parser(__doc__, 60, ["g05_100.0"]).parse_args()
    runs = [
        Run("scip", name, cuts, arguments.time_limit, root_only=True, solver_cuts=False)
        for name in arguments.instances
        for cuts in ("auto", "envelope")
    ]
    results = run_all(arguments, runs)
    rows = []
    for run in runs:
        result = results[run]
        times = (result.seconds, result.server_seconds, result.callback_seconds)
        share = result.callback_seconds / result.seconds
        cells = [str(result.cuts), *(f"{seconds:.2f}" for seconds in times), f"{share:.1%}"]
        rows.append([f"{run.instance}, `{run.cuts}`", *cells])
    print_table(["Run", "Cuts", "Root, s", "Server, s", "Adapter, s", "Adapter's share"], rows)


if __name__ == "__main__":
    main()
