from math import hypot

import numba
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from tests.benchmarks import deposit, peers
from tests.books import ECM, G2, RISING, deposit_inputs
from xlnmd.errors import InputError
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics.sampling import Sample, Sampling, standard_error

STILL = dict.fromkeys(ECM, 0.0)
CONTINUOUS = {"Compounding": "continuous"}
TIMES = np.arange(121) / 12


def value(inputs, sample=None, shock=0.0):
    values = inputs.pricer.value(Scenarios.shocks(inputs.today, [shock]), sample or Sample(4096))
    return values.mean[0, 0], standard_error(values.noise(0))[0]


def discounts(times):
    logs = [0, *(-rate * years for rate, years in zip(RISING.values(), (0.25, 1, 2, 5, 10), strict=True))]
    return np.exp(np.interp(times, (0, 0.25, 1, 2, 5, 10, 15), [*logs, 2 * logs[-1] - logs[-2]]))


def test_a_deposit_whose_rate_never_moves_is_a_bond_that_also_pays_its_cost():
    held = {"Side": "liability"}
    found, error = value(deposit_inputs(RISING, G2, STILL, 0.01, CONTINUOUS, held, cost=0.002))
    assert abs(-found - (0.012 / 12 * discounts(TIMES[1:]).sum() + discounts(10))) < 4 * error < 1e-4


@pytest.mark.parametrize("sampling", Sampling)
@pytest.mark.parametrize("shock", [0.0, 0.02])
def test_a_deposit_with_a_linear_rate_rule_matches_its_closed_form(sampling, shock):
    """The rate is p + h y for the one-month zero rate y, which is normal under the measure of its payment date.

    As exp(y / 12) has the forward growth as its mean there, y has the forward rate less its variance / 24.
    """
    p, h, month = 0.004, 0.6, 1 / 12
    rule = STILL | {"omega0": h}
    inputs = deposit_inputs(RISING, G2, rule, p + h * 0.02, CONTINUOUS, reference="1M")
    found, error = value(inputs, Sample(16_384, sampling=sampling), shock)

    speeds, sigmas = np.array([G2["a"], G2["b"]]), np.array([G2["sigma"], G2["eta"]])
    moves, total = sigmas * -np.expm1(-speeds * month) / (speeds * month), np.add.outer(speeds, speeds)
    diffusion = np.outer(moves, moves) * np.array([[1, G2["rho"]], [G2["rho"], 1]])
    variances = np.array([(diffusion * -np.expm1(-total * time) / total).sum() for time in TIMES[:-1]])
    shocked = discounts(TIMES) * np.exp(-shock * TIMES)
    means = -12 * np.diff(np.log(shocked)) - variances / 24
    means[0] = 0.02  # the first month pays today's rate
    assert abs(found - ((p + h * means) @ shocked[1:] / 12 + shocked[-1])) < 4 * error < 5e-5


def test_a_deposit_with_floor_and_asymmetry_agrees_with_a_textbook_simulation():
    ours, our_error = deposit.value(deposit.pricer(), 16_384, Sampling.SOBOL)
    theirs, their_error = peers.numpy_deposit(2**18)
    assert abs(ours - theirs) < 4 * hypot(our_error, their_error)


def test_revolving_tranches_renew_at_the_products_rate_and_then_run_off():
    """With no volatility, three tranches are followed one by one."""
    calm, rule = G2 | {"sigma": 0, "eta": 0}, STILL | {"p": 0.05, "g_plus": 1, "g_minus": 1}
    held, settings = {"Type": "revolving", "Maturity": "3M"}, CONTINUOUS | {"Projection years": 1}
    expected = 0.0
    for first_end in (1, 2, 3):
        last = next(end for end in range(first_end, 20, 3) if end >= 12)
        coupons = [0.02 if month <= first_end else 0.05 for month in range(1, last + 1)]
        expected += (coupons @ discounts(TIMES[1 : last + 1]) / 12 + discounts(last / 12)) / 3
    assert value(deposit_inputs(RISING, calm, rule, 0.02, settings, held))[0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("sampling", Sampling)
def test_one_and_two_threads_give_identical_numbers(sampling, monkeypatch):
    inputs, results = deposit_inputs(RISING, G2, ECM, 0.01, floor=0), []
    for threads in (1, 2):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        results.append(value(inputs, Sample(50_000, sampling=sampling)))
    assert_array_equal(*results)


@pytest.mark.parametrize("sampling", Sampling)
def test_the_reported_standard_error_matches_the_spread_over_seeds(sampling):
    inputs = deposit_inputs(RISING, G2, ECM, 0.01, floor=0)
    values, errors = np.transpose([value(inputs, Sample(4096, seed, sampling)) for seed in range(100)])
    low, high = stats.chi2.ppf([0.0005, 0.9995], 99) / 99
    assert low < values.var(ddof=1) / np.mean(errors**2) < high


def test_an_exploding_rate_is_refused_rather_than_valued():
    with pytest.raises(InputError, match="'Sight' explodes"):
        value(deposit_inputs(RISING, G2, ECM | {"phi": 1.5}, 0.01))
