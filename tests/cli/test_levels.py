import json

import pandas as pd
import pytest

from tests.calculation.random_markets import random_tables
from workbench.cli import main


def saved(folder, tables):
    folder.mkdir()
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return str(folder)


def gap_in_bp(out, published, variant):
    levels = pd.read_csv(out / "levels.csv", index_col="date")
    ours = levels.query("`index` == 'all' and variant == @variant and currency == 'local'")["level"]
    ratio = ours.reindex(published.index) / published
    return (ratio / ratio.iloc[0] - 1).abs().max(skipna=False) * 1e4


@pytest.mark.parametrize("method", ["paf", "divisor"])
@pytest.mark.parametrize(
    ("name", "variant", "days", "limit"),
    [("jakarta", "price", 882, 0.05), ("apple", "gross", 9400, 0.0001)],
)
def test_real_indexes_are_reproduced(real_data, tmp_path, name, variant, days, limit, method):
    assert (
        main(["levels", str(real_data / name), "--out", str(tmp_path / "out"), "--method", method])
        == 0
    )
    published = pd.read_csv(real_data / f"{name}-published.csv", index_col="date")["level"]
    assert len(published) == days
    assert gap_in_bp(tmp_path / "out", published, variant) < limit


def test_levels_writes_its_tables_and_a_manifest(tmp_path):
    market, out = saved(tmp_path / "market", random_tables(1)), tmp_path / "out"
    options = "--by country --by size --currency JPY --method divisor --constituents"
    assert (
        main(
            [
                "levels",
                market,
                "--out",
                str(out),
                *options.split(),
                "--set",
                "levels.base_level=1000",
            ]
        )
        == 0
    )
    levels = pd.read_csv(out / "levels.csv")
    assert {"all", "JP", "large", "JP / large"} < set(levels["index"])
    assert set(levels["currency"]) == {"USD", "local", "JPY"}
    assert levels["level"][0] == 1000
    assert json.loads((out / "manifest.json").read_text())["rules"] == {"levels.base_level": 1000}
    written = {path.stem for path in out.glob("*.csv")}
    assert {"events", "dividends", "divisors", "interim_constituents", "constituents"} < written


def test_bad_input_exits_2_and_leaves_no_output(tmp_path, capsys):
    tables = random_tables(1)
    tables["prices"].loc[3, "price"] = -1
    assert main(["levels", saved(tmp_path / "market", tables), "--out", str(tmp_path / "out")]) == 2
    assert "prices.csv, row 5, column 'price', value '-1" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
