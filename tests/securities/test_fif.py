import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import workbench as wb

fif = wb.foreign_inclusion_factor


@pytest.mark.parametrize(
    ("free_float", "expected"),
    [(0, 0), (0.004, 0), (0.125, 0.13), (0.149, 0.15), (0.15, 0.15), (0.1501, 0.2), (0.96, 1)],
)
def test_float_rounds_to_one_percent_up_to_fifteen_and_then_up_to_five(free_float, expected):
    assert fif(free_float) == expected


def test_rounding_agrees_with_exact_arithmetic_on_every_basis_point():
    def exact(free):
        if free > Fraction(15, 100):
            return math.ceil(free * 20) / 20
        return math.floor(free * 100 + Fraction(1, 2)) / 100

    held = range(10_001)
    assert fif(1 - np.array(held) / 1e4).tolist() == [exact(1 - Fraction(n, 10_000)) for n in held]


def test_no_float_is_a_plain_zero():
    assert str(fif(0.6, fol=0.1, foreign_strategic=0.3)) == "0.0"


def test_rounding_up_never_passes_the_rounded_limit():
    assert (fif(0.6, fol=0.49), fif(0.42, fol=0.49), fif(0.6, fol=0)) == (0.49, 0.45, 0)


def test_what_the_limit_leaves_decides_which_rounding_applies():
    assert fif(0.6, fol=0.25, foreign_strategic=0.128) == 0.12


def test_lif_scales_the_float_before_rounding():
    assert (fif(0.57, lif=0.5), fif(0.9, fol=0.4, lif=0.31)) == (0.3, 0.12)


def test_limit_and_nvdrs_are_rounded_apart():
    assert fif(0.9, fol=0.334, nvdr=0.204) == 0.53  # 33 + 20, where 53.8 would give 54


def test_series_line_up_by_label_and_a_blank_limit_is_none():
    free = pd.Series({"A": 0.6, "B": 0.6, "C": np.nan})
    result = fif(free, fol=pd.Series({"C": 0.2, "B": 0.333}))
    pd.testing.assert_series_equal(
        result, pd.Series({"A": 0.6, "B": 0.33, "C": np.nan}, name="fif")
    )


def test_nullable_series_are_accepted():
    assert fif(0.6, fol=pd.Series([0.3, None], dtype="Float64")).tolist() == [0.3, 0.6]


def test_the_steps_are_rules():
    rules = wb.Rules().override({"free_float.coarse_step": 0.3})
    assert (fif(0.31, rules=rules), fif(0.95, rules=rules)) == (0.6, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"free_float": 60}, "fraction"),
        ({"free_float": 0.6, "fol": -0.1}, "fol"),
        ({"free_float": "most"}, "number"),
        ({"free_float": [0.1, 0.2], "fol": [0.1, 0.2, 0.3]}, "same length"),
        ({"free_float": pd.Series({"A": 0.6}), "fol": pd.Series({"B": 0.3})}, "labels"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(wb.InputError, match=message):
        fif(**arguments)


def test_receipts_and_exceptions_widen_the_limit():
    assert wb.foreign_ownership_limit(0.24, depositary_receipts=0.1, exceptions=0.05) == 0.39


def test_the_limit_on_one_listed_class_stays_between_none_and_all():
    assert wb.foreign_ownership_limit(0.4, listed=0.25) == 1
    assert wb.foreign_ownership_limit(0.4, listed=0.25, unlisted_foreign_strategic=0.5) == 0


def test_foreign_room_is_a_part_of_the_limit_and_never_negative():
    room = wb.foreign_room(pd.Series([0.4, 0.4, 0, None]), pd.Series([0.3, 0.45, 0, 0.3]))
    np.testing.assert_array_equal(room, [0.25, 0, 0, np.nan])
