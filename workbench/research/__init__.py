"""Synthetic markets, history under any rules, comparisons and sweeps."""

__all__: list[str] = []
