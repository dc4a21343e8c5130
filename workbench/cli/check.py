"""Recompute the books' worked examples; exit 1 on a mismatch."""

from argparse import ArgumentParser, Namespace

from workbench.cli import options
from workbench.examples.reconcile import STATUSES, check, summary


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("example", nargs="*", type=int, help="numbers of examples (default: all)")
    options.add_output_options(parser, required=False)
    options.add_rule_options(parser)


def run(arguments: Namespace) -> int:
    rules = options.rules_from(arguments)
    figures = check(*arguments.example, rules=rules)
    print(summary(figures).to_string(index=False))
    counts = ", ".join(f"{(figures['status'] == s).sum():,} {s}" for s in STATUSES)
    print(f"\n{len(figures):,} figures of {figures['example'].nunique()} examples: {counts}")
    mismatches = figures[figures["status"] == "mismatch"]
    for row in mismatches.itertuples():
        found = f"printed {row.printed}, computed {row.computed} {row.note}".rstrip()
        print(f"mismatch: example {row.example}, {row.figure}: {found}")
    if arguments.out:
        options.store(arguments, "check", {"check": figures}, rules=rules)
    return 1 if len(mismatches) else 0
