"""The Small Cap Entry Buffer (GIMI 3.1.5.1)."""

import numpy as np

from workbench.construction.case import Case
from workbench.construction.decisions import Finding, only, usd
from workbench.construction.screening.screens import COMPANY_CAP
from workbench.construction.segments import SMALL
from workbench.construction.sizing.assignment import Placing
from workbench.construction.universe import places_in_groups
from workbench.securities.thresholds import Integers, Mask, at_most, below


def held_in_entry_buffer(
    case: Case, investable: Mask, segment: Integers, imi: Placing, established: Mask
) -> Mask:
    """The companies assigned to Small Cap that the entry buffer keeps out.

    Inside it, one company enters for each constituent that fell under the lower buffer.
    """
    universe = case.universe
    size, market = universe.companies_cap, universe.companies_market
    constituent = universe.companies_with(case.before.in_imi)
    top = imi.cutoff * (1 + case.rules.review.entry_buffer)
    entering = (segment == SMALL) & ~constituent & established[market]
    waiting = np.flatnonzero(entering & at_most(size, top))
    vacancies = universe.count_companies(constituent & (size > 0) & below(size, imi.lower_buffer))
    held = np.zeros(len(size), dtype=bool)
    held[waiting] = places_in_groups(market[waiting]) >= vacancies[market[waiting]]

    company = universe.company
    figures = {"value": usd(universe.company_cap), "cutoff": usd(imi.cutoff[company])}
    inside = (
        f"{COMPANY_CAP} of {{value}} reaches the IMI cutoff of {{cutoff}}, and is inside the Small "
        "Cap Entry Buffer, which ends at {threshold}; "
    )
    replaces = entering & at_most(size, top) & ~held
    outcomes = (
        (held, "no constituent that fell under the lower buffer is left for it to replace"),
        (replaces, "it replaces a constituent that fell under the lower buffer"),
    )
    kept_out, let_in = (
        Finding(
            companies[company],
            "GIMI 3.1.5.1",
            inside + outcome,
            "Small Cap Entry Buffer",
            threshold=usd(only(companies, top)[company]),
            **figures,
        )
        for companies, outcome in outcomes
    )
    case.decisions.record(kept_out, let_in, among=investable)
    case.hurdles["imi"].add([kept_out], among=kept_out.where)
    return held
