import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.research.sample_market import FOLDER, sample_files
from workbench.tables.event_kinds import EVENT_KINDS


@pytest.fixture(scope="module")
def world():
    return wb.synthetic_market()


def test_the_same_seed_gives_the_committed_sample_on_any_machine():
    for name, text in sample_files().items():
        assert (FOLDER / name).read_text() == text, name


def test_another_seed_gives_another_world():
    first, second = (wb.synthetic_market(size=20, years=1, seed=seed) for seed in (1, 2))
    assert not first.prices.equals(second.prices)


def test_the_default_world_says_that_it_is_synthetic(world):
    assert [note.message[:24] for note in world.notes] == ["This market is synthetic"]
    assert world.securities["name"].str.startswith("Synthetic").all()


def test_the_default_world_has_every_kind_of_event(world):
    assert set(world.events["kind"]) == set(EVENT_KINDS)


def test_the_default_world_has_markets_of_every_class(world):
    classes = wb.read_membership().on("2015-01-01")["market_class"]
    assert set(classes[world.securities["country"]]) == {"developed", "emerging", "frontier"}


def test_listings_replace_delistings_so_that_the_size_holds(world):
    listed = world.prices.notna().resample("QE").max().sum(axis="columns")
    assert listed.between(1900, 2100).all()
    assert len(world.codes) > 2400


def test_the_largest_tenth_of_companies_holds_most_of_the_value(world):
    american = world.holdings.query("date == date.min() and security.str.startswith('US')")
    caps = np.sort(american["shares"] * world.prices.iloc[0][american["security"]].to_numpy())
    assert 0.55 < caps[-len(caps) // 10 :].sum() / caps.sum() < 0.8


def test_an_acquired_security_never_trades_again(world):
    acquired = world.events.query("kind == 'acquisition'").set_index("security")["ex_date"]
    last_trades = world.prices[acquired.index].apply(pd.Series.last_valid_index)
    assert (last_trades == acquired).all()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"size": 3}, "size"),
        ({"size": 20.5}, "whole number"),
        ({"years": "six"}, "years"),
        ({"seed": -1}, "seed"),
        ({"countries": ["US", "XX"]}, "Choose from"),
        ({"size": 100_000, "years": 50}, "fewer securities"),
    ],
)
def test_an_impossible_world_is_refused(arguments, complaint):
    with pytest.raises(wb.InputError, match=complaint):
        wb.synthetic_market(**arguments)
