"""Corporate events: what one share becomes, and what happens to holdings."""

__all__: list[str] = []
