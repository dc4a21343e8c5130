"""Rules about single securities, markets and dates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from workbench.rules.fields import AT_LEAST_ONE, FRACTION, Section, rule

_FLOAT = "GIMI Appendix IV"
_CUTOFFS = "GIMI 3.1.9, 3.2.6"
_STEP = (1e-6, 1.0)
_MONTH = (1.0, 12.0)
_NO_DATES: Mapping[str, str] = {}


@dataclass(frozen=True)
class FreeFloatRules(Section):
    """Free float and the Foreign Inclusion Factor (GIMI Appendix IV)."""

    round_up_above: float = rule(0.15, _FLOAT, "A free float above this is rounded up", FRACTION)
    coarse_step: float = rule(0.05, _FLOAT, "It is rounded up to a multiple of this", _STEP)
    fine_step: float = rule(
        0.01, _FLOAT, "Smaller floats, FOLs and NVDRs go to the nearest multiple of this", _STEP
    )


@dataclass(frozen=True)
class LiquidityRules(Section):
    """Liquidity measures (Calculation Appendix II, GIMI 2.2.3)."""

    annualize_short_history: bool = rule(
        True,
        "GIMI 2.2.3, Calculation Appendix II",
        "With under 12 months, annualize a shorter window (true) or give no 12-month ATVR (false)",
    )
    short_windows: tuple[int, ...] = rule(
        (6, 3, 1), "GIMI 2.2.3", "Windows, in months, to fall back on when data is short", _MONTH
    )
    quarters: int = rule(
        4, "GIMI 2.2.3", "Consecutive quarters over which a new security is screened", AT_LEAST_ONE
    )
    securities_for_calendar: int = rule(
        5,
        "GIMI 2.2.3 (our reading)",
        "Securities that must trade in a country for their days to be taken as its trading days",
        AT_LEAST_ONE,
    )
    missing_days: int = rule(
        3,
        "GIMI 2.2.3 (our reading)",
        "Weekdays that the data's first or last month may lack and still count as a month",
    )


@dataclass(frozen=True)
class ClassificationRules(Section):
    """Market, country and industry classification (GIMI Appendices II, III, V)."""


@dataclass(frozen=True)
class CalendarRules(Section):
    """Review dates (GIMI 3.1, 3.2, Appendix VII)."""

    review_months: tuple[int, ...] = rule((2, 5, 8, 11), "GIMI 3.4", "Months with a review", _MONTH)
    full_review_months: tuple[int, ...] = rule(
        (5, 11), "GIMI 3.1", "Months whose review is the full, semi-annual one", _MONTH
    )
    universe_cutoff_months: int = rule(
        3, _CUTOFFS, "Shares and floats are from the month end so many months before", AT_LEAST_ONE
    )
    foreign_room_cutoff_months: int = rule(
        2, _CUTOFFS, "Foreign room is from the month end so many months before", AT_LEAST_ONE
    )
    liquidity_cutoff_months: int = rule(
        2, _CUTOFFS, "Liquidity runs to the month end so many months before", AT_LEAST_ONE
    )
    price_cutoff_day: int = rule(
        1, _CUTOFFS, "Prices are from the month before: 1 is its last business day", (1, 10)
    )
    notice_days: int = rule(14, "GIMI 3.4", "Calendar days from announcement to implementation")
    holidays: tuple[str, ...] = rule(
        (), _CUTOFFS, "Weekdays that are not business days, each as YYYY-MM-DD"
    )
    implementation_dates: Mapping[str, str] = rule(
        {
            "2008-11": "2008-11-25",
            "2010-05": "2010-05-26",
            "2013-11": "2013-11-26",
            "2014-11": "2014-11-25",
        },
        "GIMI Appendix VII, Calculation Appendix VIII, FM100 Appendix II",
        "Reviews implemented on another day than the month's last business day",
    )
    announcement_dates: Mapping[str, str] = rule(
        _NO_DATES, "GIMI 3.4", "Announcement dates given outright, by review month"
    )
    price_cutoff_dates: Mapping[str, str] = rule(
        _NO_DATES, _CUTOFFS, "Price cutoff dates given outright, by review month"
    )

    def conflicts(self) -> list[str]:
        tables = (self.implementation_dates, self.announcement_dates, self.price_cutoff_dates)
        months = [month for table in tables for month in table]
        days = [*self.holidays, *(day for table in tables for day in table.values())]
        found = [f"{m!r} is not a month, as YYYY-MM" for m in months if not _is_day(f"{m}-01")]
        found += [f"{day!r} is not a date, as YYYY-MM-DD" for day in days if not _is_day(day)]
        if not self.full_review_months or set(self.full_review_months) - set(self.review_months):
            found.append("full_review_months must be one or more of review_months")
        return found or [
            f"the {month} review must be implemented on a weekday of that month, not on {day}"
            for month, day in self.implementation_dates.items()
            if not day.startswith(month) or date.fromisoformat(day).isoweekday() > 5
        ]


def _is_day(text: str) -> bool:
    try:
        return bool(re.fullmatch(r"\d{4}-\d\d-\d\d", text) and date.fromisoformat(text))
    except ValueError:
        return False
