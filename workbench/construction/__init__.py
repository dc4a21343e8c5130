"""The Global Investable Market Indexes: construction, reviews and changes between them."""

__all__: list[str] = []
