import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb

LEVEL = wb.Rules().override({"fm100.unmet_country_cap": "level"})
sizes = st.lists(st.floats(1, 1000), min_size=5, max_size=25)


def test_weights_barely_above_the_cap_sum_to_one_and_none_exceeds_it():
    capped = wb.cap_weights([0.50006, 0.29997, 0.19997], 0.5)
    assert capped.max() <= 0.5
    assert capped.sum() == pytest.approx(1, abs=1e-15)
    assert capped[1] == pytest.approx(0.5 * 0.29997 / 0.49994, abs=1e-15)


def test_a_weight_that_the_excess_lifts_to_the_cap_stops_there():
    assert wb.cap_weights([60, 30, 6, 4], 0.35).tolist() == pytest.approx([0.35, 0.35, 0.18, 0.12])


def test_a_cap_that_the_weights_are_too_few_for_says_how_many_it_takes():
    with pytest.raises(wb.InputError, match=r"at least 4 weights above zero.*only 90%"):
        wb.cap_weights([5, 3, 2, 0], 0.3)


@pytest.mark.parametrize("weights", [[1, -1], [1, np.nan], [1, "x"], [0, 0], [], [1, np.inf]])
def test_weights_must_be_numbers_that_are_not_negative(weights):
    with pytest.raises(wb.InputError, match="weights"):
        wb.cap_weights(weights, 1)


def test_a_cap_must_be_a_fraction():
    with pytest.raises(wb.InputError, match="fraction"):
        wb.cap_weights([1, 1], 50)


def test_the_two_largest_countries_are_cut_in_proportion_to_exactly_forty_percent():
    capped = wb.cap_countries([30, 20, 10, 10, 10, 10, 10])
    assert capped.tolist() == pytest.approx([0.24, 0.16, *[0.12] * 5])


def test_two_countries_at_exactly_forty_percent_are_not_capped():
    weights = pd.Series([0.1 + 0.2, 0.1, *[0.075] * 8])
    assert wb.cap_countries(weights).tolist() == weights.tolist()
    assert wb.cap_countries([30.01, 10, *[7.5] * 8])[:2].sum() == pytest.approx(0.4, abs=1e-15)


def test_a_third_country_above_the_ceiling_comes_down_to_it():
    capped = wb.cap_countries([30, 20, 19, 11, 5, 5, 5, 5])
    assert capped.tolist() == pytest.approx(
        [0.24, 0.16, 0.16, 0.44 * 11 / 31, *[0.44 * 5 / 31] * 4]
    )


def test_five_equal_countries_meet_the_cap_and_four_cannot():
    assert wb.cap_countries([1] * 5).tolist() == [0.2] * 5
    for rules in (wb.Rules(), LEVEL):
        with pytest.raises(wb.InputError, match="too few countries: it takes at least 5"):
            wb.cap_countries([1] * 4, rules=rules)


def test_others_that_cannot_take_sixty_percent_under_their_ceiling_are_an_error():
    weights = {"KW": 60, "AR": 20, "VN": 8, "MA": 6, "NG": 4, "KE": 2}
    with pytest.raises(wb.InputError, match=r"AR, 10%, so the 4 of them can take only 40%"):
        wb.cap_countries(weights)
    assert wb.cap_countries(weights, rules=LEVEL).tolist() == pytest.approx([0.25, *[0.15] * 5])


def test_the_first_edition_caps_one_country_at_fifty_percent():
    capped = wb.cap_countries([60, 30, 10], rules=wb.read_rules("fm100-2012"))
    assert capped.tolist() == pytest.approx([0.5, 0.375, 0.125])


def by_iteration(weights):
    """FM100 2.4 as a loop: share out, stop at the ceiling, and share out again."""
    first, second, *others = sorted(np.array(weights) / sum(weights), reverse=True)
    if first + second <= 0.4:
        return [first, second, *others]
    ceiling, stopped = 0.4 * second / (first + second), 0
    while others and others[0] * (0.6 - stopped * ceiling) / sum(others) > ceiling + 1e-12:
        others, stopped = others[1:], stopped + 1
    free = [w * (0.6 - stopped * ceiling) / sum(others) for w in others]
    return [0.4 - ceiling, *[ceiling] * (stopped + 1), *free] if free else None


@given(sizes)
def test_the_cap_is_what_repeated_sharing_out_gives_or_an_error_where_that_fails(weights):
    if (expected := by_iteration(weights)) is None:
        with pytest.raises(wb.InputError, match="cannot be met"):
            wb.cap_countries(weights)
    else:
        assert sorted(wb.cap_countries(weights), reverse=True) == pytest.approx(expected)


@given(sizes)
def test_levelling_always_meets_the_cap_with_five_countries(weights):
    capped = wb.cap_countries(weights, rules=LEVEL)
    assert capped.sum() == pytest.approx(1, abs=1e-12)
    assert capped.nlargest(2).sum() <= 0.4 + 1e-12
