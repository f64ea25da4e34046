"""The shipped workbooks in LibreOffice, with their own macros."""

import shutil

import openpyxl
import pytest
import xlsxwriter

import xlnmd
from tests import examples
from tests.calc.office import running
from tests.packages import named_table, parts
from xlnmd.analyses.job import ANALYSES, MAIN_JOB
from xlnmd.functions import FUNCTIONS
from xlnmd.functions.evaluation import Passed, evaluate
from xlnmd.sheets import schema
from xlnmd.templates import controls, macros, self_test

TREASURY = examples.WORKBOOKS / "treasury.xlsm"
CHANGES = {"Positions!D2": 333e6, "Curves!I361": 3.5} | {
    f"Settings!B{row}": examples.value2(self_test.QUICK[field.name])
    for row, field in enumerate(schema.SETTING_FIELDS, 2)
    if field.name in self_test.QUICK
}
WRITES = {
    "Calibrate": "xlnmd_calibration_parameters",
    "Barwert": "xlnmd_barwert_positions",
    "Risk": "xlnmd_risk_quantiles",
    "Deposits": "xlnmd_deposits_comparison",
    "Supervisory": "xlnmd_supervisory_eve",
    "Rate models": "xlnmd_rate_models_ranking",
    "Model risk": "xlnmd_model_risk_grid",
    "Strategy": "xlnmd_strategy_bank",
    "Benchmark": "xlnmd_benchmark_alternatives",
    "Backtest": "xlnmd_backtest_summary",
    "Liquidity": "xlnmd_liquidity_outcomes",
    "Duration": "xlnmd_duration_positions",
    "Immunisation": "xlnmd_immunisation_conditions",
    "Margin": "xlnmd_margin_paths",
    "Funding": "xlnmd_funding_tranches",
    "Run this analysis": "xlnmd_barwert_shocks",
    "Run all": "xlnmd_summary_figures",
}


@pytest.fixture(scope="module")
def headless(tmp_path_factory):
    """A copy with the same changes, run without a spreadsheet."""
    book = openpyxl.load_workbook(TREASURY)
    for address, value in CHANGES.items():
        sheet, _, cell = address.partition("!")
        book[sheet][cell] = value
    book.save(path := tmp_path_factory.mktemp("headless") / "treasury.xlsx")
    xlnmd.run_workbook(path, analyses=[name for name in ANALYSES if name not in MAIN_JOB])
    return path, xlnmd.run_workbook(path)


@pytest.fixture
def treasury(office, tmp_path):
    office.load(shutil.copy(TREASURY, tmp_path / TREASURY.name))
    return office


@pytest.fixture
def changed(treasury):
    treasury.calculate_automatically(False)
    for address, value in CHANGES.items():
        treasury.enter(address, value)
    treasury.enter("Positions!D2", "=Positions.Z1")  # and the formula is left out of date
    treasury.enter("Positions!Z1", CHANGES["Positions!D2"])
    return treasury


def test_each_button_sees_unsaved_changes_and_writes_the_headless_numbers(changed, headless):
    assert set(changed.buttons("Guide")) == {"Import", "Check inputs", *WRITES}
    changed.click("Guide", "Check inputs")
    assert changed.values("xlnmd_check_counts")[1] == [0, 0]
    for label, name in WRITES.items():
        if label == "Run this analysis":
            changed.enter("xlnmd_barwert_shocks", [[0] * 5] * 9)
        changed.click("Guide", label)
        assert examples.flat(changed.values(name)) == examples.close_to(named_table(headless[0], name)), label
    assert changed.state() == {"selection": "Summary!A1", "automatic": False, "painting": True}


def test_the_import_button_fills_the_template_and_tells_what_it_added(office, tmp_path):
    office.load(shutil.copy(examples.WORKBOOKS / "template.xlsm", tmp_path / "bank.xlsm"))
    office.pick([])
    office.click("Guide", "Import")
    assert office.values("Curves!A2") == [[""]]
    (path := tmp_path / "Zinskurve für Mai.csv").write_text("Datum;3M;4J\n30.05.2025;1,95;2,4\n")
    office.pick([path.as_uri()])
    office.click("Guide", "Import")
    assert [office.shown(f"Curves!{cell}") for cell in ("A2", "B2", "L1", "L2")] == ["2025-05-30", "1.95", "4Y", "2.4"]
    assert office.state()["selection"] == "Import!A1"
    assert any("added 1 row from row 2 on" in line for (line,) in office.values("Import!A1:A9"))


def test_every_function_follows_a_change_and_gives_the_headless_numbers(changed, headless):
    changed.enter("Functions!B9", 0.025)  # the 1Y rate of todays_curve
    changed.recalculate()
    found = {name: changed.values(f"Functions!{place}") for name, place in examples.places().items()}
    assert set(found) == set(FUNCTIONS)
    for name, function in FUNCTIONS.items():
        ranges = [changed.used(a.name) if hasattr(a, "name") else [[a]] for a in function.example]
        direct = evaluate(name, list(map(Passed, ranges))).rows
        assert examples.flat(found[name]) == examples.close_to(direct, rel=1e-9), name
    results = headless[1]
    assert found["NMD_DISCOUNT"][1] == [pytest.approx(1 / 1.025)]
    assert [row[1] for row in found["NMD_BARWERT"][1:]] == pytest.approx(list(results["barwert"]["positions"].barwert))
    assert [row[3] for row in found["NMD_VAR_COMPARE"][1:]] == pytest.approx(
        list(results["risk"]["difference"].difference)
    )


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("=NMD_DISCOUNT(todays_curve;-1)", "times: -1 is not a time"),
        ("=NMD_DISCOUNT(todays_curve;L1:L2)", "Functions!L2: the cell holds the error #N/A"),
        ("=NMD_DISCOUNT(todays_curve)", "times: the argument is empty or missing"),
    ],
)
def test_a_failure_is_a_real_error_with_a_reason(formula, reason, treasury):
    cells = {"L1": 1, "L2": "=NA()", "M1": formula, "M2": "=ERROR.TYPE(M1)", "M3": '=NMD_DISCOUNT(todays_curve;"x")'}
    for cell, value in (cells | {"M4": "=NMD_DISCOUNT(todays_curve;M1)", "M5": "=NMD_WHY(M1)"}).items():
        treasury.enter(f"Functions!{cell}", value)
    assert treasury.values("Functions!M2") == [[3]]
    assert treasury.shown("Functions!M5").startswith(reason)


def test_skipped_arguments_and_percent_formats_are_understood(treasury):
    treasury.enter("Functions!L1", '=NMD_ZERO(todays_curve;"1Y";;;;"percent")')
    assert treasury.values("Functions!L1") == [[pytest.approx(100 * examples.cells("Functions", "B9:B9")[0][0])]]


def test_the_self_test_passes_only_what_has_been_tried(office, tmp_path):
    def verdicts():
        return [
            row[0] for row in office.values("Self-test!A1:A150") if row[0] in ("pass", "FAIL", "click it", "not run")
        ]

    path = shutil.copy(examples.WORKBOOKS / "self-test.xlsm", tmp_path / "self-test.xlsm")
    assert "pass" not in (cell.value for cell in openpyxl.load_workbook(path, data_only=True)["Self-test"]["A"])
    office.load(path)
    office.recalculate()
    buttons = len(controls.LABELS) - 1  # Import needs files
    assert verdicts() == ["click it"] * buttons + ["pass"] * (len(FUNCTIONS) + 3)
    for label in office.buttons("Self-test"):
        office.click("Self-test", label)
    assert set(verdicts()) == {"pass"}
    office.enter("Positions!D2", 1e9)
    office.click("Self-test", "Barwert")
    assert verdicts()[2] == "FAIL"


def test_without_an_installation_a_function_shows_an_error_and_not_a_number(scriptable, tmp_path):
    with running(tmp_path, installed=False) as bare:
        bare.load(shutil.copy(TREASURY, tmp_path / TREASURY.name))
        bare.enter("Functions!L1", "=NMD_DISCOUNT(todays_curve;1)")
        bare.enter("Functions!L2", "=NMD_WHY(L1)")
        assert bare.shown("Functions!L1") == "#N/A"
        assert "xlnmd doctor" in bare.shown("Functions!L2")


def test_a_headless_run_keeps_the_macros_and_buttons(treasury, tmp_path):
    xlnmd.run_workbook(TREASURY, out=tmp_path / "out", analyses=["barwert"])
    copy = tmp_path / "out" / TREASURY.name
    for part in ("xl/vbaProject.bin", "xl/drawings/vmlDrawing1.vml", "xl/metadata.xml"):
        assert parts(copy)[part] == parts(TREASURY)[part]
    treasury.load(copy)
    treasury.click("Guide", "Check inputs")
    assert treasury.state()["selection"] == "Check!A1"


def test_the_add_ins_macros_for_cells_run_as_far_as_libreoffice_imitates_excel(office, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "verbs.xlsm") as book:
        sheet, percent = book.add_worksheet("In"), book.add_format({"num_format": "0.0%"})
        sheet.write_column("A1", [1, 2, 3, 4])
        sheet.write_column("B3", [0.1, 0.2], percent)
        controls.add_macros(book, {name: macros.source(name) for name in ("NmdRead", "NmdDraw")})
    office.load(path)

    def run(macro, *arguments):
        return office.macro(
            f"vnd.sun.star.script:VBAProject.{macro}?language=Basic&location=document", path.name, *arguments
        )

    assert run("NmdRead.NmdSurvey", "In") == "\n2\t1\t2\t1\t0.0%"
    run("NmdDraw.NmdPrepare", "Out", 0x1F3A5F, True)
    assert (run("NmdRead.NmdSheetNames"), run("NmdRead.NmdIsLocked", "Out")) == ("In\nOut", False)
    run("NmdDraw.NmdStyle", "Out", "A1:A2,C1:C1", "#,##0", 12, True, 0x112233, 0xFFF4DC, True, False)
    run("NmdDraw.NmdMerge", "Out", "A4:C4")
    run("NmdDraw.NmdDefine", "Out", "A1:B2", "mine")
    saved = openpyxl.load_workbook(office.save(tmp_path / "saved.xlsx"))
    cell = saved["Out"]["C1"]
    look = (cell.number_format, cell.font.b, cell.font.color.rgb, cell.fill.fgColor.rgb, cell.alignment.horizontal)
    assert look == ("#,##0", True, "FF112233", "FFFFF4DC", "right")
    assert str(saved["Out"].merged_cells) == "A4:C4"
    assert saved.defined_names["mine"].attr_text == "Out!$A$1:$B$2"
