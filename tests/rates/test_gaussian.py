import numpy as np
import pytest
import QuantLib as ql
from numpy.testing import assert_allclose

from tests import books
from xlnmd.market.curve import Compounding, ZeroCurve
from xlnmd.numerics.sampling import Sample, Sampling, standard_error
from xlnmd.rates import RATE_MODELS
from xlnmd.rates.model import Drift, reference_terms

INVERTED = ZeroCurve(np.array([1.0, 2.0, 5.0, 10.0]), np.array([-0.002, -0.004, -0.007, -0.009]))
MODELS = [
    ("G2++", books.G2),
    ("G2++", {"a": 0.0, "b": 3.0, "sigma": 0.01, "eta": 0.02, "rho": -1.0}),
    ("Hull-White", {"a": 0.1, "sigma": 0.012}),
]


def quantlib_curve():
    start = ql.Date(1, 1, 2001)
    dates = [start + round(365 * years) for years in (0, *INVERTED.tenors)]
    curve = ql.DiscountCurve(dates, [1, *np.exp(-INVERTED.rates * INVERTED.tenors)], ql.Actual365Fixed())
    curve.enableExtrapolation()
    return ql.YieldTermStructureHandle(curve)


@pytest.mark.parametrize("values", [books.G2, {"a": 0.7735, "b": 0.082, "sigma": 0.0223, "eta": 0.0104, "rho": -0.702}])
@pytest.mark.parametrize("time", [0.0, 0.25, 7.5])
def test_g2_bond_prices_equal_quantlibs(values, time):
    theirs = ql.G2(quantlib_curve(), *(values[name] for name in ("a", "sigma", "b", "eta", "rho")))
    states, terms = np.array([[0.0, 0.0], [0.02, -0.01], [-0.03, 0.015]]), np.array([0.1, 1, 4.5, 30])
    expected = [[theirs.discountBond(time, time + term, list(state)) for term in terms] for state in states]
    ours = RATE_MODELS["G2++"].build(values).curve(INVERTED, time, states)
    assert_allclose(ours.discount(terms), expected, rtol=1e-11)


def test_hull_white_bond_prices_equal_quantlibs():
    a, sigma, time, state = 0.1, 0.012, 3.0, 0.01
    forward = (0.007 * 5 - 0.004 * 2) / -3
    short_rate = state + forward + (sigma * np.expm1(-a * time) / a) ** 2 / 2
    expected = ql.HullWhite(quantlib_curve(), a, sigma).discountBond(time, 9.0, short_rate)
    ours = RATE_MODELS["Hull-White"].build({"a": a, "sigma": sigma}).curve(INVERTED, time, np.array([[state]]))
    assert ours.discount(np.array([6.0]))[0, 0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("name", "values"), MODELS)
@pytest.mark.parametrize("sampling", Sampling)
def test_simulated_discount_factors_reprice_an_inverted_negative_curve(name, values, sampling):
    """Both a payment, and a five-year bond that is bought at the path's five-year rate."""
    model, sample, months = RATE_MODELS[name].build(values), Sample(16_384, sampling=sampling), np.array([2, 37, 120])
    paths = model.simulator(120, np.array([5.0]), Compounding.ANNUAL)(sample.all_normals(model.shape(120)))
    times = months / 12
    scale, shift = reference_terms(INVERTED.forward(times, times + 5), Compounding.ANNUAL)
    discounts = INVERTED.discount(times)[:, None] * paths.deflators[months]
    bonds = (1 + scale[:, None] * paths.departures[0, months] + shift[:, None]) ** -5
    for simulated, maturities in ((discounts, times), (discounts * bonds, times + 5)):
        replicates = simulated.reshape(3, sample.replicates, -1).mean(axis=-1)
        errors = replicates.mean(axis=1) - INVERTED.discount(maturities)
        assert (np.abs(errors) < 4.5 * standard_error(replicates)).all()


@pytest.mark.parametrize(("name", "values"), MODELS)
def test_scenarios_are_centred_as_their_drift_says(name, values):
    model, terms = RATE_MODELS[name].build(values), np.array([1.0, 10.0])
    normals = Sample(65_536, sampling=Sampling.ANTITHETIC).all_normals(model.shape(12))
    prices = model.scenarios(INVERTED, normals, Drift.FORWARD).path[-1].discount(terms)
    pairs = prices.reshape(-1, 2, 2).mean(axis=1).T
    forwards = INVERTED.discount(1 + terms) / INVERTED.discount(np.ones(1))
    assert (np.abs(pairs.mean(axis=1) - forwards) < 4 * standard_error(pairs)).all()
    unchanged = model.scenarios(INVERTED, normals, Drift.UNCHANGED).path[-1].zero(terms)
    assert_allclose(unchanged.mean(axis=0), [-0.002, -0.009])


def test_the_estimated_drift_adds_the_market_price_of_risk():
    """Vasicek's mean of the factor: lambda sigma (1 - exp(-a t)) / a."""
    a, sigma, price, still = 0.1, 0.012, -0.3, np.zeros((12, 1, 1), np.float32)
    model = RATE_MODELS["Hull-White"].build({"a": a, "sigma": sigma, "lambda1": price})
    mean = np.array([[price * sigma * -np.expm1(-a) / a]])
    found = model.scenarios(INVERTED, still, Drift.ESTIMATED).path[-1]
    assert_allclose(found.zero(INVERTED.tenors), model.curve(INVERTED, 1.0, mean).zero(INVERTED.tenors))
