"""The tables that are read besides a market's."""
