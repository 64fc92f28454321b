"""The Python models of bench_models.py."""

import time
from typing import Any

import numpy as np

import shoal


@shoal.model(outputs={"y": "1"})
def trivial(x: float = 0.5) -> dict[str, float]:
    return {"y": x}


@shoal.model(outputs={"y": "1"}, vectorised=True)
def vectorised(x1: Any = 0.0, x2: Any = 0.0, x3: Any = 0.0) -> dict[str, Any]:
    sine, square = np.sin(x2), x3 * x3
    return {"y": np.sin(x1) * (1 + 0.1 * square * square) + 7 * sine * sine}


@shoal.model(outputs={"y": "1"})
def millisecond(x: float = 0.5) -> dict[str, float]:
    end = time.thread_time() + 1e-3
    while time.thread_time() < end:
        pass
    return {"y": x}
