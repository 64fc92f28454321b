"""Whole campaigns against a build of release 1, whose results must be the same to the bit.

RELEASE_1 may name a program that is already built. ROWS may list the rows to run, each a name or
name:instruction-set, as in ROWS="avoidance ishigami:avx2".
"""

import os
import shutil
import subprocess
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import netCDF4

from campaigns import RESULT, experiment
from harness import BUILD, ROOT, SHOAL, Command, compare, cpu_seconds, isas, note, output

COMMIT = "5c3ba6f"
OLD_RESULT = RESULT.with_name("release-1.nc")


class Row(NamedTuple):
    path: Path
    runs: int  # a point: two or three seconds of release 1 under AVX2
    target: float  # under AVX2; any other set must only be no slower
    settings: Sequence[str] = ()
    as_release_1: Sequence[str] = ()  # settings that choose its model, where there is a newer one


STREAMER = ROOT / "experiments/streamer-random-placement.ini"
MORISON = ["link_inertia=morison"]
ROWS = {
    "streamer": Row(STREAMER, 128, 1.4, as_release_1=MORISON),
    "streamer-32-links": Row(STREAMER, 8, 1.6, ["links=32"], MORISON),
    "connectivity": Row(ROOT / "experiments/connectivity-random-layouts.ini", 240, 2),
    "avoidance": Row(ROOT / "experiments/avoidance-angle-noise.ini", 240, 1.2),
    "ishigami": Row(experiment("ishigami", 1, store="summary"), 100_000_000, 1.5),
}


def release_1() -> Path | None:
    """The program, built once with this build's compiler and flags. None if git lacks it."""
    if os.environ.get("RELEASE_1"):
        return Path(os.environ["RELEASE_1"]).resolve()
    folder = BUILD / "release-1"
    if not (folder / "Makefile").exists():
        if not shutil.which("git"):
            return None
        archive = subprocess.run(["git", "-C", ROOT, "archive", COMMIT], capture_output=True)
        if archive.returncode != 0:
            return None
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    settings = [line.replace(" := ", "=", 1)
                for line in (BUILD / "settings.mk").read_text().splitlines()]
    output(["make", "-C", folder, "BUILD=build", *settings],
           {"MAKEFLAGS": "", "MAKELEVEL": "0"}, cores=len(os.sched_getaffinity(0)))
    return folder / "build/shoal"


def run(program: Path, row: Row, result: Path, settings: Sequence[str] = ()) -> Command:
    overrides = [word for each in (*row.settings, *settings) for word in ("--set", each)]
    return [program, "run", row.path, "--runs", str(row.runs), *overrides, "-o", result,
            "--force", "--quiet", "--threads", "1"]


def check_bits() -> None:
    with netCDF4.Dataset(OLD_RESULT) as old, netCDF4.Dataset(RESULT) as new:
        for each in old, new:
            each.set_auto_maskandscale(False)
            each.set_auto_chartostring(False)
        changed = [name for name in old.variables if name not in new.variables
                   or old[name][...].tobytes() != new[name][...].tobytes()]
        if changed:
            raise RuntimeError(f"these differ from release 1's: {', '.join(changed)}")
        note(f"all {len(old.variables)} variables of release 1's result have the same bits")


def chosen() -> list[tuple[str, str]]:
    """Pairs of a row and an instruction set."""
    sets = [isa for isa in isas() if isa in ("avx2", isas()[-1])]
    pairs = []
    for word in os.environ.get("ROWS", "").split() or ROWS:
        name, _, isa = word.partition(":")
        if name not in ROWS or isa not in ("", *isas()):
            raise SystemExit(f"ROWS: there is no '{word}'; the rows are {', '.join(ROWS)}, and "
                             f"this CPU's instruction sets are {', '.join(isas())}")
        pairs += [(name, each) for each in ([isa] if isa else sets)]
    return pairs


def main() -> None:
    pairs = chosen()
    old = release_1()
    if not old:
        note(f"skipped: git does not have commit {COMMIT} here; RELEASE_1 may name its program")
        return
    for name, isa in pairs:
        row = ROWS[name]
        env = {"SHOAL_ISA": isa}
        compare(f"{name}, {isa}: the whole command against release 1",
                partial(cpu_seconds, run(old, row, OLD_RESULT), env),
                partial(cpu_seconds, run(SHOAL, row, RESULT, row.as_release_1), env), "s of CPU",
                at_least=row.target if isa == "avx2" else 1, rounds=3)
        check_bits()
