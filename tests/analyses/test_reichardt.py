"""Every table of Reichardt (2006), from the shipped workbook."""

import json

import pytest

import xlnmd
from tests.examples import WORKBOOKS


@pytest.fixture(scope="module")
def printed(shared):
    return json.loads((shared / "reference/reichardt.json").read_text(encoding="utf-8"))["published"]


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    out = tmp_path_factory.mktemp("reichardt")
    results = xlnmd.run_workbook(WORKBOOKS / "margin.xlsm", out=out, analyses=["margin", "funding"])
    assert not results.warnings
    return results["margin"] | results["funding"]


def rounds_to(figures, digits=2):
    figures = [figure or 0 for figure in figures] if isinstance(figures, list) else figures
    return pytest.approx(figures, abs=0.50001 * 10**-digits)


def test_table_1(found, printed):
    for ours, theirs in (("riskless", "df_risk_free"), ("risky", "df_risky"), ("expected_share", "expectation_factor")):
        assert list(found["discount_factors"][ours]) == rounds_to(printed["table_1b"][theirs], 4)


@pytest.mark.parametrize(("table", "prefix"), [("table_2a_marktzinsmethode", ""), ("table_2b_market_value", "market_")])
def test_table_2(table, prefix, found, printed):
    for ours, theirs in (("assets", "pv_loan"), ("liabilities", "pv_issue"), ("result", "result_change")):
        assert list(found["paths"][prefix + ours]) == rounds_to(printed[table][theirs])
    assert list(found["paths"].cash) == rounds_to(printed[table]["cash"])


def test_the_margin_and_what_is_left_of_it(found, printed):
    loan, text = found["positions"].iloc[0], printed["section_III_2"]
    assert (loan.margin, loan.matched_rate) == pytest.approx((0.015, 0.04))
    assert list(found["paths"].margin_value[:3]) == rounds_to([text[f"margin_pv_t{year}"] for year in range(3)])
    assert found["paths"].cash_interest[2] == rounds_to(text["cash_interest_t2"])
    total = found["split"].iloc[-1]
    assert (total.income, total.customer_margin, total.transformation) == pytest.approx((1.5, 1.5, 0), abs=1e-9)


def test_table_3(found, printed):
    for key in ("contractual", "expected", "over_funding"):
        assert list(found["flows"][key]) == rounds_to(printed["table_3"][key]["flows"][1:])
        assert found["over_funding"][key][0] == rounds_to(printed["table_3"][key]["pv"])
    assert found["flows"].funding.sum() == rounds_to(106.80)
    assert found["flows"].funding[4] == pytest.approx(105.5 / 1.04)


def test_the_default(found, printed):
    keys = {
        "nominal_loss": "nominal_loss",
        "value": "pv_loan_marktzinsmethode",
        "market_value": "pv_loan_market_value",
        "funding_value": "pv_issue",
        "replacement_value": "pv_replacement_loan",
        "margin_value": "margin_pv",
        "market_loss": "credit_induced_market_loss",
        "valuation_loss": "valuation_loss_marktzinsmethode",
        "market_valuation_loss": "valuation_loss_market_value",
        "premium": "cds_premium_per_year",
    }
    assert list(found["default"].iloc[0][list(keys)]) == rounds_to(
        [printed["default_case_section_IV_1"][k] for k in keys.values()]
    )


def test_table_4(found, printed):
    apart, pooled, text = printed["table_4a"], printed["table_4b"], printed["section_V_2b"]
    old, alone, joined, both_apart, both = (row for _, row in found["averages"].iterrows())
    assert [both_apart.credit_spread_bp, both_apart.funding_spread_bp] == rounds_to(
        [apart["average_credit_spread_bp"], apart["average_funding_spread_bp"]]
    )
    assert old.funding_spread_bp == rounds_to(pooled["average_funding_spread_old_bp"])
    # He takes the loans' average spread for the tranches' own, which his rounded spreads leave 0.013 bp short of it.
    assert both.credit_spread_bp - alone.funding_spread_bp == rounds_to(text["new_business_disadvantage_bp"])
    assert joined.funding_spread_bp == pytest.approx((4 * 280 + 4 * 136 + 92 * 29) / 100)
    truncated = [pooled["average_funding_spread_new_bp"], text["excess_spread_bp"]]
    assert [both.funding_spread_bp - 0.005, both.excess_bp - 0.005] == rounds_to(truncated)
    assert list(found["tranches"].value) == rounds_to(pooled["pv_tranches_I"])
    assert list(1e6 * found["tranches"].gain) == rounds_to(text["gains_old_tranches_units"], -4)
    assert list(found["balance"].iloc[0]) == rounds_to([120, 100.3, 20, pooled["balancing_item"]])
