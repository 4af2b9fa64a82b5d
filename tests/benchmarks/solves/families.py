"""What each family closes alone, what `auto` takes from it, and a plot of bound against time."""

from pathlib import Path

from matplotlib.figure import Figure
from runs import ROOT, Instance, Result, Runner, print_table

INSTANCES = r"g05_60\.0|pw01_100\.0|autocorr_bern20-05|bsg_10_4_5"
FAMILIES = (
    "envelope",
    "split",
    "lifted_envelope",
    "cover",
    "odd_cycle",
    "bound_factor",
    "flower",
    "nemhauser_wolsey",
    "auto",
)
PLOT = Path("bound-against-time.png")


def plot(runs: dict[Instance, dict[str, Result]]) -> None:
    figure = Figure(figsize=(4 * len(runs), 3.8), layout="constrained")
    legend = {}
    for position, (instance, by_family) in enumerate(runs.items(), start=1):
        axes = figure.add_subplot(1, len(runs), position)
        axes.set(xscale="log", xlabel="seconds", ylabel="root bound")
        axes.set_title(instance.name, parse_math=False)
        best = float(instance.known["best_known"])
        legend["best known"] = axes.axhline(best, color="grey", linestyle=":")
        for color, (family, run) in enumerate(by_family.items()):
            if run["closed_gap"] < 1e-3:
                continue
            (legend[family],) = axes.step(
                [point["seconds"] for point in run["rounds"]] + [run["seconds"]],
                [point["bound"] for point in run["rounds"]] + [run["root_bound"]],
                where="post",
                color="black" if family == "auto" else f"C{color}",
                linestyle="--" if family == "auto" else "-",
            )
    figure.legend(
        list(legend.values()), list(legend), loc="outside lower center", ncols=len(legend)
    )
    figure.savefig(PLOT, dpi=90)


def contributions(runner: Runner) -> None:
    """Each family alone at the root. Writes bound-against-time.png."""
    instances = runner.instances(INSTANCES)
    flags = {family: (*ROOT, f"--cuts={family}") for family in FAMILIES}
    results = runner.run([(i, flags[family]) for i in instances for family in FAMILIES])
    runs = {i: {family: results[i, flags[family]] for family in FAMILIES} for i in instances}

    def cell(by_family: dict[str, Result], family: str) -> str:
        alone, auto = by_family[family], by_family["auto"]
        rows = auto["cuts"] if family == "auto" else auto["cuts_by_family"].get(family, 0)
        return f"{alone['closed_gap']:.2f} in {alone['seconds']:.1f} s ({rows})"

    print_table(
        ["Family", *(i.name for i in instances)],
        [[f"`{family}`", *(cell(runs[i], family) for i in instances)] for family in FAMILIES],
    )
    print("Closed gap and time alone; in brackets, the family's rows in `auto`.")
    plot({i: by_family for i, by_family in runs.items() if by_family["auto"]["seconds"] > 0.1})
