"""Notebook runs and their export as an offline report site."""

__all__: list[str] = []
