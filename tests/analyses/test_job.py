from math import exp

import pytest

from tests import books
from tests.books import inputs_of, one_day, position
from xlnmd.analyses import job


def tables(sheets, analysis):
    return {table.key: table.rows() for table in job.run(inputs_of(sheets), [analysis]).reports[analysis].tables}


def test_the_sensitivities_of_a_zero_bond_are_the_closed_forms():
    found = tables(one_day({"1Y": 0.04}, [position("cash flow", maturity="5Y", notional=100)]), "barwert")
    barwert, row = 100 / 1.04**5, found["positions"][0]
    assert (row["barwert"], row["net_value"], row["standard_error"]) == pytest.approx((barwert, barwert - 100, 0))
    assert row["bpv"] == pytest.approx(barwert * (exp(-5e-4) - 1))
    assert found["elasticities"][0]["down_200"] == pytest.approx((exp(0.1) - 1) / 0.02)
    changes = {shock: barwert * (exp(-5e-4 * shock) - 1) for shock in (-300, -200, -100, -50, 50, 100, 200, 300)}
    assert {row["shock_bp"]: row["change"] for row in found["shocks"]} == pytest.approx(changes)


def test_portfolios_add_up_to_the_total():
    rows = tables(books.small_bank(), "barwert")["portfolios"]
    assert [row["portfolio"] for row in rows] == ["Lending", "Deposits", "Total"]
    assert rows[0]["barwert"] + rows[1]["barwert"] == pytest.approx(rows[2]["barwert"])


def test_data_after_the_valuation_date_changes_nothing():
    whole, cut = books.small_bank(), books.small_bank()
    for sheets in (whole, cut):
        sheets["Settings"].append(["Valuation date", books.month_end(12)])
        sheets["Parameters"] = books.given(**{"G2++": books.G2})
    cut["Curves"], cut["History"] = cut["Curves"][:-12], cut["History"][:-12]
    for analysis in job.MAIN_JOB:
        assert tables(whole, analysis) == tables(cut, analysis)


def test_the_main_job_leaves_out_with_a_warning_what_it_has_no_data_for():
    outcome = job.run(inputs_of(one_day(books.RISING, [position("cash flow", maturity="5Y")])))
    assert list(outcome.reports) == ["barwert"]
    assert any(warning.startswith("The analysis risk is left out. Curves!A1") for warning in outcome.warnings)


def test_a_thin_tail_is_counted_and_warned_of():
    report = job.run(inputs_of(books.small_bank()), ["risk"]).reports["risk"]
    assert any(warning.startswith("Only 1 of 57 historical scenarios") for warning in report.warnings)


@pytest.mark.parametrize(("drift", "meaningful"), [("forward", False), ("unchanged", True)])
def test_the_stochastic_rorac_is_marked_as_meaningless_under_the_forward_drift(drift, meaningful):
    sheets = books.small_bank()
    sheets["Settings"].append(["Scenario drift", drift])
    assert [row["rorac_meaningful"] for row in tables(sheets, "risk")["summary"][-2:]] == [True, meaningful]


def test_a_doubtful_fit_is_named_beside_the_value_that_rests_on_it():
    sheets = books.deposit_book(books.RISING, books.G2, books.ECM | {"phi": 1.05}, 0.01, floor=0, cap=0.1)
    assert "Sight: its rate is explosive" in job.run(inputs_of(sheets), ["barwert"]).reports["barwert"].warnings[0]
