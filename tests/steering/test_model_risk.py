import numpy as np
import pytest
from scipy.stats import norm, spearmanr

from tests import books
from tests.books import tables_of, with_settings
from xlnmd.risk.disagreement import madif

HULL_WHITE = {"a": 0.1, "sigma": 0.01}


def grid_bank(**settings):
    sheets = books.small_bank()
    sheets["Parameters"] += books.given(**{"Hull-White": HULL_WHITE})[1:]
    usual = {"compared_models": "G2++; Hull-White", "compared_forms": "ECM; APTM", "study_scenarios": 64}
    return with_settings(sheets, **usual | settings)


def test_each_cell_is_the_barwert_of_a_workbook_with_those_models():
    for cell in tables_of(grid_bank(), "model-risk")["grid"].itertuples():
        sheets = with_settings(grid_bank(), rate_model=cell.model) | {
            "Products": [["Product", "Model", "Reference", "Floor"], ["Sight", cell.form, "1Y", 0]]
        }
        sheets["Parameters"] = [row for row in sheets["Parameters"] if cell.form == "ECM" or row[0] != "Sight"]
        alone = tables_of(sheets, "barwert")
        assert cell.barwert == pytest.approx(-alone["positions"].barwert[2] / 1.2e6)
        assert cell.up_200 == pytest.approx(alone["elasticities"].up_200[2])


@pytest.mark.parametrize(("side", "direction"), [("asset", -1), ("liability", 1)])
def test_the_nested_var_of_a_product_that_pays_nothing_is_a_zero_bonds(side, direction):
    still = dict.fromkeys(books.ECM, 0.0)
    settings = {"Compared models": "Hull-White", "Compared forms": "ECM", "Study scenarios": 8192, "Inner paths": 16}
    sheets = books.deposit_book({"1Y": 0.03}, books.G2, still, 0.0, settings, {"Side": side})
    sheets["Parameters"] += books.given(**{"Hull-White": HULL_WHITE})[1:]
    cell = tables_of(sheets, "model-risk")["grid"].iloc[0]
    spread, mean = -np.expm1(-0.9) / 0.1 * 0.01 * np.sqrt(-np.expm1(-0.2) / 0.2), 1.03**-9
    quantile = mean * np.exp(direction * norm.ppf(0.99) * spread - spread**2 / 2)
    beyond = mean * norm.cdf(direction * spread - norm.ppf(0.99)) / 0.01
    assert cell.nested_var == pytest.approx(abs(quantile - mean), abs=4 * cell.nested_var_error)
    assert cell.nested_var_error < 0.02 * cell.nested_var
    assert cell.nested_es == pytest.approx(abs(beyond - mean), rel=0.02)


def test_flows_before_the_horizon_do_not_count():
    """A rate that is the market's leaves a value of par at any horizon, whatever it has paid until then."""
    follows = dict.fromkeys(books.ECM, 0.0) | {"omega0": 1.0}
    settings = {"Compared models": "G2++", "Compared forms": "ECM", "Compounding": "continuous", "Study scenarios": 256}
    sheets = books.deposit_book({"1Y": 0.03}, books.G2, follows, 0.03, settings, reference="1M")
    assert tables_of(sheets, "model-risk")["grid"].nested_var[0] < 5e-4  # a year's coupons vary by 0.01


def test_a_combination_that_fails_is_shown_as_failed_and_the_rest_go_on():
    sheets = grid_bank(compared_forms="ECM; MAPTM; APTM")
    sheets["Parameters"] = [[*row[:2], 2.0] if row[1] == "phi" else row for row in sheets["Parameters"]]
    sheets["Products"][1][3] = None
    found = tables_of(sheets, "model-risk")
    assert [set(found["heat_map"][form]) for form in ("ECM", "MAPTM")] == [{"failed"}] * 2
    assert found["heat_map"].APTM.between(0.7, 1).all()
    assert "explodes" in found["warnings"] and "too short" in found["warnings"]


def test_a_panel_gives_each_bank_its_value_and_the_range_and_ranks_across_them():
    sheets = grid_bank(compared_forms="APTM; ECPTM", bank="0")
    rates = [
        [*row[:2], row[2] * (1 + bank / 10) + 0.1 * bank, str(bank)]
        for bank in range(4)
        for row in sheets["History"][1:]
    ]
    found = tables_of(sheets | {"History": [["Date", "Product", "Rate", "Bank"], *rates]}, "model-risk")
    values = found["grid"].pivot(index="bank", columns=["model", "form"], values="barwert")
    assert (values.diff()[1:] > 0).all(axis=None)
    assert found["ranges"].madif[0] == pytest.approx((values.max(axis=1) - values.min(axis=1)).mean())
    assert found["ranks"].spearman_lowest[0] == pytest.approx(spearmanr(values).statistic.min())


def test_madif_trims_the_outermost_banks():
    figures = np.column_stack([np.zeros(40), [0, 1000, *[2] * 38], np.full(40, np.nan)])
    assert madif(figures) == 2
