"""Rules of corporate events."""

from dataclasses import dataclass

from workbench.rules.fields import Section


@dataclass(frozen=True)
class EventRules(Section):
    """Corporate events (Events 2 to 7)."""
