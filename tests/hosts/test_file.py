"""Nothing is lost when results are written into a user's file."""

import errno
import os
import re
import shutil
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from msoffcrypto.format.ooxml import OOXMLFile

import xlnmd
from tests import books
from tests.packages import assert_sound, named_table, parts, resaved_by_libreoffice
from xlnmd.hosts import file, host
from xlnmd.hosts.file import FileHost
from xlnmd.sheets import table
from xlnmd.sheets.page import Area, Block, Page, Style

LISTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}
SAVED_BY_EXCEL = [
    "calamine_any_sheets",
    "closedxml_CommentAndButton",
    "closedxml_Date1904",
    "closedxml_TablePivots",
    "finmath_CurveCalibration",
    "xlwings_cell_errors",
]


def add_inputs(path):
    """Through the product's own writer, as any other would drop the parts that are under test."""
    pages = []
    for name, rows in books.small_bank().items():
        values = [[str(value) if hasattr(value, "year") else value for value in row] for row in rows]
        pages.append(Page(name, (1, 0), [Block(0, 0, values, Style())], names={f"in_{name}": Area(name, 0, 0)}))
    FileHost(path).write(pages)


def survives_two_runs(path, original):
    xlnmd.run_workbook(path)
    first = parts(path)
    xlnmd.run_workbook(path)
    second = parts(path)
    assert {name: second.get(name) for name in original.keys() - LISTS} == {
        name: original[name] for name in original.keys() - LISTS
    }
    assert second.keys() == first.keys()
    assert second["xl/styles.xml"] == first["xl/styles.xml"]
    assert second["xl/workbook.xml"] == first["xl/workbook.xml"]
    assert_sound(path)


@pytest.fixture
def bank(tmp_path):
    return books.save(tmp_path / "bank.xlsx", books.small_bank())


@pytest.mark.parametrize("name", SAVED_BY_EXCEL)
def test_a_workbook_saved_by_excel_survives_two_runs_and_still_opens(name, shared, tmp_path, libreoffice):
    source = shared / f"data/workbooks/{name}.xlsx"
    path = Path(shutil.copyfile(source, tmp_path / source.name))
    add_inputs(path)
    survives_two_runs(path, parts(source))
    opened = resaved_by_libreoffice(path, tmp_path / "opened")
    assert named_table(opened, "xlnmd_risk_worst")[1][:2] == named_table(path, "xlnmd_risk_worst")[1][:2]
    assert named_table(path, "xlnmd_risk_worst")[1][0].year in range(2020, 2026)


def test_shapes_sparklines_charts_and_saved_formula_values_keep_their_bytes(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "rich.xlsx") as book:
        sheet, chart = book.add_worksheet("Mine"), book.add_chart({"type": "line"})
        sheet.write_row(0, 0, [1, 2, 3])
        sheet.write_dynamic_array_formula("A2:C2", "=A1:C1*2", None, 2)
        sheet.insert_textbox("E5", "A note")
        sheet.add_sparkline("D1", {"range": "A1:C1"})
        chart.add_series({"values": "=Mine!$A$1:$C$1"})
        sheet.insert_chart("E15", chart)
        book.define_name("mine", "=Mine!$A$1")
    original = parts(path)
    add_inputs(path)
    survives_two_runs(path, original)
    assert openpyxl.load_workbook(path).defined_names["mine"].attr_text == "Mine!$A$1"


def test_a_second_run_replaces_the_sheets_after_a_spreadsheet_has_saved_them(bank, tmp_path, libreoffice):
    xlnmd.run_workbook(bank)
    saved = resaved_by_libreoffice(bank, tmp_path / "saved")
    xlnmd.run_workbook(saved)
    assert_sound(saved)
    assert openpyxl.load_workbook(saved).sheetnames == openpyxl.load_workbook(bank).sheetnames
    charts = [sum(bool(re.fullmatch(r"xl/charts/chart\d+.xml", part)) for part in parts(p)) for p in (bank, saved)]
    assert charts[0] == charts[1] > 8


def test_the_sheets_hold_the_numbers_that_the_run_returns(bank):
    summary = xlnmd.run_workbook(bank)["risk"]["summary"]
    assert [row[3] for row in named_table(bank, "xlnmd_risk_summary")[1:]] == pytest.approx(list(summary["var"]))


@pytest.mark.parametrize("text", ["=1+1", "+49 89", "007", "<r>&</r>", "http://example.org", "{=A1}", "Büro!A1"])
def test_a_users_text_stays_text(text, tmp_path):
    sheets = books.small_bank()
    sheets["Positions"][1][0] = sheets["Positions"][1][-1] = text
    xlnmd.run_workbook(path := books.save(tmp_path / "bank.xlsx", sheets))
    assert named_table(path, "xlnmd_barwert_positions")[1][:2] == [text, text]
    assert not any(b"<f>" in data or b"<f " in data for name, data in parts(path).items() if "worksheets" in name)


def test_a_sheet_of_the_users_is_never_overwritten(tmp_path):
    path = books.save(tmp_path / "bank.xlsx", books.small_bank() | {"summary": [["Mine"]]})
    survives_two_runs(path, parts(path))
    assert "Summary (xlnmd)" in openpyxl.load_workbook(path).sheetnames


def test_a_sheet_left_from_other_inputs_is_pointed_out(bank):
    xlnmd.run_workbook(bank)
    warnings = xlnmd.run_workbook(bank, analyses=["barwert"], settings={"Seed": 2}).warnings
    assert any("sheet Risk is from an earlier run" in warning for warning in warnings)


@pytest.mark.parametrize(("lock", "program"), [("~$bank.xlsx", "Excel"), (".~lock.bank.xlsx#", "LibreOffice")])
def test_an_open_workbook_is_refused_but_may_be_copied(lock, program, bank, run_json):
    before = bank.read_bytes()
    bank.with_name(lock).touch()
    assert f"open in {program}" in run_json(bank)["errors"][0]["message"]
    assert run_json(bank, "--out", bank.parent / "out")["status"] == "ok"
    assert bank.read_bytes() == before != (bank.parent / "out/bank.xlsx").read_bytes()


@pytest.mark.parametrize("content", [b"", b"Date;1Y", b"PK\x03\x04 cut off", b"\xd0\xcf\x11\xe0 an old format"])
def test_a_file_that_is_no_workbook_is_refused(content, tmp_path, run_json):
    (path := tmp_path / "bank.xlsx").write_bytes(content)
    assert ".xlsx or .xlsm" in run_json(path)["errors"][0]["message"]


def encrypted(path):
    with path.open("rb") as plain:
        OOXMLFile(plain).encrypt("secret", locked := BytesIO())
    path.write_bytes(locked.getvalue())


SPOILT = {
    "is encrypted": encrypted,
    "old .xls format": lambda path: path.write_bytes(
        bytes.fromhex("d0cf11e0a1b11ae1").ljust(1024, b"\0") + "Workbook".encode("utf-16-le")
    ),
    "is cut off after 5000 bytes": lambda path: path.write_bytes(path.read_bytes()[:5000]),
    "is read-only": lambda path: path.chmod(0o444),
}


@pytest.mark.parametrize("finding", SPOILT)
def test_each_kind_of_unusable_file_has_its_own_message(finding, bank, run_json):
    SPOILT[finding](bank)
    before = bank.read_bytes()
    (error,) = run_json(bank)["errors"]
    assert [other for other in SPOILT if other in error["message"]] == [finding]
    assert bank.read_bytes() == before


def test_a_full_disk_loses_nothing_and_leaves_nothing(bank, monkeypatch, run_json):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = bank.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    assert "The disk is full" in run_json(bank, "--analysis", "barwert")["errors"][0]["message"]
    assert (bank.read_bytes(), list(bank.parent.iterdir())) == (before, [bank])


def test_too_many_rows_are_refused_before_they_are_read_and_in_frames_too(bank, monkeypatch, run_json):
    for module in (file, table):
        monkeypatch.setattr(module, "MOST_ROWS", 60)
    monkeypatch.setattr(file, "_cell", lambda cell: None if cell.parent.title == "Settings" else 1 / 0)
    (error,) = run_json(bank)["errors"]
    assert (error["sheet"], error["message"][:47]) == ("Curves", "there are 61 filled rows, and the limit is 60. ")
    with pytest.raises(xlnmd.InputError, match="Curves: there are 61 filled rows"):
        books.inputs_of(books.small_bank())


def test_a_result_that_is_no_xml_never_replaces_the_original(bank, monkeypatch, run_json):
    real = file.graft

    def spoiling(package, *arguments):
        real(package, *arguments)
        package.parts["xl/charts/chart1.xml"] += b"<"

    monkeypatch.setattr(file, "graft", spoiling)
    assert "failed its check" in run_json(bank, "--analysis", "barwert")["errors"][0]["message"]


def test_a_result_that_fails_its_check_never_replaces_the_original(bank, monkeypatch, run_json):
    before = bank.read_bytes()
    monkeypatch.setattr(file, "graft", lambda package, *_: package.parts.pop("xl/worksheets/sheet1.xml"))
    assert "failed its check" in run_json(bank)["errors"][0]["message"]
    assert bank.read_bytes() == before
    assert list(bank.parent.iterdir()) == [bank]


def test_a_save_by_someone_else_during_the_run_is_kept(bank):
    opened = FileHost(bank)
    theirs = books.save(bank, books.small_bank(50)).read_bytes()
    with pytest.raises(xlnmd.InputError, match="saved by someone else"):
        host.run(opened)
    assert bank.read_bytes() == theirs
