"""The ``workbench`` command. Each subcommand is a module with ``configure`` and ``run``."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from workbench.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130
COMMANDS = (
    *("report", "lab", "check", "rules", "template", "validate"),
    *("levels", "sunday", "realtime", "restate", "announce"),
    *("review", "fm100", "explain", "derive", "holdings", "history"),
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one subcommand and return its exit status."""
    parsed = build_parser().parse_args(arguments)
    try:
        return int(parsed.run(parsed))
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("interrupted: any earlier output is as it was", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # As in `workbench rules | head`; Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="workbench",
        description="The published rules of MSCI's equity indexes, executable.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=version("index-workbench"))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"{__name__}.{name}")
        about = module.__doc__
        command = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser
