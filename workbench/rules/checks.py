"""Bounds and cross-checks that several sections of rules share."""

import re
from datetime import date
from itertools import pairwise

from workbench.rules.fields import Section

SHARE = (1e-6, 1.0)


def out_of_order(section: Section, *names: str) -> list[str]:
    """The conflicts among rules that must rise in the order named."""
    return [
        f"{low} must not be above {high}"
        for low, high in pairwise(names)
        if getattr(section, low) > getattr(section, high)
    ]


def wrong_entries(section: Section, name: str, *wanted: str) -> list[str]:
    """The conflict of a table whose entries are not just those wanted."""
    same = set(getattr(section, name)) == set(wanted)
    return [] if same else [f"the entries of {name} are {', '.join(wanted)}"]


def is_day(text: str) -> bool:
    """Whether text is a date, as YYYY-MM-DD."""
    try:
        return bool(re.fullmatch(r"\d{4}-\d\d-\d\d", text) and date.fromisoformat(text))
    except ValueError:
        return False
