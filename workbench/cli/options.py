"""Options that several commands share, and what the commands do with them."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from workbench.errors import InputError, Problem
from workbench.rules import Rules, read_rules
from workbench.tables import ReadOptions
from workbench.tables.output import write_output

NOTES_SHOWN = 12


def add_rule_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("other rules than the books'")
    group.add_argument(
        "--rules", action="append", default=[], metavar="FILE", help="a TOML file or a preset"
    )
    group.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="one rule, after --rules"
    )


def rules_from(arguments: Namespace) -> Rules:
    rules = Rules()
    for source in arguments.rules:
        rules = read_rules(source, rules)
    return rules.override(pairs("--set", arguments.set))


def add_reading_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading files")
    group.add_argument(
        "--column", action="append", default=[], metavar="YOURS=OURS", help="rename a column"
    )


def reading_from(arguments: Namespace) -> ReadOptions:
    return ReadOptions(columns=pairs("--column", arguments.column))


def add_output_options(parser: ArgumentParser, required: bool = True) -> None:
    parser.add_argument(
        "--out", type=Path, required=required, metavar="DIR", help="the folder to write"
    )
    parser.add_argument("--excel", action="store_true", help="also write one Excel workbook")


def store(
    arguments: Namespace,
    kind: str,
    tables: Mapping[str, pd.DataFrame],
    *,
    rules: Rules,
    inputs: Iterable[str | Path] = (),
    details: Mapping[str, Any] | None = None,
) -> None:
    """Write a result to ``--out``, and show its notes and where it went."""
    folder = arguments.out
    write_output(
        folder, kind, tables, rules=rules, inputs=inputs, details=details, excel=arguments.excel
    )
    if "notes" in tables:
        print_notes(tables["notes"])
    print(f"Wrote {', '.join(f'{name}.csv' for name in tables)} to {folder}")


def print_notes(notes: pd.DataFrame) -> None:
    for note in notes.head(NOTES_SHOWN).itertuples():
        print(f"{note.kind}: {note.message}", file=sys.stderr)
    if len(notes) > NOTES_SHOWN:
        print(f"... and {len(notes) - NOTES_SHOWN:,} more in notes.csv", file=sys.stderr)


def pairs(option: str, texts: Iterable[str]) -> dict[str, str]:
    """The ``NAME=VALUE`` arguments of a repeated option."""
    found = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(Problem("must have the form NAME=VALUE", option, value=text))
        found[name.strip()] = value.strip()
    return found
