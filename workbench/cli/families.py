"""The options that say which indexes of a market to calculate."""

from argparse import ArgumentParser
from pathlib import Path


def add_market(parser: ArgumentParser, name: str = "market", about: str = "") -> None:
    about = about or "a folder of tables, or a workbook"
    parser.add_argument(name, type=Path, metavar=name.upper(), help=about)


def add_index_options(parser: ArgumentParser, currencies: bool = True) -> None:
    add = parser.add_argument
    add("--by", action="append", default=[], metavar="COLUMN", help="also an index for each value")
    add("--no-crossings", action="store_true", help="no indexes for combinations of --by columns")
    if currencies:
        add("--currency", action="append", default=[], metavar="CODE", help="besides USD and local")
