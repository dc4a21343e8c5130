import pandas as pd
import pytest

import workbench as wb

GOLD, SILVER, BANKS, AIRLINES = "15104030", "15104045", "40101010", "20302010"


def classify(*lines, overrides=None, **facts):
    frame = pd.DataFrame(lines, columns=["gics", "revenue", "earnings"]).assign(
        company="A", **facts
    )
    row = wb.classify_industries(frame, rules=wb.Rules().override(overrides or {})).iloc[0]
    return row["sub_industry"], row["settled"]


def test_sixty_percent_of_revenue_settles_it_whatever_the_earnings():
    assert classify((GOLD, 60, 1), (BANKS, 40, 9)) == (GOLD, True)
    assert classify((GOLD, 59.9, 1), (BANKS, 40.1, 9)) == (GOLD, False)


def test_lines_in_one_sub_industry_add_up():
    assert classify((GOLD, 30, 1), (BANKS, 40, 9), (GOLD, 30, 1)) == (GOLD, True)


def test_under_sixty_percent_takes_a_majority_of_both_revenue_and_earnings():
    assert classify((GOLD, 51, 51), (BANKS, 49, 49)) == (GOLD, True)
    assert not classify((GOLD, 51, 50), (BANKS, 49, 50))[1]
    assert not classify((GOLD, 50, 51), (BANKS, 50, 49))[1]


@pytest.mark.parametrize("earnings", [None, -9])
def test_blank_earnings_or_a_loss_give_no_majority(earnings):
    assert classify((GOLD, 55, earnings), (BANKS, 45, 1)) == (GOLD, False)


def test_three_sectors_without_a_majority_are_a_conglomerate_or_a_holding_company():
    lines = (GOLD, 50, 50), (BANKS, 30, 30), (AIRLINES, 20, 20)
    assert classify(*lines) == ("20105010", True)
    assert classify(*lines, holding_company=True) == ("40201030", True)
    assert classify(*lines, overrides={"classification.significant_revenue": 0.2}) == (GOLD, False)


def test_a_sector_with_a_majority_of_either_figure_is_not_diversified():
    assert not classify((GOLD, 40, 51), (BANKS, 30, 29), (AIRLINES, 30, 20))[1]
    assert not classify((GOLD, 31, 20), (SILVER, 20, 20), (BANKS, 29, 30), (AIRLINES, 20, 30))[1]


def test_a_short_or_blank_code_gives_the_levels_that_it_has():
    levels = wb.gics_levels(pd.Series({"A": 4520, "B": None, "C": 60})).fillna("")
    assert levels.loc["A"].tolist() == ["45", "4520", "", "", "Information Technology"]
    assert levels["sector"].tolist() == ["45", "", "60"]


def test_faulty_codes_and_idle_companies_are_refused():
    with pytest.raises(wb.InputError, match="2, 4, 6 or 8 digits"):
        wb.gics_levels(["452"])
    with pytest.raises(wb.InputError, match="must have 8 digits"):
        classify(("4520", 1, 1))
    with pytest.raises(wb.InputError, match="no revenue"):
        classify((GOLD, 0, 1))
