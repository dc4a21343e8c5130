"""The dividends that are corporate events: large special ones, and those paid in stock."""

import numpy as np

from workbench.events.closes import Closes
from workbench.events.terms import KIND_NAMES, Terms
from workbench.rules.calculation import DividendRules
from workbench.securities.thresholds import at_least
from workbench.tables.arrays import Floats, Ints
from workbench.tables.markets.dated_rows import DatedRows
from workbench.tables.markets.market import Market
from workbench.tables.markets.market_tables import SPECIAL_DIVIDENDS


def dividend_events(market: Market, closes: Closes, rules: DividendRules) -> list[Terms]:
    """Events for the dividends that get a PAF instead of a reinvestment (Events 3.4, 4.3).

    An optional dividend is its default, but always cash in the USA, where it is also put to the
    test for special dividends. One that is known only after its ex-date can get no PAF.
    """
    rows = market.dividend_rows
    if "kind" not in rows:
        return []
    kind = rows.positions("kind", ("optional", *SPECIAL_DIVIDENDS))
    in_time = (rows.date > market.days.first) & (rows.date <= market.days.last)
    chosen = np.flatnonzero((kind >= 0) & in_time)
    rows, optional = rows.take(chosen), kind[chosen] == 0
    american = (market.texts("country") == "US")[rows.security]
    stock = rows.take(optional & ~american & (rows.positions("default_option", ("stock",)) == 0))
    cash = rows.take((~optional | american) & (rows.dates("known_date") <= rows.date))
    day = market.days.on_or_after(cash.date)
    cum = closes.latest(cash.security, day - 1) * market.redenomination(cash.security, day - 1, day)
    priced = ~np.isnan(cum)
    cash, day, cum = cash.take(priced), day[priced], cum[priced]
    amount = cash.numbers("amount") * _cross_rates(market, cash, day)
    large = at_least(amount / cum, rules.special_threshold)
    return [
        _as_events(cash.take(large), "special_dividend", cash=amount[large]),
        _as_events(
            stock,
            "stock_dividend",
            shares_before=stock.numbers("shares_before"),
            shares_issued=stock.numbers("shares_issued"),
        ),
    ]


def to_price_currency(market: Market, dividends: DatedRows, day: Ints) -> Floats:
    """What one unit of each dividend's currency is in its price's, on a day (Calculation 2.1.6)."""
    rate = _cross_rates(market, dividends, day)
    dividends.refuse(
        np.isnan(rate),
        "currency",
        "the dividend of {security} on {date} cannot be converted: a rate is missing for that day",
        "Add the rates of this currency and the price's to the fx table.",
    )
    return rate


def _cross_rates(market: Market, dividends: DatedRows, day: Ints) -> Floats:
    if "currency" not in dividends:
        return np.broadcast_to(np.float64(1), len(dividends))
    own = market.currency[dividends.security]
    given = dividends.positions("currency", market.rates.currencies)
    return market.rates.cross(np.where(given < 0, own, given), own, day)


def _as_events(dividends: DatedRows, kind: str, **terms: Floats) -> Terms:
    return Terms(
        {
            "security": dividends.security,
            "date": dividends.date,
            "dividend_row": dividends.row,
            "kind": np.full(len(dividends), KIND_NAMES.index(kind)),
            **terms,
        }
    )
