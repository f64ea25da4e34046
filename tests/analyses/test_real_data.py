"""The main job on German curves and household deposits, through a workbook."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlnmd
from tests import books, real_data


@pytest.fixture(scope="module")
def workbook(shared, tmp_path_factory):
    return books.save(tmp_path_factory.mktemp("real") / "bank.xlsx", real_data.german_bank(shared))


@pytest.fixture(scope="module")
def results(workbook):
    return xlnmd.run_workbook(workbook)


def test_all_three_analyses_come_back_as_sheets(results, workbook):
    assert list(results) == ["calibration", "barwert", "risk"]
    assert {"Summary", "Calibration", "Barwert", "Risk"} < set(openpyxl.load_workbook(workbook).sheetnames)
    assert results["calibration"]["fit"].converged.all()
    assert (results["risk"]["summary"].es > results["risk"]["summary"]["var"]).all()


def test_no_equilibrium_on_a_grid_fits_the_deposit_rate_better(results, shared):
    """Given p and h the model is a linear regression, so a grid search is an independent fit."""
    own = real_data.households(shared, "2003-01", "2024-12").overnight_rate.to_numpy() / 100
    market = real_data.curves(shared, "2003-01", "2024-12")["1.0y"].to_numpy() / 100

    def regress(p, h):
        gap, changes, moves = (p + h * market - own)[1:-1], np.diff(own), np.diff(market)
        columns = np.column_stack([changes[:-1], moves[1:], moves[:-1], gap.clip(min=0), gap.clip(max=0)])
        coefficients = np.linalg.lstsq(columns, changes[1:])[0]
        return np.sum((columns @ coefficients - changes[1:]) ** 2), coefficients

    p, h, *dynamics = results["calibration"]["parameters"].query("model == 'Overnight'").value
    best = min(regress(p, h)[0] for p in np.arange(0, 0.012, 1e-4) for h in np.arange(0.2, 0.7, 0.01))
    assert regress(p, h)[0] <= best
    assert dynamics == pytest.approx(regress(p, h)[1], abs=1e-4)


def test_on_the_tenors_of_one_to_ten_years_g2_has_the_volatility_of_an_independent_fit(shared):
    curves = real_data.curves(shared, "1999-01", "2024-12").drop(columns="0.5y")
    bond = pd.DataFrame([books.position("fixed", rate=3, maturity="5Y")])
    found = xlnmd.run(curves, bond, analyses=["calibration"])["calibration"]["tenors"].model_volatility_bp
    assert (round(found.min()), round(found.max())) == (68, 73)


def test_the_default_settings_value_the_deposit_to_half_a_basis_point(results):
    deposit = results["barwert"]["positions"].iloc[-1]
    assert 0 < deposit.standard_error < 0.5e-4 * 1e9


def test_sight_deposits_are_worth_less_the_longer_they_stay(results):
    per_unit = results["barwert"]["projection"].set_index("years").per_unit
    assert per_unit.is_monotonic_decreasing
    assert [per_unit[5], per_unit[10]] == pytest.approx([0.94, 0.88], abs=0.02)


def test_a_daily_history_gives_a_scenario_for_each_day_and_the_same_estimates(shared):
    daily = pd.read_csv(shared / "data/curves/de_zero_daily_1997_2025_derived.csv", index_col=0, parse_dates=True)
    daily = daily.loc["2015":"2024"]
    bond = pd.DataFrame([books.position("fixed", rate=3, maturity="5Y")])
    by_day, by_month = (xlnmd.run(frame, bond) for frame in (daily, daily.groupby(daily.index.to_period("M")).tail(1)))
    assert by_day["risk"]["summary"].scenarios[0] == len(daily.loc[:"2024-09-30"])
    assert by_month["risk"]["summary"].scenarios[0] == 117
    pd.testing.assert_frame_equal(by_day["calibration"]["parameters"], by_month["calibration"]["parameters"])
