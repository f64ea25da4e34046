"""Functions of models and books give what a run gives, and what closed forms say."""

from math import exp, sqrt
from statistics import NormalDist

import pandas as pd
import pytest

import xlnmd
from tests import books
from tests.functions.calls import answer, column, reason, rows
from xlnmd.functions import evaluation

BANK = books.small_bank()
CURVES, PRODUCTS, HISTORY, PARAMETERS = (BANK[name] for name in ("Curves", "Products", "History", "Parameters"))
WHOLE = (CURVES, BANK["Positions"], PRODUCTS, PARAMETERS, HISTORY, BANK["Settings"], "percent")
FLAT = [["1Y", 0.03], ["10Y", 0.03]]
STICKY = dict.fromkeys(books.ECM, 0.0)


def run(**changes):
    sheets = {name.lower(): pd.DataFrame(table[1:], columns=table[0]) for name, table in (BANK | changes).items()}
    return xlnmd.run(**sheets | {"settings": dict(BANK["Settings"][1:])})


@pytest.fixture(scope="module")
def results():
    return run()


def test_barwert_and_elasticity_equal_the_runs(results):
    found, report = rows("ELASTICITY", *WHOLE), results["barwert"]
    assert column(rows("BARWERT", *WHOLE), "Barwert") == pytest.approx(list(report["positions"].barwert), rel=1e-12)
    total = report["shocks"].set_index("shock_bp").elasticity[200]
    assert column(found, "+200 bp") == pytest.approx([*report["elasticities"].up_200, total])


def test_the_three_var_functions_equal_the_runs(results):
    for method, summary in results["risk"]["summary"].groupby("method"):
        found = rows(f"VAR_{method.upper()}", *WHOLE)
        assert (column(found, "VaR"), column(found, "ES")) == (list(summary["var"]), list(summary.es))
    assert column(rows("VAR_COMPARE", *WHOLE), "Of which shape") == list(results["risk"]["difference"]["shape"])
    assert "lie in the tail" in answer("VAR_HISTORICAL", *WHOLE).note


def test_one_deposit_equals_its_row_in_the_run(results):
    terms = [["Floor", 0], ["Notional", 1.2e6]]
    found = rows("DEPOSIT", CURVES, PARAMETERS, 1.1, "1Y", terms, HISTORY, "Paths=256", "percent")
    assert found == [pytest.approx(list(results["barwert"]["positions"].iloc[2][["barwert", "standard_error"]]))]


def test_a_deposit_whose_rate_never_moves_is_a_monthly_bond():
    parameters = books.given(**{"G2++": books.G2, "Mine": STICKY})
    ((value, error),) = rows("DEPOSIT", FLAT, parameters, 0.01, "3M", "Cost=0.5%", None, "Projection years=5")
    bond = sum(0.015 / 12 * 1.03 ** (-month / 12) for month in range(1, 61)) + 1.03**-5
    assert abs(value + bond) < 4 * error < 1e-4


def test_calibrations_chain_and_equal_the_runs():
    expected = run(Parameters=PARAMETERS[:1])["calibration"]["parameters"]
    rates = rows("CALIBRATE_RATES", CURVES, "percent")
    both = rows("CALIBRATE_DEPOSIT", CURVES, HISTORY, PRODUCTS, rates, "percent")
    assert column(both, "Value") == list(expected.value)
    assert both[: len(rates)] == rates

    bare = rows("CALIBRATE_DEPOSIT", CURVES, [[date, rate] for date, _, rate in HISTORY[1:]], "1Y", "percent")
    assert column(bare, "Value") == column(both, "Value")[-7:]
    chained, stacked = (rows("DEPOSIT", FLAT, table, 0.01, "1Y") for table in (both, rates + bare))
    assert chained == stacked


def test_a_doubtful_fit_is_never_used_unseen():
    noise = [HISTORY[0], *([date, name, 1 + 0.001 * i * i] for i, (date, name, _) in enumerate(HISTORY[1:]))]
    arguments = (CURVES, BANK["Positions"], PRODUCTS, books.given(**{"G2++": books.G2}), noise, "percent")
    assert "NMD_CALIBRATE" in reason("BARWERT", *arguments)
    table = rows("CALIBRATE_DEPOSIT", CURVES, noise, PRODUCTS, arguments[3], "percent")
    assert table[-1][-1].startswith("Doubtful")
    assert "Doubtful" in answer("FORECAST", FLAT, table, 0.01, "1Y").note


def test_cash_flows_of_a_bond_are_its_coupons_and_notional():
    bond = books.table([books.position("fixed", side="liability", notional=100, rate=0.04, maturity="18M")])
    assert rows("CASHFLOWS", FLAT, bond)[1:] == [["fixed", 0.5, -4], ["fixed", 1.5, -104]]


def test_a_forecast_closes_the_gap_geometrically_and_stops_at_the_cap():
    rule = books.given(Mine=STICKY | {"h": 0.5, "g_plus": 0.5})
    free, capped = (rows("FORECAST", FLAT, rule, 0.0, "1Y", terms, [[0.03] * 3]) for terms in (None, "Cap=1%"))
    assert column(free, "Customer rate") == pytest.approx([0.015 * (1 - 0.5**month) for month in range(4)])
    assert column(capped, "Customer rate") == pytest.approx([0, 0.0075, 0.01, 0.01])
    assert column(rows("FORECAST", FLAT, rule, 0.0, "1Y"), "Market rate") == pytest.approx([0.03] * 121)


def test_rate_quantiles_are_hull_whites_normal_ones():
    a, sigma, settings = 0.1, 0.01, "Rate model=Hull-White; Scenario drift=unchanged; Compounding=continuous"
    model = books.given(**{"Hull-White": {"a": a, "sigma": sigma}})
    deviation = sigma * sqrt((1 - exp(-2 * a * 3)) / (2 * a)) * (1 - exp(-a * 5)) / (a * 5)
    for _, level, rate, error in rows("RATE_QUANTILES", FLAT, model, "5Y", "3Y", None, settings)[1:]:
        assert abs(rate - NormalDist(0.03, deviation).inv_cdf(level)) < 4 * error < 1e-3


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("BARWERT", (FLAT, BANK["Positions"][:2]), "positions, row 2, column 6: a maturity date needs a day"),
        ("BARWERT", (CURVES, BANK["Positions"][1:], "percent"), "has no header"),
        ("BARWERT", (CURVES, BANK["Positions"], None, PARAMETERS, "percent"), "the terms of 'Sight' are missing"),
        (
            "BARWERT",
            (FLAT, books.table([books.position("floating", maturity="1Y", spred=0.01)])),
            "Did you mean Spread",
        ),
        ("BARWERT", (*WHOLE[:5], "Pahts=16", "percent"), "Did you mean 'Paths'"),
        ("VAR_HISTORICAL", (FLAT, books.table([books.position("cash flow", maturity="1Y")])), "too short"),
        ("DEPOSIT", (FLAT, PARAMETERS, 0.01, "1Y", "Flor=0"), "Did you mean 'Floor'"),
        ("DEPOSIT", (FLAT, PARAMETERS, 1.1, "1Y"), "rate: 1.1 means 110%"),
        ("DEPOSIT", (FLAT, PARAMETERS, 0.01, "1Y", None, HISTORY), "a history needs a valuation date"),
        ("DEPOSIT", (FLAT, books.given(A=STICKY, B=STICKY), 0.01, "1Y"), "several products"),
        ("FORECAST", (FLAT, PARAMETERS, 0.01, "1Y", None, [[0.03, None, 0.03]]), "gaps"),
        ("FORECAST", (FLAT, PARAMETERS, 0.01, "1Y", None, [[3, 3]]), "wrong unit"),
        ("RATE_QUANTILES", (FLAT, books.given(**{"G2+": books.G2}), "1Y", 1), "G2+ has no parameter"),
    ],
)
def test_bad_input_is_named(name, arguments, expected):
    assert expected in reason(name, *arguments)


def test_an_unchanged_call_is_not_computed_again_and_the_cache_is_bounded(monkeypatch):
    first = answer("BARWERT", *WHOLE)
    assert answer("BARWERT", *WHOLE) is first
    assert answer("BARWERT", *WHOLE[:5], "Paths=256; Seed=2", "percent").rows != first.rows
    monkeypatch.setattr(evaluation, "_cache", evaluation.LRUCache(1000, evaluation._size))
    for years in range(30):
        rows("DISCOUNT", FLAT, years)
    assert len(evaluation._cache) < 10
