"""What `auto` does at the root, with the solver's own cuts off."""

from statistics import mean

import numpy as np
from runs import ROOT, Instance, Runner, print_table

GROUPS = {
    "g05 and pw": r"/(g05|pw)",
    "autocorr_bern but 60-60": r"autocorr_bern(?!60-60)",
    "the largest": r"G55|autocorr_bern60-60",
}


def closed_gaps(runner: Runner) -> None:
    """Closed gap, separation's share of the time, and memory."""
    groups = {name: runner.instances(pattern) for name, pattern in GROUPS.items()}
    results = runner.run([(instance, ROOT) for group in groups.values() for instance in group])
    for name, group in groups.items():
        if not group:
            continue
        runs = [results[instance, ROOT] for instance in group]
        print_table(
            ["Instance", "Closed gap", "Seconds", "Separation's share", "Peak MiB"],
            [
                [
                    instance.name,
                    f"{run['closed_gap']:.3f}",
                    f"{run['seconds']:.1f}",
                    f"{run['separation_seconds'] / run['root_seconds']:.1%}",
                    f"{run['peak_mib']:.0f}",
                ]
                for instance, run in zip(group, runs, strict=True)
            ],
        )
        print(f"Mean closed gap of {name}: {mean(run['closed_gap'] for run in runs):.3f}")


def continuous_optimum(instance: Instance) -> float:
    """A design's continuous relaxation, to 1e-6, by moving weight between two vectors at a time."""
    words = instance.path.read_text().split()
    count, dimension, budget = map(int, words[:3])
    vectors = np.array(words[4:], dtype=float).reshape(count, dimension)
    x = np.full(count, budget / count)
    while True:
        matrix = float(words[3]) * np.eye(dimension) + vectors.T @ (x[:, None] * vectors)
        gram = vectors @ np.linalg.solve(matrix, vectors.T)
        slopes = np.diag(gram)
        if np.sort(slopes)[-budget:].sum() - slopes @ x < 1e-6:
            return float(np.linalg.slogdet(matrix)[1])
        up = np.argmax(np.where(x < 1 - 1e-12, slopes, -np.inf))
        down = np.argmin(np.where(x > 1e-12, slopes, np.inf))
        curvature = max(2 * (slopes[up] * slopes[down] - gram[up, down] ** 2), 1e-12)
        step = min((slopes[up] - slopes[down]) / curvature, 1 - x[up], x[down])
        x[up] += step
        x[down] -= step


def designs(runner: Runner) -> None:
    """The root bound of each design against its continuous relaxation."""
    results = runner.run([(instance, ROOT) for instance in runner.instances(r"^design/")])
    print_table(
        ["Instance", "Root bound", "Above the relaxation", "Seconds"],
        [
            [
                instance.name,
                f"{run['root_bound']:.5f}",
                f"{run['root_bound'] - continuous_optimum(instance):.1e}",
                f"{run['seconds']:.2f}",
            ]
            for (instance, _), run in results.items()
        ],
    )
