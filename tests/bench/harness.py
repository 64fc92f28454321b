"""What every benchmark shares: timing two sides in turn, and reporting their ratio.

A benchmark is a module `bench_NAME.py` in this folder with a function `main()`.
"""

import os
import resource
import statistics
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("BUILD", "build")
SHOAL = BUILD / "shoal"
ROUNDS = 5

# Python peers keep freed memory, as Shoal does. Page faults would otherwise be most of their time.
KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": "100000000", "MALLOC_MMAP_THRESHOLD_": "30000000"}

Command = Sequence[str | Path]
missed: list[str] = []


def output(command: Command, env: Mapping[str, str] | None = None, cores: int = 1) -> str:
    """Run a command on that many cores and return what it printed."""
    allowed = sorted(os.sched_getaffinity(0))[-cores:]
    done = subprocess.run(
        [str(word) for word in command], env={**os.environ, **(env or {})}, text=True,
        capture_output=True, preexec_fn=lambda: os.sched_setaffinity(0, allowed))
    if done.returncode != 0:
        raise RuntimeError(f"{command} exited {done.returncode}:\n{done.stderr}")
    return done.stdout


def seconds(command: Command, env: Mapping[str, str] | None = None, cores: int = 1) -> float:
    """The wall time of a whole command."""
    start = time.perf_counter()
    output(command, env, cores)
    return time.perf_counter() - start


def cpu_seconds(command: Command, env: Mapping[str, str] | None = None) -> float:
    """The user and system time of a whole command on one core."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output(command, env)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def figures(command: Command, env: Mapping[str, str] | None = None) -> dict[str, float]:
    """Run a program on one core that prints lines of `name number`."""
    lines = output(command, env).splitlines()
    return {name: float(value) for name, value in map(str.split, lines)}


def peak_megabytes(command: Command, cores: int = 1) -> float:
    """The largest resident size of a command or of any of its processes."""
    script = 'exec /usr/bin/time -f %M "$@" 2>&1 >/dev/null'
    return float(output(["sh", "-c", script, "sh", *command], cores=cores).split()[-1]) / 1024


def report(label: str, value: float, unit: str = "", *, at_least: float | None = None,
           at_most: float | None = None, detail: str = "") -> None:
    """Print one figure beside its target, if it has one."""
    verdict = ""
    if at_least is not None:
        verdict = f"target {at_least:g} or more: {'met' if value >= at_least else 'MISSED'}"
    elif at_most is not None:
        verdict = f"target {at_most:g} or less: {'met' if value <= at_most else 'MISSED'}"
    if verdict.endswith("MISSED"):
        missed.append(label)
    number = f"{value:.0f}" if value >= 1000 else f"{value:.3g}"
    print(f"  {label:<62} {number:>7} {unit:<5} {verdict}".rstrip(), flush=True)
    if detail:
        note(detail)


def note(text: str) -> None:
    """Say how two sides' answers or work compare."""
    print(f"      {text}", flush=True)


def compare(label: str, first: Callable[[], float], second: Callable[[], float], unit: str = "s",
            *, at_least: float | None = None, at_most: float | None = None,
            rounds: int = ROUNDS) -> float:
    """Measure two costs in turn; report and return the median of first / second."""
    pairs = [(first(), second()) for _ in range(rounds)]
    ratios = [a / b for a, b in pairs]
    a, b = (statistics.median(side) for side in zip(*pairs))
    ratio = statistics.median(ratios)
    report(label, ratio, "times", at_least=at_least, at_most=at_most,
           detail=f"{min(ratios):.4g} to {max(ratios):.4g} over {rounds} rounds; "
                  f"{a:.4g} against {b:.4g} {unit}")
    return ratio


def isas() -> list[str]:
    """The instruction sets that this CPU has."""
    flags = Path("/proc/cpuinfo").read_text().split()
    wide = {"avx2": "avx2", "avx512": "avx512dq"}
    return ["generic"] + [name for name, flag in wide.items() if flag in flags]
