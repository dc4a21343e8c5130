"""Rules of index calculation."""

from dataclasses import dataclass

from workbench.rules.fields import Section, rule


@dataclass(frozen=True)
class DividendRules(Section):
    """Reinvestment (Calculation 2.2, 2.3)."""


@dataclass(frozen=True)
class TaxRules(Section):
    """Withholding tax (Calculation 2.3.7, Appendix VI)."""


@dataclass(frozen=True)
class RealTimeRules(Section):
    """Real-time indexes (Calculation Appendix IX)."""


@dataclass(frozen=True)
class CorrectionRules(Section):
    """Restatement (Calculation Appendix XI)."""


@dataclass(frozen=True)
class WarningRules(Section):
    """When prices look suspect."""


@dataclass(frozen=True)
class LevelRules(Section):
    """Index levels (Calculation 1)."""

    base_level: float = rule(
        100.0, "Calculation 1.7", "Level of an index on its base date", (1e-9, 1e12)
    )
