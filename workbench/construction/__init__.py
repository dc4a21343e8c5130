"""The Global Investable Market Indexes: construction, reviews and changes between them."""

from workbench.construction.calendar import ReviewDates, review_calendar, review_dates
from workbench.construction.closures import global_holidays, implementation_plan
from workbench.construction.interim.desk import BetweenReviews, InterimDecision
from workbench.construction.interim.timing import ipo_inclusion
from workbench.construction.market_liquidity import Liquidity, measure_liquidity
from workbench.construction.procedure import review
from workbench.construction.result import Review, read_review

__all__ = [
    "BetweenReviews",
    "InterimDecision",
    "Liquidity",
    "Review",
    "ReviewDates",
    "global_holidays",
    "implementation_plan",
    "ipo_inclusion",
    "measure_liquidity",
    "read_review",
    "review",
    "review_calendar",
    "review_dates",
]
