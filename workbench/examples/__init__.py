"""The books' worked examples: printed figures against computed ones."""

from workbench.examples.reconcile import check

__all__ = ["check"]
