"""The holdings as events change them, one event after another."""

import heapq
import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, NoReturn

import numpy as np

from workbench.errors import InputError
from workbench.events.ledger import Ledger
from workbench.events.terms import Event, refuse_events
from workbench.rules import Rules
from workbench.securities.fif import round_fif
from workbench.securities.thresholds import round_nearest
from workbench.tables.arrays import numbers
from workbench.tables.market import Market


class Holding(NamedTuple):
    """``source`` is the row of the holdings table that this holding descends from."""

    shares: float
    inclusion_factor: float
    fif: float
    free_float: float
    source: int

    def scaled(self, factor: float) -> "Holding":
        return Holding(self.shares * factor, *self[1:])


@dataclass(slots=True)
class Outcome:
    """What an event did to the holding of its own security, and as of which day's close."""

    day: int
    before: Holding
    after: Holding
    remark: str = ""


class Book:
    """Holdings during the replay. A row of the holdings table overrules the events of its day."""

    def __init__(self, market: Market, table: Ledger, rules: Rules) -> None:
        self.market, self.rules = market, rules
        self.country = market.texts("country")
        segment = market.holdings.get("segment")
        self.micro_cap = np.broadcast_to(
            segment is not None and segment == "micro", len(market.holdings)
        )
        self.outcomes: dict[int, Outcome] = {}
        self.day = 0
        self._table, self._days = table, np.ascontiguousarray(table.day).data
        self._bounds = table.security.searchsorted(np.arange(len(market.codes) + 1)).tolist()
        self._columns = [getattr(table, name).item for name in Holding._fields]
        self._fol = numbers(market.holdings, "fol")
        self._latest: dict[int, tuple[int, Holding]] = {}
        self._entries: list[tuple[float, ...]] = []
        self._units: dict[int, float] = {}
        self._agenda: list[tuple[int, int, Callable[[], None]]] = []
        self._tickets = count()

    def holding(self, security: int) -> Holding | None:
        """The holding at today's close so far, or ``None`` if the index does not hold it."""
        row = self._table_row(security)
        day, holding = self._latest.get(security, (-1, None))
        if row >= 0 and self._days[row] >= day:
            holding = Holding(*[column(row) for column in self._columns])
        return holding if holding and holding.shares > 0 else None

    def put(self, security: int, holding: Holding, event: Event) -> None:
        self._latest[security] = (self.day, holding)
        self._entries.append((security, self.day, *holding, event.number))

    def change(self, event: Event, holding: Holding, remark: str = "") -> None:
        """Give the event's own security a new holding."""
        self.put(event.security, holding, event)
        outcome = self.outcomes[event.number]
        outcome.day, outcome.after, outcome.remark = self.day, holding, remark or outcome.remark

    def remark(self, event: Event, remark: str) -> None:
        self.outcomes[event.number].remark = remark

    def issued(self, holding: Holding, shares: float, free_shares: float, event: Event) -> Holding:
        """The pro forma holding with more shares, and more of them free (Events 2.4, 4.1.2)."""
        total = holding.shares + shares
        if total <= 0:
            self.refuse(
                event, "the event of {security} on {date} takes all the shares held, or more"
            )
        free_float, fif = event.free_float, event.fif
        if math.isnan(free_float):
            pro_forma = (holding.shares * holding.free_float + free_shares) / total
            free_float = min(max(pro_forma, 0.0), 1.0) if math.isnan(fif) else fif
        if math.isnan(fif):
            fif = (
                holding.fif
                if math.isclose(free_float, holding.free_float)
                else self._fif(free_float, holding)
            )
        factor = holding.inclusion_factor
        if fif != holding.fif:
            factor = fif * (factor / holding.fif if holding.fif else 1.0)
        return Holding(total, factor, fif, free_float, holding.source)

    def unit(self, security: int) -> float:
        """What one share has become through splits and the like since the replay began."""
        return self._units.get(security, 1.0)

    def rescale(self, security: int, factor: float) -> None:
        self._units[security] = self.unit(security) * factor

    def restated_since(self, security: int, day: int) -> bool:
        """Whether the holdings table has a row for the security from that day until yesterday."""
        row = self._table_row(security)
        return row >= 0 and self._days[row] >= day

    def later(self, day: int, action: Callable[[], None]) -> None:
        """Act at a later close, after that day's own events."""
        heapq.heappush(self._agenda, (day, next(self._tickets), action))

    def advance(self, day: int) -> None:
        """Move on to a day, doing what was put off until before it."""
        while self._agenda and self._agenda[0][0] < day:
            self.day, _, action = heapq.heappop(self._agenda)
            action()
        self.day = day

    def ledger(self) -> Ledger:
        if not self._entries:
            return self._table
        security, day, *amounts, source, event = np.array(self._entries).T
        places = (column.astype(np.int64) for column in (security, day, source, event))
        security, day, source, event = places
        shares, factor, fif, free_float = amounts
        changes = Ledger(
            self._table.days, security, day, shares, factor, fif, free_float, source, event
        )
        return self._table.with_changes(changes)

    def refuse(self, event: Event, message: str) -> NoReturn:
        faulty = np.arange(len(event.terms)) == event.number
        refuse_events(
            self.market, event.terms, faulty, None, message, "Check its terms and the holdings."
        )
        raise InputError(message)

    def _table_row(self, security: int) -> int:
        first = self._bounds[security]
        row: int = bisect_left(self._days, self.day, first, self._bounds[security + 1]) - 1
        return row if row >= first else -1

    def _fif(self, free_float: float, holding: Holding) -> float:
        fif, fol = (
            float(round_fif(free_float, self.rules.free_float)),
            self._fol.item(holding.source),
        )
        return (
            fif
            if math.isnan(fol)
            else min(fif, float(round_nearest(fol, self.rules.free_float.fine_step)))
        )
