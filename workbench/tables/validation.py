"""Holding a frame against its table's declaration."""

import numpy as np
import pandas as pd

from workbench.errors import Problem, did_you_mean, refuse
from workbench.tables.countries import country_code
from workbench.tables.options import ReadOptions
from workbench.tables.problems import row_problems, source_of
from workbench.tables.schema import Column, Table

_FLAGS = {"true": True, "yes": True, "1": True, "1.0": True}
_FLAGS |= {"false": False, "no": False, "0": False, "0.0": False}


def conform(frame: pd.DataFrame, table: Table, options: ReadOptions | None = None) -> pd.DataFrame:
    """The frame with typed columns and one row for each key, or an error with every problem."""
    return distinct(typed(frame, table, options), table.key)


def typed(frame: pd.DataFrame, table: Table, options: ReadOptions | None = None) -> pd.DataFrame:
    """The frame with its columns named, typed and checked. Its index holds row numbers.

    A column that already has its type is checked in place, without a copy; text that is
    categorical stays categorical.
    """
    result = frame.rename(columns=dict((options or ReadOptions()).columns))
    if "source" not in frame.attrs or not pd.api.types.is_integer_dtype(frame.index):
        result.index = pd.RangeIndex(1, len(frame) + 1)
    result.attrs = {"source": frame.attrs.get("source", table.name)}
    problems = []
    for column in table.columns:
        if column.name in result:
            values = _convert(result[column.name], column)
            problems += _check(result, values, column)
            result[column.name] = (
                values if column.default is None else values.fillna(column.default)
            )
        elif column.default is not None:
            result[column.name] = column.default
        elif column.required:
            remedy = f"Add it. {did_you_mean(column.name, map(str, result.columns))}".strip()
            problems.append(
                Problem("is missing", source_of(result), None, column.name, None, remedy)
            )
    refuse(problems)
    return result


def distinct(frame: pd.DataFrame, key: tuple[str, ...]) -> pd.DataFrame:
    """Drop exact repeats of a row, and refuse rows that share a key but disagree."""
    if not key or not frame.duplicated(list(key)).any():
        return frame
    frame = frame.drop_duplicates()

    def conflict(row: "pd.Series") -> str:
        named = ", ".join(f"{k} {str(row[k]).removesuffix(' 00:00:00')}" for k in key)
        return f"conflicts with another row for {named}"

    repeated = frame.duplicated(list(key), keep=False)
    refuse(row_problems(frame, repeated, None, conflict, "Keep one of them."))
    return frame


def _convert(values: "pd.Series", column: Column) -> "pd.Series":
    if column.kind in ("number", "ratio"):
        if pd.api.types.is_numeric_dtype(values):
            return values.astype("float64")
        text = values.astype("str").str.strip().str.replace(r"\s*%$", "e-2", regex=True)
        return text.where(pd.to_numeric(text, errors="coerce").notna()).astype("float64")
    if column.kind in ("date", "time"):
        if pd.api.types.is_datetime64_dtype(values):
            return values
        return pd.to_datetime(values, format="ISO8601", errors="coerce")
    if column.kind == "flag":
        return values.astype("str").str.lower().map(_FLAGS).astype("boolean")
    if column.kind == "country":
        text = values.astype("str")
        return text.map({name: country_code(name) for name in text.dropna().unique()}).astype("str")
    return values if isinstance(values.dtype, pd.CategoricalDtype) else values.astype("str")


def _check(frame: pd.DataFrame, values: "pd.Series", column: Column) -> list[Problem]:
    faults = []
    if (empty := values.isna()).any():
        blank = frame[column.name].isna()
        faults.append((empty & ~blank, f"is not a {column.kind}"))
        if column.required and not column.blank_ok:
            faults.append((blank, "is blank"))
    if column.kind in ("number", "ratio"):
        faults += [
            (np.isinf(values), "is not finite"),
            (values <= column.above, f"must be above {column.above:g}"),
            (values < column.at_least, f"must be at least {column.at_least:g}"),
            (values > column.at_most, f"must be at most {column.at_most:g}"),
        ]
    if column.choices:
        unknown = ~empty & ~values.isin(column.choices)
        faults.append((unknown, f"must be one of {', '.join(column.choices)}"))
    return [
        problem
        for faulty, message in faults
        for problem in row_problems(frame, faulty, column.name, message, "Correct the value.")
    ]
