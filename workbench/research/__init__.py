"""Synthetic markets, history, comparison and sweeps."""

from workbench.research.synthetic.world import synthetic_market

__all__ = ["synthetic_market"]
