"""Reading one table from a file."""

from pathlib import Path

import pandas as pd

from workbench.bundled import DATA
from workbench.errors import InputError, Problem
from workbench.tables.options import ReadOptions
from workbench.tables.schema import Table
from workbench.tables.validation import conform

TableSource = pd.DataFrame | str | Path


def read_table(
    source: TableSource, table: Table, options: ReadOptions | None = None
) -> pd.DataFrame:
    """A file or a frame as a typed and checked table."""
    frame = source if isinstance(source, pd.DataFrame) else read_cells(Path(source))
    return conform(frame, table, options)


def read_reference(name: str, table: Table) -> pd.DataFrame:
    """One of the project's own reference tables."""
    return read_table(DATA / "reference" / f"{name}.csv", table)


def read_cells(path: Path) -> pd.DataFrame:
    """A file's cells, indexed by the line that they stand on."""
    if not path.is_file():
        raise InputError(Problem("no such file", str(path)))
    if path.suffix == ".parquet":
        frame = pd.read_parquet(path)
    else:
        frame = pd.read_csv(path, dtype="str", keep_default_na=False, na_values=[""])
    frame.index = pd.RangeIndex(2, len(frame) + 2)
    frame.attrs["source"] = str(path)
    return frame
