"""Whole campaigns for the engine's benchmarks, in a folder that goes away at exit."""

import json
import tempfile
from pathlib import Path

from harness import SHOAL, Command, output

FOLDER = tempfile.TemporaryDirectory(prefix="shoal-bench-")
RESULT = Path(FOLDER.name) / "result.nc"
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--mca", "pml",
          "ob1", "--mca", "btl", "self,vader", "--mca", "btl_vader_single_copy_mechanism", "none",
          "-n", "2"]
STANDARD_MIX = ("wall_angle = uniform(0, 85)\nspeed = uniform(0.05, 0.6)\n"
                "sensor_noise = uniform(0.02, 0.2)")


def experiment(study: str, runs: float, parameters: str = "", store: str = "runs") -> Path:
    """Write an experiment file."""
    text = (f"[experiment]\nstudy = {study}\nruns = {runs:.0f}\nstore = {store}\n"
            f"[parameters]\n{parameters}\n")
    path = Path(FOLDER.name) / f"{abs(hash(text))}.ini"
    path.write_text(text)
    return path


def run(path: Path, threads: int = 1) -> Command:
    """The command that runs it afresh."""
    return [SHOAL, "run", path, "-o", RESULT, "--force", "--quiet", "--threads", str(threads)]


def statistics() -> list[dict[str, float]]:
    """Those of the last campaign."""
    rows: list[dict[str, float]] = json.loads(
        output([SHOAL, "summary", RESULT, "--json"]))["statistics"]
    return rows
