from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb

UNBUFFERED = wb.Rules().override({"capping.buffer": 0})


def complies(weights, issuer, large, together):
    weights = np.asarray(weights)
    return (
        abs(weights.sum() - 1) < 1e-12
        and weights.min() >= 0
        and weights.max() <= issuer + 1e-12
        and weights[weights > large + 1e-12].sum() <= together + 1e-12
    )


def test_compliant_weights_come_back_untouched():
    weights = pd.Series([0.225, 0.225, *[0.045] * 12, 0.01])
    assert wb.cap_issuers(weights).tolist() == weights.tolist()


def test_the_excess_of_one_issuer_is_shared_equally_which_is_least_squares():
    capped = wb.cap_issuers([0.325, *[0.035] * 15, *[0.015] * 10])
    assert capped.tolist() == pytest.approx([0.225, *[0.039] * 15, *[0.019] * 10])


def test_an_issuer_just_above_the_threshold_steps_down_to_it():
    capped = wb.cap_issuers([0.22, 0.22, 0.047, *[0.019] * 27])
    lift = 0.002 / 29
    assert capped.tolist() == pytest.approx([*[0.22 + lift] * 2, 0.045, *[0.019 + lift] * 27])


def test_the_buffer_cuts_a_weight_that_is_within_the_limit_itself():
    weights = [0.24, *[0.038] * 20]
    assert wb.cap_issuers(weights)[0] == 0.225
    assert wb.cap_issuers(weights, rules=UNBUFFERED).tolist() == weights


def test_eleven_issuers_are_an_error_that_says_it_takes_twelve_and_why():
    why = r"at least 12 issuers, and there are 11: with none above 25%.* only 95%"
    with pytest.raises(wb.InputError, match=why):
        wb.cap_issuers([1] * 11)


def test_issuers_are_counted_not_securities_and_not_those_without_weight():
    with pytest.raises(wb.InputError, match="there are 11"):
        wb.cap_issuers([1] * 22 + [0], [str(i // 2) for i in range(23)])


@pytest.mark.parametrize(
    ("issuers", "scale"), [(12, 1), (13, 1 / 1.05), (14, 1 / 1.10), (15, 0.9), (16, 0.9)]
)
def test_the_buffer_shrinks_as_needed_below_fifteen_issuers(issuers, scale):
    capped = wb.cap_issuers([40, 35, *np.linspace(3, 2, issuers - 2)])
    assert capped[:2].tolist() == pytest.approx([0.25 * scale] * 2)
    assert complies(capped, 0.25 * scale, 0.05 * scale, 0.5 * scale)


def test_securities_of_one_issuer_are_capped_together_and_keep_their_proportions():
    weights = pd.Series([0.2, 0.1, *[0.035] * 20], ["A1", "A2", *map(str, range(20))])
    issuers = {security: security.replace("A2", "A1") for security in weights.index[::-1]}
    assert wb.cap_issuers(weights, issuers)[:2].tolist() == pytest.approx([0.15, 0.075])


def test_every_weight_needs_an_issuer():
    with pytest.raises(wb.InputError, match="an issuer for each weight"):
        wb.cap_issuers({"A": 1, "B": 1}, {"A": "A"})


def test_ten_forty_is_the_same_rule_with_other_limits():
    rules = wb.read_rules("10-40")
    assert complies(wb.cap_issuers(0.8 ** np.arange(30), rules=rules), 0.09, 0.045, 0.36)
    with pytest.raises(wb.InputError, match="10/40 rule takes at least 16 issuers"):
        wb.cap_issuers([1] * 15, rules=rules)


@given(st.lists(st.floats(-3, 5), min_size=15, max_size=120))
def test_every_limit_holds_the_order_is_kept_and_capping_again_changes_nothing(logs):
    weights = np.exp(sorted(logs, reverse=True))
    capped = wb.cap_issuers(weights)
    assert complies(capped, 0.225, 0.045, 0.45)
    assert (np.diff(capped) <= 1e-15).all()
    assert wb.cap_issuers(capped).equals(capped)


def brute_force(weights, issuer, large, together):
    """The least squared distance over every face of the feasible set, assuming no order.

    Each issuer is at zero, at the threshold, at the limit, or free as a small or a large one.
    """
    states = np.array(list(product(range(5), repeat=len(weights))))
    small_free, large_free = states == 3, states == 4
    base = np.where(states < 3, np.array([0, large, issuer, 0, 0])[states], weights)

    def spread(gap, free):
        return free * (gap / np.maximum(free.sum(axis=1), 1))[:, None]

    slack = base + spread(1 - base.sum(axis=1), small_free | large_free)
    tight = base + spread(together - (base * (large_free | (states == 2))).sum(axis=1), large_free)
    tight += spread(1 - tight.sum(axis=1), small_free)
    points = np.concatenate([slack, tight])
    feasible = (
        (abs(points.sum(axis=1) - 1) < 1e-12)
        & (points >= 0).all(axis=1)
        & (points <= issuer + 1e-12).all(axis=1)
        & ((points * (points > large + 1e-12)).sum(axis=1) <= together + 1e-12)
    )
    return np.square(points[feasible] - weights).sum(axis=1).min()


@pytest.mark.parametrize("limits", [(0.35, 0.15, 0.55), (0.30, 0.12, 0.70), (0.5, 0.16, 0.4)])
def test_the_weights_are_the_optimum_that_brute_force_finds(limits):
    keys = ["capping.issuer_limit", "capping.large_issuer", "capping.large_issuers_limit"]
    rules = UNBUFFERED.override(dict(zip(keys, limits, strict=True)))
    for weights in np.random.default_rng(0).dirichlet([1.2] * 6, 25):
        capped = wb.cap_issuers(weights, rules=rules)
        assert complies(capped, *limits)
        distance = np.square(capped - weights).sum()
        assert distance == pytest.approx(brute_force(weights, *limits), abs=1e-12)
