"""One index of 500 securities over ten years, beside the open engine py-beacon-kit."""

import logging

import numpy as np
import pandas as pd
from beacon.data import DataFetcher, MarketData, ReferenceData
from beacon.index import IndexCalculator, IndexDefinition, MarketCapWeighted
from beacon.index.schedule import sessions

import workbench as wb
from tests.benchmarks.measure import Result, best_time

FIRST, LAST = "2014-01-02", "2023-12-29"


def run():
    logging.getLogger("beacon").setLevel(logging.ERROR)
    rng = np.random.default_rng(0)
    days = sessions(pd.Timestamp(FIRST), pd.Timestamp(LAST), "XNYS")
    codes = [f"S{n:03}" for n in range(500)]
    prices = pd.DataFrame(
        50 * np.exp(rng.normal(0, 0.015, (len(days), 500)).cumsum(axis=0)), days, codes
    )
    shares = pd.Series(rng.lognormal(18, 1, 500).round(), codes)

    rows = prices.rename_axis(index="DATE", columns="IDENTIFIER").stack().reset_index(name="CLOSE")
    rows["SHARES_OUTSTANDING"] = rows["IDENTIFIER"].map(shares)
    listings = {
        "IDENTIFIER": codes,
        "NAME": codes,
        "CURRENCY": "USD",
        "EXCHANGE": "XNYS",
        "DATE_FROM": "2000-01-01",
    }
    data = DataFetcher(
        MarketData.from_dataframe(rows), ReferenceData.from_dataframe(pd.DataFrame(listings))
    )
    definition = IndexDefinition(
        index_id="BENCH",
        index_name="Synthetic",
        base_date=FIRST,
        base_value=100.0,
        currency="USD",
        eligibility_rules=[],
        weighting_scheme=MarketCapWeighted(),
        rebalancing_frequency="QUARTERLY",
        calendar="XNYS",
        universe_identifiers=codes,
    )
    theirs, expected = best_time(lambda: IndexCalculator(definition, data).run(end_date=LAST), 2)

    securities = pd.DataFrame({"security": codes})
    holdings = securities.assign(date=days[0], shares=shares.to_numpy())
    ours, result = best_time(lambda: wb.calculate(wb.Market(securities, prices, holdings)), 5)
    gap = (result.series().reindex(days) / expected.index_levels - 1).abs().max(skipna=False)
    yield Result("py-beacon-kit, one price index", theirs, "s")
    yield Result("workbench, six series", ours, "s")
    yield Result("  against py-beacon-kit", theirs / ours, "times as fast", at_least=50)
    yield Result("  largest relative difference in levels", gap, "", at_most=1e-11)
