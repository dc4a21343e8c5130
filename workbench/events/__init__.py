"""Corporate events: what one share becomes, and what happens to holdings."""

from workbench.events.log import holdings_after_events

__all__ = ["holdings_after_events"]
