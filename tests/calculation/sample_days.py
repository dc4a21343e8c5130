"""Writes data/sample/trading_days: a synthetic market with Sundays, and one day's ticks."""

import numpy as np
import pandas as pd

from workbench.bundled import DATA

FOLDER = DATA / "sample" / "trading_days"
DAY = pd.Timestamp("2017-03-22")
# Country, currency, first price, shares in millions, and trading hours in London time.
LISTED = {
    "QA1": ("QA", "QAR", 140.0, 600, "06:30", "10:00"),
    "QA2": ("QA", "QAR", 60.0, 900, "06:30", "10:00"),
    "DE1": ("DE", "EUR", 48.0, 500, "08:00", "16:30"),
    "DE2": ("DE", "EUR", 90.0, 200, "09:30", "16:30"),
    "US1": ("US", "USD", 75.0, 500, "13:30", "20:00"),
}
RATES = {"QAR": 3.64, "EUR": 0.93}
EVENTS = pd.DataFrame(
    [
        {"ex_date": "2017-03-12", "security": "QA1", "kind": "stock_dividend", "shares_before": 10},
        {
            "ex_date": DAY.date(),
            "security": "DE1",
            "kind": "rights",
            "shares_before": 4,
            "price": 30,
        },
    ]
).assign(shares_issued=1)
DIVIDENDS = pd.DataFrame([{"ex_date": DAY.date(), "security": "DE2", "amount": 2.7}])


def closes(random):
    dates = pd.date_range("2017-03-01", DAY, name="date")
    prices = pd.DataFrame(index=dates)
    for code, (country, _, first, *_) in LISTED.items():
        days = dates[~dates.day_of_week.isin((4, 5) if country == "QA" else (5, 6))]
        prices[code] = pd.Series(first * np.exp(random.normal(0, 0.008, len(days)).cumsum()), days)
    prices.loc["2017-03-12":, "QA1"] /= 1.1
    prices.loc[DAY, "DE1"] = (4 * prices.loc[DAY, "DE1"] + 30) / 5
    prices.loc[DAY, "DE2"] -= 2.7
    return prices.dropna(how="all").round(2)


def path(random, start, end, opens, shuts, count, noise):
    """Ticks through a session that wander from one value to another."""
    first, last = (DAY + pd.Timedelta(f"{clock}:00") for clock in (opens, shuts))
    seconds = np.sort(random.integers(1, (last - first).seconds, count))
    seconds[[0, -1]] = 20, (last - first).seconds
    walk = random.normal(0, noise, count).cumsum()
    values = np.linspace(start, end, count) * (1 + walk - np.linspace(0, walk[-1], count))
    return first + pd.to_timedelta(np.sort(seconds), "s"), values


def tables():
    random = np.random.default_rng(7)
    prices = closes(random)
    weekdays = prices.index[prices.index.day_of_week < 5]
    euro = (RATES["EUR"] * np.exp(random.normal(0, 0.004, len(weekdays)).cumsum())).round(4)
    trades = []
    for code, (*_, opens, shuts) in LISTED.items():
        close = prices.loc[DAY, code]
        times, values = path(
            random, close * random.normal(1, 0.005), close, opens, shuts, 120, 6e-4
        )
        trades.append(pd.DataFrame({"time": times, "security": code, "price": values.round(2)}))
    trades[2].loc[40, "price"] = round(trades[2].loc[40, "price"] / 10, 2)
    trades[3].loc[70, ["price", "condition"]] = round(trades[3].loc[70, "price"] * 0.96, 2), "block"
    trades[4].loc[15, "condition"] = "odd_lot"
    times, values = path(random, euro[-2], euro[-1] * 1.001, "06:00", "20:00", 170, 2e-4)
    listed = pd.DataFrame.from_dict(LISTED, "index").rename_axis("security")
    return {
        "market/securities": listed[[0, 1]].set_axis(["country", "currency"], axis=1).reset_index(),
        "market/prices": prices.reset_index(),
        "market/holdings": (listed[3] * 10**6).reset_index(name="shares").assign(date=weekdays[0]),
        "market/fx": pd.concat(
            pd.DataFrame({"date": weekdays, "currency": code, "rate": rate})
            for code, rate in (RATES | {"EUR": euro}).items()
        ),
        "market/dividends": DIVIDENDS,
        "market/events": EVENTS,
        "ticks": pd.concat(trades).sort_values("time", kind="stable"),
        "fx_ticks": pd.DataFrame({"time": times, "currency": "EUR", "rate": values.round(4)}),
    }


if __name__ == "__main__":
    (FOLDER / "market").mkdir(parents=True, exist_ok=True)
    for name, table in tables().items():
        table.to_csv(FOLDER / f"{name}.csv", index=False)
