"""Krombach (2011), Tables 5.10 and 5.11: the shipped model bank on the real curves."""

import json

import numpy as np
import pytest

from tests import books, real_data
from xlnmd.templates import papers

NAMES = {
    "overdrafts": "Overdrafts",
    "loans_up_to_1y": "Short loans",
    "loans_over_1y": "Long loans",
    "current_accounts": "Current accounts",
    "savings_deposits": "Savings",
    "term_deposits": "Term deposits",
    "interbank_loans": "Interbank loans",
    "interbank_deposits": "Interbank deposits",
}


@pytest.fixture(scope="module")
def paper(shared):
    return json.loads((shared / "reference/krombach_model_bank.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def found(shared):
    curves, content = real_data.curves(shared, "1972-09", "2007-12"), papers.model_bank()
    curves = curves[[f"{year}.0y" for year in range(1, 11)]].round(2)
    positions = [row for row in content.rows["Positions"] if row["Product"]] + papers.interbank(curves.to_numpy())
    sheets = books.sheets_of(content) | {"Curves": real_data.curve_sheet(curves), "Positions": books.table(positions)}
    return books.tables_of(sheets, "strategy")


def test_values_and_elasticities_are_those_of_table_5_10(paper, found):
    bank = found["bank"].set_index("name")
    for position in paper["table_5_10"]["positions"]:
        ours, theirs = bank.loc[NAMES[position["id"]]], position["published"]
        of_value, of_elasticity = (0.07, 1.2) if "pass_through" in position else (0.005, 0.1)
        assert ours.weight == pytest.approx(position["weight"])
        assert ours.per_unit == pytest.approx(theirs["pv"], abs=of_value), position["id"]
        assert ours.up_200 == pytest.approx(theirs["ire"]["+200"], abs=of_elasticity), position["id"]
    equity = bank.iloc[-1]
    assert (equity.barwert / 1e9, equity.up_200) == (pytest.approx(0.2104, abs=0.025), pytest.approx(7.72, abs=0.8))


def test_the_value_neutral_shares_and_given_speeds_are_those_of_table_5_11(paper, found):
    printed, speeds = paper["table_5_11"], found["neutral_asymmetry"][::-1]
    assert list(speeds.step) == printed["value_neutral_speeds"]["degree_d"]
    for number, (key, shares) in enumerate(printed["value_neutral_h"]["h"].items()):
        assert list(found["neutral_p"][f"h of {NAMES[key]}"]) == pytest.approx(shares, abs=0.03)
        faster = printed["value_neutral_speeds"]["values"][key]["g_plus" if number < 3 else "g_minus"]
        assert list(speeds[f"fast of {NAMES[key]}"]) == pytest.approx(faster, abs=0.0002)


def test_the_sweeps_point_the_way_that_the_text_says_and_are_smooth(found):
    for sweep, direction in (("sweep_p", 1), ("sweep_h", -1)):
        steps = np.diff(found[sweep]["elasticity of Overdrafts"])
        assert (direction * steps > 0).all()
        assert np.abs(np.diff(steps)).max() < 0.2 * np.abs(steps).min()
    assert (np.diff(found["sweep_asymmetry"].eve) > 0).all()
