"""Core, run-off, volumes, replication, elasticity and the preparation of series."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.deposits import simulated
from xlnmd.deposits import preparation, runoff
from xlnmd.deposits.elasticity import Elasticity, constant_maturity_bond, fit_elasticity
from xlnmd.deposits.observations import Observations
from xlnmd.deposits.replication import Market, replications
from xlnmd.deposits.volumes import VOLUME_MODELS
from xlnmd.market.curve import Compounding, ZeroCurve
from xlnmd.market.history import MonthlySeries

MONTHS, MARKET, TERMS = np.arange(1, 241), simulated.market(240), (3, 12, 60)


def monthly(values):
    return MonthlySeries(np.arange(1, len(values) + 1), np.asarray(values, dtype=float))


def observed(rates, volumes=(100,) * 240):
    return Observations(monthly(rates), MARKET, 1.0, monthly(volumes))


def spot(term, lag=0):
    return MARKET(term / 12).at(MONTHS - lag)


def ladder(term):
    return np.mean([spot(term, lag) for lag in range(term)], axis=0)


def mixes(data, cap=np.inf):
    return replications(Market(data, MONTHS, TERMS, 0.0), 240, cap)


def test_the_core_lies_two_deviations_below_the_last_years_mean():
    assert runoff.core(monthly([90, 110] * 12))[-1] == pytest.approx(100 - 20 * (24 / 23) ** 0.5)


def test_the_run_off_is_a_lognormal_quantile_down_to_its_floor():
    expected = stats.lognorm(0.02 * 12**0.5, scale=np.exp(-0.012)).ppf(0.1)
    assert_allclose(runoff.RunOff(-0.001, 0.02, 0.7).remaining(np.array([0, 12, 600])), [1, expected, 0.7])


def test_outflows_of_a_volume_that_loses_one_percent_a_month():
    scenarios = runoff.outflow_scenarios(monthly(0.99 ** np.arange(60)), 4)
    assert scenarios == pytest.approx((1 - 0.99**4, 1 - 0.99**4, 0.02))


def test_the_backtest_counts_windows_that_do_not_overlap():
    volumes = 100.0 + np.arange(61) % 2
    volumes[40:] *= 0.8
    windows, breaches, p_value = runoff.backtest(monthly(volumes), 12, 24)
    assert (windows, breaches, p_value) == (3, 1, pytest.approx(1 - 0.9**3))


def test_the_trend_of_a_volume_is_recovered():
    found = VOLUME_MODELS["trend"].fit(observed(spot(12), 1.03 ** (MONTHS / 12)), {})
    assert found.values["growth"] == pytest.approx(0.03)


def test_the_stochastic_factors_follow_thallers_recursion_and_are_recovered():
    fixed = {"market_mean": 0.03, "market_shape": 4.0, "customer_mean": 0.02, "customer_shape": 3.0}
    truth, random = {"zeta": 0.3, "leaving": -0.05, "staying": 0.03}, np.random.default_rng(1)
    market, customer, volumes = spot(12), 0.7 * spot(3), [1.0]
    for pull in -0.05 * stats.gamma.cdf(market, 4, scale=0.03 / 4) + 0.03 * stats.gamma.cdf(
        customer, 3, scale=0.02 / 3
    ):
        volumes.append(volumes[-1] + 0.3 * (1.03 - volumes[-1]) + pull)
    rule = VOLUME_MODELS["SFA"].rule(fixed | truth | {"target": 1.03, "level": 1.0}, 241)
    assert_allclose(rule.follow(market[:, None], customer[:, None])[:, 0], volumes[1:], atol=1e-5)
    found = VOLUME_MODELS["SFA"].fit(observed(customer, volumes[1:] + random.normal(0, 1e-5, 240)), fixed).values
    assert {name: found[name] for name in truth} == pytest.approx(truth, rel=0.1)  # a sample's trend is not quite 0


@pytest.mark.parametrize(
    ("method", "yields", "years"),
    [
        ("Maes-Timmermans", spot, 0.3 * 0.25 + 0.7 * 5),
        *((f"moving ladders{kind}", ladder, (0.3 * 4 + 0.7 * 61) / 24) for kind in ("", ", dynamic", ", compensated")),
        ("Bardenhewer", ladder, (0.3 * 4 + 0.7 * 61) / 24),
    ],
)
def test_replication_recovers_a_mix_and_its_margin(method, yields, years):
    mix = mixes(observed(0.3 * yields(3) + 0.7 * yields(60) - 0.012))[method]
    assert [*mix.weights, mix.margin, mix.years] == pytest.approx([0.3, 0, 0.7, 0.012, years], abs=1e-4)


def test_replication_finds_a_floored_rate_and_respects_a_cap():
    data = observed(np.maximum(0.3 * spot(3) + 0.7 * spot(60) - 0.025, 0))
    assert mixes(data)["Maes-Timmermans, floor"].weights == pytest.approx([0.3, 0, 0.7], abs=1e-4)
    assert mixes(data, 2.0)["Maes-Timmermans"].years == pytest.approx(2.0)
    assert mixes(data, 0.1)["Maes-Timmermans"] is None


def test_new_volume_earns_todays_rates():
    """The volume doubles in month 100."""
    market = Market(observed(spot(3), np.where(MONTHS < 100, 1, 2)), MONTHS, [3], 0.0)
    market = replace(market, data=replace(market.data, market_of=lambda _: MARKET(0.25)))
    old, new = ladder(3)[99], spot(3)[99]
    assert market.with_volume(True).yields[0, 99] == pytest.approx((old + new) / 2)
    price = sum((spot(3)[97 + k] - new) * (k + 1) / 12 for k in range(3)) / 3
    assert market.with_volume(False).yields[0, 99] == pytest.approx(old - 12 * price / 2, abs=2e-5)


def test_the_elasticity_approach_finds_tenor_lag_and_floor():
    rule = fit_elasticity(observed(0.002 + 0.4 * np.maximum(spot(60, 4), 0.02)), [0.25, 1, 5])
    assert (rule.tenor, rule.lag, rule.floor, rule.intercept, rule.elasticity) == pytest.approx(
        (5, 4, 0.02, 0.002, 0.4)
    )


def test_a_constant_maturity_bond_on_the_one_year_rate_is_a_floater():
    curve, rule = ZeroCurve(np.array([1.0, 10.0]), np.array([0.02, 0.04])), Elasticity(1.0, 0, -np.inf, 0, 1, 0, 1)
    value, durations = constant_maturity_bond(rule, curve, Compounding.ANNUAL, 10, np.array([1.0, 5.0, 10.0]))
    assert [value, *durations] == pytest.approx([1, 1, 0, 0], abs=1e-6)


def test_gaps_are_filled_by_regression_unless_they_are_many():
    full, others = 0.01 + 0.5 * spot(12) - 0.2 * spot(60), [MARKET(tenor) for tenor in (0.25, 1, 5, 10)]
    few, many = (MonthlySeries(MONTHS[MONTHS % n != 3], full[MONTHS % n != 3]) for n in (20, 5))
    assert_allclose(preparation.fill_gaps(few, others).values, full)
    assert preparation.fill_gaps(many, others) is many


def test_the_banks_average_is_trimmed():
    banks = {str(i): monthly([rate]) for i, rate in enumerate([-5, *[0.01] * 38, 9])}
    assert preparation.average_of(banks).values == pytest.approx([0.01])


def test_the_reference_rate_is_found_and_cointegrated():
    random = np.random.default_rng(3)
    walk = 0.03 + np.cumsum(random.normal(0, 0.002, 240))
    markets = {1.0: monthly(walk), 5.0: MARKET(5)}
    data = Observations(monthly(0.5 * walk + random.normal(0, 2e-4, 240)), markets.get, 1.0)
    assert np.argmax(preparation.reference_fits(data, [5.0, 1.0])) == 1
    tests = preparation.unit_root_tests(data)
    assert tests["Engle-Granger"][1] < 0.01 < 0.05 < tests["ADF, reference rate"][1]
