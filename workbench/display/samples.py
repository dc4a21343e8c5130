"""The synthetic data that notebooks use until they are given a user's."""

from pathlib import Path

from workbench.bundled import DATA


def sample(name: str) -> Path:
    """A file or folder of synthetic data under ``data/sample``, wherever that is installed."""
    return DATA / "sample" / name
