"""Reading, validating and writing users' tables."""

from workbench.tables.options import ReadOptions

__all__ = ["ReadOptions"]
