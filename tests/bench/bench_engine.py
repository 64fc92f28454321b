"""Start-up, the journal, the result file, and how many cores one rank 0 can feed."""

import statistics

from campaigns import MPIRUN, RESULT, STANDARD_MIX, experiment, run
from harness import BUILD, figures, output, report, seconds

EFFICIENCY = 0.95


def spread(values: list[float]) -> str:
    return f"{min(values):.3g} to {max(values):.3g} over {len(values)} rounds"


def start_up() -> None:
    for study in "ishigami", "avoidance", "streamer", "connectivity", "transit":
        times = [seconds(run(experiment(study, 1))) for _ in range(7)]
        report(f"{study}: one run, from start to file", statistics.median(times), "s",
               at_most=0.1, detail=spread(times))


def storage() -> None:
    program = BUILD / "bench/storage"
    rounds = [figures([program, experiment("avoidance", 1e4, STANDARD_MIX), RESULT])
              for _ in range(3)]
    shares = [100 * each["journalling"] / each["computing"] for each in rounds]
    report("the journal's share of an avoidance campaign", statistics.median(shares), "%",
           at_most=2, detail=f"{spread(shares)}; encoding, checksums, writing and syncing")

    rounds = [figures([program, experiment("ishigami", 1e7), RESULT]) for _ in range(3)]
    ratios = [each["writing"] / (2 * each["plain_writing"] + each["sorting"]) for each in rounds]
    middle = {name: statistics.median(each[name] for each in rounds) for name in rounds[0]}
    report("writing 10 million runs, over twice nc_put_var plus a sort", statistics.median(ratios),
           "times", at_most=1, detail=f"{spread(ratios)}; {middle['writing']:.2f} s against "
           f"{middle['plain_writing']:.2f} s and {middle['sorting']:.2f} s; only Shoal's time "
           f"includes a sync, which takes {middle['plain_syncing']:.2f} s")


def service() -> None:
    """A core asks for one bundle a bundle's time, and rank 0 may be busy 95% of its own."""
    for study, parameters, store in (("avoidance", STANDARD_MIX, "runs"),
                                     ("avoidance", STANDARD_MIX, "summary"),
                                     ("streamer", "", "runs")):
        path = experiment(study, 3e8 if study == "avoidance" else 5e7, parameters, store)
        lines = output([*MPIRUN, BUILD / "bench/service", path, RESULT], cores=2).splitlines()
        found = {name: float(value) for name, value in map(str.split, lines)}
        rate = found["bundles_per_second"]
        report(f"cores that rank 0 can feed, projected: {study}, store = {store}",
               EFFICIENCY * rate * found["bundle_seconds"], at_least=4096,
               detail=f"{rate:.0f} bundles a second, each {found['bundle_seconds']:.2f} s of work "
               f"and {found['bundle_bytes'] / 1e3:.0f} kB")


def main() -> None:
    report("this core's peak rate of fused multiply-adds",
           figures([BUILD / "bench/peak"])["peak_gflops"], "Gflop/s")
    start_up()
    storage()
    service()
