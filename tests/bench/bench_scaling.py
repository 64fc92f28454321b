"""Two cores against one, and ten times the runs or the points."""

import os
import statistics

from campaigns import MPIRUN, STANDARD_MIX, experiment, run
from harness import compare, note, peak_megabytes, report, seconds

SECONDS_ON_ONE_CORE = 5
STUDIES = {"avoidance": (STANDARD_MIX, "runs"), "streamer": ("", "runs"),
           "connectivity": ("layout = random", "runs"),
           "transit": ("time_allowed = uniform(100, 300)", "summary")}


def two_cores(study: str, parameters: str, store: str) -> None:
    """A campaign of seconds stands for one of hours, so the time of one run is taken off."""
    def cost(way: str, runs: float) -> float:
        command = run(experiment(study, runs, parameters, store), 2 if way == "threads" else 1)
        return seconds([*MPIRUN, *command] if way == "ranks" else command,
                       cores=1 if way == "one" else 2)

    start = {way: min(cost(way, 1) for _ in range(2)) for way in ("one", "threads", "ranks")}
    runs = 64.0
    while (taken := cost("one", runs) - start["one"]) < 0.2:
        runs *= 8
    runs *= SECONDS_ON_ONE_CORE / taken
    rounds = [{way: cost(way, runs) - start[way] for way in start} for _ in range(3)]
    for way in "threads", "ranks":
        ratios = [times["one"] / times[way] for times in rounds]
        report(f"{study}: two {way} against one core", statistics.median(ratios), "times",
               at_least=1.9, detail=f"{min(ratios):.3f} to {max(ratios):.3f} over 3 rounds of "
               f"{runs:.0f} runs; start-up of {start[way]:.2f} s taken off")


def growth() -> None:
    def per_run(points: int, runs: int, study: str = "ishigami", swept: str = "a") -> float:
        path = experiment(study, runs, f"{swept} = linspace(0, 60, {points})")
        return 1e6 * seconds(run(path)) / (points * runs)

    compare("time a run at 10 million runs, over that at 1 million", lambda: per_run(1, 10**7),
            lambda: per_run(1, 10**6), "us", at_most=1, rounds=3)
    compare("time a run at 100,000 points, over that at 10,000", lambda: per_run(10**5, 1),
            lambda: per_run(10**4, 1), "us", at_most=1, rounds=3)
    compare("avoidance: 6000 points of one run, over 6000 runs of one point",
            lambda: per_run(6000, 1, "avoidance", "wall_angle"),
            lambda: 1e6 * seconds(run(experiment(
                "avoidance", 6000, "wall_angle = uniform(0, 60)"))) / 6000, "us a run", rounds=3)
    many = experiment("transit", 1, "time_allowed = linspace(100, 300, 1e5)")
    report("memory at 100,000 points", peak_megabytes(run(many)), "MB", at_most=100)


def main() -> None:
    if len(os.sched_getaffinity(0)) < 2:
        note("two cores against one: skipped, as there is only one")
    else:
        for study, (parameters, store) in STUDIES.items():
            two_cores(study, parameters, store)
    growth()
    campaign = run(experiment("avoidance", 1e5, STANDARD_MIX))
    report("memory of a rank, for 100,000 avoidance runs",
           peak_megabytes([*MPIRUN, *campaign], cores=2), "MB", at_most=100)
