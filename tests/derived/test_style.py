import pandas as pd
import pytest

import workbench as wb
from tests.derived.parents import parent

PARENT = parent(
    {"L": 800, "M": 400, "S": 100, "T": 100, "X": 10},
    segment=["large", "mid", "small", "small", "micro"],
    country=["DE", "FR", "DE", "FR", "DE"],
)
FACTORS = pd.DataFrame({"security": list("LMST"), "vif": [0.35, 1, 0.5, 0]})


def caps(style, **options):
    return wb.style_index(PARENT, FACTORS, style, **options).members["index_cap"].to_dict()


def test_large_and_mid_cap_take_the_standard_factors():
    assert caps("value") == {"L": 280, "M": 400}
    assert caps("value", segment="large") | caps("value", segment="mid") == caps("value")


def test_the_imi_adds_standard_and_small_cap():
    assert caps("growth", segment="imi") == {"L": 520, "S": 50, "T": 100}


def test_a_european_country_takes_its_part_of_europe():
    assert caps("value", segment="imi", countries=["Germany"]) == {"L": 280, "S": 50}


def test_either_factor_gives_the_other():
    factors = pd.DataFrame({"security": ["L", "M"], "vif": ["35%", None], "gif": [None, 0.5]})
    assert wb.style_index(PARENT, factors, "value").members["index_cap"].tolist() == [280, 200]


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        (FACTORS[1:], "no vif or gif for 1 .* starting with L"),
        (FACTORS.assign(gif=0.65), "row 2, column 'gif'.*does not add up to 1"),
        (FACTORS.assign(vif=35), "at most 1"),
    ],
)
def test_factors_must_cover_every_constituent_and_add_up_to_one(factors, message):
    with pytest.raises(wb.InputError, match=message):
        wb.style_index(PARENT, factors, "value")


def test_an_unknown_style_or_segment_and_an_empty_index_are_refused():
    with pytest.raises(wb.InputError, match="value or growth"):
        caps("blend")
    with pytest.raises(wb.InputError, match="must be one of large"):
        caps("value", segment="huge")
    with pytest.raises(wb.InputError, match="none of its securities is left"):
        caps("growth", segment="mid")
