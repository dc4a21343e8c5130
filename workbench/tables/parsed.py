"""What the parsers of numbers and dates give back, and the Arrow helpers that they share."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray


class Fault(NamedTuple):
    """The rows of a column that share one fault."""

    rows: NDArray[np.bool_]
    message: str
    remedy: str = "Correct the value."


class Parsed(NamedTuple):
    """A column's values, the cells that could not be read, and what had to be assumed."""

    values: NDArray[Any]
    faults: tuple[Fault, ...] = ()
    remarks: tuple[str, ...] = ()
    percent: NDArray[np.bool_] | None = None


def arrow_text(values: "pd.Series") -> pa.Array:
    """A column of text as Arrow holds it, without a copy."""
    return pc.cast(pa.array(values), pa.large_string())


def matches(text: pa.Array, pattern: str) -> NDArray[np.bool_]:
    """Which values hold a regular expression."""
    return np.asarray(pc.match_substring_regex(text, pattern).fill_null(False), dtype=bool)
