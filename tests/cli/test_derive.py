import pandas as pd
import pytest

import workbench as wb
from tests.derived.parents import lopsided, parent
from workbench.cli import main

PARENT = parent({"A": 400, "B": 300, "C": 200, "D": 100}, price=10, shares=50, Sector=[*"xxyx"])


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(parent=PARENT)


def save(**tables):
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(f"{name}.csv", index=False)


def derived(command, out="out"):
    assert main(["derive", *command.split(), "--out", out]) == 0
    table = pd.read_csv(f"{out}/constituents.csv", index_col="security")
    return table.loc[table["weight"] > 0, "index_cap"].to_dict()


def test_a_custom_index_takes_screens_and_exclusions_from_flags_and_a_file():
    save(out={"Ticker": ["A"]})
    command = "custom parent.csv --screen sector!=y --exclude D --exclusions out.csv"
    assert derived(command) == {"B": 300}


def test_a_style_index_can_be_derived_from_a_stored_custom_one():
    save(factors={"security": [*"ABCD"], "vif": [1, 0.5, 0, 0]})
    derived("custom parent.csv --exclude D", "custom")
    assert derived("style custom factors.csv --style growth") == {"C": 200, "B": 150}


def test_a_dr_index_is_carried_from_review_to_review():
    receipt = {"security": ["a"], "underlying": "A", "type": "GDR", "exchange": "LSE", "ratio": 2}
    save(may=receipt | {"atvr": 0.2}, august=receipt | {"atvr": 0.12})
    derived("dr parent.csv may.csv --date 2014-05", "first")
    assert derived("dr parent.csv august.csv --date 2014-08 --previous first") == {"a": 400}


def test_the_second_phase_of_a_transition_starts_from_the_firsts_folder():
    save(old=PARENT[:2], new=PARENT[1:3])
    assert derived("transition old.csv new.csv --phase 1", "first") == {
        "A": 200,
        "B": 300,
        "C": 100,
    }
    assert derived("transition first new.csv --phase 2") == {"B": 300, "C": 200}


def test_a_phasing_is_stored_with_its_phases_and_serves_as_the_previous_index():
    save(old=lopsided(3).assign(price=1), new=lopsided(3)[30:].assign(price=1))
    main(["fm100", "old.csv", "--date", "2016-11", "--out", "current"])
    main(["fm100", "new.csv", "--date", "2017-05", "--previous", "current", "--out", "target"])
    derived("phases current target --set fm100.phase_shares=1,1 --parent new.csv --parent new.csv")
    assert pd.read_csv("out/phases.csv")["fraction"].tolist() == [0.5, 1]
    assert wb.fm100("new.csv", "2017-11", previous="out").kind == "semi-annual"
    assert wb.to_holdings("out")["date"].nunique() == 2


def test_china_a_is_stored_as_a_review():
    save(shares={"security": ["000001", "600000"], "full_cap": [9e9, 8e9], "dif": 0.4})
    sizes = "large=14e9,standard=5e9,imi=5e8"
    assert (
        main(f"derive china-a shares.csv --date 2014-05 --references {sizes} --out a".split()) == 0
    )
    assert wb.read_review("a").index()["float_cap"].tolist() == [3.6e9, 3.2e9]
