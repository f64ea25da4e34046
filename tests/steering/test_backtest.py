import numpy as np
import pytest
from scipy.stats import binom

from tests import books
from tests.books import tables_of, with_settings
from tests.steering.simulated import zero_bond_book
from xlnmd.errors import InputError
from xlnmd.risk.exceptions import verdict


@pytest.mark.parametrize(("count", "zone"), [(0, "green"), (4, "green"), (5, "yellow"), (9, "yellow"), (10, "red")])
def test_without_overlap_the_zones_are_basels_and_kupiecs_p_value_is_the_binomials(count, zone):
    found, every = verdict(np.isin(np.arange(250), 25 * np.arange(count)), np.arange(250), 1, 0.99), np.arange(251)
    ratios = binom.logpmf(every, 250, every / 250) - binom.logpmf(every, 250, 0.01)
    assert (found.exceptions, found.zone) == (count, zone)
    assert found.kupiec == pytest.approx(binom.pmf(every, 250, 0.01)[ratios >= ratios[count]].sum())


def test_on_overlapping_windows_a_right_var_is_rejected_at_the_nominal_rate_and_the_textbook_test_is_not():
    moves, periods = np.random.default_rng(1).standard_normal((600, 311)), np.arange(300)
    hits = np.lib.stride_tricks.sliding_window_view(moves, 12, axis=1).sum(axis=-1) < -1.6449 * 12**0.5
    aware, naive = ([verdict(own, periods, overlap, 0.95) for own in hits] for overlap in (12, 1))
    assert np.mean([v.christoffersen < 0.05 for v in aware]) == pytest.approx(0.05, abs=0.025)
    assert np.mean([v.kupiec < 0.05 for v in aware]) < 0.075 < 0.3 < np.mean([v.kupiec < 0.05 for v in naive])


def test_clustered_exceptions_fail_the_test_of_independence():
    found = verdict(np.arange(200) // 10 == 7, np.arange(200), 1, 0.95)
    assert found.kupiec > 0.9 and found.independence < 0.001 and found.christoffersen < 0.001


def test_the_true_model_is_exceeded_as_often_as_it_says_and_one_with_half_the_volatility_is_rejected():
    right, wrong = (tables_of(zero_bond_book(600, 1, sigma), "backtest")["summary"].iloc[1] for sigma in (0.01, 0.005))
    assert right.exceptions == pytest.approx(right.expected, rel=0.6) and right.kupiec_p > 0.05
    assert wrong.kupiec_p < 0.001 and wrong.zone == "red"
    assert right.in_sample


def test_a_forecast_is_the_var_of_a_run_on_that_day_and_later_data_does_not_change_it():
    sheets = with_settings(
        books.small_bank(80), backtest_from=books.month_end(15), study_scenarios=200, refit_every="6M"
    )
    sheets["Positions"][1][5], sheets["Positions"][3][4] = "6Y", None
    del sheets["Parameters"]
    found = tables_of(sheets, "backtest")
    assert not found["summary"].in_sample.any()
    for back in (15, 9):
        known = {name: sheets[name][:-back] for name in ("Curves", "History")}
        then = tables_of(sheets | known, "risk")["summary"].query("portfolio == 'Total'")["var"]
        forecast = found["forecasts"].iloc[15 - back]
        assert [-forecast.historical_bound, -forecast.stochastic_bound] == pytest.approx(list(then), rel=1e-6)


def test_the_realised_performance_is_what_the_bond_made_over_the_riskless_rate():
    sheets = zero_bond_book(80, 2)
    (short, _, start), (_, end, _) = sheets["Curves"][61][1:], sheets["Curves"][64][1:]
    first = tables_of(sheets, "backtest")["forecasts"].iloc[0]
    assert first.realised == pytest.approx(np.exp(-4.75 * end) - np.exp(short / 4 - 5 * start))


def test_a_short_history_is_refused():
    with pytest.raises(InputError, match="the history allows 7 forecasts"):
        tables_of(zero_bond_book(70, 1), "backtest")
