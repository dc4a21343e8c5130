"""A seeded, invented stock market. No figure in it describes a real company."""
