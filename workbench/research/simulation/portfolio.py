"""What a family of indexes holds through time, and the turnover that each change costs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.tables.arrays import Flags, Floats, Ints


class Position(NamedTuple):
    """Each security's shares, inclusion factor (0 if it is not held), FIF and segment.

    A security's ``cell`` is its row in ``holds``, which has a column for each index.
    """

    shares: Floats
    inclusion_factor: Floats
    fif: Floats
    segment: Ints
    cell: Ints
    holds: Flags


class Portfolio:
    def __init__(self, names: Sequence[str], size: int) -> None:
        self.names, self._held = list(names), np.zeros(size, dtype=bool)
        self._rows: list[tuple[np.ndarray, ...]] = []
        self._trades: list[tuple[np.ndarray, ...]] = []

    def hold(self, day: int, position: Position, rows: Ints, barred: Sequence[int] = ()) -> None:
        """Write holdings rows. ``barred`` get one of no shares, lest their event let them in."""
        held = position.inclusion_factor[rows] > 0
        written = held | self._held[rows]
        written |= np.isin(rows, barred) if len(barred) else False
        self._held[rows] = held
        rows = rows[written]
        figures = (position.inclusion_factor, position.fif, position.segment)
        shares = position.shares[rows] * held[written]
        self._rows.append((np.full(len(rows), day), rows, shares, *(f[rows] for f in figures)))

    def trade(
        self, day: int, review: bool, before: Position, after: Position, prices: Floats
    ) -> None:
        """One-way turnover: half the sum of the changes in weight, all at this day's close."""
        old, new = (each.shares * each.inclusion_factor * prices for each in (before, after))
        moved = (old != new) | (before.cell != after.cell)
        if before.holds is not after.holds:
            moved |= (before.holds != after.holds).any(axis=1)[after.cell]
        rows = np.flatnonzero(moved)
        then, now = (
            np.bincount(each.cell, caps, len(each.holds)) @ each.holds
            for each, caps in ((before, old), (after, new))
        )
        old, new = (
            each.holds[each.cell[rows]] * caps[rows, None]
            for each, caps in ((before, old), (after, new))
        )
        index = np.flatnonzero((then > 0) & (now > 0) & (review | (old != new).any(axis=0)))
        old, new, then, now = old[:, index], new[:, index], then[index], now[index]
        untouched = np.maximum(then - old.sum(axis=0), 0) * np.abs(1 / now - 1 / then)
        turnover = (np.abs(new / now - old / then).sum(axis=0) + untouched) / 2
        counts = ((new > 0) & (old == 0)).sum(axis=0), ((old > 0) & (new == 0)).sum(axis=0)
        when = np.full(len(index), day), np.full(len(index), review)
        self._trades.append((*when, index, *counts, turnover))

    def holdings(self, dates: pd.DatetimeIndex, codes: pd.Index) -> pd.DataFrame:
        """The rows written, of which a day's last stands. ``segment`` is still a number."""
        day, row, *figures = _joined(self._rows, 6)
        last = len(day) - 1 - np.unique((day * len(codes) + row)[::-1], return_index=True)[1]
        names = ("shares", "inclusion_factor", "fif", "segment")
        columns = {name: values[last] for name, values in zip(names, figures, strict=True)}
        return pd.DataFrame({"date": dates[day[last]], "security": codes[row[last]], **columns})

    def turnover(self, dates: pd.DatetimeIndex) -> pd.DataFrame:
        day, review, index, additions, deletions, turnover = _joined(self._trades, 6)
        columns = {
            "date": dates[day],
            "index": pd.Index(self.names, dtype="str")[index],
            "cause": pd.Index(["events", "review"])[review.astype(int)],
            "additions": additions,
            "deletions": deletions,
            "turnover": turnover.astype(float),
        }
        return pd.DataFrame(columns)


def _joined(parts: list[tuple[np.ndarray, ...]], width: int) -> list[np.ndarray]:
    nothing = (np.zeros(0, dtype=np.int64),) * width
    return [np.concatenate(column) for column in zip(nothing, *parts, strict=True)]
