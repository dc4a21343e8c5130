import pytest

import workbench as wb
from tests.derived.parents import lopsided, members, notes, row

PARENT = lopsided(3)


@pytest.fixture(scope="module")
def may():
    return wb.fm100(PARENT, "2017-05")


def with_spin_off(index):
    """The parent, with a tiny spin-off of the largest constituent."""
    table = PARENT.copy()
    table.loc[len(table)] = {"security": "NEW", "country": "KW", "float_cap": 1.0}
    return table.assign(spun_off_from=table["security"].map({"NEW": index.weights.index[0]}))


def test_a_spin_off_first_seen_at_a_quarterly_review_is_added_as_a_spin_off(may):
    added = row(wb.fm100(with_spin_off(may), "2017-08", previous=may), "NEW")
    assert added["reason"].startswith("Added: it is a spin-off of the constituent")
    assert added["rule"] == "FM100 3.6.1"


def test_an_old_spin_off_that_a_list_of_constituents_lacks_is_no_constituent(may):
    listed = may.members.reset_index()[["security", "country", "float_cap", "capping_factor"]]
    assert "NEW" not in members(wb.fm100(with_spin_off(may), "2017-08", previous=listed))


def test_a_missed_review_is_stated(may):
    assert "reviews of" not in notes(wb.fm100(PARENT, "2017-08", previous=may), "assumption")
    late = wb.fm100(PARENT, "2018-02", previous=may)
    assert "2017-11" in notes(late, "assumption")


def test_a_change_of_rules_between_reviews_is_warned_of(may):
    assert "other rules" not in notes(wb.fm100(PARENT, "2017-11", previous=may), "warning")
    other = wb.fm100(PARENT, "2017-11", previous=may, rules=wb.read_rules("fm100-2014"))
    assert "other rules" in notes(other, "warning")


def test_a_parent_with_other_codes_is_warned_of(may):
    recoded = PARENT.assign(security=PARENT["security"] + ".X")
    assert "codes are the same" in notes(wb.fm100(recoded, "2017-11", previous=may), "warning")
    assert "codes" not in notes(wb.fm100(PARENT, "2017-11", previous=may), "warning")


def test_an_atvr_in_percent_without_its_sign_is_warned_of():
    assert "implausibly" in notes(wb.fm100(PARENT.assign(atvr_12m=40), "2017-05"), "warning")
    assert "implausibly" not in notes(wb.fm100(PARENT.assign(atvr_12m=0.4), "2017-05"), "warning")


def test_time_does_not_run_backwards(may):
    with pytest.raises(wb.InputError, match="is before the index's"):
        may.delete("S000", "2017-05-30")
    with pytest.raises(wb.InputError, match="after the review of 2017-08"):
        wb.fm100(PARENT, "2017-08", previous=may.delete("S000", "2017-09-01"))
    with pytest.raises(wb.InputError, match="after the first phase"):
        wb.phase_in(wb.fm100(PARENT, "2017-11", previous=may), may)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda index: index.delete(PARENT["security"]), "no security of the parent"),
        (lambda index: index.succeed("S009", "S009", 5), "must differ"),
        (lambda index: index.spin_off("S009", "NEW", "5"), "must be a number"),
        (lambda index: wb.phase_in(PARENT, index), "not a derived index"),
        (lambda index: wb.phase_in(index, wb.custom_index(PARENT)), "must be a Frontier 100"),
        (
            lambda _: wb.fm100(PARENT, "2017-11", previous=PARENT.assign(country=None)),
            "no security of the parent",
        ),
    ],
)
def test_a_step_that_makes_no_sense_is_refused(may, step, message):
    with pytest.raises(wb.InputError, match=message):
        step(may)
