import datetime as dt
from math import exp, log

import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from tests.functions.calls import answer, reason, rows
from xlnmd.functions import FUNCTIONS

CURVE = [["1Y", 0.02], ["2Y", 0.025], ["5Y", 0.03]]
TODAY = ql.Date(15, 1, 2025)
BASIS = ql.Thirty360(ql.Thirty360.European)


def one(name, *arguments):
    ((value,),) = rows(name, *arguments)
    return value


@pytest.fixture
def peer():
    ql.Settings.instance().evaluationDate = TODAY
    dates = [TODAY + ql.Period(years, ql.Years) for years in (0, 1, 2, 5)]
    curve = ql.DiscountCurve(dates, [1, 1.02**-1, 1.025**-2, 1.03**-5], BASIS)
    curve.enableExtrapolation()
    return curve


@pytest.mark.parametrize("time", [0.25, 1, 1.5, 4, 9])
def test_discount_zero_and_forward_rates_equal_quantlibs(time, peer):
    assert one("DISCOUNT", CURVE, time) == pytest.approx(peer.discount(time))
    assert one("ZERO", CURVE, time) == pytest.approx(peer.zeroRate(time, ql.Compounded).rate())
    assert one("FORWARD", CURVE, time, time + 2) == pytest.approx(
        peer.forwardRate(time, time + 2, ql.Compounded).rate()
    )


@pytest.mark.parametrize(("maturity", "frequency"), [("5Y", "1Y"), ("30M", "1Y"), ("4Y", "6M")])
def test_a_bond_at_the_par_rate_is_worth_100_in_quantlib(maturity, frequency, peer):
    coupon, end = one("PAR", CURVE, maturity, frequency), TODAY + ql.Period(maturity)
    schedule = ql.MakeSchedule(TODAY, end, ql.Period(frequency), backwards=True)
    bond = ql.FixedRateBond(0, 100, schedule, [coupon], BASIS)
    bond.setPricingEngine(ql.DiscountingBondEngine(ql.YieldTermStructureHandle(peer)))
    assert bond.NPV() == pytest.approx(100)
    assert one("PAR", CURVE, end.to_date(), frequency, None, TODAY.to_date()) == pytest.approx(coupon)


def test_continuous_compounding_and_the_day_count_apply():
    assert one("DISCOUNT", CURVE, 5, "continuous") == pytest.approx(exp(-0.15))
    assert log(one("DISCOUNT", CURVE, "2025-04-15", None, "2025-01-15", "ACT/360")) == pytest.approx(-log(1.02) / 4)


@pytest.mark.parametrize(
    "curve",
    [
        [["Tenor", "Rate"], *CURVE, [None, None], ["", " "]],
        [[5, 0.03], [1, 0.02], [None, None], [2, 0.025]],
        [["1Y", "24M", "5 years"], [0.02, 0.025, 0.03]],
        [["Term", 1, 2, 5], ["Rate", "2%", "2,5 %", "0.03"]],
        [["1Y", "2Y"], [0.02, 0.025]],
        [
            ["Date", "1Y", "2Y", "Source"],
            [dt.date(2025, 1, 2), 0.02, 0.025, "a"],
            [dt.date(2025, 1, 1), 0.01, 0.01, "b"],
        ],
    ],
)
def test_a_curve_may_be_laid_out_in_any_usual_way(curve):
    assert one("DISCOUNT", curve, "2Y") == pytest.approx(1.025**-2)


def test_results_line_up_with_their_times():
    assert rows("ZERO", CURVE, [["Term"], [0], [None], ["2Y"], [None]]) == [
        ["Zero rate"],
        [pytest.approx(0.02)],
        [None],
        [pytest.approx(0.025)],
    ]


def test_the_unit_may_follow_any_argument_and_holds_for_the_result():
    percent = [[tenor, 100 * rate] for tenor, rate in CURVE]
    assert one("ZERO", percent, 2, "percent") == one("ZERO", percent, 2, "annual", None, None, "percent")
    assert one("ZERO", percent, 2, "Percent") == pytest.approx(2.5)
    assert '"percent" as the last argument' in reason("ZERO", percent, 2)
    assert '"decimal" as the last argument' in reason("ZERO", CURVE, 2, "percent")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (([*CURVE, ["10 Yeras", 0.04]], 1), "curve, row 4, column 1: '10 Yeras' is not a time"),
        (([*CURVE, ["10Y", None]], 1), "curve, row 4, column 2: a tenor and its rate belong together"),
        (([*CURVE, ["10Y", "#N/A"]], 1), "curve, row 4, column 2: the cell holds the error #N/A"),
        (([["1Y", "n/a"], *CURVE[1:]], 1), "curve, row 1, column 2: 'n/a' is not a number"),
        (([*CURVE, ["12M", 0.02]], 1), "curve, row 4, column 1: the tenor 1Y appears twice"),
        (([[*row, 1] for row in CURVE], 1), "3 rows and 3 columns"),
        ((CURVE, [["5 Yeras"], [1]]), "times, row 1, column 1"),
        ((CURVE, True), "True is not a time"),
        ((CURVE, 2030), "2030 is not a time"),
        ((CURVE, 46000), "needs a day to count from"),
        ((CURVE, "2024-01-01", None, "2025-01-01"), "before the valuation date"),
        ((CURVE, 1, "yearly"), "compounding: 'yearly' is not a choice"),
        ((CURVE, 1, None, None, None, None, 5), "too many arguments"),
    ],
)
def test_bad_input_is_named(arguments, expected):
    assert expected in reason("DISCOUNT", *arguments)


def test_a_forward_period_must_end_after_it_starts():
    assert "ends, row 1, column 2" in reason("FORWARD", CURVE, 2, [[3, 2]])
    assert "differ in shape" in reason("FORWARD", CURVE, [[1], [2]], [[3, 4]])


CELLS = st.sampled_from([None, "", 0, 1, 0.02, -3, 46000, 1e308, "1Y", "Date", "Rate", "Model", "x=1", True, "percent"])
RANGES = st.integers(1, 3).flatmap(lambda n: st.lists(st.lists(CELLS, min_size=n, max_size=n), min_size=1, max_size=3))


@pytest.mark.parametrize("name", FUNCTIONS)
@given(st.lists(RANGES | st.just(CURVE), max_size=6))
def test_no_cells_make_a_function_fail_without_a_proper_reason(name, arguments):
    found = answer(name.removeprefix("NMD_"), *arguments)
    assert "unexpectedly" not in found.note
    assert found.rows or found.note
