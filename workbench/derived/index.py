"""What every derived index is: weights, each with its reason."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DerivedIndex:
    """An index derived from a parent.

    ``constituents`` has a row for every security that was considered, with its ``weight`` (0 where
    it is excluded), ``reason`` and ``rule``. ``date`` is the close as of which the index stands,
    where that is known.
    """

    constituents: pd.DataFrame
    notes: pd.DataFrame
    date: pd.Timestamp | None = None

    @property
    def members(self) -> pd.DataFrame:
        """The rows of the securities that are in the index, by security."""
        return self.constituents[self.constituents["weight"] > 0].set_index("security")

    @property
    def weights(self) -> "pd.Series[float]":
        return self.members["weight"]

    def __repr__(self) -> str:
        when = "" if self.date is None else f" on {self.date:%Y-%m-%d}"
        return f"<{type(self).__name__} of {len(self.members):,} securities{when}>"
