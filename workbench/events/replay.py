"""Applying a market's events: their PAFs, the prices they set, and the holdings they leave."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from workbench.events import share_changes, succession
from workbench.events.adjustments import Adjustments, adjust, priced
from workbench.events.book import Book, Outcome
from workbench.events.calculated_prices import (
    detached_last_days,
    with_deletion_prices,
    with_detached_prices,
)
from workbench.events.closes import Closes
from workbench.events.distributions import dividend_events
from workbench.events.entitlements import is_detached
from workbench.events.ledger import Ledger
from workbench.events.terms import KIND_NAMES, Event, Terms, refuse_events
from workbench.events.timing import FAILURES, Standing, has_paf, schedule
from workbench.rules import Rules
from workbench.securities.review_days import next_implementation
from workbench.tables.arrays import Array, Ints
from workbench.tables.market import Market

# What each kind does to holdings. Any other kind changes the shares as its entitlement says.
CHANGES: dict[str, share_changes.Change] = {
    "spin_off": succession.spin_off,
    "conversion": succession.merger,
    "merger": succession.merger,
    "acquisition": succession.acquisition,
    **dict.fromkeys(FAILURES, succession.failure),
    "rights": share_changes.rights,
    "stock_dividend": share_changes.stock_dividend,
    "offering": share_changes.offering,
    "placement": share_changes.placement,
    "secondary_offering": share_changes.secondary_offering,
    "block_sale": share_changes.block_sale,
    "debt_swap": share_changes.debt_swap,
    "deferred_issue": share_changes.deferred_issue,
    "acquisition_issue": share_changes.acquisition_issue,
    "rights_result": share_changes.rights_result,
    "optional_dividend_result": share_changes.optional_dividend_result,
    "tender_result": share_changes.tender_result,
    "buyback_result": share_changes.buyback_result,
    "dutch_auction": share_changes.dutch_auction,
}


@dataclass(frozen=True, eq=False)
class Replay:
    """A market after its events. Its *lines* are its securities, then the detached ones."""

    market: Market
    events: Terms
    adjustments: Adjustments
    closes: Closes
    ledger: Ledger
    outcomes: dict[int, Outcome]
    detached: Terms

    @cached_property
    def origin(self) -> Ints:
        """The security of each line; for a detached one, its parent."""
        return np.append(np.arange(len(self.market.codes)), self.detached.security)

    @cached_property
    def currency(self) -> Ints:
        return self.market.currency[self.origin]

    @cached_property
    def codes(self) -> pd.Index:
        """The code of each line."""
        parents, dates = self.market.codes[self.detached.security], self.market.days.dates
        names = [
            f"{parent} (detached {dates[day]:%Y-%m-%d})"
            for parent, day in zip(parents, self.detached.day, strict=True)
        ]
        return self.market.codes.append(pd.Index(names, dtype="str", name="security"))


def replay(market: Market, rules: Rules) -> Replay:
    closes = Closes.of(market)
    listed = [Terms.from_market(market), *dividend_events(market, closes, rules.dividends)]
    events = schedule(market, Terms.joined(listed), rules.events)
    events = events.assign(number=np.arange(len(events)))
    due = events.take(np.flatnonzero(events.standing == Standing.DUE))
    closes = with_deletion_prices(market, closes, due, rules.events)
    adjustments = adjust(
        priced(market, closes, due.take(np.flatnonzero(has_paf(due)))), rules.events
    )
    adjusted = adjustments.events
    refuse_events(
        market,
        adjusted,
        ~(adjusted.factor > 0),
        None,
        "the event of {security} on {date} leaves a cum share worth nothing, or less",
        "Check its terms against the price, and their unit.",
    )
    detached = adjusted.take(np.flatnonzero(adjusted.of_kind("spin_off") & is_detached(adjusted)))
    detached = detached.assign(
        line=len(market.codes) + np.arange(len(detached)),
        last_day=detached_last_days(market, detached),
    )
    closes = with_detached_prices(market, closes, detached)
    ledger, outcomes = Ledger.from_holdings(market), dict[int, Outcome]()
    if len(due):
        events = _with_findings(market, events, adjusted, detached, rules)
        book = Book(market, ledger, rules)
        _change_holdings(book, events, due.number)
        ledger, outcomes = book.ledger(), book.outcomes
    result = Replay(market, events, adjustments, closes, ledger, outcomes, detached)
    _refuse_unpriced_entrants(result)
    return result


def _change_holdings(book: Book, events: Terms, due: Ints) -> None:
    changes = [CHANGES.get(name, share_changes.pro_rata) for name in KIND_NAMES]
    columns = (due, events.day[due], events.security[due], events.kind[due])
    for number, day, security, kind in zip(*(c.tolist() for c in columns), strict=True):
        book.advance(day)
        if holding := book.holding(security):
            book.outcomes[number] = Outcome(day, holding, holding)
            changes[kind](book, Event(events, number), holding)
    book.advance(len(book.market.days))


def _with_findings(
    market: Market, events: Terms, adjusted: Terms, detached: Terms, rules: Rules
) -> Terms:
    """The events with all that changes to holdings rest on, worked out for all of them at once."""

    def spread(some: Terms, name: str, blank: float) -> Array:
        values = np.full(len(events), blank)
        values[some.number] = getattr(some, name)
        return values

    day = np.minimum(events.day, len(market.days) - 1)
    dates = market.days.epoch[day].astype("M8[D]")
    month = (rules.events.block_sale_month,)
    annual = replace(rules.calendar, review_months=month, full_review_months=month)
    next_review, annual_review = (
        _review_days(market, next_implementation(dates, calendar).astype(np.int64))
        for calendar in (rules.calendar, annual)
    )
    rate = market.rates.rate[market.currency[events.security], day]
    return events.assign(
        shares=spread(adjusted, "shares", 1.0),
        parent=spread(adjusted, "parent", 1.0),
        other=spread(adjusted, "other", np.nan),
        line=spread(detached, "line", -1),
        last_day=spread(detached, "last_day", -1),
        usd_price=market.matrix.at(events.security, day) / rate,
        next_review=next_review,
        annual_review=annual_review,
    )


def _review_days(market: Market, dates: Ints) -> Ints:
    never = len(market.days)
    return np.where(dates < market.days.first, never, market.days.on_or_after(dates))


def _refuse_unpriced_entrants(replayed: Replay) -> None:
    ledger, market = replayed.ledger, replayed.market
    if not replayed.outcomes:
        return
    made = np.flatnonzero((ledger.event >= 0) & (ledger.shares > 0))
    line, day = ledger.security[made], ledger.day[made]
    usd = replayed.closes.latest(line, day) / market.rates.rate[replayed.currency[line], day]
    refuse_events(
        market,
        replayed.events.take(ledger.event[made]),
        np.isnan(usd),
        "other_security",
        "enters the index through the event of {security} on {date}, but has no price or rate then",
        "Add its price and its currency's rate for that day, or leave `include` false.",
    )
