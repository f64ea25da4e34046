import numpy as np
import pytest
import QuantLib as ql
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from tests import books
from xlnmd.market.curve import Compounding
from xlnmd.market.history import CurveHistory, month_ends
from xlnmd.rates.gaussian_fit import G2, HULL_WHITE

TENORS = np.array([0.25, 1.0, 3.0, 5.0, 10.0])
TRUTH = books.G2 | {"lambda1": -0.1, "lambda2": -0.2, "level": 0.03, "error": 0.0005}
SPEEDS, SIGMAS = np.array([TRUTH["a"], TRUTH["b"]]), np.array([TRUTH["sigma"], TRUTH["eta"]])
STATIONARY = np.outer(SIGMAS, SIGMAS) * np.array([[1, -0.7], [-0.7, 1]]) / np.add.outer(SPEEDS, SPEEDS)
NOISE = STATIONARY * -np.expm1(-np.add.outer(SPEEDS, SPEEDS) / 12)
LOADINGS = -np.expm1(-np.outer(TENORS, SPEEDS)) / np.outer(TENORS, SPEEDS)


def simulated(months):
    random, state, rows = np.random.default_rng(3), np.zeros(2), []
    for _ in range(months):
        state = np.exp(-SPEEDS / 12) * state + random.multivariate_normal([0, 0], NOISE, method="cholesky")
        rows.append(LOADINGS @ state + TRUTH["error"] * random.standard_normal(len(TENORS)))
    return G2.state_space(TRUTH, TENORS).intercept + np.array(rows)


def history_of(rates):
    return CurveHistory(month_ends(np.arange(len(rates))), TENORS, rates, Compounding.CONTINUOUS)


def test_the_kalman_likelihood_equals_statsmodels_with_gaps():
    rates, space = simulated(120), G2.state_space(TRUTH, TENORS)
    rates[10, 2] = rates[50] = rates[70:75, 0] = np.nan
    theirs = KalmanFilter(5, 2, tolerance=0)
    theirs.bind(rates.copy())
    theirs["design"], theirs["obs_intercept"] = LOADINGS, space.intercept
    theirs["obs_cov"], theirs["selection"] = TRUTH["error"] ** 2 * np.eye(5), np.eye(2)
    theirs["transition"], theirs["state_cov"] = np.diag(np.exp(-SPEEDS / 12)), NOISE
    theirs.initialize_known(np.zeros(2), STATIONARY)
    assert G2.fit(history_of(rates), TRUTH).log_likelihood == pytest.approx(theirs.loglike(), rel=1e-10)
    assert_allclose(space.filter(rates)[1], theirs.filter().filtered_state.T, atol=1e-11)


def test_one_factor_yields_equal_quantlibs_vasicek():
    """The real-world mean lies lambda sigma / a above the risk-neutral one."""
    a, sigma, price, level = 0.2, 0.01, -0.3, 0.03
    space = HULL_WHITE.state_space({"a": a, "sigma": sigma, "lambda1": price, "level": level, "error": 1e-3}, TENORS)
    theirs = ql.Vasicek(level, a, level - price * sigma / a, sigma)
    expected = [-np.log(theirs.discountBond(0, tenor, level + 0.01)) / tenor for tenor in TENORS]
    assert_allclose(space.intercept + 0.01 * space.loadings[:, 0], expected, rtol=1e-10)


def test_a_fit_recovers_the_parameters_of_a_simulated_history():
    estimates = G2.fit(history_of(simulated(600)), {}).estimates
    found = estimates.values
    assert estimates.converged
    assert not estimates.concerns()
    names = ("a", "b", "sigma", "eta", "rho") if found["a"] < found["b"] else ("b", "a", "eta", "sigma", "rho")
    for name, truth in zip(names, books.G2.values(), strict=True):
        assert abs(found[name] - truth) < 3.5 * estimates.standard_errors[name] < 0.5 * abs(truth)


def test_a_given_parameter_is_kept_and_the_rest_is_estimated():
    estimates = G2.fit(history_of(simulated(120)), {"a": 0.05}).estimates
    assert estimates.values["a"] == 0.05
    assert set(estimates.standard_errors) == set(TRUTH) - {"a"}
