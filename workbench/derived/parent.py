"""A parent index, from a table or from a review."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, Self, TypeGuard

import numpy as np
import pandas as pd

from workbench.construction.decisions import Decisions, Figure, Finding, failing, words
from workbench.derived.index import DerivedIndex
from workbench.errors import InputError, Problem
from workbench.securities.thresholds import Floats, Mask
from workbench.tables.countries import country_code, country_name
from workbench.tables.notes import Note, notes_of
from workbench.tables.options import ReadOptions
from workbench.tables.output import read_output
from workbench.tables.parent import PARENT
from workbench.tables.problems import source_of
from workbench.tables.reading import TableSource, read_table
from workbench.tables.schema import Column

ParentSource = DerivedIndex | TableSource
Segment = Literal["large", "mid", "small", "micro", "standard", "smid", "imi", "all_cap"]
SEGMENTS = {
    "large": ("large",),
    "mid": ("mid",),
    "small": ("small",),
    "micro": ("micro",),
    "standard": ("large", "mid", "standard"),
    "smid": ("mid", "small"),
    "imi": ("large", "mid", "standard", "small"),
    "all_cap": ("large", "mid", "standard", "small", "micro"),
}


@dataclass(frozen=True, eq=False)
class Parent:
    """Every security of the input, the largest first, and why some are not in the parent index."""

    rows: pd.DataFrame
    source: str = "parent"
    date: pd.Timestamp | None = None
    outside: tuple[Finding, ...] = ()
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, rows: pd.DataFrame) -> Self:
        """Rows by security, put in order. Equal float caps go by security code."""
        return cls(rows.sort_values(["float_cap", "security"], ascending=[False, True]))

    @cached_property
    def inside(self) -> Mask:
        return np.ones(len(self.rows), dtype=bool) & ~failing(self.outside)

    @property
    def float_caps(self) -> Floats:
        return self.rows["float_cap"].to_numpy()

    @property
    def index_caps(self) -> Floats:
        """What the parent counts of each security: the float cap, unless it is itself derived."""
        caps = self.rows["float_cap"]
        return (
            self.rows["index_cap"].fillna(caps) if "index_cap" in self.rows else caps
        ).to_numpy()

    def decisions(self) -> Decisions:
        """Decisions in which whatever is outside the parent already has its reason."""
        decisions = Decisions(len(self.rows))
        decisions.record(*reversed(self.outside))
        return decisions

    def has(self, column: str) -> bool:
        """Whether any constituent has a value in an optional column."""
        return column in self.rows and bool(self.rows[column].notna().to_numpy()[self.inside].any())

    def flag(self, column: str) -> Mask:
        """An optional flag, which is false where it is absent or blank."""
        if column not in self.rows:
            return np.zeros(len(self.rows), dtype=bool)
        return self.rows[column].to_numpy(dtype=bool, na_value=False)

    def among(self, securities: Iterable[str], column: str | None = None) -> Mask:
        """The rows whose security, or whose value in an optional column, is one of these."""
        if column is not None and column not in self.rows:
            return np.zeros(len(self.rows), dtype=bool)
        values = self.rows.index if column is None else self.rows[column]
        return np.asarray(values.isin(list(securities)))

    def without(self, *findings: Finding) -> Self:
        return replace(self, outside=(*self.outside, *findings))

    def in_segment(self, segment: Segment, rule: str) -> Self:
        """One size segment of a review. A table without segments is the parent as it stands."""
        if segment not in SEGMENTS:
            raise InputError(
                Problem(f"must be one of {', '.join(SEGMENTS)}", "segment", value=segment)
            )
        if not self.has("segment"):
            return self
        names = self.rows["segment"].astype("str").fillna("none").str.lower()
        segments = names.str.removesuffix(" cap").to_numpy(dtype=str)
        text = f"it is outside the parent index ({segment}), as its size segment is {{own}}"
        other = ~np.isin(segments, SEGMENTS[segment])
        return self.without(Finding(other, rule, text, own=words(segments)))

    def in_countries(self, countries: Iterable[str] | None, rule: str, text: str) -> Self:
        """Some countries only, or all. ``text`` says why another ``{country}`` is left out."""
        if countries is None:
            return self
        return self.without(self.elsewhere(countries, rule, text))

    def elsewhere(self, countries: Iterable[str], rule: str, text: str) -> Finding:
        wanted = [countries] if isinstance(countries, str) else countries
        codes = Figure(
            self.rows["country"].fillna("").to_numpy(dtype=str),
            lambda code, _: country_name(code) if code else "a blank country",
        )
        return Finding(~self.among(map(country_code, wanted), "country"), rule, text, country=codes)

    def not_empty(self) -> Self:
        if not self.inside.any():
            remedy = "Check its float caps, size segments and countries."
            raise InputError(
                Problem("has no security of the parent index", self.source, remedy=remedy)
            )
        return self


def read_parent(
    source: ParentSource,
    rule: str,
    options: ReadOptions | None = None,
    needed: Iterable[Column] = (),
) -> Parent:
    """A PARENT table, a review or a derived index, in memory or stored.

    ``needed`` declares further columns, or declares some anew.
    """
    columns = {column.name: column for column in (*PARENT.columns, *needed)}
    declared = replace(PARENT, columns=tuple(columns.values()))
    if is_table(source):
        table, date = read_table(source, declared, options), None
    else:
        constituents, date = result_of(source)
        table = read_table(constituents.fillna({"float_cap": 0.0}), declared)
    rows = table.astype({"security": "str", "country": "str"})
    company = rows["company"].astype("str") if "company" in rows else rows["security"]
    rows["company"] = company.fillna(rows["security"])
    rows.attrs = {}
    parent = Parent.of(rows.set_index("security"))
    parent = replace(parent, source=source_of(table), date=date, notes=notes_of(table))
    return parent.without(
        Finding(parent.float_caps == 0, rule, "it has no float cap"),
        Finding(parent.index_caps == 0, rule, "it is outside the parent index"),
    )


def is_table(source: object) -> TypeGuard[TableSource]:
    is_file = isinstance(source, str | Path) and not Path(source).is_dir()
    return is_file or isinstance(source, pd.DataFrame)


def result_of(source: ParentSource) -> tuple[pd.DataFrame, pd.Timestamp | None]:
    """The constituents of a review or a derived index, and the close as of which they stand."""
    if isinstance(source, DerivedIndex):
        return source.constituents, source.date
    output = read_output(str(source), "review", "fm100", "derive")
    date = output.details.get("date")
    return output.tables["constituents"], None if date is None else pd.Timestamp(date)
