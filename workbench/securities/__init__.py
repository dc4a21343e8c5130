"""Facts about single securities and markets: free float, liquidity, classification."""

__all__: list[str] = []
