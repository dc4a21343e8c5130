"""Rules of the Global Investable Market Indexes."""

from dataclasses import dataclass

from workbench.rules.fields import Section


@dataclass(frozen=True)
class UniverseRules(Section):
    """Eligibility and the investability screens (GIMI 2.1, 2.2)."""


@dataclass(frozen=True)
class SegmentRules(Section):
    """Size segments (GIMI 2.3, 2.4)."""


@dataclass(frozen=True)
class ReviewRules(Section):
    """Semi-annual and quarterly index reviews (GIMI 3.1, 3.2)."""


@dataclass(frozen=True)
class MicroCapRules(Section):
    """Micro Cap and All Cap (GIMI 4)."""


@dataclass(frozen=True)
class FrontierRules(Section):
    """Frontier and standalone markets (GIMI 5)."""
