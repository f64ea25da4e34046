from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import xlnmd
from tests import books, quantlib
from tests.functions.calls import column, reason, rows
from tests.rates.test_affine import CIR, MODELS
from xlnmd.analyses import options
from xlnmd.numerics.sampling import standard_error
from xlnmd.rates import tree
from xlnmd.rates.gaussian_fit import G2
from xlnmd.rates.options import Puts

NEGATIVE = {"1Y": -0.006, "5Y": -0.004, "10Y": -0.002}
G2_TABLE = books.given(**{"G2++": books.G2})
BOND = pd.DataFrame([books.position("cash flow", maturity="5Y")])


def pairs(curve):
    return list(map(list, curve.items()))


def price(name, curve, *arguments):
    return rows(name, pairs(curve), *arguments)[0][0]


def g2(curve, a, b, sigma, eta, rho):
    return ql.G2(curve, a, sigma, b, eta, rho)


@pytest.mark.parametrize("curve", [books.RISING, NEGATIVE], ids=["rising", "negative"])
@pytest.mark.parametrize(
    "changes", [{}, {"a": 1e-4, "sigma": 0.004}, {"rho": -0.999}], ids=["usual", "no reversion", "correlation -1"]
)
@pytest.mark.parametrize(("kind", "strike"), [("payer", 0.03), ("receiver", -0.003)])
def test_g2_swaptions_equal_quantlibs(curve, changes, kind, strike):
    peer, values = quantlib.handle(curve), books.G2 | changes
    theirs = quantlib.swaption(peer, "5Y", "10Y", strike, getattr(ql.Swap, kind.capitalize()))
    theirs.setPricingEngine(ql.G2SwaptionEngine(g2(peer, **values), 9, 4000))
    assert price("SWAPTION", curve, books.given(**{"G2++": values}), "5Y", "10Y", strike, kind) == pytest.approx(
        theirs.NPV(), abs=1e-8
    )


def test_hull_white_swaptions_and_caps_equal_quantlibs():
    peer, table = quantlib.handle(books.RISING), books.given(**{"Hull-White": {"a": 0.1, "sigma": 0.01}})
    model, swaption = ql.HullWhite(peer, 0.1, 0.01), quantlib.swaption(peer, "2Y", "5Y", 0.03)
    swaption.setPricingEngine(ql.JamshidianSwaptionEngine(model))
    assert price("SWAPTION", books.RISING, table, "2Y", "5Y", 0.03) == pytest.approx(swaption.NPV(), abs=1e-8)
    dates = ql.MakeSchedule(quantlib.TODAY + ql.Period("6M"), quantlib.TODAY + ql.Period("5Y"), ql.Period("6M"))
    for kind, peer_kind in (("cap", ql.Cap), ("floor", ql.Floor)):
        theirs = peer_kind(ql.IborLeg([1], dates, quantlib.index(peer, "6M")), [0.028])
        theirs.setPricingEngine(ql.AnalyticCapFloorEngine(model, peer))
        assert price("CAP", books.RISING, table, "5Y", 0.028, kind) == pytest.approx(theirs.NPV(), abs=1e-10)


@pytest.mark.parametrize("kind", ["call", "put"])
def test_g2_bond_options_equal_quantlibs(kind):
    theirs = g2(quantlib.handle(books.RISING), **books.G2).discountBondOption(
        getattr(ql.Option, kind.capitalize()), 0.9, 2, 5
    )
    assert price("BOND_OPTION", books.RISING, G2_TABLE, 2, 5, 0.9, kind) == pytest.approx(theirs, abs=1e-10)


def test_simulated_swaptions_equal_quantlibs_vasicek_and_cir():
    peers = {
        "Vasicek": ql.Vasicek(0.03, 0.15, 0.03 + 0.002 / 0.15, 0.01),
        "CIR": ql.CoxIngersollRoss(0.03, 0.008 / 0.15, 0.15, 0.06),
    }
    for name, model in peers.items():
        curve = {f"{years}Y": model.discountBond(0, years, 0.03) ** (-1 / years) - 1 for years in range(1, 8)}
        theirs = quantlib.swaption(peer := quantlib.handle(curve), "2Y", "5Y", 0.04)
        theirs.setPricingEngine(ql.JamshidianSwaptionEngine(model, peer))
        ((ours, error),) = rows("SWAPTION", pairs(curve), books.given(**{name: MODELS[name]}), "2Y", "5Y", 0.04)
        assert abs(ours - theirs.NPV()) < 4 * error < 0.02 * ours


def test_the_closed_form_agrees_with_the_models_own_scenarios():
    inputs = books.deposit_inputs(books.RISING, books.G2, books.ECM, 0.01)
    puts = Puts(np.array([3.0]), np.array([[1.0, 2.0, 3.0]]), np.array([[0.03, 0.03, 1.03]]))
    replicates = options._simulated(inputs, puts, 0) * inputs.today.discount(puts.expiries)
    assert abs(replicates.mean() - options.price(inputs, puts)[0]) < 4 * standard_error(replicates) < 2e-4


def test_the_tree_converges_to_the_closed_form():
    today = books.deposit_inputs(books.RISING, books.G2, books.ECM, 0.01).today
    exact = g2(quantlib.handle(books.RISING), **books.G2).discountBondOption(ql.Option.Put, 0.9, 1, 5) / 0.9
    puts = Puts(np.array([1.0]), np.array([[4.0]]), np.array([[1 / 0.9]]))
    errors = [abs(tree.tree_put(G2.build(books.G2), today, puts, 0, n) / 1.022 / exact - 1) for n in (5, 40, 320)]
    assert errors[0] > errors[1] > errors[2] < 1e-3


def test_scenarios_from_the_tree_give_the_var_and_negative_rates_of_the_model():
    bond = books.table([books.position("fixed", rate=0.03, maturity="7Y")])
    model, walked = (
        rows("VAR_STOCHASTIC", pairs(books.RISING), bond, None, G2_TABLE, None, f"Scenario source={s}")
        for s in ("model", "tree")
    )
    assert (
        0
        < abs(walked[1][1] - model[1][1])
        < 4 * np.hypot(*(column(t, "Standard error of VaR")[0] for t in (model, walked)))
    )
    exact, found = (
        rows("NEGATIVE_RATE", pairs(books.RISING), G2_TABLE, "8Y", None, f"Scenario source={s}")[1]
        for s in ("model", "tree")
    )
    assert abs(found[1] - exact[1]) < 4 * found[2] < exact[1]
    assert "has no tree" in reason(
        "VAR_STOCHASTIC", pairs(books.RISING), bond, None, books.given(CIR=CIR), None, "Scenario source=tree"
    )


def test_the_chance_of_a_negative_hull_white_rate_is_its_closed_form():
    table, deviation = books.given(**{"Hull-White": {"a": 0.1, "sigma": 0.01}}), 0.01 * (-np.expm1(-1) / 0.2) ** 0.5
    found = rows("NEGATIVE_RATE", [[1, 0.01]], table, 5, None, "Compounding=continuous")[1][1]
    assert found == pytest.approx(NormalDist(0.01, deviation).cdf(0), abs=1e-4)  # the forward rate is its mean


def calibration(curve, matrix, **settings):
    curves = pd.DataFrame([{"Date": books.TODAY} | curve])
    settings = {"Rate unit": "decimal"} | {name.replace("_", " "): value for name, value in settings.items()}
    return xlnmd.run(curves, BOND, swaptions=matrix.rename_axis("Expiry"), settings=settings, analyses=["calibration"])[
        "calibration"
    ]


@pytest.mark.parametrize(("curve", "kind"), [(NEGATIVE, "normal"), (books.RISING, "black")])
def test_a_calibration_recovers_the_model_behind_quantlibs_volatilities(curve, kind):
    peer, matrix = (
        quantlib.handle(curve),
        pd.DataFrame(index=["1Y", "3Y", "8Y"], columns=["1Y", "4Y", "10Y"], dtype=float),
    )
    for expiry, tenor in [(expiry, tenor) for expiry in matrix.index for tenor in matrix.columns]:
        swap = quantlib.swaption(peer, expiry, tenor, 0).underlying()
        swap.setPricingEngine(ql.DiscountingSwapEngine(peer))
        option = quantlib.swaption(peer, expiry, tenor, swap.fairRate())
        option.setPricingEngine(ql.G2SwaptionEngine(g2(peer, **books.G2), 8, 500))
        forward, rate = option.NPV() / (-1e4 * swap.fixedLegBPS()), swap.fairRate()
        deviation = (
            2 * NormalDist().inv_cdf((1 + forward / rate) / 2) if kind == "black" else forward * (2 * np.pi) ** 0.5
        )
        matrix.loc[expiry, tenor] = deviation / int(expiry[:-1]) ** 0.5
    found = calibration(curve, matrix, Volatility_type=kind)
    assert found["fit"].mae_bp[0] < 1e-3
    assert sorted(found["parameters"].value) == pytest.approx(sorted(books.G2.values()), rel=1e-3)


def test_the_real_matrix_of_2016_is_fitted_at_least_as_well_as_by_quantlib(shared):
    matrix = pd.read_csv(shared / "data/swaptions/eur_2016-09-30_atm_normal_vols.csv", index_col=0)
    swaps = pd.read_csv(shared / "data/swaptions/eur_2016-09-30_swap_rates.csv", index_col=0).par_rate
    curve = {f"{round(12 * years)}M": rate for years, rate in rows("BOOTSTRAP", pairs(dict(swaps)))[1:]}
    ours = calibration(dict(swaps), matrix, Curve_type="par")["swaptions"].error_bp
    assert len(ours) == 196
    assert ours.pow(2).mean() ** 0.5 <= 1e4 * quantlib.calibrated_g2(quantlib.handle(curve), matrix)[1]


@pytest.mark.parametrize(
    ("quotes", "settings", "message"),
    [
        ([["1Y", 0.2, 0.2, 0.2]], "Volatility type=black", "needs a positive forward swap rate"),
        ([["1Y", 0.2, 0.2, 0.2]], None, "row 2, column 2: 0.2 means 20%, which is no normal volatility"),
        ([["1Y", 0.005, 0.005, 0.005]], None, "3 quotes are too few"),
        ([["1Y", 0.005], ["12M", 0.005]], None, "appears twice"),
    ],
)
def test_bad_quotes_are_named(quotes, settings, message):
    assert message in reason(
        "CALIBRATE_SWAPTIONS", pairs(NEGATIVE), [["Expiry", "1Y", "2Y", "5Y"], *quotes], None, None, settings
    )
