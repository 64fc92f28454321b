"""The search against python3-cmaes at the same number of runs, and its confirmed intervals."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from cmaes import CMA

from harness import ROOT, SHOAL, note, output, report

sys.path.append(str(ROOT / "tests/e2e"))
from search_problems import ERROR, LEAST_SHARE, PROBLEMS, Problem  # noqa: E402

SEEDS = 20
CANDIDATES = 16


def ours(path: Path, seed: int, *words: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        output(
            [SHOAL, "run", path, "-o", f"{folder}/r.nc", "--seed", str(seed), "--quiet", *words],
            cores=2,
        )
        return json.loads(output([SHOAL, "summary", f"{folder}/r.nc", "--json"]))


def theirs(problem: Problem, seed: int) -> Any:
    """Common draws within a generation, and the mean of the last third of its means. It keeps the
    margin from a requirement that Shoal's manual states."""
    generator = np.random.default_rng(seed)
    optimiser = CMA(
        np.zeros(problem.size),
        2.5,
        bounds=np.tile([-5, 5], (problem.size, 1)),
        seed=seed,
        population_size=CANDIDATES,
    )
    generations = max(30, 18 + 3 * problem.size)
    caution = 1.645 / 1000**0.5 + 1.28 * (1 / 1000 + 24 / problem.runs) ** 0.5
    aimed = np.sin(np.arcsin(LEAST_SHARE**0.5) + caution / 2) ** 2
    means = []
    for _ in range(generations):
        errors = generator.normal(
            0, ERROR, (problem.runs // generations // CANDIDATES, problem.size)
        )
        designs = sorted(
            (optimiser.ask() for _ in range(CANDIDATES)),
            key=lambda x: problem.estimate(x, errors, aimed),
        )
        optimiser.tell([(x, rank) for rank, x in enumerate(designs)])
        means.append(optimiser._mean.copy())
    return np.mean(means[-generations // 3:], axis=0)


def known_optima(folder: Path) -> None:
    ratios, covered, met = [], [], []
    for problem in PROBLEMS:
        (folder / "p.ini").write_text(problem.text())
        gaps, feasible = [], []
        for seed in range(1, SEEDS + 1):
            summary = ours(folder / "p.ini", seed)
            answer = summary["answers"][0]
            x = np.array([answer["best"][f"v{i}"] for i in range(problem.size)])
            rival = theirs(problem, seed)
            covered.append(answer["ci_low"] <= problem.truth(x) <= answer["ci_high"])
            met += [each["verdict"] == "met" for each in summary["requirements"]]
            gaps.append([problem.gap(x), problem.gap(rival)])
            feasible.append([problem.is_feasible(x), problem.is_feasible(rival)])
        own, rivals = np.exp(np.log(np.maximum(gaps, 1e-12)).mean(axis=0))
        ratios.append(own / rivals)
        note(
            f"{problem.kind} in {problem.size}: gaps {own:.3g} and {rivals:.3g}; "
            "{} and {} answers are feasible".format(*np.sum(feasible, axis=0))
        )
        if problem.kind == "two_basins":
            note("{} and {} in the deeper basin".format(*np.less(gaps, problem.size / 2).sum(0)))
    report(
        "geometric mean of the gaps, against python3-cmaes",
        np.exp(np.log(ratios).mean()),
        "times",
        at_most=1.1,
    )
    report(
        "confirmed intervals that cover the answer's true value",
        100 * np.mean(covered),
        "%",
        at_least=90,
    )
    report("constrained answers whose confirmation says met", 100 * np.mean(met), "%")


def marks() -> None:
    """What python3-cmaes round `shoal run` found: 99.8% in 123,000 runs, and 0.0685 m in 7700."""
    shares = [
        100 * ours(ROOT / "experiments/avoidance-search.ini", seed)["answers"][0]["estimate"]
        for seed in range(1, 6)
    ]
    report(
        "walls avoided after 61,500 runs, the median of five seeds",
        float(np.median(shares)),
        "%",
        at_least=99.8,
        detail=", ".join(f"{share:.2f}" for share in shares),
    )
    errors = [
        100
        * ours(ROOT / "experiments/streamer-search.ini", seed, "--set", "link_inertia=morison")[
            "answers"
        ][0]["estimate"]
        for seed in range(1, 4)
    ]
    report(
        "the tail's error after 7700 runs, the median of three",
        float(np.median(errors)),
        "cm",
        at_most=6.85,
        detail=", ".join(f"{error:.2f}" for error in errors),
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        known_optima(Path(folder))
    marks()
