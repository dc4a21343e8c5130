"""Run the ``bench_*`` modules here, all or those named. Exit 1 on a missed target.

Each runs in a process of its own, so that none inherits another's memory.
"""

import importlib
import subprocess
import sys
from pathlib import Path


def main(names):
    every = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    if len(names) != 1:
        command = [sys.executable, "-m", "tests.benchmarks"]
        return max(subprocess.call([*command, name]) for name in names or every)
    print(f"\n== {names[0]}", flush=True)
    missed = 0
    for result in importlib.import_module(f"tests.benchmarks.bench_{names[0]}").run():
        print(result, flush=True)
        missed += result.missed
    return 1 if missed else 0


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
