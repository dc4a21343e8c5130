"""The table of rules as text for a terminal or for the manual."""

from collections.abc import Mapping

import pandas as pd


def spelled(value: object) -> str:
    """A rule's value as ``--set`` takes it.

    >>> spelled(0.15), spelled(1e9), spelled((5, 11)), spelled(True), spelled({"US": 0.3})
    ('0.15', '1000000000', '5,11', 'true', '{US=0.3}')
    """
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}={spelled(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple):
        return ",".join(map(spelled, value)) or "()"
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def as_text(table: pd.DataFrame) -> str:
    return "\n".join(
        f"{row.key} = {spelled(row.value)}  [{row.citation}]\n    {row.about}"
        for row in table.itertuples()
    )


def as_markdown(table: pd.DataFrame) -> str:
    lines = []
    for section, rows in table.groupby(table["key"].str.split(".").str[0], sort=False):
        lines += [f"## {section}", "", "| Key | Value | Meaning | Source |", "|---|---|---|---|"]
        lines += [
            f"| `{row.key}` | {spelled(row.value).replace(',', ', ').replace(',  ', ', ')} "
            f"| {row.about} | {row.citation} |"
            for row in rows.itertuples()
        ]
        lines.append("")
    return "\n".join(lines).rstrip()
