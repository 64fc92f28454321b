"""The time, memory and size of a report on one million runs."""

import tempfile
from pathlib import Path

from harness import ROOT, SHOAL, note, output, peak_megabytes, report, seconds

# Each has a million runs. The first has the most figures, and the second the most runs at a point.
CAMPAIGNS = {"112 points": ("transit-time-current.ini", 8929), "1 point": ("ishigami.ini", 10**6)}


def main() -> None:
    for label, (experiment, runs) in CAMPAIGNS.items():
        with tempfile.TemporaryDirectory() as folder:
            result = Path(folder) / "million.nc"
            output([SHOAL, "run", ROOT / "experiments" / experiment, "--runs", str(runs), "-o",
                    result, "--set", "store=runs", "--quiet"], cores=2)
            command: list[str | Path] = [SHOAL, "report", result]
            name = f"report on a million runs at {label}"
            report(f"{name}: memory", peak_megabytes(command), "MB", at_most=1000)
            report(f"{name}: time", seconds(command), "s", at_most=30)
            page = result.with_suffix(".html")
            report(f"{name}: size", page.stat().st_size / 1e6, "MB", at_most=5)
            note(f"{experiment}, {result.stat().st_size / 1e6:.0f} MB; "
                 f"{page.read_text().count('<img')} images")
