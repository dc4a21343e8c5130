import pytest

import workbench as wb


def test_the_phasing_examples_are_exact():
    figures = wb.check(28, 29, 30)
    assert figures.groupby("example").size().to_dict() == {28: 14, 29: 20, 30: 16}
    assert set(figures["status"]) == {"exact"}


@pytest.mark.parametrize(
    ("example", "bent"),
    [
        (28, {"derived.transition_fractions": "0.4, 1"}),
        (29, {"calendar.holidays": "2014-06-30"}),
        (30, {"fm100.phase_shares": "1, 1, 1, 1"}),
        (30, {"fm100.phase_measure": "market_cap"}),
    ],
)
def test_a_bent_rule_is_a_mismatch(example, bent):
    assert "mismatch" in set(wb.check(example, rules=wb.Rules().override(bent))["status"])
