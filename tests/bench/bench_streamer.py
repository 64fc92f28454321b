"""The streamer: against MuJoCo and OpenBLAS, across vector widths, and kernel by kernel."""

import math
import statistics
import tempfile
from functools import partial
from pathlib import Path

from harness import BUILD, ROUNDS, SHOAL, compare, figures, isas, note, peak_megabytes, report

PROGRAM = BUILD / "bench" / "streamer"
RUNS = {"generic": 8, "avx2": 32, "avx512": 64}
WIDTH_TARGETS = {"avx2": 2.5, "avx512": 4.0}
BLAS_KERNELS = {"generic": ["Sandybridge"], "avx2": ["Haswell", "Zen"], "avx512": ["SkylakeX"]}

# Floating-point operations in one default step, a fused multiply-add as two. The first three
# are counted from the instructions executed with AVX2 (valgrind --tool=callgrind --dump-instr=yes).
STEP_FLOPS = 16_400
GAINS_FLOPS = 49_500
SWEEP_FLOPS = 482_000
# Only what the triangles need, without the tiles' padding: F L, its square, G G', the ten
# measurements' downdate, and the factor.
ERRORS, ROWS, LOADS = 49, 44, 30
COVARIANCE_FLOPS = (ROWS * ERRORS * (ERRORS + 1) + ROWS * (ROWS + 1) * (ERRORS + LOADS)
                    + 10 * ERRORS * (ERRORS + 1) + ERRORS ** 3 // 3)


def peer(kernel: str, frequency: int) -> dict[str, float]:
    return figures(["env", "-u", "OPENBLAS_L2_SIZE", BUILD / "bench" / "streamer-peer",
                    str(10 // frequency)],
                   {"OPENBLAS_CORETYPE": kernel, "OPENBLAS_NUM_THREADS": "1"})


def peer_milliseconds(kernel: str, frequency: int) -> float:
    return 1e3 * peer(kernel, frequency)["seconds"]


def runs(isa: str, frequency: int) -> dict[str, float]:
    return figures([PROGRAM, "runs", str(RUNS[isa]), str(frequency)], {"SHOAL_ISA": isa})


def milliseconds(isa: str, frequency: int) -> float:
    return 1e3 * runs(isa, frequency)["seconds"]


def reported_isas() -> list[str]:
    """AVX2, which most clusters have, and the widest set."""
    return [isa for isa in isas() if isa in ("avx2", isas()[-1])]


def best_blas_kernels() -> dict[str, str]:
    """For each instruction set, the fastest kernel that needs no wider one, among those that give
    the same covariance as the plainest."""
    expected = peer(BLAS_KERNELS["generic"][0], 1)["trace"]
    times: dict[str, float] = {}
    best = {}
    for isa in isas():
        for kernel in BLAS_KERNELS[isa]:
            tries = [peer(kernel, 1) for _ in range(3)]
            if all(math.isclose(each["trace"], expected, rel_tol=1e-9) for each in tries):
                times[kernel] = min(each["seconds"] for each in tries)
        if not times:
            raise RuntimeError("the peer's filter broke down")
        best[isa] = min(times, key=times.__getitem__)
    return best


def compare_with_peer() -> None:
    kernels = best_blas_kernels()
    for isa in reported_isas():
        widest = isa == isas()[-1]
        for frequency, target in (10, 50), (1, 10):
            compare(f"{isa}: MuJoCo and OpenBLAS against a 60 s run, F at {frequency} Hz",
                    partial(peer_milliseconds, kernels[isa], frequency),
                    partial(milliseconds, isa, frequency), "ms",
                    at_least=target if widest else None, rounds=ROUNDS if widest else 3)
        note(f"OpenBLAS ran its {kernels[isa]} kernel")
    apart = peer(kernels["generic"], 1)["vacuum_disagreement"]
    if not apart < 1e-6:
        raise RuntimeError(f"the two chains differ: their tails end {apart} m apart")
    note(f"in a vacuum the two tails agree to {apart:.1g} m")
    note("the peer has 60 states, Euler steps and a diagonal Q, and only filters;")
    note("Shoal has 49 states, RK4 and a full Q, and also simulates and scores the truth")


def compare_widths() -> None:
    expected = runs("generic", 10)["tail_rmse"]
    for isa in isas()[1:]:
        compare(f"one lane against {isa}", partial(milliseconds, "generic", 10),
                partial(milliseconds, isa, 10), "ms", at_least=WIDTH_TARGETS[isa])
        if runs(isa, 10)["tail_rmse"] != expected:
            raise RuntimeError(f"{isa} and one lane disagree")
        note("both give the same bits")


def report_shares(isa: str) -> None:
    env = {"SHOAL_ISA": isa}
    rounds = [(figures([PROGRAM, "parts"], env), figures([BUILD / "bench" / "peak"], env))
              for _ in range(ROUNDS)]
    peak = statistics.median(rate["peak_gflops"] for _, rate in rounds)
    seconds = {name: statistics.median(parts[name] for parts, _ in rounds) for name in rounds[0][0]}
    sweep = seconds["step_with_jacobians"] - seconds["step"] - seconds["gains"]
    for label, flops, time, most, target in (
            ("covariance update", COVARIANCE_FLOPS, seconds["covariance"], peak, 50),
            ("Jacobian sweeps (single precision)", SWEEP_FLOPS, sweep, 2 * peak, None),
            ("linearisation", GAINS_FLOPS, seconds["gains"], peak, None),
            ("Runge-Kutta step", STEP_FLOPS, seconds["step"], peak, None)):
        gflops = flops / time / 1e9
        report(f"{isa}: {label}, share of the peak", 100 * gflops / most, "%", at_least=target,
               detail=f"{gflops:.3g} of {most:.3g} GFLOP/s; {1e6 * time:.3g} us a step and run")


def truth_microseconds(links: int) -> float:
    return 1e6 * figures([PROGRAM, "truth", str(links)])["seconds"]


def report_scaling() -> None:
    compare("a step of the truth at 32 links against 8; linear is 4",
            partial(truth_microseconds, 32), partial(truth_microseconds, 8), "us", at_most=4.4)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "long.ini"
        path.write_text("[experiment]\nstudy = streamer\nruns = 8\n[parameters]\nlinks = 32\n")
        megabytes = peak_megabytes([SHOAL, "run", path, "-o", path.with_suffix(".nc"), "--quiet"])
    report("memory of a rank at 32 links", megabytes, "MB", at_most=200)


def main() -> None:
    compare_with_peer()
    compare_widths()
    for isa in reported_isas():
        report_shares(isa)
    report_scaling()
