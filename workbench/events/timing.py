"""The day on which each event is implemented (Events 2.1, 3, 5)."""

from enum import IntEnum

import numpy as np

from workbench.events.entitlements import ENTITLEMENTS
from workbench.events.terms import Terms
from workbench.rules.events import EventRules
from workbench.tables.arrays import Flags, Ints
from workbench.tables.market import Market
from workbench.tables.market_tables import FINAL_STATUSES, STATUSES

FAILURES = ("suspension", "bankruptcy", "delisting")


class Standing(IntEnum):
    DUE = 0
    NOT_FINAL = 1
    BEFORE_PRICES = 2
    PENDING = 3
    RESUMED = 4


def schedule(market: Market, events: Terms, rules: EventRules) -> Terms:
    """The events in the order that they apply, each with its ``day`` and ``standing``.

    An event waits until its security trades again, unless it ends the security's life.
    """
    prices, days = market.matrix, len(market.days)
    ex_day = market.days.on_or_after(events.date)
    day = prices.first_traded_since(events.security, _after_frozen_prices(events))
    resumed = np.zeros(len(events), dtype=bool)
    ends = np.flatnonzero(is_takeover(events) | events.of_kind(*FAILURES))
    day[ends], resumed[ends] = _last_days(market, events.take(ends), ex_day[ends], rules)
    final = np.array([status in FINAL_STATUSES for status in STATUSES] + [True])[events.status]
    no_cum_price = prices.last_traded(events.security, np.minimum(day, days) - 1) < 0
    standing = np.select(
        [~final, no_cum_price | (events.date < market.days.first), resumed, day >= days],
        [Standing.NOT_FINAL, Standing.BEFORE_PRICES, Standing.RESUMED, Standing.PENDING],
        Standing.DUE,
    )
    # Australian companies suspend trading first, and only then announce rights (Events 3.5).
    australian = (market.texts("country") == "AU")[events.security] if len(events) else False
    suspended = (day > ex_day) | np.isnan(prices.at(events.security, np.clip(day, 1, days) - 1))
    events = events.assign(
        day=day, standing=standing, announced_in_suspension=australian & suspended
    )
    return events.take(_order(market, events)).assign()


def is_takeover(events: Terms) -> Flags:
    """Whether the security leaves for cash or for another, rather than living on through a link."""
    exchanged = events.of_kind("merger", "conversion") & (events.other_security >= 0)
    return events.of_kind("acquisition") | exchanged


def has_paf(events: Terms) -> Flags:
    return events.of_kind(*ENTITLEMENTS) & ~is_takeover(events)


def _after_frozen_prices(events: Terms) -> Ints:
    """Each ex-date, or for an event with a PAF the end of a technical suspension that it is in."""
    date = events.date.copy()
    freezes = events.take(np.flatnonzero(events.of_kind("technical_suspension")))
    affected = np.flatnonzero(has_paf(events) & np.isin(events.security, freezes.security))
    spans: dict[int, list[tuple[int, int]]] = {}
    for security, *span in zip(freezes.security, freezes.date, freezes.end_date, strict=True):
        spans.setdefault(security, []).append((span[0], span[1]))
    for event in affected:
        for start, end in spans[events.security[event]]:
            date[event] = end if start <= date[event] < end else date[event]
    return date


def _last_days(
    market: Market, events: Terms, ex_day: Ints, rules: EventRules
) -> tuple[Ints, Flags]:
    """The day at whose close each security leaves, and whether it trades again in time to stay."""
    prices, day = market.matrix, ex_day.copy()
    paid = np.flatnonzero(~np.isnan(events.shares_issued) & (events.other_security >= 0))
    acquirer = events.other_security[paid]
    unlisted = prices.last_traded(acquirer, np.minimum(day[paid], len(market.days) - 1)) < 0
    day[paid[unlisted]] = prices.next_traded(acquirer[unlisted], day[paid[unlisted]])
    suspended = events.of_kind("suspension")
    first_idle = ex_day + (prices.next_traded(events.security, ex_day) == ex_day)
    day[suspended] = np.minimum(first_idle[suspended] + rules.suspension_days - 1, len(market.days))
    resumes = prices.next_traded(events.security, first_idle)
    return day, suspended & (resumes <= day) & (resumes < len(market.days))


def _order(market: Market, events: Terms) -> Ints:
    """By day and ex-date, then by ``sequence`` and kind; never by the order of the input."""
    if not len(events):
        return np.arange(0)
    rank = np.append(np.argsort(market.codes.argsort()), -1)
    codes = rank[events.security] * len(rank) + rank[events.other_security]
    when = events.day * (1 << 32) + events.date
    return np.lexsort((events.kind * len(rank) ** 2 + codes, events.sequence, when))
