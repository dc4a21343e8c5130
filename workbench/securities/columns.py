"""Reading a user's table for a rule to decide on, and wording what is found."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from workbench.errors import Problem, refuse
from workbench.tables.notes import Note
from workbench.tables.options import ReadOptions
from workbench.tables.problems import row_problems
from workbench.tables.reading import TableSource, read_table
from workbench.tables.schema import Table

NAMES_SHOWN = 5
_TYPES = {"number": "float64", "ratio": "float64", "date": "M8[us]", "flag": "boolean"}


def completed(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """The frame with a blank column for each optional one that it lacks."""
    absent = [column for column in table.columns if column.name not in frame]
    return frame.assign(
        **{c.name: pd.Series(index=frame.index, dtype=_TYPES.get(c.kind, "str")) for c in absent}
    )


def _unknown_countries(frame: pd.DataFrame, table: Table) -> list[Problem]:
    """Cells of a table's country columns that did not become a two-letter code."""
    columns = [c.name for c in table.columns if c.kind == "country" and c.name in frame]
    fault = "is not a country that the workbench knows", "Give its two-letter ISO code."
    return [
        problem
        for name in columns
        for problem in row_problems(frame, frame[name].astype("str").str.len() > 2, name, *fault)
    ]


def read_complete(source: TableSource, table: Table, options: ReadOptions | None) -> pd.DataFrame:
    """A table with all its columns, in which a misspelt country cannot pass for another."""
    frame = completed(read_table(source, table, options), table)
    refuse(_unknown_countries(frame, table))
    return frame.astype(dict.fromkeys(frame.select_dtypes("category"), "str"))


def rows_by(frame: pd.DataFrame, column: str) -> dict[str, list[Any]]:
    """The frame's rows as named tuples, in their order, by the value of one column."""
    groups = defaultdict(list)
    for key, row in zip(frame[column], frame.itertuples(), strict=True):
        groups[key].append(row)
    return dict(groups)


def some_of(codes: Iterable[str]) -> str:
    """The first few different codes, and a count of the rest.

    >>> some_of("AABCDEFG")
    'A, B, C, D, E and 2 more'
    """
    names = list(dict.fromkeys(codes))
    more = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def note_on(
    kind: Literal["assumption", "skipped", "warning"], codes: ArrayLike, where: ArrayLike, text: str
) -> list[Note]:
    """A note that names the codes for which it holds, or none if there are none."""
    named = np.asarray(codes)[np.asarray(where, dtype=bool)]
    return [Note(kind, f"{text}: {some_of(sorted(named))}.")] if len(named) else []


def percent(ratio: float) -> str:
    """A ratio with digits enough to tell it from a threshold near it.

    >>> percent(0.333), percent(1 - 0.85), percent(0.02001)
    ('33.3%', '15%', '2.001%')
    """
    return f"{round(100 * ratio, 4):g}%"
