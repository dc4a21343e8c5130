import shutil

import pandas as pd
import pytest

from workbench.bundled import DATA
from workbench.cli import main

SAMPLE = DATA / "sample" / "trading_days"
MARKET = SAMPLE / "market"


def run(*arguments):
    return main([str(argument) for argument in arguments])


def test_sunday_writes_a_level_for_each_sunday_of_the_markets_that_trade(tmp_path):
    assert run("sunday", MARKET, "--by", "country", "--out", tmp_path) == 0
    levels = pd.read_csv(tmp_path / "levels.csv")
    assert set(levels["date"]) == {"2017-03-05", "2017-03-12", "2017-03-19"}
    assert set(levels["index"]) == {"all", "QA"}


def test_realtime_closes_at_the_level_that_levels_gives(tmp_path):
    ticks = SAMPLE / "ticks.csv", "--fx-ticks", SAMPLE / "fx_ticks.csv"
    assert run("realtime", MARKET, *ticks, "--currency", "EUR", "--out", tmp_path / "live") == 0
    assert run("levels", MARKET, "--currency", "EUR", "--out", tmp_path / "day") == 0
    live, day = (pd.read_csv(tmp_path / name / "levels.csv") for name in ("live", "day"))
    closes = live.loc[live["kind"] == "close", "level"]
    assert closes.tolist() == day.loc[day["date"] == "2017-03-22", "level"].tolist()
    assert live["time"].iloc[0] == "2017-03-22 06:30:20"
    assert len(pd.read_csv(tmp_path / "live" / "filtered.csv")) == 3


def test_restate_says_which_indexes_and_why(tmp_path, capsys):
    wrong = shutil.copytree(MARKET, tmp_path / "wrong")
    (wrong / "dividends.csv").unlink()
    assert run("restate", wrong, MARKET, "--out", tmp_path / "out", "--excel") == 0
    indexes = pd.read_csv(tmp_path / "out" / "indexes.csv", index_col="index")
    assert indexes["restated"].to_dict() == {"DE": True, "all": False, "QA": False, "US": False}
    assert "DE: Restated: its impact of" in capsys.readouterr().out


def test_announce_gives_the_statuses_of_a_day(tmp_path):
    assert run("announce", MARKET, "--date", "2017-03-20", "--out", tmp_path) == 0
    listed = pd.read_csv(tmp_path / "announcements.csv")
    assert listed["status"].tolist() == ["implemented", "confirmed"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["realtime", MARKET, MARKET / "holdings.csv"], "column 'price': is missing"),
        (["sunday", DATA / "sample" / "market"], "no Saturday or Sunday close"),
        (["restate", MARKET, MARKET, "--discovered", "soon"], "is not a date"),
        (["announce", MARKET, "--set", "announcements.expected_days=1"], "at most expected_days"),
        (["sunday", MARKET, "--set", "real_time.closing_rates_time=4pm"], "as HH:MM"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(arguments, message, tmp_path, capsys):
    assert run(*arguments, "--out", tmp_path / "out") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
