import pytest

import workbench as wb
from tests.derived.parents import holding, members, notes, parent, row, rules, with_minimum_of_60

WIDE = rules(min_securities=1)


def reviewed(caps, held, month="2017-05", rules=WIDE, **columns):
    table = with_minimum_of_60({"BIG": 500} | caps, **columns)
    return wb.fm100(table, month, previous=holding("BIG", *held), rules=rules)


def test_the_minimum_is_the_float_cap_at_which_ninety_percent_is_reached():
    assert wb.fm100(parent([50, 30, 10, 6, 4]), "2017-05", rules=WIDE).minimum == 10
    assert wb.fm100(parent([50, 30, 9.99, 6, 4.01]), "2017-05", rules=WIDE).minimum == 6


def test_the_minimum_is_taken_on_the_whole_parent_not_on_the_eligible():
    table = parent([80, 10, 6, 4], low_foreign_room=[True, False, False, False])
    assert members(wb.fm100(table, "2017-05", rules=WIDE)) == {"S001"}


@pytest.mark.parametrize(
    ("counted", "selected"), [(84, 85), (85, 85), (100, 100), (115, 115), (116, 115)]
)
def test_the_largest_are_selected_within_85_to_115(counted, selected):
    caps = [*range(59 + counted, 59, -1), *range(59, 30, -1)]
    index = wb.fm100(with_minimum_of_60(caps), "2017-05")
    assert members(index) == {f"S{i:03}" for i in range(selected)}
    assert "securities" not in notes(index, "warning")


def test_fewer_than_85_eligible_gives_all_of_them_with_a_warning():
    index = wb.fm100(parent(list(range(100, 16, -1))), "2017-05")
    assert len(index.members) == 84
    assert "Only 84 securities are eligible" in notes(index, "warning")


def test_a_constituent_stays_down_to_two_thirds_of_the_minimum_and_a_newcomer_needs_all_of_it():
    index = reviewed({"A": 40, "B": 39.99, "C": 60, "D": 59.99}, held="AB")
    assert members(index) == {"BIG", "A", "C"}
    assert row(index, "B")["reason"] == (
        "Deleted: its float cap of USD 39.99 is under the minimum of USD 60 and under the buffer, "
        "which ends at USD 40 (FM100 3.1.4)."
    )
    changes = index.changes[["security", "before", "after"]].to_numpy().tolist()
    assert changes == [["C", "out", "in"], ["B", "in", "out"]]


def entry_order(caps, held, bound):
    """The order in which securities get in, as the number of places grows by one."""
    order = ["BIG"]
    for places in bound:
        index = reviewed(caps, held, rules=rules(min_securities=places, max_securities=places))
        order += sorted(members(index) - set(order))
        assert len(order) == places
    return "".join(order[1:])


def test_with_too_many_the_four_priorities_are_followed_by_size_within_each():
    caps = {"A": 61, "B": 60, "c": 400, "d": 90, "E": 59.9, "F": 40, "g": 89.9, "h": 60}
    assert entry_order(caps, "ABEF", range(2, 10)) == "ABcdEFgh"


def test_with_too_few_the_six_priorities_are_followed_by_size_within_each():
    caps = {"A": 40, "b": 60, "C": 39.9, "D": 20, "e": 59.9, "f": 40, "G": 19.9, "H": 1, "i": 39.9}
    assert entry_order(caps, "ACDGH", range(2, 11)) == "AbCDefGHi"


def test_a_reason_gives_the_priority_and_place_on_the_ladder():
    index = reviewed({"A": 45, "b": 80}, "A", rules=rules(min_securities=1, max_securities=2))
    assert row(index, "b")["reason"] == (
        "Left out: its float cap of USD 80 meets the minimum of USD 60; 3 qualify for 2 places, "
        "and with priority 4 of 4 it comes 3rd (FM100 3.1.4)."
    )


def test_atvr_must_be_above_ten_percent_or_above_two_thirds_of_that_for_a_constituent():
    atvr = {"BIG": 1, "a": 0.1001, "b": 0.10, "C": 0.0667, "D": 0.2 / 3}
    index = reviewed(dict.fromkeys("abCDe", 100), "CD", atvr_12m=atvr)
    assert members(index) == {"BIG", "a", "C"}
    assert [row(index, each)["rule"] for each in "bD"] == ["FM100 2.1", "FM100 3.1.2"]
    assert "no 12-month ATVR" in row(index, "e")["reason"]


def test_trading_must_have_started_two_months_before_implementation():
    first = {"a": "2017-03-31", "b": "2017-04-01"}
    index = reviewed(dict.fromkeys("ab", 100), "", first_trade_date=first)
    assert members(index) == {"BIG", "a"}
    assert "blank first_trade_date passes" in notes(index, "assumption")


def test_low_foreign_room_excludes_even_a_constituent():
    assert members(reviewed({"A": 100}, "A", low_foreign_room={"A": True})) == {"BIG"}


def test_only_eligible_markets_count_and_other_rows_get_reasons():
    table = parent([9, 8, 7, 0], country=["Kuwait", "Pakistan", None, "KW"])
    index = wb.fm100(table, "2017-05", rules=WIDE)
    assert index.constituents["reason"].tolist()[1:] == [
        "Left out: Pakistan is not an eligible market (FM100 3.1.1).",
        "Left out: it has no country (FM100 1).",
        "Left out: it has no float cap (FM100 1).",
    ]


def test_a_parent_with_nothing_eligible_is_an_error_that_gives_a_reason():
    with pytest.raises(wb.InputError, match="Japan is not an eligible market"):
        wb.fm100(parent([9, 8], country="JP"), "2017-05")


def test_screens_without_data_are_stated_as_skipped():
    skipped = notes(wb.fm100(parent([1, 2], atvr_12m=None), "2017-05", rules=WIDE), "skipped")
    assert all(name in skipped for name in ("atvr_12m", "first_trade_date", "low_foreign_room"))


def test_a_quarterly_addition_must_be_eligible_and_above_1_8_times_the_minimum():
    caps = {"a": 108.01, "b": 108, "c": 200}
    index = reviewed(caps, "", "2017-02", low_foreign_room={"c": True})
    assert (index.kind, members(index)) == ("quarterly", {"BIG", "a"})


def test_a_quarterly_review_deletes_only_what_left_the_parent():
    index = reviewed({"A": 1}, "AB", "2017-02", atvr_12m=0.0)
    assert members(index) == {"BIG", "A"}
    assert row(index, "B")[["weight", "rule"]].tolist() == [0, "FM100 3.2.3"]


def test_a_quarterly_review_may_take_the_count_above_the_range():
    index = reviewed({"a": 200}, "", "2017-02", rules(min_securities=1, max_securities=1))
    assert "has 2 securities, outside 1 to 1" in notes(index, "warning")


def test_a_suspension_cancels_an_addition_or_deletion_and_nothing_else():
    index = reviewed({"a": 100, "B": 1, "c": 1, "D": 100}, "BD", suspended=True)
    assert members(index) == {"BIG", "B", "D"}
    assert [row(index, each)["rule"] == "FM100 3.3" for each in "aBcD"] == [
        True,
        True,
        False,
        False,
    ]


def test_the_first_edition_takes_the_100_largest_whoever_was_in():
    first = wb.read_rules("fm100-2012")
    before = wb.fm100(
        parent(list(range(200, 80, -1)), country=["QA", "AE", "PK"] * 40), "2012-05", rules=first
    )
    table = parent(list(range(81, 201)), country=["QA", "AE", "PK"] * 40)
    assert members(wb.fm100(table, "2012-08", previous=before, rules=first)) == members(before)
    after = wb.fm100(table, "2012-11", previous=before, rules=first)
    assert members(after) == {f"S{i:03}" for i in range(20, 120)}


def test_the_second_edition_sets_the_minimum_at_eighty_percent():
    second = wb.read_rules("fm100-2014", WIDE)
    assert wb.fm100(parent([50, 30, 10, 6, 4]), "2015-05", rules=second).minimum == 30
