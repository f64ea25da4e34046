from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.optimize import curve_fit
from statsmodels.miscmodels.ordinal_model import OrderedModel

from tests.books import ECM
from tests.deposits.simulated import history, noise
from tests.rules import RULES
from xlnmd.deposits import PASS_THROUGH_MODELS as MODELS
from xlnmd.deposits.error_correction import fit_jointly
from xlnmd.market.history import MonthlySeries


def recovered(estimates, truth):
    for name, value in truth.items():
        assert abs(estimates.values[name] - value) < 3.5 * estimates.standard_errors[name] < max(abs(value), 0.2), name


def series(data):
    return data.customer.values, data.market.at(data.customer.months)


@pytest.mark.parametrize("form", RULES)
def test_a_fit_recovers_the_parameters_although_months_are_missing(form):
    data = history(form, noise(form, 1500))
    kept = data.customer.months % 37 != 5
    customer = MonthlySeries(data.customer.months[kept], data.customer.values[kept])
    estimates = MODELS[form].fit(replace(data, customer=customer), {}).estimates
    assert not estimates.concerns()
    recovered(estimates, RULES[form][1])


def test_with_a_given_equilibrium_the_ecm_is_statsmodels_regression():
    own, market = series(data := history("ECM", noise("ECM", 200)))
    gap, changes, moves = (ECM["p"] + ECM["h"] * market - own)[1:-1], np.diff(own), np.diff(market)
    columns = [changes[:-1], moves[1:], moves[:-1], gap.clip(min=0), gap.clip(max=0)]
    theirs = sm.OLS(changes[1:], np.column_stack(columns)).fit()
    ours = MODELS["ECM"].fit(data, {"p": ECM["p"], "h": ECM["h"]})
    assert_allclose(list(ours.estimates.values.values())[2:], theirs.params, rtol=1e-4)
    assert_allclose(list(ours.estimates.standard_errors.values()), theirs.bse, rtol=1e-4)
    assert ours.log_likelihood == pytest.approx(theirs.llf)


def test_the_aptm_is_scipys_least_squares():
    own, market = series(data := history("APTM", noise("APTM", 200)))

    def change(_, p, h, up, down):
        gap = h * market[1:] - p - own[:-1]
        return up * gap.clip(min=0) + down * gap.clip(max=0)

    theirs, _ = curve_fit(change, None, np.diff(own), list(RULES["APTM"][1].values()))
    assert_allclose(list(MODELS["APTM"].fit(data, {}).estimates.values.values()), theirs, rtol=1e-4)


def test_the_maptm_has_statsmodels_newey_west_errors():
    data = history("MAPTM", noise("MAPTM", 300))
    *others, last = (
        np.convolve(data.market_of(n / 12).values, np.ones(n) / n, "valid")[-300:] for n in (3, 12, 60, 120)
    )
    regression = sm.OLS(data.customer.values - last, sm.add_constant(np.transpose(others - last)))
    theirs = regression.fit(cov_type="HAC", cov_kwds={"maxlags": 4})
    ours = MODELS["MAPTM"].fit(data, {}).estimates
    assert_allclose(list(ours.values.values()), theirs.params, rtol=1e-5)
    assert_allclose(list(ours.standard_errors.values()), theirs.bse, rtol=1e-4)


@pytest.mark.parametrize("banks", [1, 5])
def test_without_autocorrelation_the_ecptm_is_statsmodels_regression_on_bank_dummies(banks):
    data = history("ECPTM", noise("ECPTM", 120, banks) + 1e-4 * np.arange(banks))
    market, blocks = series(data)[1], []
    for bank, own in zip(np.eye(banks), (one.values for one in data.banks.values()), strict=True):
        lags = [np.diff(rates)[3 - k : 119 - k] for rates in (own, market) for k in range(4)]
        blocks.append(np.column_stack([*lags, -own[3:-1], market[3:-1], np.tile(bank, (116, 1))]))
    stacked = np.vstack(blocks)
    theirs, ours = sm.OLS(stacked[:, 0], stacked[:, 1:]).fit(), MODELS["ECPTM"].fit(data, {"rho": 0.0}).estimates
    names = ["phi1", "phi2", "phi3", "omega0", "omega1", "omega2", "omega3", "g"]
    assert_allclose([ours.values[name] for name in names], theirs.params[:8], rtol=1e-4)
    assert_allclose([ours.standard_errors[name] for name in names], theirs.bse[:8], rtol=1e-3)
    assert ours.values["mu"] + ours.values["effect"] == pytest.approx(theirs.params[9], rel=1e-4)


def test_a_panel_recovers_autocorrelation_and_the_banks_own_effect():
    errors = noise("ECPTM", 600, 12)
    for month in range(1, 600):
        errors[month] += 0.4 * errors[month - 1]
    estimates = MODELS["ECPTM"].fit(history("ECPTM", errors + np.linspace(-3e-4, 3e-4, 12)), {}).estimates
    recovered(estimates, RULES["ECPTM"][1] | {"rho": 0.4})
    assert estimates.values["effect"] == pytest.approx(-3e-4, abs=3e-5)


def test_the_sptm_is_statsmodels_ordered_logit():
    own, market = 100 * np.array(series(data := history("SPTM", noise("SPTM", 600))))
    model = OrderedModel(
        np.diff(own).round(6), np.column_stack([np.diff(market), (own - market)[:-1], market[1:]]), distr="logit"
    )
    theirs, ours = model.fit(method="newton", disp=False), MODELS["SPTM"].fit(data, {})
    expected = [*theirs.params[:3], *model.transform_threshold_params(theirs.params)[1:-1]]
    assert_allclose([ours.estimates.values[name] for name in RULES["SPTM"][1]], expected, rtol=1e-3)
    assert_allclose(list(ours.estimates.standard_errors.values())[:3], theirs.bse[:3], rtol=1e-3)
    assert ours.log_likelihood == pytest.approx(theirs.llf)


def test_a_panel_recovers_random_effects_and_group_dummies():
    effects = np.random.default_rng(2).normal(0, 0.6, 80) + np.arange(80) % 2
    groups = {f"B{i}": "cooperative" if i % 2 else "savings" for i in range(80)}
    estimates = MODELS["SPTM"].fit(history("SPTM", noise("SPTM", 150, 80) + effects, groups=groups), {}).estimates
    recovered(estimates, RULES["SPTM"][1] | {"effect_sigma": 0.6, "group cooperative": 1.0})


def test_correlated_errors_sharpen_a_joint_fit():
    first = noise("ECM", 4000)
    products = {"A": history("ECM", first), "B": history("ECM", 0.2 * noise("ECM", 4000, seed=6) - first)}
    jointly, alone = fit_jointly(products, {"A": {}, "B": ECM}), MODELS["ECM"].fit(products["A"], {}).estimates
    recovered(jointly["A"].estimates, ECM)
    gain = jointly["A"].estimates.standard_errors["omega0"] / alone.standard_errors["omega0"]
    assert gain == pytest.approx(0.2 / np.hypot(0.2, 1), rel=0.1)  # the root of 1 - the squared correlation
