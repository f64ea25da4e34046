import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from xlnmd.market.curve import ShockedCurve, ZeroCurve
from xlnmd.market.dates import DayCount
from xlnmd.market.tenor import Tenor

CURVE = ZeroCurve(np.array([1.0, 2.0, 5.0]), np.array([0.01, -0.002, 0.03]))
DAYS = st.integers(0, 20_000).map(lambda days: np.datetime64("1990-01-01") + days)


def test_the_curve_is_quantlibs_log_linear_one_inside_and_beyond_its_tenors():
    start = ql.Date(1, 1, 2001)
    dates = [start + days for days in (0, 365, 730, 1825)]
    theirs = ql.DiscountCurve(dates, [1, *np.exp(-CURVE.rates * CURVE.tenors)], ql.Actual365Fixed())
    times = np.linspace(0, 30, 121)
    assert_allclose(CURVE.discount(times), [theirs.discount(time, True) for time in times], rtol=1e-13)


def test_a_shock_adds_to_the_continuous_zero_rate():
    assert_allclose(ShockedCurve(CURVE, np.array([0.02])).zero(CURVE.tenors), [[0.03, 0.018, 0.05]])


@given(DAYS, DAYS)
def test_day_counts_equal_quantlibs(start, end):
    counters = ql.Thirty360(ql.Thirty360.European), ql.Actual360(), ql.Actual365Fixed()
    for ours, theirs in zip(DayCount, counters, strict=True):
        expected = theirs.yearFraction(ql.Date.from_date(start.item()), ql.Date.from_date(end.item()))
        assert ours.years(start, np.array([end]))[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "years"), [("ON", 1 / 365), ("3M", 0.25), (" 10 y", 10), ("0.5y", 0.5), ("1,5Y", 1.5)]
)
def test_tenors(text, years):
    assert Tenor.parse(text).years == pytest.approx(years)
