"""Time to proven optimality with `auto`, against the solver alone."""

from statistics import geometric_mean

from runs import Result, Runner, print_table

HEADLINE = r"/(pw01_100|pm1s_80|w01_100|bqp100-1)|autocorr_bern(20-05|25-06|30-04|35-04|40-05)"
# The other files that the solver can finish alone.
EASY = r"/(gka1|bqp50)|\.opb$|bip_cross"
ALONE = ("--cuts=none",)
AUTO = ("--cuts=auto",)


def times(runner: Runner) -> None:
    """Seconds to optimality. A time-out counts as the limit."""

    def seconds(run: Result) -> float:
        return float(run["seconds"]) if run["status"] == "optimal" else runner.time_limit

    def cell(run: Result) -> str:
        if run["status"] == "optimal":
            return f"{run['seconds']:.2f}"
        return f"limit (bound {run['bound']:.0f})"

    groups = [runner.instances(HEADLINE), runner.instances(EASY)]
    results = runner.run([(i, flags) for group in groups for flags in (ALONE, AUTO) for i in group])
    for group in filter(None, groups):
        pairs = {i.name: (results[i, ALONE], results[i, AUTO]) for i in group}
        ratios = {name: seconds(alone) / seconds(auto) for name, (alone, auto) in pairs.items()}
        print_table(
            ["Instance", "Alone, s", "With `auto`, s", "Speed-up"],
            [[name, *map(cell, pair), f"{ratios[name]:.1f}x"] for name, pair in pairs.items()],
        )
        slower = [name for name, (a, b) in pairs.items() if seconds(b) > 1.2 * seconds(a) + 1]
        print(f"Geometric mean: {geometric_mean(ratios.values()):.1f}x")
        print(f"Slower by more than 20% plus one second: {', '.join(slower) or 'none'}")
