"""The record that a history keeps of its live indexes."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from workbench.construction.review_tables import segment_weights
from workbench.construction.segments import NONE, SEGMENTS
from workbench.research.simulation.agenda import Agenda
from workbench.research.simulation.indexes import FRONTIER_100, Atlas
from workbench.research.simulation.portfolio import Portfolio, Position
from workbench.research.simulation.records import Records
from workbench.research.simulation.standing import Decision, Standing
from workbench.tables.arrays import Ints, positions

GIMI = "GIMI"
_NAMES = pd.array(SEGMENTS, dtype="str")
_IN_OR_OUT = pd.array(["out", "in"], dtype="str")
_ONE_INDEX = np.array([[True]])


class Positions(NamedTuple):
    gimi: Position
    frontier: Position


class Journal:
    def __init__(self, records: Records, atlas: Atlas) -> None:
        self.records, self.atlas, count = records, atlas, len(records.everyone)
        self.gimi = Portfolio([index.name for index in atlas.indexes], count)
        self.frontier = Portfolio([FRONTIER_100], count)
        self.snapshots: dict[int, pd.DataFrame] = {}
        self._holds: dict[str, np.ndarray] = {}
        self._changes: list[pd.DataFrame] = []
        self._decisions: list[tuple[object, ...]] = []
        self._frontier_decisions: list[tuple[object, ...]] = []

    def positions(self, standing: Standing) -> Positions:
        family, country = standing.family, standing.family.roster.country
        if (month := family.review.date) not in self._holds:
            self._holds[month] = self.atlas.holds(month, country.texts.tolist())
        shares, fif, segment = family.shares.copy(), family.fif.copy(), family.segment.copy()
        factor, cell = (
            fif * family.factor * (segment > NONE),
            country.codes * len(SEGMENTS) + segment,
        )
        return Positions(
            Position(shares, factor, fif, segment, cell, self._holds[month]),
            Position(shares, factor * standing.frontier, fif, segment, cell * 0, _ONE_INDEX),
        )

    def events(
        self, day: int, agenda: Agenda, before: Positions, live: Standing, decisions: list[Decision]
    ) -> None:
        """A day's events. Turnover counts changes of segment, and not changes in shares."""
        after, ledger = self.positions(live), self.records.ledger
        self.decided(day, decisions)
        changed = [each for each in decisions if each.before != each.after]
        barred = [link.security for link in (*agenda.takeovers, *agenda.spun_off_listings)]
        touched = [*agenda.involved, *barred, *(each.security for each in changed)]
        rows = np.unique(np.append(ledger.security[agenda.entries], touched).astype(np.int64))
        followed = list(self._followed(changed, before.frontier, after.frontier))
        self._frontier_decisions += [(day, *each) for each in followed]
        for book, old, new, traded in zip(
            (self.gimi, self.frontier), before, after, (changed, followed), strict=True
        ):
            book.hold(day, new, rows, barred)
            if traded:
                book.trade(day, False, old, new, self.records.prices(day))

    def decided(self, day: int, decisions: Iterable[Decision]) -> None:
        self._decisions += [(day, *each) for each in decisions]

    def review(self, day: int, old: Standing | None, new: Standing) -> None:
        after = self.positions(new)
        before = None if old is None else self.positions(old)
        for place, book in enumerate((self.gimi, self.frontier)):
            book.hold(day, after[place], self.records.everyone)
            if before is not None:
                book.trade(day, True, before[place], after[place], self.records.prices(day))
        self.snapshot(day, new)
        self._changes += self._reviewed(day, old, new)

    def snapshot(self, day: int, standing: Standing) -> None:
        """Every listed security at a day's close, with the latest reason for where it is."""
        family, rows = standing.family, np.flatnonzero(standing.family.listed)
        float_caps = (family.shares * family.fif * family.factor * self.records.prices(day))[rows]
        in_frontier = float_caps * standing.frontier[rows]
        table = self._rows(day, rows).assign(
            segment=_NAMES.take(family.segment[rows]),
            float_cap=float_caps,
            weight=segment_weights(float_caps, family.market[rows], family.segment[rows]),
            frontier_100_weight=in_frontier / (in_frontier.sum() or 1),
            **_reasons(standing, rows),
            frontier_100_reason=_frontier_reasons(standing, rows)["reason"],
        )
        self.snapshots[day] = table

    def decisions(self) -> pd.DataFrame:
        """Every decision that an event called for, whether it changed a segment or not."""
        return self._table(self._decisions, _NAMES)

    def changes(self) -> pd.DataFrame:
        decided = self.decisions()
        parts = [
            decided[decided["before"] != decided["after"]].assign(family=GIMI),
            self._table(self._frontier_decisions, _IN_OR_OUT).assign(family=FRONTIER_100),
            *self._changes,
        ]
        columns = ["date", "security", "country", "family", *Decision._fields[1:]]
        return pd.concat(parts)[columns].sort_values("date", kind="stable", ignore_index=True)

    def _followed(
        self, changed: list[Decision], old: Position, new: Position
    ) -> Iterator[Decision]:
        for each in {each.security: each for each in changed}.values():
            was, now = (int(p.inclusion_factor[each.security] > 0) for p in (old, new))
            rule = "FM100 3.6.1" if now else "FM100 3.6"
            if was != now:
                reason = f"Follows its parent index ({rule}). {each.reason}"
                yield each._replace(before=was, after=now, reason=reason, rule=rule)

    def _reviewed(self, day: int, old: Standing | None, new: Standing) -> Iterator[pd.DataFrame]:
        nothing = np.zeros_like(new.family.segment)
        families = (
            (GIMI, _NAMES, _reasons, _segments),
            (FRONTIER_100, _IN_OR_OUT, _frontier_reasons, _in_frontier_100),
        )
        for family, names, reasons, places in families:
            was, now = nothing if old is None else places(old), places(new)
            rows = np.flatnonzero(was != now)
            yield self._rows(day, rows).assign(
                family=family,
                cause="review",
                before=names.take(was[rows]),
                after=names.take(now[rows]),
                **reasons(new, rows),
            )

    def _table(self, decisions: list[tuple[object, ...]], names: Any) -> pd.DataFrame:
        types = dict.fromkeys(("day", "security", "before", "after"), "int64")
        table = pd.DataFrame(decisions, columns=["day", *Decision._fields])
        table = table.astype(dict.fromkeys(table.columns, "str") | types)
        places = {name: names.take(table[name].to_numpy()) for name in ("before", "after")}
        named = self._rows(table["day"].to_numpy(), table["security"].to_numpy())
        return named.join(table.drop(columns=["day", "security"]).assign(**places))

    def _rows(self, day: int | Ints, rows: Ints) -> pd.DataFrame:
        known = {
            name: self.records.securities[name].array.take(rows) for name in ("security", "country")
        }
        return pd.DataFrame({"date": self.records.dates[np.broadcast_to(day, len(rows))], **known})


def _segments(standing: Standing) -> Ints:
    return standing.family.segment


def _in_frontier_100(standing: Standing) -> Ints:
    return (standing.frontier > 0).astype(np.int64)


def _looked_up(table: pd.DataFrame, codes: pd.Index) -> dict[str, Any]:
    row = positions(pd.Series(codes), pd.Index(table["security"]))
    return {name: table[name].array.take(row, allow_fill=True) for name in ("reason", "rule")}


def _reasons(standing: Standing, rows: Ints) -> dict[str, Any]:
    """The review's reason, or that of a later event."""
    found = _looked_up(standing.family.review.constituents, standing.family.roster.codes[rows])
    amended = np.isin(rows, list(standing.amendments))
    later = [standing.amendments[row] for row in rows[amended].tolist()]
    unseen = {
        "reason": "Not in an index: it listed after the review (GIMI 3.3.4.1).",
        "rule": "GIMI 3.3.4.1",
    }
    for name, texts in found.items():
        texts[amended] = [getattr(each, name) for each in later]
        found[name] = texts.fillna(unseen[name])
    return found


def _frontier_reasons(standing: Standing, rows: Ints) -> dict[str, Any]:
    """Frontier 100's own reason, for as long as it holds; blank outside its parent."""
    index, codes = standing.frontier_review, standing.family.roster.codes[rows]
    if index is None:
        return dict.fromkeys(("reason", "rule"), pd.array([None] * len(rows), dtype="str"))
    found = _looked_up(index.constituents, codes)
    overtaken = codes.isin(index.members.index) != (standing.frontier[rows] > 0)
    found["reason"][overtaken] = "Follows its parent index (FM100 3.6)."
    found["rule"][overtaken] = "FM100 3.6"
    return found
