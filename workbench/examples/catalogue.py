"""All the worked examples, by number."""

import importlib
import pkgutil
from pathlib import Path

from workbench.errors import InputError
from workbench.examples.example import Example


def catalogue() -> dict[int, Example]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    found = [
        example
        for module in modules
        for example in getattr(
            importlib.import_module(f"workbench.examples.{module.name}"), "EXAMPLES", ()
        )
    ]
    return {example.number: example for example in sorted(found, key=lambda e: e.number)}


def worked_example(number: int) -> Example:
    examples = catalogue()
    if number not in examples:
        raise InputError(f"there is no example {number}: they run from 1 to {max(examples)}")
    return examples[number]
