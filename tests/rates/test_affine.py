"""Prices and paths of the affine models. Parameters are round numbers near those of the German curve."""

import numpy as np
import pytest
import QuantLib as ql
from numpy.testing import assert_allclose
from scipy import integrate, stats

from tests import books
from xlnmd.market.curve import Compounding
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics.sampling import Sample, Sampling, standard_error
from xlnmd.rates.model import Drift
from xlnmd.risk.revaluation import Revaluation

CIR = {"kappa": 0.2, "theta": 0.04, "sigma": 0.06, "lambda": -0.05}
_FIRST = {"delta0": -0.03, "kappa1": 0.1, "theta1": 20, "lambda1": -0.05, "delta1": 0.002}
_SECOND = _FIRST | {"kappa2": 0.5, "theta2": 6, "lambda2": -0.1, "delta2": 0.003}
_EA12 = {
    "delta0": 0.0,
    "delta1": 0.003,
    "delta2": 0.006,
    "a1": 1.0,
    "beta21": 0.1,
    "q11": 0.08,
    "q21": 0.05,
    "q22": 0.4,
}
_EA12 |= {"k11": 0.12, "k21": 0.1, "k22": 0.6, "m2": 0.2}
_THIRD = {
    "delta3": 0.004,
    "beta31": 0.3,
    "q31": 0.2,
    "q32": 0.8,
    "q33": 1.0,
    "k31": 0.1,
    "k32": 0.5,
    "k33": 1.1,
    "m3": 0.0,
}
MODELS = {
    "Vasicek": {"kappa": 0.15, "theta": 0.03, "sigma": 0.01, "lambda": -0.2},
    "CIR": CIR,
    "CIR++": CIR | {"delta0": -0.02},
    "CIR(1)": _FIRST,
    "CIR(2)": _SECOND,
    "CIR(3)": _SECOND | {"kappa3": 1.2, "theta3": 2, "lambda3": 0.0, "delta3": 0.004},
    "EA1(2)": _EA12,
    "EA1(3)": _EA12 | _THIRD | {"q23": -0.1, "k23": 0.0},
    "EA2(3)": {n: v for n, v in _EA12.items() if n not in ("beta21", "k21", "m2")}
    | _THIRD
    | {"a2": 0.8, "q12": -0.05, "q21": -0.05, "beta32": 0.2},
}
TIMES = np.array([0.1, 1, 3.3, 10, 30])
FOLLOWS = dict.fromkeys(books.ECM, 0.0) | {"h": 1.0, "omega0": 1.0, "g_plus": 1.0, "g_minus": 1.0}


def inputs_for(
    name, values=None, curve=books.RISING, rule=books.ECM, rate=0.01, reference="1Y", floor=None, **settings
):
    settings = {"Rate model": name} | {key.replace("_", " "): value for key, value in settings.items()}
    sheets = books.deposit_book(curve, {}, rule, rate, settings, reference=reference, floor=floor)
    return books.inputs_of(sheets | {"Parameters": books.given(**{name: values or MODELS[name], "Sight": rule})})


def barwert(inputs, shocks=(0.0,)):
    values = inputs.pricer.value(Scenarios.shocks(inputs.today, shocks), Sample(4096))
    return values.mean[0], standard_error(values.noise())[0]


def test_one_factor_bond_prices_equal_quantlibs():
    vasicek, cir = inputs_for("Vasicek").rate_model(), inputs_for("CIR").rate_model()
    peers = ql.Vasicek(0.03, 0.15, 0.03 + 0.2 * 0.01 / 0.15, 0.01), ql.CoxIngersollRoss(0.03, 0.008 / 0.15, 0.15, 0.06)
    for model, peer in zip((vasicek, cir), peers, strict=True):
        expected = [peer.discountBond(0, time, 0.03) for time in TIMES]
        assert_allclose(np.exp(model.log_prices(TIMES, np.array([0.03]))), expected, rtol=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_simulated_discount_factors_and_later_bonds_reprice_the_riccati_curve(name):
    model, sample = inputs_for(name).rate_model(), Sample(8192)
    simulate = model.simulator(120, np.array([5.0]), Compounding.CONTINUOUS)
    deflators, (departures,) = simulate(sample.all_normals(model.shape(120)), None)
    for payoffs in (deflators[[12, 120]], deflators[[60]] * np.exp(-5 * departures[[60]])):
        means = payoffs.reshape(len(payoffs), sample.replicates, -1).mean(axis=-1)
        assert (np.abs(means.mean(axis=1) - 1) < 4 * standard_error(means) + 1e-5).all()  # the trapezoids' share


@pytest.mark.parametrize("name", MODELS)
def test_a_deposit_that_pays_the_market_rate_is_worth_its_notional_on_a_negative_curve(name):
    curve = {"1M": -0.004, "2Y": -0.006, "10Y": -0.002}
    value, error = barwert(inputs_for(name, None, curve, FOLLOWS, -0.004, "1M", Compounding="continuous"))
    assert abs(value[0] - 1) < 4 * error[0] + 10 * 0.025**2 / 24  # it pays r / 12, which is r^2 / 24 a year too little


@pytest.mark.parametrize("sigma", [0.06, 0.25], ids=["Feller holds", "Feller is breached"])
@pytest.mark.parametrize("scheme", ["QE", "exact"])
def test_both_schemes_have_the_non_central_chi_squared_law(scheme, sigma):
    inputs = inputs_for("CIR", CIR | {"sigma": sigma}, **{"Square-root scheme": scheme})
    model, normals = inputs.rate_model(), np.random.default_rng(1).standard_normal((36, 1, 40_000), np.float32)
    rates = model.scenarios(inputs.today, normals, Drift.ESTIMATED).path[-1].states[:, 0]
    unit = sigma**2 * -np.expm1(-0.6) / 0.8
    law = stats.ncx2(4 * 0.008 / sigma**2, model.state[0] * np.exp(-0.6) / unit, scale=unit)
    levels = np.array([0.25, 0.5, 0.75, 0.95, 0.99])
    found = (rates[:, None] <= law.ppf(levels)).mean(axis=0)
    assert (np.abs(found - levels) < 4 * np.sqrt(levels * (1 - levels) / len(rates))).all()
    assert any("Feller" in warning for warning in inputs.rate_warnings()) == (sigma > 0.1)


def test_both_schemes_give_one_barwert():
    (quick, one), (exact, other) = (
        barwert(inputs_for("CIR(2)", floor=0.01, **{"Square-root scheme": s})) for s in ("QE", "exact")
    )
    assert 0 < abs(quick[0] - exact[0]) < 4 * np.hypot(one[0], other[0]) < 3e-3


def test_three_coupled_factors_have_the_moments_of_their_differential_equations():
    inputs = inputs_for("EA2(3)")
    model, count = inputs.rate_model(Drift.ESTIMATED), 100_000
    drift, speeds, variances = model.real

    def slopes(_, packed):
        mean, covariance = packed[:3], packed[3:].reshape(3, 3)
        spread = np.diag(variances[0] + mean[:2] @ variances[1:]) - speeds @ covariance - covariance @ speeds.T
        return np.concatenate([drift - speeds @ mean, spread.ravel()])

    exact = integrate.solve_ivp(slopes, (0, 0.5), np.append(model.state, np.zeros(9)), rtol=1e-10, atol=1e-12).y[:, -1]
    normals = np.random.default_rng(2).standard_normal((6, 3, count), np.float32)
    states = model.scenarios(inputs.today, normals, Drift.ESTIMATED).path[-1].states
    deviations = np.sqrt(exact[3::4])
    assert (np.abs(states.mean(axis=0) - exact[:3]) < 4 * deviations / count**0.5).all()
    assert (
        np.abs(np.cov(states.T) - exact[3:].reshape(3, 3)) < 7 * np.outer(deviations, deviations) / count**0.5
    ).all()


def test_shifted_vasicek_values_a_floored_deposit_as_hull_white_does():
    ours, theirs = (
        barwert(inputs_for(name, values, floor=0.01), (0, -0.02))
        for name, values in (("Vasicek", None), ("Hull-White", {"a": 0.15, "sigma": 0.01}))
    )
    assert (np.abs(ours[0] - theirs[0]) < 4 * np.hypot(ours[1], theirs[1])).all()


@pytest.mark.parametrize("name", ["CIR", "EA1(3)"])
def test_nested_performance_has_a_mean_of_zero_under_the_forward_drift(name):
    inputs = inputs_for(name, floor=0.01)
    model, outer = inputs.rate_model(), Sample(512, stream=2)
    scenarios = model.scenarios(inputs.today, outer.all_normals(model.shape(12)), Drift.FORWARD)
    performances = Revaluation(inputs.pricer, scenarios, Sample(512, stream=1)).performances[-1]
    assert abs(performances.mean()) < 0.03 * performances.std()


def test_a_scenarios_inner_paths_start_from_its_own_state():
    inputs = inputs_for("CIR", floor=0.02, Curve_shift="off", Projection_years=5)
    model = inputs.rate_model()
    moved = model.own_scenarios(Scenarios.shocks(inputs.today, [0.02])).path[0].states[0]
    curve = dict(zip(("1Y", "5Y"), np.expm1(-model.log_prices(np.array([1.0, 5.0]), moved) / [1, 5]), strict=True))
    rule = FOLLOWS | {"h": 0.4, "omega0": 0.4}
    shocked = barwert(inputs_for("CIR", rule=rule, floor=0.02, Curve_shift="off"), (0.02,))[0]
    restarted = barwert(inputs_for("CIR", curve=curve, rule=rule, floor=0.02, Curve_shift="off"))[0]
    assert shocked == pytest.approx(restarted, abs=1e-5)
    assert moved[0] - model.state[0] == pytest.approx(0.02 / 0.66, rel=0.1)  # B(t) / t averages 0.66 on 1 to 10 years


def test_without_the_shift_a_product_lies_on_the_models_curve_and_says_so():
    inputs = inputs_for("CIR", rule=dict.fromkeys(books.ECM, 0.0), rate=0.0, Curve_shift="off")
    peer = ql.CoxIngersollRoss(0.03, 0.008 / 0.15, 0.15, 0.06).discountBond(0, 10, inputs.rate_model().state[0])
    assert barwert(inputs)[0][0] == pytest.approx(peer)
    assert "basis points from today's" in inputs.valuation_warnings()[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "CIR", "curve": {"1Y": -0.005, "10Y": 0.001}, "Curve_shift": "off"}, "cannot fall below 0.00%"),
        ({"name": "CIR", "values": CIR | {"lambda": -0.6}}, "paths explode"),
    ],
)
def test_a_model_that_cannot_describe_the_data_says_so(arguments, message):
    assert message in inputs_for(**arguments).rate_warnings()[0]


def test_the_thread_count_changes_no_exact_draw(monkeypatch):
    inputs, found = inputs_for("CIR", **{"Square-root scheme": "exact"}), []
    for threads in (1, 2):
        monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", threads)
        found.append(inputs.pricer.value(Scenarios.shocks(inputs.today), Sample(2048, 1, Sampling.PSEUDO)).mean)
    assert found[0] == found[1]
