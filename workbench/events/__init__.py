"""Corporate events: what one share becomes, what happens to holdings, and when it is announced."""

from workbench.events.log import holdings_after_events
from workbench.events.notices import Announcements, announcements

__all__ = ["Announcements", "announcements", "holdings_after_events"]
