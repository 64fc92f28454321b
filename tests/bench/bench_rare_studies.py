"""Rare events against plain sampling on each noisy study, at chances that both can reach."""

import math
from statistics import NormalDist
from typing import NamedTuple

import netCDF4

from campaigns import RESULT, experiment, run
from harness import output, report

Z = NormalDist().inv_cdf(0.975)


class Problem(NamedTuple):
    study: str
    parameters: str
    event: str
    plain_runs: int
    guide: str = "none"


class Estimate(NamedTuple):
    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.mean:.2e} ({self.low:.2e} to {self.high:.2e})"

    def log_error(self) -> float:
        """The standard error of the mean's logarithm, as the interval implies it."""
        return math.log(self.high / self.low) / (2 * Z)


PROBLEMS = [
    Problem("avoidance",
            "strategy = model\nspeed = 0.5\nsensor_noise = 0.8\nwall_angle = uniform(0, 85)",
            "min_clearance <= 0", 200_000,
            "min(min_clearance, 0.2 m * (1 - bearing_error / 57 degree))"),
    Problem("streamer", "links = 2\nduration = 6\nsettle_time = 3\njacobian_frequency = 1",
            "tail_rmse > 0.37 m", 300_000),
    Problem("connectivity",
            "gateway = buoy\nintervals = 12\nchannel = acoustic\npacket_loss = 0.1\nphase = random",
            "fleet_propagation < 0.585", 300_000),
]


def campaign(problem: Problem, runs: int, store: str, *settings: str) -> dict[str, float]:
    """Run it, and return the single numbers of the result."""
    path = experiment(problem.study, runs, problem.parameters, store)
    output([*run(path, threads=2), *(f"--set={setting}" for setting in settings)], cores=2)
    with netCDF4.Dataset(RESULT) as result:
        result.set_auto_mask(False)
        return {name: float(variable[...]) for name, variable in result.variables.items()
                if name.startswith(("rare_", "event_")) and not variable.dimensions}


def estimate(numbers: dict[str, float], name: str) -> Estimate:
    return Estimate(*(numbers[f"{name}_{end}"] for end in ("mean", "ci_low", "ci_high")))


def check(problem: Problem) -> None:
    numbers = campaign(problem, 32, "runs", f"rare={problem.event}", f"rare_guide={problem.guide}")
    rare = estimate(numbers, "rare_probability")
    plain = estimate(
        campaign(problem, problem.plain_runs, "summary", f"outputs.event={problem.event}"), "event")
    report(f"{problem.study}: events of plain sampling", plain.mean * problem.plain_runs,
           at_least=30, detail=f"{plain} from {problem.plain_runs} runs")
    report(f"{problem.study}: rare_trusted", numbers["rare_trusted"], at_least=1,
           detail=f"{rare} from {32 * numbers['rare_simulations_mean']:.0f} simulations")
    report(f"{problem.study}: standard errors between the two",
           abs(math.log(rare.mean / plain.mean)) / math.hypot(rare.log_error(), plain.log_error()),
           at_most=3)


def main() -> None:
    for problem in PROBLEMS:
        check(problem)
