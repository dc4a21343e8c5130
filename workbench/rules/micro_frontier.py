"""Rules that extend the family to Micro Cap and to frontier markets (GIMI 4, 5)."""

from collections.abc import Mapping
from dataclasses import dataclass

from workbench.rules.checks import SHARE, out_of_order, wrong_entries
from workbench.rules.fields import FRACTION, Section, rule


@dataclass(frozen=True)
class MicroCapRules(Section):
    """Micro Cap and All Cap (GIMI 4)."""

    size_coverage: float = rule(
        0.998, "GIMI 4.1.2", "Coverage of the DM Equity Universe that sets the minimum size", SHARE
    )
    size_coverage_min: float = rule(
        0.997, "GIMI 4.2.1.1", "Coverage down to which the minimum size keeps its rank", SHARE
    )
    atvr_12m: float = rule(0.05, "GIMI 4.1.3", "Minimum 12-month ATVR")
    frequency: float = rule(0.50, "GIMI 4.1.3", "Minimum 12-month frequency of trading", FRACTION)
    existing_size: float = rule(
        10e6, "GIMI 4.2.1.2", "Full cap in USD that is always enough for a constituent"
    )
    existing_coverage: float = rule(
        0.9995, "GIMI 4.2.1.2", "Coverage that sets a constituent's minimum, if lower", SHARE
    )
    existing_frequency: float = rule(
        0.10, "GIMI 4.2.1.2", "Minimum 12-month frequency of trading of a constituent", FRACTION
    )

    def conflicts(self) -> list[str]:
        return out_of_order(self, "size_coverage_min", "size_coverage")


@dataclass(frozen=True)
class FrontierRules(Section):
    """Frontier and standalone markets (GIMI 5)."""

    standalone_imi: Mapping[str, int] = rule(
        {"standard": 1, "small": 2},
        "GIMI 5.1.2",
        "Companies that must qualify for a standalone market to have an IMI",
    )
    split_countries: tuple[str, ...] = rule(
        ("AE", "BH", "KW", "OM", "QA", "SA"),
        "GIMI 5.2",
        "Frontier markets whose Standard Index is split into Large and Mid Cap",
    )
    minimum_size_applies: bool = rule(
        True, "GIMI 5.2", "Whether companies must meet the Equity Universe Minimum Size"
    )
    float_multiple: Mapping[str, float] = rule(
        {"larger": 0.5, "smaller": 0.25},
        "GIMI 5.2.1.1",
        "Minimum float cap, as a multiple of the minimum size",
    )
    float_buffer: float = rule(
        2 / 3, "GIMI 5.2.1.1", "Share of that float cap a constituent must keep", FRACTION
    )
    low_fif_multiple: float = rule(
        1.8, "GIMI 5.2.1.2", "Multiple of the cutoff and float minimum needed with a low FIF"
    )
    reference_multiple: Mapping[str, float] = rule(
        {"larger": 1.0, "smaller": 0.5},
        "GIMI 5.2.1.3",
        "Size references, as a multiple of the EM ones",
        SHARE,
    )
    atvr_12m: Mapping[str, float] = rule(
        {"very_low": 0.025, "low": 0.05, "average": 0.15},
        "GIMI 5.2.2",
        "Minimum 12-month ATVR, by the market's liquidity",
    )
    frequency: float = rule(0.50, "GIMI 5.2.2", "Minimum 12-month frequency of trading", FRACTION)
    atvr_buffer: float = rule(
        2 / 3, "GIMI 5.2.2", "Share of that ATVR a constituent must exceed", FRACTION
    )
    very_low_existing_atvr: float = rule(
        0.01, "GIMI 5.2.2", "ATVR a constituent must exceed in a market of very low liquidity"
    )
    existing_frequency: float = rule(
        0.10, "GIMI 5.2.2", "Minimum 12-month frequency of trading of a constituent", FRACTION
    )
    liquidity_factor_relief: float = rule(
        0.5, "GIMI 5.2.2", "Share of those two needed with a Liquidity Adjustment Factor", FRACTION
    )
    constituents: int = rule(2, "GIMI 5.2.4", "Fewest securities in a Standard Index")

    def conflicts(self) -> list[str]:
        return [
            *wrong_entries(self, "standalone_imi", "standard", "small"),
            *wrong_entries(self, "float_multiple", "larger", "smaller"),
            *wrong_entries(self, "reference_multiple", "larger", "smaller"),
            *wrong_entries(self, "atvr_12m", "very_low", "low", "average"),
        ]
