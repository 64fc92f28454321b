"""A gateway decision against IPOPT, the cost of looking ahead, and growth with the fleet."""

import tempfile
from functools import partial
from pathlib import Path

from harness import (BUILD, SHOAL, Command, compare, cpu_seconds, figures, isas, note,
                     peak_megabytes, report)

TIMED_FLEETS = 200
RUNS = {6: 800, 60: 80, 256: 4}  # by fleet size: a few tenths of a second each
TWO_HOP_ORDER = 3  # every pair through every relay

# In a large fleet the paper's gateway nearly always polls, which costs nothing. That is the harder
# case for lookahead to match; without polling is the harder case for growth.
GATEWAYS = {"paper": "", "lookahead": "gateway = lookahead", "solving": "polling = off"}


def decision(task: str, solver: str, fleets: int, isa: str = "") -> dict[str, float]:
    return figures([BUILD / "bench" / "gateway-decision", task, solver, str(fleets)],
                   {"OPENBLAS_NUM_THREADS": "1", **({"SHOAL_ISA": isa} if isa else {})})


def microseconds(solver: str, isa: str = "") -> float:
    return 1e6 * decision("time", solver, TIMED_FLEETS, isa)["seconds"]


def against_ipopt() -> None:
    compare("a gateway decision against IPOPT", partial(microseconds, "ipopt"),
            partial(microseconds, "global"), "us", at_least=1000)
    note("IPOPT climbs from the centroid over 10 nodes, with exact sparse derivatives;")
    note("the search covers the whole reach, on the same fleets of six")
    search = decision("misses", "global", 3000)
    report("optima missed by solver = global, of 3000", 100 * search["missed"], "%", at_most=0.2)
    report("of those fleets, where a 5 m grid does better", search["beaten"], at_most=0)
    for solver, label in [("ipopt", "IPOPT"), ("slsqp", "solver = gpm")]:
        missed = decision("misses", solver, 400)["missed"]
        report(f"optima missed by {label}, of 400", 100 * missed, "%")
    for isa in isas()[1:]:
        compare(f"a gateway decision, {isa} against one lane",
                partial(microseconds, "global", "generic"), partial(microseconds, "global", isa),
                "us")


def campaign(folder: Path, gateway: str, vehicles: int, runs: int) -> Command:
    """The default fleet at six vehicles, and otherwise a random one as dense."""
    width = 350 * (vehicles / 6) ** 0.5
    layout = "tiers" if vehicles == 6 else "random"
    path = folder / "fleet.ini"
    path.write_text(f"[experiment]\nstudy = connectivity\nruns = {runs}\n[parameters]\n"
                    f"layout = {layout}\nvehicles = {vehicles}\ntier_width = {width}\n"
                    f"phase = random\n{GATEWAYS[gateway]}\n")
    return [SHOAL, "run", path, "-o", folder / "fleet.nc", "--threads", "1", "--force", "--quiet"]


def per_run(folder: Path, gateway: str, vehicles: int) -> float:
    """Milliseconds of CPU, less the command's start and finish."""
    runs = RUNS[vehicles]
    long = cpu_seconds(campaign(folder, gateway, vehicles, 1 + runs))
    return 1e3 * (long - cpu_seconds(campaign(folder, gateway, vehicles, 1))) / runs


def whole_runs(folder: Path) -> None:
    for vehicles in RUNS:
        compare(f"a run of {vehicles} vehicles, lookahead over paper",
                partial(per_run, folder, "lookahead", vehicles),
                partial(per_run, folder, "paper", vehicles), "ms", at_most=10, rounds=3)
        report(f"memory with {vehicles} vehicles",
               peak_megabytes(campaign(folder, "paper", vehicles, RUNS[vehicles])), "MB")
    for small, large in [(6, 60), (60, 256)]:
        compare(f"without polling, a run of {large} vehicles over one of {small}",
                partial(per_run, folder, "solving", large),
                partial(per_run, folder, "solving", small),
                "ms", at_most=round((large / small) ** TWO_HOP_ORDER), rounds=3)


def main() -> None:
    against_ipopt()
    with tempfile.TemporaryDirectory() as folder:
        whole_runs(Path(folder))
