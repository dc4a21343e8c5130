"""Run the ``bench_*`` modules here, all or those named. Exit 1 on a missed target."""

import importlib
import sys
from pathlib import Path


def main(names):
    every = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    missed = 0
    for name in names or every:
        print(f"\n== {name}", flush=True)
        for result in importlib.import_module(f"tests.benchmarks.bench_{name}").run():
            print(result, flush=True)
            missed += result.missed
    return 1 if missed else 0


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
