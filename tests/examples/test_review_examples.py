import pytest

import workbench as wb


@pytest.mark.parametrize(
    ("number", "key", "bent"),
    [
        (13, "universe.size_coverage", 0.98),
        (14, "segments.em_multiple", 0.6),
        (15, "segments.coverage.standard", 0.86),
        (16, "segments.range_upper", 1.6),
        (17, "universe.size_coverage", 0.985),
        (19, "review.foreign_room_wait_months", 13),
        (20, "frontier.float_buffer", 0.75),
        (27, "segments.reference_drift.standard", 0.03),
    ],
)
def test_an_example_reconciles_under_the_books_rules_and_not_under_a_bent_one(number, key, bent):
    assert "mismatch" not in set(wb.check(number)["status"])
    assert "mismatch" in set(wb.check(number, rules=wb.Rules().override({key: bent}))["status"])
