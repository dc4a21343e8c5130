"""A Frontier 100 review beside a plain pandas selection, and the growth of the 25/50 solution."""

import numpy as np

import workbench as wb
from tests.benchmarks.measure import Result, best_time
from tests.derived.parents import lopsided


def plain_selection(parent):
    """The largest 115 above the 90% minimum, by country: no checks, buffers, caps or reasons."""
    ranked = parent.sort_values("float_cap", ascending=False)
    covered = ranked["float_cap"].cumsum() / ranked["float_cap"].sum()
    minimum = ranked["float_cap"][covered >= 0.9].iloc[0]
    return ranked[ranked["float_cap"] >= minimum].head(115).groupby("country")["float_cap"].sum()


def run():
    before, parent = wb.fm100(lopsided(3), "2017-05"), lopsided(4)
    baseline, _ = best_time(lambda: plain_selection(parent), 10)
    review, _ = best_time(lambda: wb.fm100(parent, "2017-11", previous=before), 10)
    yield Result("Frontier 100: plain pandas selection from 300 securities", baseline * 1e3, "ms")
    yield Result("Frontier 100: semi-annual review, with caps and reasons", review * 1e3, "ms")
    yield Result(
        "Frontier 100: review against the plain selection", review / baseline, "times", at_most=25
    )

    times = {}
    for issuers in (200, 2_000, 20_000):
        weights = 1 / np.arange(1, issuers + 1) ** 1.5
        times[issuers], _ = best_time(lambda weights=weights: wb.cap_issuers(weights))
        yield Result(f"25/50: {issuers:,} issuers", times[issuers] * 1e3, "ms")
    growth = times[20_000] / times[2_000]
    yield Result("25/50: time for ten times the issuers", growth, "times", at_most=15)
