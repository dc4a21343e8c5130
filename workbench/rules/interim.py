"""Rules of changes to the Global Investable Market Indexes between reviews."""

from dataclasses import dataclass

from workbench.rules.fields import Section


@dataclass(frozen=True)
class InterimRules(Section):
    """Event-driven changes (GIMI 3.3)."""
