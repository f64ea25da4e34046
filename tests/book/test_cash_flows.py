import datetime as dt

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from tests.books import RISING, TODAY, inputs_of, one_day, position
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics.sampling import Sample

FLAT = {"1Y": 0.04, "10Y": 0.04}


def barwert(held, curve=FLAT, settings=None):
    pricer = inputs_of(one_day(curve, [held], settings)).pricer
    return pricer.value(Scenarios.shocks(pricer.today), Sample(16)).mean[0, 0]


def flows(held):
    _, times, amounts = inputs_of(one_day(FLAT, [held])).pricer.projected_flows()
    months = np.round(12 * times).astype(int)
    return {month: amounts[months == month].sum() for month in months}


@given(st.integers(1, 11_000), st.sampled_from([1, 3, 6, 12]), st.sampled_from(["30E/360", "ACT/360", "ACT/365"]))
def test_a_dated_bond_is_worth_quantlibs_dirty_value(days, months, day_count):
    counter = {
        "30E/360": ql.Thirty360(ql.Thirty360.European),
        "ACT/360": ql.Actual360(),
        "ACT/365": ql.Actual365Fixed(),
    }[day_count]
    today, maturity = ql.Date.from_date(TODAY), TODAY + dt.timedelta(days)
    period = ql.Period(months, ql.Months)
    rule = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
    bond = ql.FixedRateBond(0, 1, ql.Schedule(today - 800, today + days, period, *rule), [0.05], counter, ql.Unadjusted)
    expected = sum(
        flow.amount() * 1.04 ** -counter.yearFraction(today, flow.date())
        for flow in bond.cashflows()
        if flow.date() > today
    )
    held = position("fixed", rate=0.05, maturity=maturity, frequency=f"{months}M")
    assert barwert(held, settings={"Day count": day_count}) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("held", "expected"),
    [
        (position("fixed", rate=0.04, spread=0.01, maturity="18M"), {6: 0.05, 18: 1.05}),
        (position("linear", rate=0.1, maturity="2Y"), {12: 0.6, 24: 0.55}),
        (position("annuity", rate=0.1, maturity="2Y"), dict.fromkeys([12, 24], 0.1 / (1 - 1.1**-2))),
        (position("annuity", rate=0, maturity="2Y"), {12: 0.5, 24: 0.5}),
        (position("cash flow", maturity="7M", side="liability"), {7: -1}),
        (position("floating", rate=0.07, spread=0.01, maturity="18M"), {6: 0.07, 18: 1.05}),
        (position("swap", rate=0.05, fixing=0.02, maturity="1Y"), {6: -0.01, 12: 0.05 - (1.04**0.5 - 1)}),
        (position("revolving", rate=0.12, maturity="2M"), {1: 0.51, 2: 0.505}),
    ],
)
def test_flows_are_those_worked_by_hand(held, expected):
    assert flows(held) == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["fixed", "annuity", "linear"])
def test_a_loan_at_the_rate_of_a_flat_curve_is_worth_par(kind):
    assert barwert(position(kind, rate=0.04, maturity="7Y")) == pytest.approx(1)


def test_a_floater_that_is_fixed_today_is_worth_par_on_any_curve():
    assert barwert(position("floating", maturity="6Y", frequency="3M"), RISING) == pytest.approx(1)


def test_the_current_projection_pays_todays_rate_in_every_period():
    value = barwert(position("floating", maturity="2Y"), RISING, {"Floater projection": "current"})
    assert value == pytest.approx(0.022 / 1.022 + 1.022 / 1.025**2)


def test_a_receiver_swap_is_a_bond_less_par():
    value = barwert(position("swap", rate=0.03, maturity="2Y"), RISING)
    assert value == pytest.approx(0.03 / 1.022 + 1.03 / 1.025**2 - 1)


def test_a_discount_spread_adds_to_the_continuous_rate():
    value = barwert(position("cash flow", maturity="5Y", discount_spread=0.01))
    assert value == pytest.approx(1.04**-5 * np.exp(-0.05))
