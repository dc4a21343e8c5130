"""Return, risk, turnover, coverage and concentration of one index."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.errors import InputError, Problem

DAYS_A_YEAR = 365.25
TRADING_DAYS = 261
LARGEST = 10


class Track(NamedTuple):
    """One index's net levels in USD, its rows of turnover, and its statistics by date."""

    name: str
    levels: "pd.Series"
    trades: pd.DataFrame
    statistics: pd.DataFrame

    def summary(self) -> dict[str, object]:
        net, trades = self.levels, self.trades
        years = (net.index[-1] - net.index[0]).days / DAYS_A_YEAR or float("nan")
        averages = self.statistics.drop(columns=["date", "float_cap"]).mean()
        return {
            "index": self.name,
            "annual_return": np.expm1(np.log(net.iloc[-1] / net.iloc[0]) / years),
            "volatility": net.pct_change().std() * TRADING_DAYS**0.5,
            "annual_turnover": trades["turnover"].sum() / years,
            "review_turnover": trades.loc[trades["cause"] == "review", "turnover"].sum() / years,
            **{str(name): value for name, value in averages.items()},
        }


def on_common_days(tracks: Sequence[Track]) -> list[Track]:
    """The tracks over the span that they all cover, as another calendar may start one later."""
    first = max(each.levels.index[0] for each in tracks)
    last = min(each.levels.index[-1] for each in tracks)
    if first > last:
        raise InputError(Problem("has no day in common in the histories", value=tracks[0].name))
    return [
        Track(
            name,
            levels.loc[first:last],
            trades[trades["date"].between(first, last, inclusive="right")],
            statistics[statistics["date"].between(first, last)],
        )
        for name, levels, trades, statistics in tracks
    ]


def statistics_of(weights: pd.DataFrame) -> pd.DataFrame:
    """Size, coverage and concentration on each date of a table of weights."""
    rows = weights.sort_values(["date", "weight"], ascending=[True, False])
    date, weight, held = rows["date"], rows["weight"], rows["weight"] > 0
    parts = {
        "constituents": held,
        "float_cap": rows["float_cap"] * held,
        "coverage": rows["float_cap"],
        "top_10_weight": weight * (rows.groupby("date").cumcount() < LARGEST),
        "effective_number": weight**2,
    }
    sums = pd.DataFrame(parts).groupby(date).sum().query("constituents > 0")
    return sums.assign(
        coverage=sums["float_cap"] / sums["coverage"],
        effective_number=1 / sums["effective_number"],
    ).reset_index()


def tracking_error(base: "pd.Series", other: "pd.Series") -> float:
    """The yearly standard deviation of the gap between two series' daily returns."""
    returns = pd.concat([base, other], axis="columns", join="inner").pct_change()
    return float((returns.iloc[:, 1] - returns.iloc[:, 0]).std() * TRADING_DAYS**0.5)
