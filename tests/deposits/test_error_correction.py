import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from tests.books import ECM
from xlnmd.deposits.error_correction import ErrorCorrection
from xlnmd.deposits.product import Behaviour, Product
from xlnmd.market.history import MonthlySeries
from xlnmd.market.tenor import Tenor


def simulated(months):
    """Krombach (2011), 4.17."""
    random = np.random.default_rng(5)
    market = 0.03 + 0.02 * np.sin(np.arange(months) / 9) + 0.002 * random.standard_normal(months)
    own = [0.016, 0.016]
    for t in range(2, months):
        gap = ECM["p"] + ECM["h"] * market[t - 1] - own[-1]
        change = ECM["phi"] * (own[-1] - own[-2]) + ECM["g_plus"] * max(gap, 0) + ECM["g_minus"] * min(gap, 0)
        change += ECM["omega0"] * (market[t] - market[t - 1]) + ECM["omega1"] * (market[t - 1] - market[t - 2])
        own.append(own[-1] + change + 1e-4 * random.standard_normal())
    return MonthlySeries(np.arange(months), np.array(own)), MonthlySeries(np.arange(months), market)


def test_a_fit_recovers_the_parameters_although_months_are_missing():
    own, market = simulated(400)
    kept = own.months % 37 != 5
    estimates = ErrorCorrection.fit(MonthlySeries(own.months[kept], own.values[kept]), market, {}).estimates
    assert not estimates.concerns()
    for name, truth in ECM.items():
        assert abs(estimates.values[name] - truth) < 3.5 * estimates.standard_errors[name] < max(truth, 0.2)


def test_with_a_given_equilibrium_the_fit_is_statsmodels_regression():
    own, market = simulated(200)
    gap = (ECM["p"] + ECM["h"] * market.values - own.values)[1:-1]
    changes, moves = np.diff(own.values), np.diff(market.values)
    columns = [changes[:-1], moves[1:], moves[:-1], gap.clip(min=0), gap.clip(max=0)]
    theirs = sm.OLS(changes[1:], np.column_stack(columns)).fit()
    ours = ErrorCorrection.fit(own, market, {"p": ECM["p"], "h": ECM["h"]})
    assert_allclose(list(ours.estimates.values.values())[2:], theirs.params, rtol=1e-4)
    assert_allclose(list(ours.estimates.standard_errors.values()), theirs.bse, rtol=1e-4)
    assert ours.log_likelihood == pytest.approx(theirs.llf)


def test_the_compiled_step_continues_the_history_and_respects_floor_and_cap():
    """Worked by hand: the gap is 0.003 + 0.45 * 0.03 - 0.01, and the market rose by 0.01 last month."""
    customer, market = (MonthlySeries(np.array([4, 5]), np.array(v)) for v in ([0.008, 0.01], [0.02, 0.03]))
    behaviour = Behaviour(Product("", "ECM", Tenor(12), 0.005, 0.02), ErrorCorrection(**ECM), customer, market, 5)
    rates = behaviour.follow(0.01, np.array([[0.035, -0.2, 0.5]]))[0]
    assert_allclose(rates[0], [0.01 + 0.14 * 0.002 + 0.04 * 0.005 + 0.03 * 0.01 + 0.06 * 0.0065, 0.005, 0.02])


@pytest.mark.parametrize(("phi", "explosive"), [(0.9, False), (1.1, True)])
def test_an_explosive_rule_is_recognised(phi, explosive):
    assert ErrorCorrection(**ECM | {"phi": phi}).is_explosive() is explosive
