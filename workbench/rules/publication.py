"""Rules of what is published when: real-time levels, announcements and corrections."""

from dataclasses import dataclass

from workbench.rules.fields import Section


@dataclass(frozen=True)
class RealTimeRules(Section):
    """Real-time indexes (Calculation Appendix IX)."""


@dataclass(frozen=True)
class CorrectionRules(Section):
    """Restatement (Calculation Appendix XI)."""


@dataclass(frozen=True)
class AnnouncementRules(Section):
    """Announcements of corporate events (Events 7, Appendix VI)."""
