import pytest

import workbench as wb
from workbench.securities.review_days import next_implementation

CALENDAR = wb.Rules().calendar


@pytest.mark.parametrize(
    ("day", "options", "expected"),
    [
        ("2015-02-27", {}, "2015-05-29"),
        ("2015-02-27", {"inclusive": True}, "2015-02-27"),
        ("2014-11-26", {}, "2015-02-27"),
        ("2014-11-26", {"full": True}, "2015-05-29"),
    ],
)
def test_a_deferred_change_waits_for_the_next_implementation(day, options, expected):
    found = next_implementation([day, "NaT"], CALENDAR, **options)
    assert found.astype(str).tolist() == [expected, "NaT"]


def test_one_review_a_year_is_found_from_the_day_after_it():
    yearly = wb.Rules().override({"calendar": {"review_months": 5, "full_review_months": 5}})
    assert str(next_implementation("2015-05-30", yearly.calendar)) == "2016-05-31"
