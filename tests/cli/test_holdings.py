from pathlib import Path

import pandas as pd
import pytest

from tests.derived.parents import parent
from workbench.cli import main


def test_a_derived_index_goes_from_the_command_line_to_its_levels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parent({"A": 900, "B": 100, "C": 50}).to_csv("parent.csv", index=False)
    Path("market").mkdir()
    Path("market/securities.csv").write_text("security\nA\nB\nC\n")
    Path("market/prices.csv").write_text("date,A,B,C\n2024-05-31,10,4,1\n2024-06-03,12,4,9\n")
    for command in (
        "derive custom parent.csv --exclude C --weighting equal --date 2024-05 --out equal",
        "holdings equal --market market --out held",
        "levels market --holdings held/holdings.csv --out levels",
    ):
        assert main(command.split()) == 0
    levels = pd.read_csv("levels/levels.csv").query("variant == 'price' and currency == 'USD'")
    assert levels["level"].tolist() == pytest.approx([100, 110])
