import numpy as np
import pytest
from scipy import stats

from tests import books
from tests.books import ECM, G2, RISING, deposit_inputs, inputs_of, one_day, position
from xlnmd.analyses import risk
from xlnmd.market.curve import ZeroCurve
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics.sampling import Sample
from xlnmd.risk.measures import Reference, Yardstick

A, SIGMA, HORIZON, FLAT = 0.1, 0.01, 0.25, 0.03
YARDSTICK = Yardstick(0.99)


def analytic_var(times, amounts):
    """Under Hull-White a bond falls as the one factor rises, so its quantile is its price at the factor's."""
    deviation = SIGMA * np.sqrt(-np.expm1(-2 * A * HORIZON) / (2 * A))
    spreads = deviation * -np.expm1(-A * (times - HORIZON).clip(min=0)) / A
    forwards = amounts * np.exp(-FLAT * (times - HORIZON))
    return forwards @ -np.expm1(-stats.norm.ppf(0.99) * spreads - spreads**2 / 2)


def var_and_error(inputs):
    outcome = risk.stochastic(inputs)
    return YARDSTICK.measure(outcome.performances[-1]).var, outcome.standard_errors(YARDSTICK).var[-1]


def test_the_var_of_a_fixed_bond_matches_its_analytic_var():
    held, settings = position("fixed", rate=0.04, maturity="10Y"), {"Compounding": "continuous", "Scenarios": 2**16}
    parameters = books.given(**{"Hull-White": {"a": A, "sigma": SIGMA}})
    sheets = one_day({"1Y": FLAT}, [held], settings | {"Rate model": "Hull-White"}, Parameters=parameters)
    var, error = var_and_error(inputs_of(sheets))
    assert abs(var - analytic_var(np.arange(1, 11), 0.04 + (np.arange(10) == 9))) < 4 * error < 0.01 * var


def test_the_nested_var_of_a_fixed_bond_matches_its_analytic_var():
    """A product whose rate never moves is a monthly bond, and goes through the inner simulation."""
    one_factor = {"a": A, "b": 1, "sigma": SIGMA, "eta": 0, "rho": 0}
    inputs = deposit_inputs({"1Y": FLAT}, one_factor, dict.fromkeys(ECM, 0), 0.04, {"Compounding": "continuous"})
    var, error = var_and_error(inputs)
    expected = analytic_var(np.arange(1, 121) / 12, 0.04 / 12 + (np.arange(120) == 119))
    assert abs(var - expected) < 4 * error < 0.02 * var


def test_under_the_forward_drift_a_deposit_expects_next_to_no_performance():
    outcome = risk.stochastic(deposit_inputs(RISING, G2, ECM, 0.01, {"Scenarios": 2048, "Inner paths": 2048}, floor=0))
    assert abs(outcome.performances.mean()) < 4 * outcome.standard_errors(YARDSTICK).performance[-1] < 1e-4


def test_the_customer_rate_is_carried_through_the_horizon():
    """The rate is last month's market rate: 1%, then 3%, then the scenario's 5% and 2%, until month 6."""
    calm, rule = G2 | {"sigma": 0, "eta": 0}, dict.fromkeys(ECM, 0) | {"h": 1, "g_plus": 1, "g_minus": 1}
    inputs = deposit_inputs({"1Y": 0.03}, calm, rule, 0.01, {"Compounding": "continuous", "Projection years": 0.5})
    path = tuple(ZeroCurve(np.ones(1), np.array([[rate]])) for rate in (0.03, 0.05, 0.02))
    found = inputs.pricer.value(Scenarios(inputs.today, path, 1), Sample(16)).mean[0, 0]
    weights = np.exp(np.array([0.03, 0, -0.02, -0.04, -0.06, -0.08]) / 12)
    assert found == pytest.approx(weights @ [0.01, 0.03, 0.05, 0.02, 0.02, 0.02] / 12 + weights[-1])


@pytest.mark.parametrize("reference", Reference)
def test_contributions_add_up_to_the_expected_shortfall(reference):
    outcome, yardstick = risk.stochastic(inputs_of(books.small_bank())), Yardstick(0.95, reference)
    assert outcome.contributions(yardstick).sum() == pytest.approx(yardstick.measure(outcome.performances[-1]).es)


def test_the_standard_error_of_the_var_matches_the_spread_over_seeds():
    settings = {"Scenarios": 1000, "Inner paths": 32, "Projection years": 3}
    runs = [var_and_error(deposit_inputs(RISING, G2, ECM, 0.01, settings | {"Seed": seed})) for seed in range(60)]
    values, errors = np.transpose(runs)
    assert 0.5 < values.std(ddof=1) / np.sqrt(np.mean(errors**2)) < 1.3  # a jackknife overstates a quantile's error
