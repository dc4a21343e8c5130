"""Events that change one security's shares or float, at once or at a review (Events 2 to 4)."""

import math
from collections.abc import Callable

import numpy as np

from workbench.events.book import Book, Holding
from workbench.events.terms import Event
from workbench.securities.membership import read_membership
from workbench.securities.thresholds import above, at_least

Change = Callable[[Book, Event, Holding], None]


def pro_rata(book: Book, event: Event, holding: Holding) -> None:
    """Every holder is treated alike, so the float stays as it is (Events 3)."""
    if (factor := event.shares) != 1:
        book.rescale(event.security, factor)
        book.change(event, holding.scaled(factor))


def rights(book: Book, event: Event, holding: Holding) -> None:
    """A strategic underwriter's new shares are not free (Events 3.5.3)."""
    if event.shares == 1:
        book.remark(event, "Not assumed to be subscribed: the shares wait for the result.")
        return
    new = holding.shares * (event.shares - 1)
    free = 0.0 if event.strategic == 1 else new * holding.free_float
    book.change(event, book.issued(holding, new, free, event))


def stock_dividend(book: Book, event: Event, holding: Holding) -> None:
    """Treasury shares leave the count alone; any new float is an input (Events 3.2.1)."""
    book.rescale(event.security, event.parent)
    book.change(event, book.issued(holding.scaled(event.shares), 0, 0, event))


def offering(book: Book, event: Event, holding: Holding) -> None:
    _primary(book, event, holding, event.new_shares)


def placement(book: Book, event: Event, holding: Holding) -> None:
    _primary(book, event, holding, event.new_shares if event.strategic == 0 else 0.0)


def secondary_offering(book: Book, event: Event, holding: Holding) -> None:
    if _in_micro_cap_only(book, event, holding):
        _defer(
            book, event, 0, event.shares_sold, "Only primary offerings count at once in Micro Cap"
        )
    else:
        rules = book.rules.events
        test = _offering_test(book, event.shares_sold / holding.shares, rules.offering_size)
        _now_or_later(book, event, holding, 0, event.shares_sold, test)


def block_sale(book: Book, event: Event, holding: Holding) -> None:
    """At the next review if significant, or else in May (Events 4.1.1.1, footnote 1)."""
    rules, free = book.rules.events, event.shares_sold * (-1 if event.strategic == 1 else 1)
    moved = abs(book.issued(holding, 0, free, event).fif - holding.fif)
    cap = moved * holding.shares * event.usd_price
    if at_least(moved, rules.block_sale_fif_change) or at_least(
        cap, _block_sale_limit(book, event, cap)
    ):
        _defer(book, event, 0, free, "A significant change in float")
    else:
        _defer(book, event, 0, free, "A small change in float", event.annual_review)


def debt_swap(book: Book, event: Event, holding: Holding) -> None:
    new = event.new_shares
    test = _size_test(at_least, new / holding.shares, book.rules.events.large_debt_swap)
    _now_or_later(book, event, holding, new, new if event.strategic == 0 else 0.0, test)


def deferred_issue(book: Book, event: Event, holding: Holding) -> None:
    new = event.new_shares
    _defer(book, event, new, 0.0 if event.strategic == 1 else new, "Never counted at once")


def acquisition_issue(book: Book, event: Event, holding: Holding) -> None:
    """The new shares are as free as the target's were; an unlisted one's were not (Events 2.4)."""
    new, free_float = event.new_shares, event.other_free_float
    if math.isnan(free_float):
        free_float = 0.0 if event.unlisted == 1 else holding.free_float
    if event.unlisted == 1:
        _defer(book, event, new, new * free_float, "The target was not listed")
    else:
        test = _size_test(at_least, new / holding.shares, book.rules.events.acquisition_issue_size)
        _now_or_later(book, event, holding, new, new * free_float, test)


def rights_result(book: Book, event: Event, holding: Holding) -> None:
    new = event.new_shares
    free = 0.0 if event.strategic == 1 else new * holding.free_float
    test = _size_test(above, new / holding.shares, book.rules.events.result_size)
    _now_or_later(book, event, holding, new, free, test)


def optional_dividend_result(book: Book, event: Event, holding: Holding) -> None:
    american = book.country[event.security] == "US"
    test = american, "In the USA" if american else "Outside the USA"
    _now_or_later(
        book, event, holding, event.new_shares, event.new_shares * holding.free_float, test
    )


def tender_result(book: Book, event: Event, holding: Holding) -> None:
    book.change(event, book.issued(holding, 0, -event.shares_sold, event))


def buyback_result(book: Book, event: Event, holding: Holding) -> None:
    book.change(event, book.issued(holding, *_bought_back(event, holding), event))


def dutch_auction(book: Book, event: Event, holding: Holding) -> None:
    test = _size_test(above, event.shares_sold / holding.shares, book.rules.events.result_size)
    _now_or_later(book, event, holding, *_bought_back(event, holding), test)


def _bought_back(event: Event, holding: Holding) -> tuple[float, float]:
    """Everyone sells pro rata, but for strategic holders who stay out (Events 2.4.2.2)."""
    tendering = 1.0 if math.isnan(event.not_tendering) else 1 - event.not_tendering
    free = event.shares_sold * min(holding.free_float / tendering, 1.0)
    return 0.0 if event.treasury == 1 else -event.shares_sold, -free


def _primary(book: Book, event: Event, holding: Holding, free: float) -> None:
    rules, micro = book.rules.events, _in_micro_cap_only(book, event, holding)
    threshold = rules.micro_cap_offering_size if micro else rules.offering_size
    test = _offering_test(book, event.new_shares / holding.shares, threshold)
    _now_or_later(book, event, holding, event.new_shares, free, test)


def _in_micro_cap_only(book: Book, event: Event, holding: Holding) -> bool:
    """Outside the USA, where Micro Cap has thresholds of its own (Events 4.1.1.1)."""
    micro = book.micro_cap[holding.source] if math.isnan(event.micro_cap) else event.micro_cap
    return bool(micro) and book.country[event.security] != "US"


def _block_sale_limit(book: Book, event: Event, cap: float) -> float:
    limits, country = book.rules.events.block_sale_cap_change, book.country[event.security]
    if country in limits or not at_least(cap, min(limits.values())):
        return limits.get(country, math.inf)
    market_class = read_membership().market_class(country, np.datetime64(event.date, "D"))
    return limits.get(market_class, math.inf)


def _offering_test(book: Book, size: float, threshold: float) -> tuple[bool, str]:
    inclusive = book.rules.events.offering_test == "at_least"
    return _size_test(at_least if inclusive else above, size, threshold)


def _size_test(
    passes: Callable[[float, float], object], size: float, threshold: float
) -> tuple[bool, str]:
    return bool(passes(size, threshold)), f"{size:.2%} of the shares, against {threshold:.0%}"


def _now_or_later(
    book: Book, event: Event, holding: Holding, new: float, free: float, test: tuple[bool, str]
) -> None:
    at_once, why = test
    if at_once:
        book.change(event, book.issued(holding, new, free, event), f"{why}: implemented at once.")
    else:
        _defer(book, event, new, free, why)


def _defer(
    book: Book, event: Event, new: float, free: float, why: str, review: int | None = None
) -> None:
    """Change the holding at a review, unless the holdings table has restated it by then."""
    security, decided, unit = event.security, book.day, book.unit(event.security)

    def implement() -> None:
        holding = book.holding(security)
        if holding is None or book.restated_since(security, decided):
            book.remark(event, f"{why}: deferred, and overtaken before the review.")
        else:
            scale = book.unit(security) / unit
            changed = book.issued(holding, new * scale, free * scale, event)
            book.change(event, changed, f"{why}: deferred to the review.")

    book.remark(event, f"{why}: deferred to a review after the last price.")
    book.later(event.next_review if review is None else review, implement)
