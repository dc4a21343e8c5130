"""Rules of what is published when: real-time levels, announcements and corrections."""

from dataclasses import dataclass
from datetime import time
from typing import Literal

from workbench.rules.checks import is_day
from workbench.rules.fields import FRACTION, Section, rule

_APPENDIX_IX = "Calculation Appendix IX"
_APPENDIX_XI = "Calculation Appendix XI"
_DAYS = (0, 260)


@dataclass(frozen=True)
class RealTimeRules(Section):
    """Real-time indexes (Calculation Appendix IX)."""

    interval_seconds: int = rule(
        60, _APPENDIX_IX, "Seconds from one update to the next: 60, or 15 for some", (1, 86_400)
    )
    closing_rates_time: str = rule(
        "16:00", _APPENDIX_IX, "When the closing exchange rates are fixed, on the ticks' clock"
    )
    excluded_conditions: tuple[str, ...] = rule(
        ("block", "block_sale", "block_trade", "odd_lot"),
        _APPENDIX_IX,
        "Trades with these conditions never set a price",
    )
    max_move: float = rule(
        0.10,
        f"{_APPENDIX_IX}; the size is our assumption",
        "A trade further than this from the last good price is held until another confirms it",
    )

    def conflicts(self) -> list[str]:
        try:
            plain = time.fromisoformat(self.closing_rates_time).tzinfo is None
        except ValueError:
            plain = False
        return [] if plain else ["closing_rates_time must be a time of day, as HH:MM"]


@dataclass(frozen=True)
class CorrectionRules(Section):
    """Restatement (Calculation 2.3.4, Appendix XI; Statement 5)."""

    threshold: float = rule(
        0.005, _APPENDIX_XI, "The impact on a level at which an index is restated", FRACTION
    )
    test: Literal["at_least", "above"] = rule(
        "at_least",
        f"{_APPENDIX_XI}, 2.3.4",
        "Whether an impact of exactly that size counts (Appendix XI) or does not (2.3.4)",
    )
    months: int = rule(
        12,
        f"{_APPENDIX_XI}, Statement 5.4",
        "Errors older than this many months are not corrected",
        (0, 1200),
    )
    frontier_region_from: str = rule(
        "2010-12-01",
        "Calculation 2.3.4",
        "Since when frontier errors are judged by the whole region, not by their country",
    )
    widespread: float = rule(
        1 / 3,
        f"{_APPENDIX_XI}, Statement 5.3",
        "An error is widespread if at least this part of a country's prices is wrong on one day",
        FRACTION,
    )
    use_discretion: bool = rule(
        False,
        f"{_APPENDIX_XI}, Statement 5.3",
        "Restate every affected index after a widespread error or a wrong constituent list",
    )

    def conflicts(self) -> list[str]:
        dated = is_day(self.frontier_region_from)
        return [] if dated else ["frontier_region_from must be a date, as YYYY-MM-DD"]


@dataclass(frozen=True)
class AnnouncementRules(Section):
    """Announcements of corporate events (Events 7, Appendix VI)."""

    expected_days: int = rule(
        10, "Events 7.1", "Business days from an expected notice to the effective date", _DAYS
    )
    confirmed_days: int = rule(2, "Events 7.1, 7.2", "The same from a confirmed notice", _DAYS)
    listed_days: int = rule(
        2, "Events Appendix VI", "Business days that an event stays listed once effective", _DAYS
    )
    short_notice_days: int = rule(
        2,
        "Events 7.1",
        "An event that is known at most this many business days ahead gets a descriptive text",
        _DAYS,
    )
    text_cap_change: float = rule(
        5e9,
        "Events 7.1",
        "So does a Standard constituent's float cap change of at least this (USD)",
    )
    text_country_impact: float = rule(
        0.01, "Events 7.1", "... or of at least this part of its country index", FRACTION
    )

    def conflicts(self) -> list[str]:
        in_order = self.confirmed_days <= self.expected_days
        return [] if in_order else ["confirmed_days must be at most expected_days"]
