"""Events that bring a security into the index or take one out (Events 2, 5)."""

import math

from workbench.events.book import Book, Holding
from workbench.events.share_changes import pro_rata
from workbench.events.terms import Event


def failure(book: Book, event: Event, holding: Holding) -> None:
    book.change(event, holding.scaled(0), "Deleted.")


def acquisition(book: Book, event: Event, target: Holding) -> None:
    _take_over(book, event, target, include=event.include == 1)


def merger(book: Book, event: Event, holding: Holding) -> None:
    """With no other security, this one carries the history of the merged company (Events 2.6)."""
    if event.other_security >= 0:
        _take_over(book, event, holding, include=event.include != 0)
        return
    pro_rata(book, event, holding)
    book.change(event, _joined_by_outsiders(book, event, holding.scaled(event.shares)))


def spin_off(book: Book, event: Event, parent: Holding) -> None:
    """The spun-off company takes over from any detached security as it trades (Events 2.5)."""
    distributed = parent.scaled(event.shares_issued / event.shares_before)
    if event.line < 0:
        if math.isnan(event.other):
            book.remark(event, "No value and no fall in price, or negligible: nothing is detached.")
        else:
            _distribute(book, event, distributed)
        return

    def replace_detached() -> None:
        book.put(event.line, parent.scaled(0), event)
        book.remark(event, "A detached security stood in for the spun-off company.")
        _distribute(book, event, distributed)

    book.put(event.line, parent, event)
    book.remark(event, "A detached security stands in for the spun-off company.")
    book.later(event.last_day, replace_detached)


def _distribute(book: Book, event: Event, distributed: Holding) -> None:
    """Shares that the parent held become as free as the parent's own (Events 2.5.1)."""
    if (spun_off := event.other_security) < 0:
        return
    if held := book.holding(spun_off):
        freed = distributed.shares * distributed.free_float
        book.put(spun_off, book.issued(held, 0, freed, event), event)
    elif event.include == 1:
        book.put(spun_off, _joined_by_outsiders(book, event, distributed), event)


def _take_over(book: Book, event: Event, target: Holding, include: bool) -> None:
    """The acquirer gains the shares that it pays with, as free as the target's (Events 2.4.1)."""
    book.change(event, target.scaled(0), "Deleted.")
    if math.isnan(event.shares_issued):
        return
    outside = 1.0 if math.isnan(event.stake) else 1 - event.stake
    if outside == 0:
        return
    paid = target.scaled(outside * event.shares_issued / event.shares_before)
    free = paid.shares * min(target.free_float / outside, 1.0)
    if acquirer := book.holding(event.other_security):
        book.put(event.other_security, book.issued(acquirer, paid.shares, free, event), event)
        book.remark(event, "Deleted; the acquirer's shares and float are pro forma.")
    elif include:
        freed = free - paid.shares * paid.free_float
        book.put(event.other_security, _joined_by_outsiders(book, event, paid, freed), event)
        book.remark(event, "Deleted, and replaced by the other security.")


def _joined_by_outsiders(book: Book, event: Event, holding: Holding, freed: float = 0) -> Holding:
    """Add the company's shares from outside the index; without a float, they are as free."""
    shares = 0.0 if math.isnan(event.other_shares) else event.other_shares
    given = event.other_free_float
    free = shares * (holding.free_float if math.isnan(given) else given)
    return book.issued(holding, shares, free + freed, event)
