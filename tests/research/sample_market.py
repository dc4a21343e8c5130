"""Writes data/sample/market: `python -m tests.research.sample_market`."""

import workbench as wb
from workbench.bundled import DATA

FOLDER = DATA / "sample" / "market"


def sample_files():
    """The text of each file."""
    market = wb.synthetic_market(size=30, years=2, seed=1, countries=["US", "GB", "DE", "JP", "BR"])
    tables = {
        "securities": market.securities[["security", "name", "country", "currency", "gics"]],
        "prices": market.prices.dropna(how="all").reset_index(),
        "holdings": market.holdings.drop(columns="foreign_room"),
        "fx": market.fx.query("currency != 'USD'"),
        "dividends": market.dividends,
        "events": market.events.dropna(axis="columns", how="all"),
    }
    return {
        f"{name}.csv": table.to_csv(index=False, float_format="%.12g", lineterminator="\n")
        for name, table in tables.items()
    }


if __name__ == "__main__":
    for name, text in sample_files().items():
        (FOLDER / name).write_bytes(text.encode())
