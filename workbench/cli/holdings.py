"""Turn derived indexes or tables of weights into the holdings that `workbench levels` reads."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from workbench.cli.options import (
    add_output_options,
    add_reading_options,
    add_rule_options,
    reading_from,
    rules_from,
    store,
)
from workbench.derived import to_holdings


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "index",
        nargs="+",
        type=Path,
        metavar="INDEX",
        help="a folder of `workbench fm100` or `derive`, or a table of weights; one for each date",
    )
    parser.add_argument("--date", metavar="YYYY-MM-DD", help="the close, if not the index's own")
    parser.add_argument(
        "--market", type=Path, help="make the weights hold at this MARKET's prices of that close"
    )
    add_output_options(parser)
    add_rule_options(parser)
    add_reading_options(parser)


def run(arguments: Namespace) -> int:
    rules, options = rules_from(arguments), reading_from(arguments)
    market = arguments.market
    holdings = to_holdings(
        arguments.index, arguments.date, market=market, rules=rules, options=options
    )
    inputs = [*arguments.index, *([market] if market else [])]
    store(arguments, "holdings", {"holdings": holdings}, rules=rules, inputs=inputs)
    return 0
