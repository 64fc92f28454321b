"""What `shoal locate` takes for an hour's log, and how that grows to ten hours."""

import importlib
import sys
import tempfile
from pathlib import Path

import numpy as np

from harness import ROOT, SHOAL, output, report

sys.path.append(str(ROOT / "tests/e2e"))
surveys = importlib.import_module("surveys")    # the tests' own, which has no types

RADIUS = 60     # m, of the circle that the vehicle sails at 1 m/s
SPARKER = 20    # m north of its centre


def cost(hours: float, links: int) -> tuple[float, float]:
    """CPU seconds and peak megabytes, for readings at 5 Hz and a shot a second."""
    random = np.random.default_rng(1)
    time, shots = np.arange(18000 * hours) / 5, np.arange(3600 * hours)
    auv = RADIUS * np.exp(1j * time / RADIUS)
    exact = {"north": (auv.real, 0.2), "east": (auv.imag, 0.2), "depth": (5, 0.1),
             "heading": ((np.degrees(time / RADIUS) + 90) % 360, 2), "pitch": (0, 2),
             "roll": (0, 2), "surge": (1, 0.1), "sway": (0, 0.1), "heave": (0, 0.1)}
    log = {name: (value + random.normal(0, sigma, len(time))).round(3)
           for name, (value, sigma) in exact.items()}
    log["north"][time % 1 > 0] = log["east"][time % 1 > 0] = np.nan
    fired, numbers = np.repeat(shots, links), np.tile(np.arange(1, links + 1), len(shots))
    across = abs(RADIUS * np.exp(1j * (fired - 1 - numbers) / RADIUS) - SPARKER)
    ranges = (np.hypot(across, 5) + random.normal(0, 0.05, len(fired))).round(3)
    with tempfile.TemporaryDirectory() as folder:
        survey = surveys.write_survey(Path(folder), {
            "navigation": {"time": time, **log},
            "ranges": {"time": fired, "sparker": 0 * numbers + 1, "hydrophone": numbers,
                       "range": ranges},
            "sparker": {"time": [0], "north": [SPARKER], "east": [0], "depth": [0]}},
            f"links = {links}")
        usage = Path(folder) / "usage"
        output(["/usr/bin/time", "-f", "%U %S %M", "-o", usage, SHOAL, "locate", survey, "-o",
                Path(folder) / "positions.csv"])
        user, system, kilobytes = map(float, usage.read_text().split())
    return user + system, kilobytes / 1024


def main() -> None:
    seconds, megabytes = cost(1, 8)
    report("an hour's log of 8 hydrophones, on one core", seconds, "s", at_most=20,
           detail=f"{megabytes:.0f} MB")
    short, long = cost(1, 2), cost(10, 2)
    report("ten hours over one, with 2 hydrophones", long[0] / short[0], "times", at_most=11,
           detail=f"{long[0]:.3g} against {short[0]:.3g} s; {long[1]:.0f} MB")
