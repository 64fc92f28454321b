"""The Python models of bench_models.py."""

import time

import numpy as np

import shoal


@shoal.model(outputs={"y": "1"})
def trivial(x=0.5):
    return {"y": x}


@shoal.model(outputs={"y": "1"}, vectorised=True)
def vectorised(x1=0.0, x2=0.0, x3=0.0):
    sine, square = np.sin(x2), x3 * x3
    return {"y": np.sin(x1) * (1 + 0.1 * square * square) + 7 * sine * sine}


@shoal.model(outputs={"y": "1"})
def millisecond(x=0.5):
    end = time.thread_time() + 1e-3
    while time.thread_time() < end:
        pass
    return {"y": x}
