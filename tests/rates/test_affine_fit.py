"""Krombach (2011), Table 4.1, other real curves, and simulated ones."""

import numpy as np
import pandas as pd
import pytest

import xlnmd
from tests import books, real_data
from tests.rates.test_affine import MODELS, inputs_for
from xlnmd.market.curve import Compounding
from xlnmd.market.history import CurveHistory, month_ends
from xlnmd.rates import RATE_MODELS
from xlnmd.rates.model import Drift

PRINTED = {"kappa1": 0.09241, "theta1": 29.76728, "lambda1": -0.05278, "delta0": -0.00394, "delta1": 0.00191}
PRINTED_ERRORS = [1.12e-2, 7.93e-3, 5.42e-3, 3.53e-3, 2.07e-3, 9.3e-4, 0, 7.87e-4, 1.48e-3, 2.11e-3]
BOND = pd.DataFrame([books.position("fixed", rate=3, maturity="5Y")])


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


@pytest.fixture(scope="module")
def krombachs_curves(shared):
    return real_data.curves(shared, "1972-09", "2007-12").drop(columns="0.5y").round(2)


def test_cir1_at_the_printed_parameters_has_the_printed_fit(krombachs_curves):
    errors = {f"error_{years}Y": error for years, error in enumerate(PRINTED_ERRORS, 1)}
    given, settings = books.given(**{"CIR(1)": PRINTED | errors}), {"Compounding": "continuous", "Rate model": "CIR(1)"}
    found = xlnmd.run(krombachs_curves, BOND, parameters=frame(given), settings=settings, analyses=["calibration"])
    fit = found["calibration"]["fit"].iloc[0]
    assert (fit.log_likelihood, fit.bic) == pytest.approx((19085, 19039), abs=5)
    assert fit.mae_bp == pytest.approx(28.71, abs=0.05)
    assert 100 * found["calibration"]["tenors"].mape.mean() == pytest.approx(4.889, abs=0.01)


def test_our_own_starts_reach_the_published_likelihoods(krombachs_curves):
    least = {"EA1(3)": 27250, "CIR(3)": 26700, "CIR(2)": 24080}
    settings = {"Compounding": "continuous", "Compared models": "; ".join(reversed(least))}
    ranking = xlnmd.run(krombachs_curves, BOND, settings=settings, analyses=["rate-models"])["rate-models"]["ranking"]
    assert list(ranking.model) == list(least)
    assert (ranking.log_likelihood > list(least.values())).all()


def test_every_model_calibrates_through_negative_rates_or_says_why_not(shared):
    results = xlnmd.run(
        real_data.curves(shared, "1999-01", "2025-05").iloc[:, [1, 2, 3, 5, 10]], BOND, analyses=["rate-models"]
    )
    ranking = results["rate-models"]["ranking"].set_index("model")
    assert set(ranking.index) == set(RATE_MODELS)
    assert (ranking.mae_bp < 35).all()
    assert all(
        converged or any(w.startswith(f"{n}: ") for w in results.warnings) for n, converged in ranking.converged.items()
    )
    assert any(warning.startswith("CIR: it cannot describe") for warning in results.warnings)


@pytest.mark.parametrize("name", ["Vasicek", "CIR", "CIR(2)"])
def test_a_fit_recovers_the_parameters_of_a_simulated_history_with_gaps(name):
    inputs, tenors, random = inputs_for(name), np.array([0.25, 1, 3, 5, 10]), np.random.default_rng(5)
    model = inputs.rate_model()
    normals = random.standard_normal((600, len(model.state), 1), np.float32)
    states = np.array([curves.states[0] for curves in model.scenarios(inputs.today, normals, Drift.ESTIMATED).path])
    rates = -model.log_prices(tenors, states) / tenors + [6e-4, 5e-4, 4e-4, 5e-4, 6e-4] * random.standard_normal(
        (601, 5)
    )
    rates[random.random(rates.shape) < 0.03] = np.nan
    fit = RATE_MODELS[name].fit(CurveHistory(month_ends(np.arange(601)), tenors, rates, Compounding.CONTINUOUS), {})
    assert fit.estimates.converged
    for parameter, truth in (MODELS[name] | {"error_3m": 6e-4, "error_3y": 4e-4}).items():
        assert abs(fit.estimates.values[parameter] - truth) < 3.5 * fit.estimates.standard_errors[parameter], parameter
    assert (
        np.corrcoef(fit.states @ [1e-3, 3e-3][: states.shape[1]], states @ [1e-3, 3e-3][: states.shape[1]])[0, 1] > 0.9
    )


def test_a_fit_that_is_kept_in_parameters_gives_the_same_figures_without_a_search(monkeypatch):
    sheets = books.small_bank()
    frames = {name.lower(): frame(rows) for name, rows in sheets.items()}
    frames["settings"] = dict(sheets["Settings"][1:]) | {"Rate model": "CIR++"}
    first = xlnmd.run(**frames)
    monkeypatch.setattr("xlnmd.numerics.scoring._Scoring", None)
    again = xlnmd.run(**frames | {"parameters": first["calibration"]["parameters"]})
    pd.testing.assert_frame_equal(first["risk"]["summary"], again["risk"]["summary"])
    pd.testing.assert_frame_equal(first["calibration"]["states"], again["calibration"]["states"])
