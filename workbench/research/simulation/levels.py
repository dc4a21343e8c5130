"""From a history's holdings to its levels, by the one calculation."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.calculation import Calculation, calculate
from workbench.calculation.indexes import UNCLASSIFIED, WHOLE
from workbench.errors import InputError, Problem, did_you_mean
from workbench.research.simulation.course import Course
from workbench.research.simulation.indexes import FRONTIER_100
from workbench.research.simulation.tables import SEGMENT_NAMES
from workbench.securities.industry import DIGITS
from workbench.tables.arrays import positions
from workbench.tables.market import Market

SPLIT = " / "
Conditions = dict[str, list[str]]


class Levels(NamedTuple):
    """The table of levels, the calculation behind each index, and both families' holdings."""

    table: pd.DataFrame
    calculations: dict[str, Calculation]
    holdings: tuple[pd.DataFrame, pd.DataFrame]


def splits(market: Market, by: Iterable[str]) -> dict[str, Conditions]:
    """For each value of each column, what it adds to an index's name and to its conditions."""
    known = [*map(str, market.securities), *(DIGITS if "gics" in market.securities else ())]
    found = {}
    for column in by:
        if column not in known:
            remedy = did_you_mean(column, known) or f"Choose from {', '.join(known)}."
            raise InputError(Problem("is not in securities", column=column, remedy=remedy))
        values = set(market.texts(column if column in market.securities else "gics"))
        if column not in market.securities:
            digits = DIGITS[column]
            values = {
                code[:digits] if code.isdigit() and len(code) >= digits else "" for code in values
            }
        for value in sorted(each or UNCLASSIFIED for each in values):
            name = f"{SPLIT}{value}"
            found[f"{SPLIT}{column}={value}" if name in found else name] = {column: [value]}
    return found


def calculated_name(index: str) -> str:
    return WHOLE if index == FRONTIER_100 else index


def calculated(
    course: Course, parts: dict[str, Conditions], currencies: str | Iterable[str]
) -> Levels:
    records, journal = course.records, course.journal
    gimi, frontier = (
        book.holdings(records.dates, records.market.codes)
        for book in (journal.gimi, journal.frontier)
    )
    gimi = gimi.assign(
        segment=SEGMENT_NAMES.take(gimi["segment"].to_numpy()), regions=_regions(course, gimi)
    )
    frontier = frontier.assign(segment=SEGMENT_NAMES.take(frontier["segment"].to_numpy()))
    labels = gimi["regions"].dropna().unique()
    composites = {
        index.name + part: {"regions": inside, "segment": list(index.segments), **conditions}
        for index in journal.atlas.indexes
        for inside in [[label for label in labels if index.region in label.split("|")]]
        for part, conditions in {"": {}, **parts}.items()
    }
    currencies = [currencies] if isinstance(currencies, str) else list(currencies)
    calculations, tables = dict[str, Calculation](), []
    for holdings, wanted in ((gimi, composites), (frontier, {})):
        if holdings["shares"].any() and (wanted or holdings is frontier):
            market = records.market.replace(holdings=holdings)
            result = calculate(market, currencies=currencies, composites=wanted, rules=course.rules)
            tables.append(_named(result.levels, bool(wanted)))
            calculations |= dict.fromkeys(tables[-1]["index"].cat.categories, result)
    if not tables:
        raise InputError("no index ever holds anything: see `workbench review` for the reasons")
    names = pd.CategoricalDtype(pd.Index(list(calculations), dtype="str"))
    tables = [
        table.assign(index=table["index"].cat.set_categories(names.categories)) for table in tables
    ]
    return Levels(pd.concat(tables, ignore_index=True), calculations, (gimi, frontier))


def _named(levels: pd.DataFrame, composites: bool) -> pd.DataFrame:
    """The whole of the GIMI holdings is no index; the whole of the others is Frontier 100."""
    if not composites:
        return levels.assign(index=levels["index"].cat.rename_categories([FRONTIER_100]))
    codes = levels["index"].cat.codes.to_numpy()
    rest = levels.iloc[np.count_nonzero(codes == 0) :]
    used = rest["index"].cat.categories[np.flatnonzero(np.bincount(codes)[1:]) + 1]
    return rest.assign(index=rest["index"].cat.set_categories(used))


def _regions(course: Course, holdings: pd.DataFrame) -> "pd.api.extensions.ExtensionArray":
    """The regions that each row's country is in since the last review, parted by bars."""
    country, atlas = course.roster.country, course.journal.atlas
    labels = ["|".join(each.get(c, ())) for each in atlas.regions.values() for c in country.texts]
    closes = pd.DatetimeIndex([each.dates.implementation for each in course.reviews.values()])
    review = closes.searchsorted(holdings["date"], side="right") - 1
    own = country.codes[positions(holdings["security"], course.roster.codes)]
    return pd.array(labels, dtype="str").take(review * len(country.texts) + own)
