"""What it costs to have a user's own simulator in another process. Start-up is taken off."""

import statistics
import sys
from pathlib import Path

from campaigns import FOLDER, experiment, run
from harness import KEEP_MEMORY, compare, figures, report, seconds

HERE = Path(__file__).parent
MODELS = HERE / "models.py"
ECHO = "[model]\nname = echo\ncommand = /bin/echo y = {{x}}\n[parameter x]\ndefault = 0\n[output y]"
DRAWN = "x = uniform(0, 1)"


def cost(plugin: Path, study: str, runs: int, parameters: str = DRAWN, store: str = "runs",
         cores: int = 1) -> float:
    """Microseconds a run."""
    few, many = (seconds([*run(experiment(study, count, parameters, store), cores), "--plugin",
                          plugin], {"PYTHON": sys.executable}, cores) for count in (20, runs + 20))
    return 1e6 * (many - few) / runs


def peer_cost(script: str, peer: str, runs: int) -> float:
    found = figures([sys.executable, HERE / script, peer, str(runs)], KEEP_MEMORY)
    return 1e6 * found["seconds"] / runs


def main() -> None:
    costs = [cost(MODELS, "trivial", 200_000) for _ in range(5)]
    report("a trivial Python function", statistics.median(costs), "µs", at_most=15,
           detail=f"{min(costs):.3g} to {max(costs):.3g} over 5 rounds")
    inputs = "".join(f"x{i} = uniform(-3.141592653589793, 3.141592653589793)\n" for i in (1, 2, 3))
    compare("a vectorised Ishigami's rate, over NumPy's own",
            lambda: peer_cost("ishigami_peers.py", "numpy", 20_000_000),
            lambda: cost(MODELS, "vectorised", 5_000_000, inputs, "summary"), "µs a run",
            at_least=0.5)

    echo = Path(FOLDER.name) / "echo.ini"
    echo.write_text(ECHO)
    for peer, label, target in [("bare", "a bare spawn", 1.5),
                                ("openturns", "OpenTURNS' coupling_tools", 1)]:
        compare(f"a trivial command's cost, over {label}", lambda: cost(echo, "echo", 400),
                lambda: peer_cost("spawn_peers.py", peer, 400), "µs a run", at_most=target)
    compare("a Python model of 1 ms, two cores over one",
            lambda: cost(MODELS, "millisecond", 3000),
            lambda: cost(MODELS, "millisecond", 6000, cores=2),
            "µs a run", at_least=1.9, rounds=3)
