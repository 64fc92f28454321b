"""usage: spawn_peers.py bare|openturns RUNS

Prints the seconds that it takes to run `echo y = X` that often, imports aside.
"""

import os
import sys
import time
from collections.abc import Callable


def bare() -> Callable[[], object]:
    null = os.open(os.devnull, os.O_WRONLY)
    environment = dict(os.environb)
    return lambda: os.waitpid(os.posix_spawn("/bin/echo", ["echo", "y", "=", "0.5"], environment,
                                             file_actions=[(os.POSIX_SPAWN_DUP2, null, 1)]), 0)


def with_openturns() -> Callable[[], object]:
    from openturns import coupling_tools
    return lambda: float(coupling_tools.execute("/bin/echo y = 0.5", capture_output=True)
                         .stdout.split(b"=")[1])


def main() -> None:
    once = {"bare": bare, "openturns": with_openturns}[sys.argv[1]]()
    start = time.perf_counter()
    for _ in range(int(sys.argv[2])):
        once()
    print(f"seconds {time.perf_counter() - start}")


if __name__ == "__main__":
    main()
