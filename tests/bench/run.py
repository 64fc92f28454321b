"""Run the benchmarks named on the command line, or all of them."""

import importlib
import sys
from pathlib import Path

import harness


def main() -> None:
    found = sorted(path.stem[len("bench_"):] for path in Path(__file__).parent.glob("bench_*.py"))
    for name in sys.argv[1:] or found:
        print(name, flush=True)
        importlib.import_module(f"bench_{name}").main()
    print(f"targets missed: {'; '.join(harness.missed) or 'none'}")


if __name__ == "__main__":
    main()
