"""Synthetic markets, history, comparison and sweeps."""

from workbench.research.simulation.records import universe_at
from workbench.research.simulation.result import History, history
from workbench.research.synthetic.world import synthetic_market

__all__ = ["History", "history", "synthetic_market", "universe_at"]
