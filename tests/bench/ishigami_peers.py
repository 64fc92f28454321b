"""usage: ishigami_peers.py numpy|openturns RUNS

Prints the mean and variance of Ishigami's function and the seconds that they took, imports aside.
Both peers work in chunks that stay in the cache.
"""

import sys
import time
from collections.abc import Callable

import numpy as np

CHUNK = 20000
Sampler = Callable[[], tuple[float, float]]


def with_numpy() -> Sampler:
    generator = np.random.Generator(np.random.PCG64DXSM(1))

    def chunk() -> tuple[float, float]:
        x1, x2, x3 = generator.uniform(-np.pi, np.pi, (3, CHUNK))
        sine, square = np.sin(x2), x3 * x3
        y = np.sin(x1) * (1 + 0.1 * square * square) + 7 * sine * sine
        return float(y.mean()), float(y @ y) / CHUNK
    return chunk


def with_openturns() -> Sampler:
    import openturns as ot
    inputs = ot.ComposedDistribution([ot.Uniform(-np.pi, np.pi)] * 3)
    model = ot.SymbolicFunction(["x1", "x2", "x3"], ["sin(x1) * (1 + 0.1 * x3^4) + 7 * sin(x2)^2"])

    def chunk() -> tuple[float, float]:
        y = model(inputs.getSample(CHUNK))
        return y.computeMean()[0], y.computeRawMoment(2)[0]
    return chunk


def main() -> None:
    chunk = {"numpy": with_numpy, "openturns": with_openturns}[sys.argv[1]]()
    start = time.perf_counter()
    mean, square = np.mean([chunk() for _ in range(int(sys.argv[2]) // CHUNK)], axis=0)
    print(f"seconds {time.perf_counter() - start}\nmean {mean}\nvariance {square - mean**2}")


if __name__ == "__main__":
    main()
