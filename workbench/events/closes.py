"""The prices that an index uses: market closes, carried forward, and calculated prices."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from workbench.tables.arrays import Floats, Ints, run_starts, sort_order
from workbench.tables.market import Market
from workbench.tables.prices import Prices, carry_forward


def _no_cells() -> Ints:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Closes:
    """Market closes with calculated ones laid over them, at ``cells`` of security × day.

    A security past the end of the market's, such as a detached one, has calculated prices only.
    """

    market: Prices
    cells: Ints = field(default_factory=_no_cells)
    calculated: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def of(cls, market: Market) -> Self:
        """A price that is carried across a redenomination is restated in the new unit."""
        closes, ici = cls(market.matrix), market.rates.ici
        for currency, before in np.argwhere(ici[:, 1:] != ici[:, :-1]):
            security = np.flatnonzero(market.currency == currency)
            security = security[np.isnan(market.matrix.closes[security, before + 1])]
            day = np.full(len(security), before)
            restated = (
                closes.latest(security, day) * ici[currency, before] / ici[currency, before + 1]
            )
            closes = closes.with_prices(security, day + 1, restated)
        return closes

    def with_prices(self, security: Ints, day: Ints, price: Floats) -> Self:
        """These closes with more calculated ones, each of which stands until the next trade."""
        known = ~np.isnan(price)
        cells = np.append((security * len(self.market.days) + day)[known], self.cells)
        order = sort_order(cells)
        order = order[run_starts(cells[order])]
        return type(self)(
            self.market, cells[order], np.append(price[known], self.calculated)[order]
        )

    def latest(self, security: Ints, day: Ints) -> Floats:
        """Each security's price at the close of its day; NaN before its first."""
        listed = security < len(self.market.securities)
        row = np.where(listed, security, 0)
        traded = self.market.last_traded(row, np.where(listed, day, -1))
        price = np.where(traded < 0, np.nan, self.market.at(row, np.maximum(traded, 0)))
        if len(self.cells):
            start = security * len(self.market.days)
            last = self.cells.searchsorted(start + day, side="right") - 1
            newer = (last >= 0) & (self.cells[last] >= start + np.maximum(traded, 0))
            price[newer] = self.calculated[last[newer]]
        return price

    def rows(self, security: Ints, before_first: float = np.nan) -> Floats:
        """A security × day matrix of prices."""
        prices = self.market.closes.take(security, axis=0, mode="clip")
        if len(self.cells):
            days = prices.shape[1]
            prices[security >= len(self.market.securities)] = np.nan
            first, last = self.cells.searchsorted([security * days, (security + 1) * days])
            for row in (last > first).nonzero()[0]:
                own = slice(first[row], last[row])
                prices[row, self.cells[own] % days] = self.calculated[own]
        return carry_forward(prices, before_first)
