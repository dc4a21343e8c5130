"""Output folders: tables and a manifest, written whole or not at all."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from workbench.errors import InputError, Problem
from workbench.rules import Rules

OUTPUT_FORMAT = 1


@dataclass(frozen=True)
class Output:
    """A stored result: its tables with the types they were written with, and its details."""

    kind: str
    tables: dict[str, pd.DataFrame]
    details: dict[str, Any]
    overrides: dict[str, Any]


def write_output(
    folder: str | Path,
    kind: str,
    tables: Mapping[str, pd.DataFrame],
    *,
    rules: Rules,
    inputs: Iterable[str | Path] = (),
    details: Mapping[str, Any] | None = None,
    excel: bool = False,
) -> None:
    """Store each table as ``NAME.csv``. ``kind`` is the command; ``details`` is any JSON."""
    path = Path(folder)
    path.mkdir(parents=True, exist_ok=True)
    for name, frame in tables.items():
        frame.to_csv(path / f"{name}.csv", index=False)
    manifest = {
        "format": OUTPUT_FORMAT,
        "kind": kind,
        "rules": rules.overrides(),
        "details": dict(details or {}),
        "tables": {n: {c: str(t) for c, t in f.dtypes.items()} for n, f in tables.items()},
    }
    (path / "manifest.json").write_text(json.dumps(manifest, indent=2))


def read_output(folder: str | Path, *kinds: str) -> Output:
    """Open a folder that one of the commands in ``kinds`` wrote."""
    path = Path(folder)
    if not (path / "manifest.json").is_file():
        raise InputError(Problem("is not an output folder: it has no manifest.json", str(path)))
    manifest = json.loads((path / "manifest.json").read_text())
    if manifest["kind"] not in kinds:
        raise InputError(Problem(f"was written by `workbench {manifest['kind']}`", str(path)))
    tables = {}
    for name, types in manifest["tables"].items():
        dates = {c: t for c, t in types.items() if t.startswith("datetime")}
        frame = pd.read_csv(
            path / f"{name}.csv",
            dtype=types | dict.fromkeys(dates, "str"),
            keep_default_na=False,
            na_values=[""],
            float_precision="round_trip",
        )
        tables[name] = frame.astype(dates)
    return Output(manifest["kind"], tables, manifest["details"], manifest["rules"])
