import numpy as np
import pytest
from numpy.testing import assert_allclose

from xlnmd.market.curve import Compounding
from xlnmd.market.history import CurveHistory
from xlnmd.risk.historical import Changes, Windows

TENORS = np.array([1.0, 2.0, 3.0])


def history(rates_by_date):
    dates, rates = np.array(list(rates_by_date), "datetime64[D]"), np.array(list(rates_by_date.values())) / 100
    return CurveHistory(dates, TENORS, rates, Compounding.ANNUAL)


def shocked(curves, changes):
    scenarios = Windows.of(curves, 1).scenarios(curves.curve(-1), changes)
    return 100 * np.expm1(scenarios.path[-1].zero(TENORS))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [(Changes.ABSOLUTE, 5), (Changes.RELATIVE, 6), (Changes.DISCOUNT_FACTOR, 100 * (1.04 * 1.03 / 1.02 - 1))],
)
def test_a_past_change_applies_to_todays_rate_and_a_missing_month_gives_none(changes, expected):
    curves = history({"2020-01-31": [2] * 3, "2020-02-28": [3] * 3, "2020-04-30": [4] * 3})
    assert_allclose(shocked(curves, changes), [[expected] * 3])


def test_a_tenor_with_a_gap_takes_the_change_of_its_neighbours():
    curves = history({"2020-01-31": [1, np.nan, 1], "2020-02-28": [2, 9, 4]})
    assert_allclose(shocked(curves, Changes.ABSOLUTE), [[3, 11, 7]])


def test_daily_windows_span_the_horizon_and_end_on_the_last_trading_day_within_it():
    days = np.arange("2020-01-01", "2020-07-01", dtype="datetime64[D]")
    curves = history(dict.fromkeys(days[np.is_busday(days)], (1, 1, 1)))
    windows = Windows.of(curves, 3)
    pairs = dict(zip(map(str, curves.dates[windows.starts]), map(str, curves.dates[windows.ends]), strict=True))
    assert (pairs["2020-01-02"], pairs["2020-02-03"]) == ("2020-04-02", "2020-05-01")
    assert max(pairs) == "2020-03-31"
