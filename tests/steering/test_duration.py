import numpy as np
import pytest
import QuantLib as ql

from tests import books
from tests.books import one_day, position, tables_of
from xlnmd.market.scenarios import Scenarios

FLAT = {"1Y": 0.04, "30Y": 0.04}


@pytest.mark.parametrize(("years", "coupon", "months"), [(10, 0.05, 12), (30, 0.01, 6), (3, 0.0, 12)])
def test_a_bonds_durations_are_quantlibs(years, coupon, months):
    held = position("fixed", rate=coupon, maturity=f"{years}Y", frequency=f"{months}M")
    ours = tables_of(one_day(books.RISING, [held]), "duration")["positions"].iloc[0]
    today, count = ql.Date(15, 5, 2025), ql.Thirty360(ql.Thirty360.European)
    ql.Settings.instance().evaluationDate = today
    dates = ql.MakeSchedule(today, today + ql.Period(years, ql.Years), ql.Period(months, ql.Months))
    flows = [
        *ql.FixedRateLeg(dates, count, [1.0], [coupon], ql.Unadjusted),
        ql.SimpleCashFlow(1.0, dates[len(dates) - 1]),
    ]
    rate = ql.CashFlows.yieldRate(flows, ours.barwert, count, ql.Compounded, ql.Annual, False, today, today, 1e-12)
    at_yield = ql.InterestRate(rate, count, ql.Compounded, ql.Annual)
    theirs = [
        ql.CashFlows.duration(flows, at_yield, kind, False) for kind in (ql.Duration.Macaulay, ql.Duration.Modified)
    ]
    assert [ours["yield"], ours.macaulay, ours.modified] == pytest.approx([rate, *theirs], rel=1e-8)

    flat = tables_of(one_day(FLAT, [held]), "duration")["positions"].iloc[0]
    continuous = ql.InterestRate(np.log(1.04), count, ql.Continuous, ql.Annual)
    assert flat.fisher_weil == pytest.approx(
        ql.CashFlows.duration(flows, continuous, ql.Duration.Modified, False), rel=1e-7
    )
    assert flat.convexity == pytest.approx(ql.CashFlows.convexity(flows, continuous, False), rel=1e-5)


def test_durations_of_a_whole_bank_agree_with_finite_differences_of_its_barwert():
    found, inputs = tables_of(books.small_bank(), "duration"), books.inputs_of(books.small_bank())
    down, base, up = inputs.pricer.value(Scenarios.shocks(inputs.today, [-1e-4, 0, 1e-4]), inputs.sample(256)).mean.T
    assert list(found["positions"].fisher_weil) == pytest.approx((down - up) / 2e-4 / base, rel=2e-3)
    assert list(found["position_key_rates"].iloc[:, 1:].sum(axis=1)) == pytest.approx(
        list(found["positions"].fisher_weil), rel=5e-3
    )
    book = found["book"].set_index("name")
    assets, debts = book.loc["Assets"], book.loc["Liabilities"]
    gap = assets.fisher_weil + debts.barwert / assets.barwert * debts.fisher_weil
    assert found["gap"].duration_gap[0] == pytest.approx(gap)


def test_a_payment_between_two_key_rates_is_split_between_them():
    found = tables_of(one_day(FLAT, [position("cash flow", maturity="4Y")], {"Key rates": "1Y 3Y 7Y"}), "duration")
    assert list(found["position_key_rates"].iloc[0][1:]) == pytest.approx([0, 3, 1], abs=1e-6)


def test_the_damping_factors_follow_from_the_changes_of_table_1():
    """Buehler and Herzog (1989). Every half-yearly change of this history is the printed mean."""
    changes = np.array([0.993, 0.843, 0.797, 0.712, 0.673, 0.640, 0.613, 0.592, 0.571, 0.555]) / 100
    printed = [1, 0.849, 0.803, 0.717, 0.678, 0.645, 0.618, 0.596, 0.575, 0.559]
    tenors = [f"{year}Y" for year in range(1, 11)]
    curves = [[books.month_end(back), *(0.06 + changes * (back // 6 % 2))] for back in range(66)]
    sheets = one_day(FLAT, [position("cash flow", maturity="7Y")], {"Key rates": " ".join(tenors)})
    found = tables_of(sheets | {"Curves": [["Date", *tenors], *curves]}, "duration")
    assert list(found["key_rates"].damping) == pytest.approx(printed, abs=0.001)
    assert found["positions"].damped[0] == pytest.approx(7 * 0.618, abs=0.007)


def test_the_repricing_gap_and_the_elasticity_balance_match_a_hand_calculation():
    held = [
        position("linear", notional=100, rate=0.05, maturity="4Y"),
        position("floating", notional=50, maturity="5Y", frequency="3M"),
        position("swap", side="liability", notional=30, rate=0.03, maturity="3Y"),
        position("non-maturity", side="liability", notional=80, rate=0.02, product="Sight"),
    ]
    rule = {"p": 0, "h": 0.5, "g_plus": 0.1, "g_minus": 0.1}
    products = books.table([{"Product": "Sight", "Model": "APTM", "Reference": "1Y"}])
    found = tables_of(
        one_day(FLAT, held, Products=products, Parameters=books.given(**{"G2++": books.G2, "Sight": rule})), "duration"
    )
    assert list(found["repricing_gap"].gap[:5]) == pytest.approx([70, 45, 20, 25, 0])
    assert found["repricing_gap"].break_even[1] == pytest.approx((75 * 0.05 - 30 * 0.03) / 45)
    passed = 0.5 * (1 - 0.9**12)
    assert list(found["elasticity_balance"].elasticity[:4]) == pytest.approx([0.25, 1, -1, passed])
    assert found["elasticity_balance"].income_change[4] == pytest.approx((25 + 50 + 30 - 80 * passed) / 100)


def test_a_book_that_is_worth_nothing_says_that_it_has_no_duration():
    held = [
        position("fixed", side=side, rate=0.04, maturity=term) for side, term in (("asset", "9Y"), ("liability", "2Y"))
    ]
    found = tables_of(one_day(FLAT, held), "duration")
    assert "net value is zero, so equity has no duration" in found["warnings"]
    assert found["gap"].duration_gap[0] > 5
