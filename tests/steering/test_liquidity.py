"""Luetke Schelhowe (2009), Example 4.1: a three-year floater, funded for a year at a time."""

import pytest

from tests import books
from tests.books import position, tables_of
from xlnmd.errors import InputError

LATER_YEARS = 100 * (1.04**-2 + 1.04**-3)


def example(rating="A", row=("A", 0.05, 0.88, 0.05, 0.02), confidence=0.99):
    held = [
        position("floating", notional=100, maturity="3Y"),
        position("floating", side="liability", notional=100, maturity="1Y"),
    ]
    sheets = {
        "Funding spreads": [["Rating", "Tenor", "Spread"], ["AA", "1Y", 0.002], ["A", "1Y", 0.005], ["B", "1Y", 0.02]],
        "Spread scenarios": [["Scenario", "Probability", "Tenor", "Change"], ["Crisis", 0.02, "1Y", 0.01]],
        "Migration": [["Rating", "AA", "A", "B", "D"], list(row)],
    }
    return books.one_day({"1Y": 0.04}, held, {"Own rating": rating, "Confidence": confidence}, **sheets)


def test_the_losses_are_the_discounted_extra_spreads_of_the_later_years():
    found = tables_of(example(), "liquidity")
    assert list(found["outcomes"].loss) == pytest.approx([LATER_YEARS * s for s in (0, 0.01, -0.003, 0, 0.015)])
    assert list(found["liquidity_var"]["var"]) == pytest.approx([LATER_YEARS * s for s in (0.01, 0.015, 0.015)])
    assert found["funding_ratio"].ratio[0] == 0


def test_the_quantile_and_shortfall_of_few_outcomes_match_a_hand_calculation():
    row = tables_of(example(confidence=0.9), "liquidity")["liquidity_var"].iloc[1]
    assert (row["var"], row.es) == pytest.approx((0, 0.05 / 0.98 / 0.1 * 0.015 * LATER_YEARS))


def test_the_funding_ratio_counts_capital_and_not_rate_resets():
    found = tables_of(books.small_bank(), "liquidity")
    assert list(found["funding_ratio"].ratio) == pytest.approx([1, 700 / 1900])
    assert "There is no Liquidity VaR" in found["warnings"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"row": ("A", 0.05, 0.8, 0.05, 0.02)}, "Migration!A2: the row of 'A' adds up to 92%"),
        ({"rating": "BBB"}, r"Settings!B3: the Own rating 'BBB' has no row"),
    ],
)
def test_a_faulty_migration_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        tables_of(example(**change), "liquidity")
