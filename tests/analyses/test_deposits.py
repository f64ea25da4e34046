"""Products' models in the valuation and in the `deposits` analysis."""

import numpy as np
import pandas as pd
import pytest

import xlnmd
from tests import books, real_data
from tests.benchmarks import deposit, peers
from tests.rates.test_affine_fit import PRINTED, PRINTED_ERRORS
from tests.rules import RULES
from xlnmd.errors import InputError

FIXED = dict.fromkeys(books.ECM, 0.0)
FLAT = {"1Y": 0.04, "10Y": 0.04}
DISCOUNT = 1.04 ** (-np.arange(121) / 12)


def value(rule, curve=FLAT, **terms):
    pricer = books.deposit_inputs(curve, books.G2, rule, 0.02, **terms).pricer
    return deposit.value(pricer, 4096, deposit.Sampling.SOBOL)[0]


@pytest.mark.parametrize("form", RULES)
def test_every_model_values_a_deposit_as_numpy_does(form):
    (ours, our_error), (theirs, error) = (
        deposit.value(deposit.pricer(form), 2**15),
        peers.numpy_deposit(2**15, form=form),
    )
    assert ours == pytest.approx(theirs, abs=3.5 * np.hypot(our_error, error))


def test_quarterly_payment_is_worth_its_later_coupons():
    assert value(FIXED, payment="3M") == pytest.approx(0.005 * DISCOUNT[3::3].sum() + DISCOUNT[-1], abs=2e-5)


@pytest.mark.parametrize(
    ("model", "given", "volumes"),
    [
        ("trend", {"growth": 0.02}, 1.02 ** (np.arange(120) / 12)),
        (
            "run-off",
            {"runoff_drift": -0.01, "runoff_sigma": 0, "runoff_floor": 0.5},
            np.exp(-0.01 * np.arange(120)).clip(0.5),
        ),
        (
            "SFA",
            {"zeta": 0.1, "target": 0.6, "leaving": 0, "staying": 0, "level": 1}
            | {"market_mean": 0.03, "market_shape": 2, "customer_mean": 0.03, "customer_shape": 2},
            0.6 + 0.4 * 0.9 ** np.arange(120),
        ),
    ],
)
def test_a_changing_volume_pays_interest_and_its_changes(model, given, volumes):
    flows = volumes * 0.02 / 12 - np.diff(volumes, append=0)
    assert value(FIXED | given, **{"volume model": model}) == pytest.approx(flows @ DISCOUNT[1:], abs=2e-5)


def test_growth_above_the_interest_rate_is_refused():
    with pytest.raises(InputError, match=r"'Sight' grows by 5\.00% a year"):
        value(FIXED | {"growth": 0.05}, **{"volume model": "trend"})


def test_simulated_residuals_give_a_floor_its_bachelier_value():
    """Each month the rate returns to zero, plus a residual, and is floored there."""
    rule = {"p": 0, "h": 0, "g_plus": 1, "g_minus": 1, "sigma": 0.01}
    gain = value(rule, model="APTM", floor=0, residuals="yes") - value(rule, model="APTM", floor=0)
    assert gain == pytest.approx(0.01 / (2 * np.pi) ** 0.5 / 12 * DISCOUNT[2:].sum(), rel=0.005)


def bank(change):
    sheets = books.small_bank()
    sheets["Parameters"] = books.given(**{"G2++": books.G2})
    sheets["History"] = [["Date", "Product", "Rate", "Volume"], *change([[*row, 100] for row in sheets["History"][1:]])]
    return sheets


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda rows: rows[-10:], "too short"),
        (lambda rows: [[date, name, 1.0, volume] for date, name, _, volume in rows], "never moves"),
        (lambda rows: [*rows, [rows[-1][0], "Sight", 2.0, 100]], "has a row for .* too"),
        (lambda rows: [*rows[:-1], [*rows[-1][:3], -5]], "zero or less"),
    ],
)
def test_a_bad_history_names_the_product_and_the_cause(tmp_path, run_json, change, cause):
    result = run_json(books.save(tmp_path / "bank.xlsx", bank(change)), "--analysis", "deposits")
    messages = pd.Series([str(message) for message in result.get("errors", []) + result.get("warnings", [])])
    assert (messages.str.contains(cause) & messages.str.contains("Sight")).any(), messages


def test_the_option_adjusted_spread_makes_the_deposit_worth_its_notional(tmp_path):
    sheets = books.small_bank()
    spread = xlnmd.run_workbook(books.save(tmp_path / "a.xlsx", sheets), analyses=["deposits"])["deposits"][
        "oas"
    ].spread_bp[0]
    sheets["Positions"] = [[*sheets["Positions"][0], "Discount spread"], [*sheets["Positions"][3], spread / 100]]
    found = xlnmd.run_workbook(books.save(tmp_path / "b.xlsx", sheets), analyses=["barwert"])
    assert found["barwert"]["positions"].barwert[0] == pytest.approx(-1_200_000, rel=1e-4)


def test_every_model_runs_on_the_german_series(shared, tmp_path):
    sheets = real_data.german_deposits(shared)
    found = xlnmd.run_workbook(books.save(tmp_path / "bank.xlsx", sheets), analyses=["deposits"])["deposits"]
    errors = found["comparison"].set_index(["method", "product"]).out_of_sample_bp.unstack()
    assert errors.shape[1] == 3
    assert errors.loc[list(RULES)].gt(0).all(axis=None)
    rates = real_data.households(shared, "2021-12", "2024-12").overnight_rate
    assert errors.loc["no change", "Overnight"] == pytest.approx(
        100 * np.sqrt(((rates[1:] - rates.iloc[0]) ** 2).mean())
    )


@pytest.mark.parametrize("form", ["ECPTM", "SPTM", "SPTM13"])
def test_the_panel_estimators_run_on_four_countries(shared, form):
    rates = real_data.monthly(
        shared / "data/deposits/ecb_mir_household_rates_5_areas_monthly.csv", "2003-01", "2024-12"
    )
    sheets = real_data.german_bank(shared)
    sheets["Settings"].append(["Bank", "DE"])
    sheets["Products"][1][1] = form
    sheets["History"] = [["Date", "Product", "Bank", "Rate"]] + [
        [date, "Overnight", country, rate]
        for country in ("BE", "DE", "FR", "NL")
        for date, rate in rates[f"{country}_savings"].dropna().items()
    ]
    models = books.inputs_of(sheets).models
    assert len(models.data("Overnight").panel) == 4
    assert not models.concerns("Overnight")
    fit = models.fit("Overnight")
    assert fit.sigma < np.sqrt(np.mean(np.diff(fit.observed.values) ** 2))


def test_cir1_with_the_ecptm_gives_krombachs_savings_deposit(shared):
    """Tables 5.1 and 5.4, series SU0022 in December 2002, with the parameters of Tables 4.1 and 4.4."""
    rule = {"mu": 0.001, "phi1": -0.361, "phi2": -0.097, "phi3": 0, "g": 0.087, "h": 0.156}
    rule |= {"omega0": 0.046, "omega1": 0.014, "omega2": 0.024, "omega3": 0}
    errors = {f"error_{years}Y": error for years, error in enumerate(PRINTED_ERRORS, 1)}
    given = books.given(**{"CIR(1)": PRINTED | errors, "Savings": rule})
    found = xlnmd.run(
        real_data.curves(shared, "1972-09", "2002-12").drop(columns="0.5y").round(2),
        pd.DataFrame([books.position("non-maturity", rate=0.71, product="Savings")]),
        products=pd.DataFrame([{"Product": "Savings", "Model": "ECPTM", "Reference": "3M", "Payment": "3M"}]),
        parameters=pd.DataFrame(given[1:], columns=given[0]),
        settings={"Compounding": "continuous", "Rate model": "CIR(1)", "Curve shift": "off"},
        analyses=["barwert"],
    )["barwert"]
    assert found["positions"].barwert[0] == pytest.approx(0.760, abs=0.03)
    assert found["elasticities"].loc[0, ["down_200", "up_200"]].tolist() == pytest.approx([7.50, 6.35], abs=0.25)


def test_the_ladder_takes_the_products_place_in_positions(tmp_path):
    sheets = books.small_bank(months=200)
    ladder = xlnmd.run_workbook(books.save(tmp_path / "a.xlsx", sheets), analyses=["deposits"])["deposits"]["ladder"]
    rows = ladder.drop(columns="product").assign(rate=100 * ladder.rate)
    sheets["Positions"] = [list(rows.columns), *rows.to_numpy().tolist()]
    found = xlnmd.run_workbook(books.save(tmp_path / "b.xlsx", sheets), analyses=["barwert"])["barwert"]["positions"]
    assert found.notional.abs().sum() == pytest.approx(1_200_000)
    assert -1_200_000 < found.barwert.sum() < -1_000_000  # it pays less than the market
