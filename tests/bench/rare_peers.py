"""usage: rare_peers.py subset|nais PROBLEM REPEATS

Prints OpenTURNS' work on one of the rare events: relative mean square error times simulations, and
that times seconds in place of simulations.
"""

import re
import sys
import time
from pathlib import Path

import numpy as np
import openturns as ot

sys.path.append(str(Path(__file__).resolve().parents[1] / "e2e"))
from rare_problems import PROBLEMS  # noqa: E402

SAMPLES = {"subset": 10000, "nais": 1000}  # at each level; OpenTURNS' own defaults


def main() -> None:
    method, problem = sys.argv[1], PROBLEMS[int(sys.argv[2])]
    ot.Log.Show(ot.Log.NONE)
    model = ot.SymbolicFunction(
        [f"u{i}" for i in range(1, problem.size + 1)], [re.sub(r"\s", "", problem.margin)]
    )
    event = ot.ThresholdEvent(
        ot.CompositeRandomVector(model, ot.RandomVector(ot.Normal(problem.size))), ot.Less(), 0
    )
    ratios, covered = [], []
    start = time.process_time()
    for _ in range(int(sys.argv[3])):
        algorithm = ot.SubsetSampling(event) if method == "subset" else ot.NAIS(event, 0.25)
        algorithm.setBlockSize(SAMPLES[method] // 10)
        algorithm.setMaximumOuterSampling(10)
        algorithm.run()
        result = algorithm.getResult()
        ratios.append(result.getProbabilityEstimate() / problem.probability)
        covered.append(
            abs(ratios[-1] - 1) * problem.probability <= result.getConfidenceLength(0.95) / 2
        )
    error = np.mean((np.array(ratios) - 1) ** 2) / len(ratios)
    print(
        f"work {error * model.getEvaluationCallsNumber()}\ncost"
        f" {error * (time.process_time() - start)}\ncoverage {100 * np.mean(covered)}"
    )


if __name__ == "__main__":
    main()
