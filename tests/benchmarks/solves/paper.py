"""The root experiment of Xu and Liberti."""

from runs import Runner, print_table, shifted_mean

BENCHMARKS = {"Max cut": r"/(g05|pw)", "autocorr_bern": r"autocorr_bern", "D-optimal": r"^design/"}
AUTHORS_COLUMNS = {
    "none": "authors_closed_default",
    "envelope": "authors_closed_envelope",
    "split": "authors_closed_split",
}


def experiment(runner: Runner) -> None:
    """None, envelope and split, with the solver's cuts off and on. Means are shifted by 1."""
    rows = []
    for name, pattern in BENCHMARKS.items():
        instances = runner.instances(pattern)
        settings = {
            (own, cuts): ("--root-only", f"--solver-cuts={own}", f"--cuts={cuts}")
            for own in ("off", "on")
            for cuts in AUTHORS_COLUMNS
            if instances
        }
        results = runner.run([(i, flags) for flags in settings.values() for i in instances])
        for (own, cuts), flags in settings.items():
            gap, seconds, count = (
                shifted_mean((results[i, flags][key] for i in instances), 1)
                for key in ("closed_gap", "seconds", "cuts")
            )
            theirs = [i.known.get(AUTHORS_COLUMNS[cuts], "") for i in instances]
            known = own == "off" and all(theirs)
            authors = f"{shifted_mean(map(float, theirs), 1):.3f}" if known else ""
            rows.append([name, own, cuts, f"{gap:.3f}", authors, f"{seconds:.1f}", f"{count:.0f}"])
    print_table(
        ["Benchmark", "Solver's cuts", "Cuts", "Closed gap", "Authors'", "Seconds", "Rows"], rows
    )
