"""The avoidance kernel on the standard mix: against plain scalar C, and across vector widths."""

from functools import partial

from harness import BUILD, compare, figures, isas, note, report

# Floating-point operations in one sample of one run with eight noisy sensors, SLEEF's included and
# a fused multiply-add as two, counted from the instructions that the AVX-512 build executes.
FLOPS_PER_SAMPLE = 2050
SAMPLE_RATE = 100

RUNS = 2000
SCALAR_RUNS = 400
LITERAL_RUNS = 4
WIDTH_TARGETS = {"avx2": 2.5, "avx512": 4.0}


def measure(way: str, runs: int, isa: str = "") -> dict[str, float]:
    return figures([BUILD / "bench" / "avoidance", way, str(runs)],
                   {"SHOAL_ISA": isa} if isa else {})


def per_second(way: str, runs: int, isa: str = "") -> float:
    """Microseconds of CPU for a simulated second."""
    result = measure(way, runs, isa)
    return 1e6 * result["seconds"] / result["simulated"]


def per_run(way: str) -> float:
    return 1e6 * measure(way, RUNS)["seconds"] / RUNS


def check_twin(way: str, runs: int) -> None:
    """Both sides meet the same walls and the same noise."""
    twin, kernel = measure(way, runs), measure("paper", runs)
    shares = f"{twin['avoided']:.1%} and {kernel['avoided']:.1%}"
    apart = abs(twin["clearance"] - kernel["clearance"])
    note(f"on the same {runs} runs: {shares} avoided; mean least clearance {apart:.1g} m apart")
    if abs(twin["avoided"] - kernel["avoided"]) > 0.01 or apart > 1e-3:
        raise RuntimeError(f"the kernel and its {way} twin disagree")


def compare_widths() -> None:
    expected = measure("paper", SCALAR_RUNS, "generic")
    for isa in isas()[1:]:
        compare(f"one lane against {isa}", partial(per_second, "paper", SCALAR_RUNS, "generic"),
                partial(per_second, "paper", RUNS, isa), "us/s", at_least=WIDTH_TARGETS[isa])
        wide = measure("paper", SCALAR_RUNS, isa)
        if any(wide[name] != expected[name] for name in ("simulated", "avoided", "clearance")):
            raise RuntimeError(f"{isa} and one lane disagree")
        note("both give the same bits")


def main() -> None:
    kernel = partial(per_second, "paper", RUNS)
    compare("literal 0.01 ms scheme in scalar C against Shoal",
            partial(per_second, "literal", LITERAL_RUNS), kernel, "us/s", at_least=2000)
    check_twin("literal", LITERAL_RUNS)
    compare("fast scheme in scalar C with libm against Shoal",
            partial(per_second, "plain", SCALAR_RUNS), kernel, "us/s", at_least=5)
    check_twin("plain", SCALAR_RUNS)
    compare_widths()

    compare("a run of the model strategy against one of the paper's", partial(per_run, "model"),
            partial(per_run, "paper"), "us", at_most=10)
    note("on the same walls; the model's runs end sooner, as none comes back to the wall")

    gflops = FLOPS_PER_SAMPLE * SAMPLE_RATE / min(kernel() for _ in range(3)) / 1e3
    peak = figures([BUILD / "bench" / "peak"])["peak_gflops"]
    report("the closed loop's share of the peak FMA rate", 100 * gflops / peak, "%",
           detail=f"{gflops:.3g} of {peak:.3g} GFLOP/s")
