import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import xlnmd
from tests import books, quantlib
from tests.functions.calls import column, reason, rows
from xlnmd.market.construction import bootstrap

PAR = {"6M": -0.003, "1Y": -0.002, "2Y": 0.001, "5Y": 0.012, "12Y": 0.021, "30Y": 0.018}
SVENSSON = [3.5, -1.6, -1.0, 0.5, 1.5, 9.0]


@pytest.mark.parametrize("frequency", ["1Y", "6M"])
def test_a_bootstrapped_curve_equals_quantlibs(frequency):
    ql.Settings.instance().evaluationDate, helpers = quantlib.TODAY, []
    for tenor, rate in PAR.items():
        dates = ql.MakeSchedule(quantlib.TODAY, quantlib.TODAY + ql.Period(tenor), ql.Period(frequency), backwards=True)
        helpers.append(
            ql.FixedRateBondHelper(ql.QuoteHandle(ql.SimpleQuote(100)), 0, 100, dates, [rate], quantlib.BASIS)
        )
    peer = ql.PiecewiseLogLinearDiscount(quantlib.TODAY, helpers, quantlib.BASIS)
    curve, times = rows("BOOTSTRAP", list(map(list, PAR.items())), frequency), [0.25, 1, 3.5, 12, 27]
    assert rows("DISCOUNT", curve, [times]) == [pytest.approx([peer.discount(time) for time in times], abs=1e-10)]


def test_a_gap_in_one_date_changes_no_other():
    tenors, full = np.array([1.0, 2, 5]), np.array([[0.01, 0.02, 0.03]])
    both = bootstrap(tenors, np.array([full[0], [0.01, np.nan, 0.03]]), 1.0)
    assert both[0] == pytest.approx(bootstrap(tenors, full, 1.0)[0])
    assert both[1, ::2] == pytest.approx(bootstrap(tenors[::2], full[:, ::2], 1.0)[0])


def test_par_rates_that_no_curve_can_match_are_refused():
    assert "row 2, column 2: no positive discount factor" in reason("BOOTSTRAP", [["20Y", 0.0], ["30Y", 0.2]])


def test_svensson_rates_equal_quantlibs_in_a_function_and_in_a_workbook():
    parameters = ql.Array([*np.divide(SVENSSON[:4], 100), 1 / SVENSSON[4], 1 / SVENSSON[5]])
    peer = ql.FittedBondDiscountCurve(
        quantlib.TODAY, ql.SvenssonFitting(), parameters, quantlib.TODAY + 20_000, quantlib.BASIS
    )
    expected = [-100 * np.log(peer.discount(time)) / time for time in (0.5, 7)]
    assert rows("SVENSSON", [SVENSSON], [[0.5, "7Y"]], "percent") == [pytest.approx(expected)]
    curves = pd.DataFrame(
        [[books.TODAY, *SVENSSON]], columns=["Date", "beta0", "Beta 1", "BETA2", "Beta3", "Tau1", "Tau2"]
    )
    zero, settings = (
        [books.position("cash flow", maturity="7Y")],
        {"Curve type": "svensson", "Compounding": "continuous"},
    )
    found = xlnmd.run(curves, pd.DataFrame(zero), settings=settings, analyses=["barwert"])
    assert found["barwert"]["positions"].barwert[0] == pytest.approx(peer.discount(7))
    table = [list(curves.columns), [books.TODAY, *SVENSSON]]
    assert column(
        rows("BARWERT", table, books.table(zero), None, None, None, list(map(list, settings.items())), "percent"),
        "Barwert",
    ) == [pytest.approx(peer.discount(7))]
