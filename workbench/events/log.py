"""What the events did, as tables: the event log and the holdings that they leave."""

import numpy as np
import pandas as pd

from workbench.events.book import Holding, Outcome
from workbench.events.entitlements import tender_tests
from workbench.events.replay import Replay, replay
from workbench.events.terms import KIND_NAMES, KINDS, Event, Terms
from workbench.events.timing import Standing
from workbench.rules import Rules
from workbench.tables.arrays import NO_DATE, Floats, as_dates
from workbench.tables.market import Market
from workbench.tables.market_tables import EVENT_TERMS, HOLDINGS, STATUSES

_TERM_KINDS = {term.name: term.kind for term in EVENT_TERMS}
_NOT_HELD = Holding(0.0, np.nan, np.nan, np.nan, -1)
_NOT_DUE = {
    Standing.BEFORE_PRICES: "Not applied: there is no price before it.",
    Standing.PENDING: "Not applied: it falls due after the last price.",
    Standing.RESUMED: "Not deleted: the security traded again in time.",
}


def holdings_after_events(market: Market, *, rules: Rules | None = None) -> pd.DataFrame:
    """The holdings table with a row added wherever an event changes a holding.

    ``event`` names the kind of event, and is blank on the table's own rows. Further columns of
    the table carry over, to a spun-off or merged company too.
    """
    return holdings_table(replay(market, rules or Rules()))


def holdings_table(replayed: Replay) -> pd.DataFrame:
    ledger, market = replayed.ledger, replayed.market
    kinds = np.append(replayed.events.kind, -1)[ledger.event]
    table = pd.DataFrame(
        {
            "date": market.days.dates[ledger.day],
            "security": replayed.codes[ledger.security],
            "shares": ledger.shares,
            "inclusion_factor": ledger.inclusion_factor,
            "fif": ledger.fif,
            "free_float": ledger.free_float,
            "event": pd.Categorical.from_codes(kinds, pd.Index(KIND_NAMES)).astype("str"),
        }
    )
    own = {column.name for column in HOLDINGS.columns} - {"fol"} | {"event"}
    further = market.holdings[[name for name in market.holdings if name not in own]]
    table = table.join(further.iloc[ledger.source].reset_index(drop=True))
    return table.sort_values(["date", "security"], ignore_index=True)


def event_log(replayed: Replay) -> pd.DataFrame:
    """One row for each event, applied or not: terms, PAF, prices, shares and citation."""
    events, market, adjusted = replayed.events, replayed.market, replayed.adjustments.events
    due = events.standing == Standing.DUE
    day = np.where(due, events.day, -1)

    def of_adjusted(name: str, otherwise: Floats) -> Floats:
        otherwise[adjusted.number] = getattr(adjusted, name)
        return otherwise

    untouched = Outcome(-1, _NOT_HELD, _NOT_HELD)
    outcomes = [replayed.outcomes.get(number, untouched) for number in range(len(events))]
    changed = np.array([o.day if o.after != o.before else -1 for o in outcomes], dtype=np.int64)
    dates = np.append(market.days.epoch, NO_DATE)
    remarks = _tender_remarks(adjusted)
    return pd.DataFrame(
        {
            "ex_date": as_dates(events.date),
            "security": market.codes[events.security],
            "kind": pd.Index(KIND_NAMES)[events.kind],
            "terms": pd.array([_terms(Event(events, n), market) for n in events.number], "str"),
            "applied": as_dates(dates[day]),
            "paf": of_adjusted("factor", np.where(due, 1.0, np.nan)),
            "price_before": of_adjusted("cum", replayed.closes.latest(events.security, day - due)),
            "pre_open_price": of_adjusted("pre_open", np.full(len(events), np.nan)),
            "price_after": of_adjusted("ex", replayed.closes.latest(events.security, day)),
            "holding_changed": as_dates(dates[changed]),
            "shares_before": np.where(due, [o.before.shares for o in outcomes], np.nan),
            "shares_after": np.where(due, [o.after.shares for o in outcomes], np.nan),
            "factor_before": np.array([o.before.inclusion_factor for o in outcomes]),
            "factor_after": np.array([o.after.inclusion_factor for o in outcomes]),
            "remark": pd.array(
                [_remark(Event(events, n), replayed, remarks.get(n, "")) for n in events.number],
                "str",
            ),
            "rule": pd.Index([kind.citation for kind in KINDS.values()])[events.kind],
        }
    )


def _terms(event: Event, market: Market) -> str:
    spelled = []
    for term in KINDS[KIND_NAMES[event.kind]].terms:
        value, kind = getattr(event, term), _TERM_KINDS[term]
        if kind == "text" and value >= 0:
            spelled.append(f"{term}={market.codes[value]}")
        elif kind == "date" and value != NO_DATE:
            spelled.append(f"{term}={np.datetime64(value, 'D')}")
        elif kind not in ("text", "date") and not np.isnan(value):
            spelled.append(
                f"{term}={str(bool(value)).lower() if kind == 'flag' else f'{value:.12g}'}"
            )
    return ", ".join(spelled)


def _tender_remarks(adjusted: Terms) -> dict[int, str]:
    tenders = adjusted.take(np.flatnonzero(adjusted.of_kind("partial_tender", "buyback")))
    return {
        number: f"Entitlement {entitlement:.2%}, premium {premium:.2%}, gain per share {gain:.2%}."
        for number, entitlement, premium, gain in zip(
            tenders.number, *tender_tests(tenders), strict=True
        )
    }


def _remark(event: Event, replayed: Replay, about_terms: str) -> str:
    if event.standing == Standing.NOT_FINAL:
        return f"Not applied: its status is {STATUSES[event.status]}."
    if event.standing != Standing.DUE:
        return _NOT_DUE[event.standing]
    market, outcome = replayed.market, replayed.outcomes.get(event.number)
    waited = event.day > market.days.on_or_after(np.array([event.date]))[0]
    suspension = KIND_NAMES[event.kind] == "suspension"
    parts = [
        "Postponed until there was a price." if waited and not suspension else "",
        about_terms,
        outcome.remark if outcome else "The index does not hold the security.",
    ]
    if outcome and _restated(replayed, event.security, outcome.day):
        parts.append("A holdings row of the same day sets the shares.")
    return " ".join(part for part in parts if part)


def _restated(replayed: Replay, security: int, day: int) -> bool:
    ledger = replayed.ledger
    cell = security * (ledger.days + 1) + day
    entry = min(int(ledger.cells.searchsorted(cell)), len(ledger) - 1)
    return bool(ledger.cells[entry] == cell and ledger.event[entry] < 0)
