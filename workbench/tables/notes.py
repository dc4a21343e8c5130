"""What a result says about itself: assumptions made, screens skipped, suspect data."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import pandas as pd


class Note(NamedTuple):
    """One remark, as a full sentence that names the security and date where it has them."""

    kind: Literal["assumption", "skipped", "warning"]
    message: str
    security: str | None = None
    date: pd.Timestamp | None = None


def notes_table(notes: Iterable[Note]) -> pd.DataFrame:
    """The ``notes`` frame of a result, which is also its ``notes.csv``."""
    frame = pd.DataFrame(list(dict.fromkeys(notes)), columns=list(Note._fields))
    return frame.astype({"kind": "str", "message": "str", "security": "str", "date": "M8[us]"})
