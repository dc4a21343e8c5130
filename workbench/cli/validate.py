"""Check a market's tables, and list all their problems at once."""

from argparse import ArgumentParser, Namespace

from workbench.cli.options import add_reading_options, reading_from
from workbench.tables import read_market


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help="a folder, a workbook or a file of prices")
    add_reading_options(parser)


def run(arguments: Namespace) -> int:
    market = read_market(arguments.market, options=reading_from(arguments))
    for note in dict.fromkeys(market.notes):
        print(f"{note.kind}: {note.message}")
    print(f"No errors: {market}")
    return 0
