"""The Global Investable Market Indexes: construction, reviews and changes between them."""

from workbench.construction.calendar import ReviewDates, review_calendar, review_dates
from workbench.construction.procedure import review
from workbench.construction.result import Review, read_review

__all__ = [
    "Review",
    "ReviewDates",
    "read_review",
    "review",
    "review_calendar",
    "review_dates",
]
