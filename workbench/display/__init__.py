"""Charts, tables and widgets for notebooks."""

__all__: list[str] = []
