"""Rare events with exact probabilities: bias, coverage and work, and the same for OpenTURNS."""

import subprocess
import sys
import tempfile
from pathlib import Path

import netCDF4
import numpy as np

from harness import KEEP_MEMORY, ROOT, SHOAL, cpu_seconds, figures, note, output, report

sys.path.append(str(ROOT / "tests/e2e"))
from rare_problems import PROBLEMS, Problem  # noqa: E402

SEEDS = 200
TIMED = 30  # campaigns' worth of runs in one command; the peer's start is not timed either
NAMES = (
    "rare_probability_mean",
    "rare_probability_ci_low",
    "rare_probability_ci_high",
    "rare_trusted",
    "rare_simulations_mean",
)


def ours(problem: Problem, folder: Path) -> dict[str, float]:
    (folder / "p.ini").write_text(problem.text())
    plugin: list[str | Path] = [] if problem.size else ["--plugin", folder / "squares.so"]
    command: list[str | Path] = [
        SHOAL,
        "run",
        folder / "p.ini",
        "-o",
        folder / "r.nc",
        "--force",
        "--quiet",
        *plugin,
    ]
    seconds = cpu_seconds([*command, "--runs", str(32 * TIMED)]) / TIMED
    rows = []
    for seed in range(1, SEEDS + 1):
        output([*command, "--seed", str(seed)])
        with netCDF4.Dataset(folder / "r.nc") as result:
            result.set_auto_mask(False)
            rows.append([float(result[name][...]) for name in NAMES])
    means, lows, highs, trusted, simulations = np.array(rows).T
    ratios = means / problem.probability
    covers = (lows <= problem.probability) & (problem.probability <= highs)
    count = trusted.sum()
    standard_error = 100 * ratios.std(ddof=1) / SEEDS**0.5
    report(
        f"{problem.name}: size of the bias",
        abs(100 * (ratios.mean() - 1)),
        "%",
        at_most=round(max(3, 3 * standard_error), 1),
        detail=f"{100 * (ratios.mean() - 1):+.1f}, with a standard error of {standard_error:.1f}",
    )
    report(
        f"{problem.name}: trusted intervals that cover",
        100 * covers[trusted == 1].mean(),
        "%",
        at_least=round(90 - 1.645 * 30 / max(count, 1) ** 0.5, 1),
        detail=f"{count:.0f} of {SEEDS} are trusted; of all, {100 * covers.mean():.1f}% cover",
    )
    error = np.mean((ratios - 1) ** 2)
    return {"work": error * 32 * simulations.mean(), "cost": error * seconds}


def theirs(method: str, index: int, repeats: int) -> dict[str, float]:
    return figures(
        [
            sys.executable,
            Path(__file__).with_name("rare_peers.py"),
            method,
            str(index),
            str(repeats),
        ],
        KEEP_MEMORY,
    )


def main() -> None:
    ratios = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(
            [
                "cc",
                "-O2",
                "-ffp-contract=off",
                "-shared",
                "-fPIC",
                "-I",
                ROOT / "include",
                ROOT / "tests/e2e/plugins/squares.c",
                "-o",
                folder / "squares.so",
            ],
            check=True,
        )
        for index, problem in enumerate(PROBLEMS):
            own = ours(problem, folder)
            if not problem.size:
                note(f"work {own['work']:.0f}")
                continue
            subset, nais = theirs("subset", index, SEEDS // 4), theirs("nais", index, SEEDS // 10)
            ratios.append([own[key] / subset[key] for key in ("work", "cost")])
            note(
                f"work {own['work']:.0f}; subset sampling {subset['work']:.0f}, covering"
                f" {subset['coverage']:.0f}%; NAIS {nais['work']:.0f}, covering"
                f" {nais['coverage']:.0f}%"
            )
            note(
                f"seconds for an error of 1%: {1e4 * own['cost']:.3g},"
                f" {1e4 * subset['cost']:.3g} and {1e4 * nais['cost']:.3g}"
            )
    work, cost = np.exp(np.log(ratios).mean(axis=0))
    report("work against OpenTURNS' subset sampling, geometric mean", work, "times", at_most=1)
    report("time for the same accuracy, likewise", cost, "times", at_most=0.5)
