"""Rules of the Global Investable Market Indexes."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from workbench.rules.fields import AT_LEAST_ONE, FRACTION, Section, rule

TWO_THIRDS = 2 / 3
_SHARE = (1e-6, 1.0)


def _listed(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_CLASSES_BY_COUNTRY = {
    "preferred": _listed(
        "AT AU BE BR CL CO DE ES FR GH GR HR IL IT JM KE KR LB MU NL NZ PE RU SI TH TW UA ZA"
    ),
    "depositary_receipt": _listed("AR BG EE HR KE KZ LB LK LT MU NG PH RO RS RU SE SI TN UA VN"),
    "stapled": _listed("AU CA HK MY"),
    "unit": _listed("BR GB IE MX ZA"),
    "certificate": _listed("AT AU CH FR GB MX NL NO"),
    "business_trust": _listed("HK SG"),
    "income_trust": _listed("CA"),
    "savings": _listed("IT"),
    "investment_share": _listed("PE"),
    "tracking_stock": _listed("US"),
}


def _out_of_order(section: Section, *names: str) -> list[str]:
    return [
        f"{low} must not be above {high}"
        for low, high in pairwise(names)
        if getattr(section, low) > getattr(section, high)
    ]


def _entries(section: Section, name: str, *wanted: str) -> list[str]:
    same = set(getattr(section, name)) == set(wanted)
    return [] if same else [f"the entries of {name} are {', '.join(wanted)}"]


@dataclass(frozen=True)
class UniverseRules(Section):
    """Eligibility and the investability screens (GIMI 2.1, 2.2)."""

    eligible_types: tuple[str, ...] = rule(
        ("common", "reit"), "GIMI 2.1.1", "Security types that are eligible in every country"
    )
    types_by_country: Mapping[str, tuple[str, ...]] = rule(
        _CLASSES_BY_COUNTRY, "GIMI Appendix I", "Types that are eligible only in these countries"
    )
    receipt_only_countries: tuple[str, ...] = rule(
        ("AR", "KZ"), "GIMI Appendix I", "Countries where only depositary receipts are eligible"
    )
    alert_wait_months: int = rule(
        12, "GIMI Appendix I", "Months before a security deleted for an alert board may return"
    )
    size_coverage: float = rule(
        0.99, "GIMI 2.2.1", "Coverage of the DM Equity Universe that sets the minimum size", _SHARE
    )
    size_coverage_max: float = rule(
        0.9925, "GIMI 3.1.2.1", "Coverage up to which the minimum size keeps its rank", _SHARE
    )
    float_multiple: float = rule(
        0.5, "GIMI 2.2.2", "Minimum float cap, as a multiple of the minimum size"
    )
    dm_atvr_12m: float = rule(0.20, "GIMI 2.2.3", "Minimum 12-month ATVR, developed markets")
    dm_atvr_3m: float = rule(0.20, "GIMI 2.2.3", "Minimum 3-month ATVR, developed markets")
    dm_frequency: float = rule(
        0.90, "GIMI 2.2.3", "Minimum 3-month frequency of trading, developed markets", FRACTION
    )
    em_atvr_12m: float = rule(0.15, "GIMI 2.2.3", "Minimum 12-month ATVR, emerging markets")
    em_atvr_3m: float = rule(0.15, "GIMI 2.2.3", "Minimum 3-month ATVR, emerging markets")
    em_frequency: float = rule(
        0.80, "GIMI 2.2.3", "Minimum 3-month frequency of trading, emerging markets", FRACTION
    )
    max_price: float = rule(10_000.0, "GIMI 2.2.3", "Highest price in USD of a new constituent")
    us_listing_countries: tuple[str, ...] = rule(
        ("PE", "RU"), "GIMI 2.2.3", "Countries for which a US listing may replace an illiquid one"
    )
    min_fif: float = rule(0.15, "GIMI 2.2.4", "Minimum Foreign Inclusion Factor", FRACTION)
    months_traded: int = rule(
        3, "GIMI 2.2.5", "Months of trading before the implementation of a review", (0, 1200)
    )
    min_foreign_room: float = rule(
        0.15, "GIMI 2.2.6", "Minimum foreign room of a new constituent", FRACTION
    )

    def conflicts(self) -> list[str]:
        return _out_of_order(self, "size_coverage", "size_coverage_max")


@dataclass(frozen=True)
class SegmentRules(Section):
    """Size segments (GIMI 2.3, 2.4)."""

    coverage: Mapping[str, float] = rule(
        {"large": 0.70, "standard": 0.85, "imi": 0.99},
        "GIMI 2.3.1",
        "Target coverage of a market, and of the DM universe for the size references",
        _SHARE,
    )
    coverage_below: Mapping[str, float] = rule(
        {"large": 0.05, "standard": 0.05, "imi": 0.005},
        "GIMI 2.3.1",
        "How far under its target a market's coverage may lie",
        FRACTION,
    )
    coverage_above: Mapping[str, float] = rule(
        {"large": 0.05, "standard": 0.05, "imi": 0.01},
        "GIMI 2.3.1",
        "How far over its target a market's coverage may lie",
        FRACTION,
    )
    reference_drift: Mapping[str, float] = rule(
        {"large": 0.02, "standard": 0.02, "imi": 0.0025},
        "GIMI Appendix VIII",
        "How far over its target the coverage at a size reference's rank may drift",
        FRACTION,
    )
    range_lower: float = rule(
        0.5, "GIMI 2.3.2", "Lower bound of the size range, times the reference", _SHARE
    )
    range_upper: float = rule(
        1.15, "GIMI 2.3.2", "Upper bound of the size range, times the reference", AT_LEAST_ONE
    )
    em_multiple: float = rule(
        0.5, "GIMI 2.3.2.1", "EM size references, as a multiple of the DM ones", _SHARE
    )
    float_multiple: float = rule(
        0.5, "GIMI 2.3.5.1", "Minimum float cap in a segment, as a multiple of its cutoff"
    )
    low_fif_multiple: float = rule(
        1.8, "GIMI 2.3.5.1", "Multiple of the minimum float cap needed with a FIF under the minimum"
    )
    full_foreign_room: float = rule(
        0.25, "GIMI 2.3.5.2", "Foreign room needed to enter at full weight", FRACTION
    )
    foreign_room_factor: float = rule(
        0.5, "GIMI 2.3.5.2", "Adjustment factor of a security that enters with less room", _SHARE
    )
    float_after_foreign_room: Literal["never", "at_reviews", "always"] = rule(
        "at_reviews",
        "GIMI 2.3.5.2, 3.1.6.2",
        "When a new constituent must meet the minimum float cap after its foreign room factor",
    )
    dm_constituents: int = rule(5, "GIMI 2.4", "Fewest securities in a DM Standard Index")
    em_constituents: int = rule(3, "GIMI 2.4", "Fewest securities in an EM Standard Index")
    continuity_multiple: float = rule(
        1.5, "GIMI 2.4", "Float cap multiple that unseats a continuity constituent", AT_LEAST_ONE
    )
    continuity_cutoff: float = rule(
        0.5, "GIMI 2.4", "Standard cutoff under the continuity rule, times the reference"
    )

    def conflicts(self) -> list[str]:
        tables = ("coverage", "coverage_below", "coverage_above", "reference_drift")
        found = [t for name in tables for t in _entries(self, name, "large", "standard", "imi")]
        if not self.coverage["large"] <= self.coverage["standard"] <= self.coverage["imi"]:
            found.append("coverage must not fall from large to standard to imi")
        return found


@dataclass(frozen=True)
class ReviewRules(Section):
    """Semi-annual and quarterly index reviews (GIMI 3.1, 3.2)."""

    atvr_buffer: float = rule(
        TWO_THIRDS, "GIMI 3.1.2.3", "Share of the 12-month ATVR a constituent must exceed", FRACTION
    )
    atvr_3m: float = rule(0.05, "GIMI 3.1.2.3", "Minimum 3-month ATVR of a constituent")
    dm_frequency: float = rule(
        0.80, "GIMI 3.1.2.3", "Minimum 3-month frequency of trading, DM constituents", FRACTION
    )
    em_frequency: float = rule(
        0.70, "GIMI 3.1.2.3", "Minimum 3-month frequency of trading, EM constituents", FRACTION
    )
    liquidity_factor: float = rule(0.5, "GIMI 3.1.2.3", "The Liquidity Adjustment Factor", _SHARE)
    liquidity_factor_weight: float = rule(
        0.10, "GIMI 3.1.2.3", "Country weight above which an illiquid constituent stays", FRACTION
    )
    liquidity_factor_size: float = rule(
        0.5, "GIMI 3.1.2.3", "Float cap above which it stays, times the EM Standard reference"
    )
    liquidity_factor_reviews: int = rule(
        2, "GIMI 3.1.2.3", "Full reviews passed in a row that remove the factor", AT_LEAST_ONE
    )
    lower_proximity: float = rule(
        0.575, "GIMI 3.1.4.2", "Top of the lower proximity area, times the size reference"
    )
    upper_proximity: float = rule(
        1.0, "GIMI 3.1.4.2", "Bottom of the upper proximity area, times the size reference"
    )
    first_reduction: float = rule(
        0.05, "GIMI 3.1.4.2", "Share of a segment's companies removed in the first step", FRACTION
    )
    most_reduction: float = rule(
        0.20, "GIMI 3.1.4.2", "Share of a segment's companies removed in all", FRACTION
    )
    reduction_float: float = rule(
        0.5, "GIMI 3.1.4.2", "Share of the float cap under the size range to remove", FRACTION
    )
    free_deletions: int = rule(2, "GIMI 3.1.4.2", "Companies removed whatever those limits")
    lower_buffer: float = rule(
        0.33, "GIMI 3.1.5.1", "Depth of the buffer under a cutoff at a full review", FRACTION
    )
    upper_buffer: float = rule(
        0.50, "GIMI 3.1.5.1", "Height of the buffer over a cutoff at a full review"
    )
    entry_buffer: float = rule(0.50, "GIMI 3.1.5.1", "Height of the Small Cap Entry Buffer")
    float_buffer: float = rule(
        TWO_THIRDS, "GIMI 3.1.6.2", "Share of a minimum float cap a constituent must keep", FRACTION
    )
    foreign_room_bands: tuple[float, ...] = rule(
        (0.25, 0.15, 0.075, 0.0375),
        "GIMI 3.1.6.2",
        "Lower edges of the foreign room bands",
        FRACTION,
    )
    foreign_room_factors: Mapping[str, tuple[float, ...]] = rule(
        {
            "full": (1.0, 1.0, 0.5, 0.25, 0.0),
            "half": (1.0, 0.5, 0.5, 0.25, 0.0),
            "quarter": (1.0, 0.5, 0.25, 0.25, 0.0),
        },
        "GIMI 3.1.6.2",
        "A constituent's factor in each band, from a current factor of 1, 0.5 and 0.25",
        FRACTION,
    )
    receipt_factor: float = rule(
        0.25, "GIMI 3.1.6.2", "Factor in the last band of a security with a liquid DR", FRACTION
    )
    receipt_countries: tuple[str, ...] = rule(
        ("GB", "US"), "GIMI 3.1.6.2", "Where that DR must be listed"
    )
    foreign_room_wait_months: int = rule(
        12, "GIMI 3.1.6.2", "Months after a cut for foreign room before the factor may rise"
    )
    float_review_months: tuple[int, ...] = rule(
        (5,), "GIMI 3.1.7", "Months whose review implements every change of FIF", (1, 12)
    )
    quarterly_lower_buffer: float = rule(
        0.50, "GIMI 3.2.1.2", "Depth of the buffer under a cutoff at a quarterly review", FRACTION
    )
    quarterly_upper_buffer: float = rule(
        0.80, "GIMI 3.2.1.2", "Height of the buffer over a cutoff at a quarterly review"
    )
    quarterly_imi_migrations: bool = rule(
        False, "GIMI 3.2.1.3", "Whether size alone adds to and deletes from the IMI each quarter"
    )
    addition_multiple: float = rule(
        1.8, "GIMI 3.2.2", "Multiple of the Standard cutoff that makes a new company significant"
    )
    fif_change: float = rule(
        0.15, "GIMI 3.2.4", "Change of FIF that is implemented at any review", FRACTION
    )
    fif_change_usd: Mapping[str, float] = rule(
        {"us": 1e9, "developed": 500e6, "other": 200e6},
        "GIMI 3.2.4",
        "Change of float cap in USD that has a smaller change of FIF implemented",
    )
    free_float_change: float = rule(
        0.01, "GIMI 3.2.4", "Smallest change of free float that changes a FIF", FRACTION
    )
    shares_change: float = rule(
        1000.0, "GIMI 3.2.5", "Number of shares that an implemented change must exceed"
    )
    shares_change_ratio: float = rule(
        0.0002, "GIMI 3.2.5", "Share of the number of shares that it must exceed", FRACTION
    )

    def conflicts(self) -> list[str]:
        found = [
            *_out_of_order(self, "lower_proximity", "upper_proximity"),
            *_out_of_order(self, "first_reduction", "most_reduction"),
            *_entries(self, "foreign_room_factors", "full", "half", "quarter"),
            *_entries(self, "fif_change_usd", "us", "developed", "other"),
        ]
        bands = self.foreign_room_bands
        if not bands or list(bands) != sorted(bands, reverse=True):
            found.append("foreign_room_bands must run from the highest to the lowest")
        if any(len(row) != len(bands) + 1 for row in self.foreign_room_factors.values()):
            found.append(f"each row of foreign_room_factors needs {len(bands) + 1} factors")
        return found


@dataclass(frozen=True)
class MicroCapRules(Section):
    """Micro Cap and All Cap (GIMI 4)."""

    size_coverage: float = rule(
        0.998, "GIMI 4.1.2", "Coverage of the DM Equity Universe that sets the minimum size", _SHARE
    )
    size_coverage_min: float = rule(
        0.997, "GIMI 4.2.1.1", "Coverage down to which the minimum size keeps its rank", _SHARE
    )
    atvr_12m: float = rule(0.05, "GIMI 4.1.3", "Minimum 12-month ATVR")
    frequency: float = rule(0.50, "GIMI 4.1.3", "Minimum 12-month frequency of trading", FRACTION)
    existing_size: float = rule(
        10e6, "GIMI 4.2.1.2", "Full cap in USD that is always enough for a constituent"
    )
    existing_coverage: float = rule(
        0.9995, "GIMI 4.2.1.2", "Coverage that sets a constituent's minimum, if lower", _SHARE
    )
    existing_frequency: float = rule(
        0.10, "GIMI 4.2.1.2", "Minimum 12-month frequency of trading of a constituent", FRACTION
    )

    def conflicts(self) -> list[str]:
        return _out_of_order(self, "size_coverage_min", "size_coverage")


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
        TWO_THIRDS, "GIMI 5.2.1.1", "Share of that float cap a constituent must keep", FRACTION
    )
    low_fif_multiple: float = rule(
        1.8, "GIMI 5.2.1.2", "Multiple of the cutoff and float minimum needed with a low FIF"
    )
    reference_multiple: Mapping[str, float] = rule(
        {"larger": 1.0, "smaller": 0.5},
        "GIMI 5.2.1.3",
        "Size references, as a multiple of the EM ones",
        _SHARE,
    )
    atvr_12m: Mapping[str, float] = rule(
        {"very_low": 0.025, "low": 0.05, "average": 0.15},
        "GIMI 5.2.2",
        "Minimum 12-month ATVR, by the market's liquidity",
    )
    frequency: float = rule(0.50, "GIMI 5.2.2", "Minimum 12-month frequency of trading", FRACTION)
    atvr_buffer: float = rule(
        TWO_THIRDS, "GIMI 5.2.2", "Share of that ATVR a constituent must exceed", FRACTION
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
            *_entries(self, "standalone_imi", "standard", "small"),
            *_entries(self, "float_multiple", "larger", "smaller"),
            *_entries(self, "reference_multiple", "larger", "smaller"),
            *_entries(self, "atvr_12m", "very_low", "low", "average"),
        ]
