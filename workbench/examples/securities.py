"""Examples 21 to 26: the market framework, free float and industry."""

import pandas as pd

from workbench.examples.example import Example, Figures, Inputs
from workbench.rules import Rules
from workbench.securities import classify_industries, estimate_free_float, market_requirements

MILLION = 1e6


def _figures(rows: dict[str, "pd.Series"]) -> Figures:
    return {(row, str(at)): value for row, values in rows.items() for at, value in values.items()}


def market_framework(inputs: Inputs, rules: Rules) -> Figures:
    reference, minimum = inputs.table("sizes").iloc[0] * MILLION
    sizes = market_requirements(reference, minimum, rules=rules).rename(str.capitalize) / MILLION
    return _figures(
        {
            "Company size (USD mm)": sizes["company_cap"],
            "Security size (USD mm)": sizes["float_cap"],
        }
    )


def listed_class(inputs: Inputs, rules: Rules) -> Figures:
    no_holders = pd.DataFrame(columns=["security", "holder", "type"])
    found = estimate_free_float(inputs.table("securities"), no_holders, rules=rules).securities
    return _figures({"Foreign ownership limit": found.set_index("security")["fol"]})


def inclusion_factors(inputs: Inputs, rules: Rules) -> Figures:
    tables = inputs.table("securities"), inputs.table("shareholders")
    found = estimate_free_float(*tables, rules=rules).securities.set_index("security")
    return _figures(
        {
            "Non-free float (%)": 100 * found["non_free_float"],
            "Free float (%)": 100 * found["free_float"],
            "Limit with NVDRs (%)": 100 * (found["fol"] + found["nvdr"]),
            "Foreign strategic holding (%)": 100 * found["foreign_strategic"],
            "Limit less foreign strategic holding (%)": 100 * found["foreign_limit_left"],
            "Foreign Inclusion Factor": found["fif"],
            "Full market cap (USD mm)": found["full_cap"] / MILLION,
            "Float market cap (USD mm)": found["float_cap"] / MILLION,
        }
    )


def industries(inputs: Inputs, rules: Rules) -> Figures:
    found = classify_industries(inputs.table("activities"), rules=rules).set_index("company")
    return _figures(
        {
            "Sector": found["sector"],
            "Sector name": found["sector_name"],
            "Industry group": found["industry_group"],
            "Industry": found["industry"],
            "Sub-industry": found["sub_industry"],
        }
    )


_FLOAT = "GIMI Appendix IV"
EXAMPLES = (
    Example(21, "Size requirements of each class of market", "GIMI Appendix II", market_framework),
    Example(22, "A foreign ownership limit with one listed class", _FLOAT, listed_class),
    Example(23, "The FIF without a foreign ownership limit", _FLOAT, inclusion_factors),
    Example(24, "The FIF with a foreign ownership limit", _FLOAT, inclusion_factors),
    Example(25, "The FIF with Thai NVDRs", _FLOAT, inclusion_factors),
    Example(
        26,
        "Industry by revenue",
        "GIMI Appendix V",
        industries,
        constructed="The book names each line of business but not its sub-industry, so we supply "
        "those codes; which of them wins, or whether none does, is computed. Nokia's printed "
        "sub-industry, 45202030, is one of them, and so is not counted. General Electric's "
        "Industrial line is taken as household appliances. In the Industrials sector it would "
        "give that sector 51% of revenue, and the case would be left to further research.",
    ),
)
