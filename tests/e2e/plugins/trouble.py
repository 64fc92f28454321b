"""Python models whose runs go wrong where `u` says so, unless the file `mended` is there."""

import ctypes
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import shoal


def misbehave(u):
    if u >= 6 or os.path.exists("mended"):
        return
    if u < 1:
        subprocess.Popen(["sleep", "1000"], start_new_session=True)
        Path("hanging").touch()
        time.sleep(1000)
    if u < 2:
        ctypes.string_at(0)
    if u < 3:
        raise ValueError("<b>no</b> \x1b[31m convergence")
    if u < 4:
        os._exit(0)
    if u < 5:
        sys.exit(3)
    while True:
        os.write(1, 65536 * b"\xff")


@shoal.model(outputs={"y": "m", "high": bool, "size": ["small", "large"], "path": ("m", 2)},
             units={"x": "m"}, ranges={"x": (-3, 3)}, categories={"sea": ["calm", "rough"]},
             signals={"height": "m"})
def trouble(x=0.0, u=9.0, R=2, doubled=False, sea="calm", delay=0.0, *, rng, record):
    """Noise on a line."""
    print("chatter", end="")
    if delay:
        with open("begun", "a") as file:
            file.write(f"{x!r}\n")
        time.sleep(delay)
    misbehave(u)
    y = (R * x + rng.normal()) * (1 + doubled) + (sea == "rough")
    for second in range(3):
        record(second, height=y * second)
    return {"y": y, "high": y > 1, "size": "large" if y > 0 else "small", "path": [x, None]}


@shoal.model(outputs={"y": "1", "pair": ("1", 2), "sea_again": ["calm", "rough"]},
             categories={"sea": ["calm", "rough"]}, vectorised=True)
def arrays(x=0.0, u=9.0, R=2, sea="calm"):
    misbehave(u.min())
    return {"y": R * x, "pair": np.stack([x, u], axis=1), "sea_again": sea}


@shoal.model(outputs={"y": "1", "count": int})
def answers(which=0):
    return [{"y": 1, "count": 2}, {"y": "1", "count": 2}, {"count": 2}, None,
            {"y": 1, "count": 2.5}, {"y": np.inf, "count": 2}][which]


kept = []


@shoal.model(outputs={"pid": int})
def leaky():
    kept.append(b"x" * 20_000_000)
    time.sleep(0.02)
    return os.getpid()
