"""The engine's own cost, on a model that costs next to nothing."""

import sys
from pathlib import Path

from campaigns import experiment, run, statistics
from harness import KEEP_MEMORY, compare, figures, note, peak_megabytes, report, seconds

RUNS = 50_000_000


def against(peer: str, runs: int, target: float) -> None:
    ours = run(experiment("ishigami", RUNS, store="summary"))
    theirs: dict[str, float] = {}

    def their_cost() -> float:
        theirs.update(figures([sys.executable, Path(__file__).with_name("ishigami_peers.py"),
                               peer.lower(), str(runs)], KEEP_MEMORY))
        return 1e9 * theirs["seconds"] / runs

    compare(f"store = summary, the whole command, against {peer}", their_cost,
            lambda: 1e9 * seconds(ours) / RUNS, "ns a run", at_least=target)
    own = statistics()[0]
    if abs(own["mean"] - theirs["mean"]) > 5 * own["std"] / runs**0.5:
        raise RuntimeError(f"{peer} found another mean")
    note(f"mean {theirs['mean']:.3f} and {own['mean']:.3f}, variance {theirs['variance']:.2f} and "
         f"{own['std']**2:.2f}; only Shoal also starts up, finds quantiles and writes a file")


def as_formula() -> None:
    formula = "[outputs]\nagain = sin(x1) + a * sin(x2)^2 + b * x3^4 * sin(x1)"
    plain, derived = (run(experiment("ishigami", RUNS, text, "summary")) for text in ("", formula))
    compare("the built-in run alone, against it with Ishigami again as a formula",
            lambda: 1e9 * seconds(plain) / RUNS, lambda: 1e9 * seconds(derived) / RUNS, "ns a run",
            at_least=0.5)
    built_in, again = statistics()
    note(f"their means differ by {abs(built_in['mean'] - again['mean']):.1g}")


def main() -> None:
    as_formula()
    against("OpenTURNS", 4_000_000, 10)
    against("NumPy", 20_000_000, 0.7)
    small, large = (peak_megabytes(run(experiment("ishigami", runs, store="summary")))
                    for runs in (1e7, 1e8))
    report("memory at 100 million runs", large, "MB", at_most=100,
           detail=f"{small:.1f} MB at 10 million")
