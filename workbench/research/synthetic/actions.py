"""The synthetic world's events that concern one security: their terms, and what they do.

Each ex-price is the theoretical one, at which a holder is as well off as before. It is worked
out here from the terms, without the level engine.
"""

from collections.abc import Callable
from typing import NamedTuple

from numpy.random import Generator


class Cum(NamedTuple):
    """A security on the eve of an event. ``dear`` is its price over its price when it listed."""

    price: float
    shares: float
    free_float: float
    dear: float


class Action(NamedTuple):
    """An event's terms, the ex-price over the cum price, and the changes in shares."""

    kind: str
    terms: dict[str, object]
    price_ratio: float = 1.0
    new_shares: float = 0.0
    new_free_shares: float | None = None  # None leaves the free float as it is.


Maker = Callable[[Cum, Generator], Action]


def rounded(amount: float) -> float:
    return float(f"{amount:.6g}")


def ratio(before: float, issued: float) -> dict[str, object]:
    return {"shares_before": before, "shares_issued": issued}


def _split(cum: Cum, rng: Generator) -> Action:
    many = int(rng.choice([2, 2, 3, 5]))
    before, after = (1, many) if cum.dear > 0.8 else (many, 1)
    return Action("split", ratio(before, after), before / after, cum.shares * (after / before - 1))


def _stock_dividend(cum: Cum, rng: Generator) -> Action:
    before = int(rng.choice([4, 10, 20]))
    return Action("stock_dividend", ratio(before, 1), before / (before + 1), cum.shares / before)


def _rights(cum: Cum, rng: Generator) -> Action:
    before, price = int(rng.choice([1, 3, 5, 8])), rounded(cum.price * rng.uniform(0.55, 0.8))
    ex_price = (before * cum.price + price) / (before + 1)
    terms = {**ratio(before, 1), "price": price}
    return Action("rights", terms, ex_price / cum.price, cum.shares / before)


def _rights_at_a_premium(cum: Cum, rng: Generator) -> Action:
    return Action("rights", {**ratio(4, 1), "price": rounded(cum.price * rng.uniform(1.2, 1.4))})


def _redemption(cum: Cum, rng: Generator) -> Action:
    price = rounded(cum.price * rng.uniform(1, 1.3))
    terms: dict[str, object] = {"shares_before": 10, "shares_acquired": 1, "price": price}
    return Action("redemption", terms, (10 - price / cum.price) / 9, -cum.shares / 10)


def _adjustment(cum: Cum, rng: Generator) -> Action:
    paf = round(rng.uniform(1.01, 1.1), 4)
    return Action("adjustment", {"paf": paf}, 1 / paf)


def _payment(kind: str, direction: int) -> Maker:
    def make(cum: Cum, rng: Generator) -> Action:
        cash = rounded(cum.price * rng.uniform(0.06, 0.2))
        return Action(kind, {"cash": cash}, 1 + direction * cash / cum.price)

    return make


def _other_asset(kind: str, units: str, cost: float = 0.0) -> Maker:
    """Each share brings one unit of another asset, at ``cost`` times what the unit is worth."""

    def make(cum: Cum, rng: Generator) -> Action:
        worth = rounded(cum.price * rng.uniform(0.05, 0.2))
        price = rounded(cost * worth)
        terms: dict[str, object] = {"shares_before": 1, units: 1, "other_price": worth}
        return Action(
            kind, terms | ({"price": price} if cost else {}), 1 - (worth - price) / cum.price
        )

    return make


def _tender(kind: str) -> Maker:
    def make(cum: Cum, rng: Generator) -> Action:
        part, price = 0.25, rounded(cum.price * rng.uniform(1.3, 1.4))
        terms: dict[str, object] = {"entitlement": part, "price": price}
        return Action(kind, terms, (1 - part * price / cum.price) / (1 - part))

    return make


def _issue(kind: str, most: float, free: float | None) -> Maker:
    """New shares, mostly few, of which the part ``free`` is free float; ``None`` for pro rata."""

    def make(cum: Cum, rng: Generator) -> Action:
        new = max(round(cum.shares * (0.01 + most * rng.random() ** 3)), 1)
        return Action(kind, {"new_shares": new}, 1.0, new, None if free is None else free * new)

    return make


def _sale(kind: str, to_the_public: bool) -> Maker:
    def make(cum: Cum, rng: Generator) -> Action:
        sellers = 1 - cum.free_float if to_the_public else cum.free_float
        sold = max(round(cum.shares * sellers * rng.uniform(0.1, 0.6)), 1)
        return Action(kind, {"shares_sold": sold}, 1.0, 0, sold if to_the_public else -sold)

    return make


def _retirement(kind: str, low: float, high: float) -> Maker:
    def make(cum: Cum, rng: Generator) -> Action:
        sold = max(round(cum.shares * rng.uniform(low, high)), 1)
        return Action(kind, {"shares_sold": sold}, 1.0, -sold)

    return make


# How often a security has each in a hundred years, and the event that follows it a week later.
ACTIONS: tuple[tuple[float, Maker, Maker | None], ...] = (
    (2.5, _split, None),
    (2.5, _stock_dividend, None),
    (1.5, _rights, None),
    (0.2, _rights_at_a_premium, _issue("rights_result", 0.2, None)),
    (0.2, _redemption, None),
    (0.2, _adjustment, None),
    (0.5, _payment("capital_repayment", -1), None),
    (0.15, _payment("installment", 1), None),
    (0.2, _other_asset("asset_distribution", "other_issued"), None),
    (0.15, _other_asset("asset_rights", "other_issued", cost=0.6), None),
    (0.15, _other_asset("linked_spin_off", "shares_issued"), None),
    (0.2, _tender("partial_tender"), _sale("tender_result", to_the_public=False)),
    (0.2, _tender("buyback"), _retirement("buyback_result", 0.25, 0.25)),
    (0.2, _retirement("dutch_auction", 0.02, 0.12), None),
    (2.0, _issue("offering", 0.7, 1), None),
    (0.8, _issue("placement", 0.8, 0), None),
    (0.2, _issue("debt_swap", 1.2, 0), None),
    (0.4, _issue("deferred_issue", 0.05, 1), None),
    (0.3, _issue("acquisition_issue", 0.3, None), None),
    (0.2, _issue("optional_dividend_result", 0.01, None), None),
    (0.8, _sale("secondary_offering", to_the_public=True), None),
    (0.5, _sale("block_sale", to_the_public=True), None),
)
