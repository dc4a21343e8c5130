"""Indexes derived from a parent: Frontier 100, capped, phased, style, DR and custom."""

__all__: list[str] = []
