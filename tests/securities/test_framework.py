import pandas as pd
import pytest

import workbench as wb

TOP = dict.fromkeys(["openness", "capital_flows", "operations", "stability"], "very_high")
# With a reference of 4,000 and a minimum size of 200, the book's multiples give:
LEAST = {
    "developed": (5, 2000, 1000, 0.20),
    "emerging": (3, 1000, 500, 0.15),
    "frontier": (2, 500, 50, 0.025),
}


def companies(count, full_cap, float_cap, atvr):
    codes = [f"S{n}" for n in range(count)]
    figures = {"full_cap": full_cap, "fif": float_cap / full_cap, "atvr_12m": atvr}
    return pd.DataFrame({"security": codes, "country": "PL"} | figures)


def classify(listed=None, income=None, **grades):
    return wb.classify_markets(
        pd.DataFrame([{"country": "Poland"} | TOP | grades]),
        companies(*LEAST["developed"]) if listed is None else listed,
        standard_reference=4000,
        minimum_size=200,
        income=None if income is None else pd.DataFrame({"country": "PL"} | income),
    )


def class_of(*arguments, **grades):
    return classify(*arguments, **grades).markets["market_class"][0]


@pytest.mark.parametrize("short_of", range(4), ids=["number", "size", "float", "liquidity"])
@pytest.mark.parametrize(
    ("name", "lower"),
    [("developed", "emerging"), ("emerging", "frontier"), ("frontier", "not_covered")],
)
def test_each_size_requirement_is_met_exactly_and_missed_just_below(name, lower, short_of):
    less = list(LEAST[name])
    less[short_of] = less[short_of] * 0.999 if short_of else less[0] - 1
    assert (class_of(companies(*LEAST[name])), class_of(companies(*less))) == (name, lower)


def test_share_classes_add_to_a_companys_size_and_it_counts_once():
    listed = companies(4, 250, 250, 1).assign(company=["X", "X", "Y", "Y"])
    assert (class_of(listed), class_of(listed[:2])) == ("frontier", "not_covered")


@pytest.mark.parametrize(
    ("grades", "expected"),
    [
        ({"openness": "significant"}, "emerging"),
        ({"openness": "some"}, "frontier"),
        ({"capital_flows": "significant"}, "emerging"),
        ({"capital_flows": "partial"}, "frontier"),
        ({"operations": "good"}, "emerging"),
        ({"operations": "modest"}, "frontier"),
        ({"stability": "modest"}, "emerging"),
        ({"openness": "none"}, "standalone"),
    ],
)
def test_the_weakest_accessibility_grade_caps_the_class(grades, expected):
    assert class_of(**grades) == expected


@pytest.mark.parametrize(
    ("years", "gni", "expected"),
    [
        ([2011, 2012, 2013], [15768.75] * 3, "developed"),  # 12,615 and a quarter
        ([2011, 2012, 2013], [15768, 20000, 20000], "emerging"),
        ([2010, 2012, 2013], [20000] * 3, "emerging"),
        ([2010, 2011, 2012, 2013], [9000, 20000, 20000, 20000], "developed"),
    ],
)
def test_a_developed_market_is_rich_for_three_consecutive_years(years, gni, expected):
    assert class_of(None, {"year": years, "gni": gni}) == expected


def test_the_reason_says_what_keeps_a_country_from_the_next_class():
    reason = classify(companies(4, 2000, 1000, 0.2)).markets["reason"][0]
    assert reason.startswith("Emerging: it is not developed, as it has 4 of the 5")


def test_a_criterion_without_data_is_stated_as_skipped():
    assert "development is not tested for: PL" in classify().notes["message"][0]


def test_securities_without_a_size_are_refused():
    with pytest.raises(wb.InputError, match="full_cap"):
        classify(companies(2, 1, 1, 1).drop(columns="full_cap"))
