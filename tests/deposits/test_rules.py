import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.books import ECM
from tests.deposits import simulated
from tests.rules import RULES
from xlnmd.deposits import PASS_THROUGH_MODELS as MODELS
from xlnmd.deposits.observations import Observations
from xlnmd.deposits.product import Behaviour, Product
from xlnmd.market.history import MonthlySeries
from xlnmd.market.tenor import Tenor


@pytest.mark.parametrize("form", RULES)
def test_the_compiled_step_continues_a_history_as_numpy_does(form):
    data = simulated.history(form, np.zeros((300, 1)))
    behaviour = Behaviour(Product("", form, Tenor(12)), MODELS[form](**RULES[form][1]), data.until(150), 150)
    assert np.ptp(data.customer.values[149:]) > 0.005
    assert_allclose(behaviour.replay(300), data.customer.values[149:], atol=1e-12)


@pytest.mark.parametrize("form", RULES)
def test_floor_and_cap_hold(form):
    data = simulated.history(form, np.zeros((20, 1)))
    behaviour = Behaviour(Product("", form, Tenor(12), 0.005, 0.02), MODELS[form](**RULES[form][1]), data, 20)
    rates = behaviour.follow(0.01, np.tile([-0.2, 0.5], (30, len(behaviour.tenors), 1)))[0]
    assert (rates.min(), rates.max()) == (0.005, 0.02)


def test_a_step_of_the_ecm_by_hand():
    """The gap is 0.003 + 0.45 * 0.03 - 0.01, and the market rose by 0.01 last month."""
    customer, market = (MonthlySeries(np.array([4, 5]), np.array(v)) for v in ([0.008, 0.01], [0.02, 0.03]))
    data = Observations(customer, lambda _: market, 1.0)
    rates, _ = Behaviour(Product("", "ECM", Tenor(12)), MODELS["ECM"](**ECM), data, 5).follow(
        0.01, np.array([[[0.035]]])
    )
    assert rates.item() == pytest.approx(0.01 + 0.14 * 0.002 + 0.04 * 0.005 + 0.03 * 0.01 + 0.06 * 0.0065)


@pytest.mark.parametrize(("form", "name"), [("ECM", "phi"), ("ECPTM", "phi1")])
@pytest.mark.parametrize(("phi", "explosive"), [(0.9, False), (1.3, True)])
def test_an_explosive_rule_is_recognised(form, name, phi, explosive):
    assert MODELS[form](**RULES[form][1] | {name: phi}).is_explosive() is explosive
