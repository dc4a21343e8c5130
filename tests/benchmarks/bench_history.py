"""Ten years of reviews, events and levels, at 1,000 and at 10,000 securities.

Each size runs in a process of its own, whose peak resident memory includes the market itself.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO

import workbench as wb
from tests.benchmarks.measure import Result, best_time
from workbench.cli import main

YEARS = 10.5  # Half a year of data comes before the first review.
REGIONS = ["ACWI", "World", "EAFE", "Europe", "EMU", "EM", "AC Asia Pacific", "Frontier"]


def peak_gb():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def measured(size):
    idle = peak_gb()
    making, market = best_time(lambda: wb.synthetic_market(size=size, years=YEARS), repeats=1)
    levels_alone, _ = best_time(lambda: wb.calculate(market).levels.size, repeats=1)
    cpu = time.process_time()
    seconds, result = best_time(lambda: wb.history(market, regions=REGIONS, by="sector"), repeats=1)
    return {
        "seconds": seconds,
        "cpu": time.process_time() - cpu,
        "making": making,
        "levels_alone": levels_alone,
        "peak": peak_gb(),
        "added": peak_gb() - idle,
        "reviews": len(result.reviews),
        "indexes": len(result.indexes),
    }


def in_a_new_process(size):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measured, size).result()


def default_command():
    with (
        tempfile.TemporaryDirectory() as out,
        redirect_stdout(StringIO()),
        redirect_stderr(StringIO()),
    ):
        assert main(["history", "--out", out]) == 0


def run():
    small, large = in_a_new_process(1_000), in_a_new_process(10_000)
    yield Result("10,000 securities: reviews", large["reviews"], "", at_least=40)
    yield Result("10,000 securities: indexes", large["indexes"], "", at_least=500)
    yield Result("10,000 securities: history", large["seconds"], "s", at_most=30)
    yield Result("  of processor time", large["cpu"], "s")
    yield Result("  baseline: the levels of one index of all of them", large["levels_alone"], "s")
    yield Result("  making the synthetic market", large["making"], "s")
    yield Result("10,000 securities: peak memory, market included", large["peak"], "GB", at_most=3)
    yield Result("1,000 securities: history", small["seconds"], "s")
    yield Result("1,000 securities: peak memory, market included", small["peak"], "GB")
    yield Result("ten times the securities: time", large["cpu"] / small["cpu"], "x", at_most=12)
    yield Result(
        "ten times the securities: memory", large["added"] / small["added"], "x", at_most=12
    )
    seconds, _ = best_time(default_command, repeats=1)
    yield Result("workbench history, with its files written", seconds, "s", at_most=20)
