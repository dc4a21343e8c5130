"""Rules about single securities, markets and dates."""

from dataclasses import dataclass

from workbench.rules.fields import Section


@dataclass(frozen=True)
class FreeFloatRules(Section):
    """Free float and the Foreign Inclusion Factor (GIMI Appendix IV)."""


@dataclass(frozen=True)
class LiquidityRules(Section):
    """Liquidity measures (Calculation Appendix II, GIMI 2.2.3)."""


@dataclass(frozen=True)
class ClassificationRules(Section):
    """Market, country and industry classification (GIMI Appendices II, III, V)."""


@dataclass(frozen=True)
class CalendarRules(Section):
    """Review dates (GIMI 3.1, 3.2, Appendix VII)."""
