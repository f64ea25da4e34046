"""Luetke Schelhowe (2009), Tables 3.7 and B.3: one loan under twelve ways of funding it."""

import json
import math

import pytest

from tests import books, real_data
from xlnmd.templates import papers


@pytest.mark.parametrize(
    ("table", "day"), [("table_3_7_start_2006", "2006-06-23"), ("table_B_3_start_2001", "2001-02-13")]
)
def test_historical_vars_match_to_the_cent_and_stochastic_ones_within_four_percent(
    table, day, shared, tmp_path, run_json
):
    paper = json.loads((shared / "reference/luetke_schelhowe.json").read_text(encoding="utf-8"))
    curves = real_data.curves(shared, "1972-09", "2009-02")[["1.0y", "2.0y", "3.0y"]].round(2)
    today = next(date for date in curves.index if str(date)[:7] == day[:7])
    fixed_rate = 100 * math.expm1(curves.loc[today, "3.0y"] / 100)
    funding = [
        ("floating", None, "3M"),
        ("floating", None, "6M"),
        ("floating", None, "1Y"),
        ("fixed", fixed_rate, "1Y"),
    ]
    positions = [["Name", "Side", "Type", "Notional", "Rate", "Maturity", "Frequency", "Portfolio"]]
    for strategy, weights in paper["printed_inputs"]["strategy_weights"].items():
        positions.append(["Loan", "asset", "fixed", 100_000, 8, "3Y", "1Y", strategy])
        for weight, (kind, rate, frequency) in zip(weights, funding, strict=True):
            positions.append(["Funding", "liability", kind, 100_000 * weight, rate, "3Y", frequency, strategy])
    settings = {
        "Setting": "Value",
        "Valuation date": today,
        "History to": curves.index[-1],
        "Compounding": "continuous",
        "Historical changes": "relative",
        "Floater projection": "current",
        "Confidence": 0.95,
    }
    sheets = {
        "Settings": list(settings.items()),
        "Curves": real_data.curve_sheet(curves),
        "Positions": positions,
        "Parameters": books.given(**{"G2++": paper["printed_inputs"]["g2pp"][day]}),
    }

    result = run_json(books.save(tmp_path / "paper.xlsx", sheets), "--analysis", "risk")

    assert any("look ahead" in warning for warning in result["warnings"])
    for method, tolerance in (("historical", {"abs": 0.005}), ("stochastic", {"rel": 0.04})):
        found = {
            row["portfolio"]: row["var"] for row in result["reports"]["risk"]["summary"] if row["method"] == method
        }
        del found["Total"]
        published = {strategy: row["var95"] for strategy, row in paper["published"][table][method].items()}
        assert len(published) == 12
        assert found == pytest.approx(published, **tolerance)


@pytest.mark.parametrize(
    ("table", "day"), [("table_3_7_start_2006", "2006-06-23"), ("table_B_3_start_2001", "2001-02-13")]
)
def test_the_shipped_mixes_give_the_realised_performances_means_and_roracs(table, day, shared):
    paper = json.loads((shared / "reference/luetke_schelhowe.json").read_text(encoding="utf-8"))
    curves = real_data.curves(shared, "1972-09", "2009-02")[["1.0y", "2.0y", "3.0y"]].round(2)
    today = next(date for date in curves.index if str(date)[:7] == day[:7])
    sheets = books.with_settings(books.sheets_of(papers.funding_mix()), valuation_date=today, scenarios=256)
    sheets["Positions"][-1][4] = 100 * math.expm1(curves.loc[today, "3.0y"] / 100)

    found = books.tables_of(sheets | {"Curves": real_data.curve_sheet(curves)}, "benchmark")["alternatives"]

    ours, printed = found[found.method == "historical"].set_index("name"), paper["published"][table]
    assert len(printed["historical"]) == 12
    for name, row in printed["historical"].items():
        assert ours.realised[name] == pytest.approx(printed["realised_performance"][name], abs=0.0051)
        assert ours["var"][name] == pytest.approx(row["var95"], abs=0.0051)
        assert ours.performance[name] == pytest.approx(row["mean"], abs=0.15)
        assert 100 * ours.rorac[name] == pytest.approx(row["rorac_pct"], abs=0.02)
    if day > "2006":  # XII earns more than VI for less risk; the two pure ends cannot be beaten
        assert not ours.efficient["VI"] and ours.efficient["I"] and ours.efficient["IV"]
