"""Rules of the indexes derived from a parent."""

from dataclasses import dataclass

from workbench.rules.fields import Section


@dataclass(frozen=True)
class Frontier100Rules(Section):
    """The Frontier Markets 100 index (FM100)."""


@dataclass(frozen=True)
class CappingRules(Section):
    """Concentration limits on issuers."""


@dataclass(frozen=True)
class DerivedRules(Section):
    """Transitions and DR, style and custom indexes."""
