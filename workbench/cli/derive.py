"""Derive a custom, style or DR index, or the phases of a change, from a parent index."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from workbench.cli.options import (
    add_output_options,
    add_reading_options,
    add_rule_options,
    reading_from,
    rules_from,
    store,
)
from workbench.derived import (
    DerivedIndex,
    Phasing,
    custom_index,
    dr_index,
    phase_in,
    style_index,
    transition,
)
from workbench.derived.parent import SEGMENTS
from workbench.tables.parent import EXCLUSIONS
from workbench.tables.reading import read_table

_FILE: dict[str, Any] = {"type": Path}
_ARGUMENTS: dict[str, dict[str, Any]] = {
    "parent": _FILE | {"help": "a PARENT table, or the folder of a review or derived index"},
    "factors": _FILE | {"help": "a table of security, and vif or gif"},
    "receipts": _FILE | {"help": "a table of depositary receipts"},
    "current": _FILE | {"help": "the index as it stands"},
    "provisional": _FILE | {"help": "the index under the new methodology"},
    "target": _FILE | {"help": "the folder of the `workbench fm100` review to move to"},
    "--screen": {
        "dest": "screens",
        "action": "append",
        "default": [],
        "metavar": "TEST",
        "help": "as in 'atvr_12m >= 0.2'",
    },
    "--exclude": {
        "action": "append",
        "default": [],
        "metavar": "CODE",
        "help": "a security or company",
    },
    "--exclusions": _FILE | {"metavar": "FILE", "help": "a table with a column of those, security"},
    "--weighting": {"metavar": "COLUMN", "help": "equal, or a column to weight by"},
    "--capped": {"action": "store_true", "help": "apply the 25/50 rule"},
    "--style": {"choices": ["value", "growth"], "required": True},
    "--segment": {"choices": list(SEGMENTS), "default": "standard", "help": "default: standard"},
    "--country": {
        "dest": "countries",
        "action": "append",
        "metavar": "CODE",
        "help": "only these countries",
    },
    "--date": {"metavar": "YYYY-MM[-DD]", "help": "the close as of which the index stands"},
    "--previous": _FILE | {"metavar": "DIR", "help": "the index before this review"},
    "--between-reviews": {"action": "store_true", "help": "only mirror the parent's events"},
    "--phase": {"type": int, "help": "1 or 2; without it, a review between the phases"},
    "--provisional-before": _FILE | {"metavar": "PARENT", "help": "before its last review"},
    "--parent": _FILE
    | {"dest": "parents", "action": "append", "metavar": "PARENT", "help": "one for each phase"},
    "--schedule": _FILE | {"metavar": "FILE", "help": "a table of date, and share or fraction"},
}
_KINDS = {
    "custom": (
        custom_index,
        "parent --screen --exclude --exclusions --weighting --capped --segment --country --date",
    ),
    "style": (style_index, "parent factors --style --segment --country --date"),
    "dr": (dr_index, "parent receipts --date --previous --between-reviews --country"),
    "transition": (transition, "current provisional --phase --provisional-before --segment --date"),
    "phases": (phase_in, "current target --parent --schedule"),
}


def configure(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="kinds", metavar="KIND", required=True)
    for name, (function, arguments) in _KINDS.items():
        about = str(function.__doc__).splitlines()[0].replace("``", "")
        kind = kinds.add_parser(name, help=about, description=about, allow_abbrev=False)
        keywords = [kind.add_argument(each, **_ARGUMENTS[each]).dest for each in arguments.split()]
        kind.set_defaults(function=function, keywords=keywords)
        add_output_options(kind)
        add_rule_options(kind)
        add_reading_options(kind)


def run(arguments: Namespace) -> int:
    rules, options = rules_from(arguments), reading_from(arguments)
    given = {name: getattr(arguments, name) for name in arguments.keywords}
    inputs = [each for each in given.values() if isinstance(each, Path)] + (
        given.get("parents") or []
    )
    if exclusions := given.pop("exclusions", None):
        given["exclude"] = [
            *given["exclude"],
            *read_table(exclusions, EXCLUSIONS, options)["security"],
        ]
    result: DerivedIndex | Phasing = arguments.function(**given, rules=rules, options=options)
    kind = "fm100" if isinstance(result, Phasing) else "derive"
    store(arguments, kind, result.tables(), rules=rules, inputs=inputs, details=result.details())
    print(repr(result).strip("<>"))
    return 0
