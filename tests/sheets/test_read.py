"""Workbooks as users type them: the same result, or every fault with its cell and remedy."""

import datetime as dt

import pytest
from openpyxl.utils.cell import coordinate_to_tuple

from tests import books
from xlnmd.cli import main
from xlnmd.hosts import host
from xlnmd.hosts.file import FileHost


def changed(*edits):
    sheets = books.small_bank()
    for place, value in edits:
        sheet, address = place.split("!")
        row, column = coordinate_to_tuple(address)
        sheets[sheet] += [[None] * 9 for _ in range(row - len(sheets[sheet]))]
        sheets[sheet][row - 1][column - 1] = value
    return sheets


def setting(name, value):
    return [("Settings!A5", name), ("Settings!B5", value)]


def scaled(sheet, first_column, factor):
    sheets = books.small_bank()
    for row in sheets[sheet][1:]:
        row[first_column:] = [value * factor for value in row[first_column:]]
    return sheets


FAULTS = [
    (changed(("Positions!F2", dt.date(2019, 12, 31))), "Positions!F2", "before the valuation date 30.05.2025"),
    (changed(("Positions!F2", 5)), "Positions!F2", "neither a date nor a tenor"),
    (changed(("Positions!C2", "fixd")), "Positions!C2", "Did you mean 'fixed'"),
    (changed(("Positions!D2", -5)), "Positions!D2", "the Side gives the sign"),
    (changed(("Positions!D2", "1.250")), "Positions!D2", "decimal or a thousands separator"),
    (changed(("Positions!E2", None)), "Positions!E2", "needs a Rate"),
    (changed(("Positions!E2", 350)), "Positions!E2", "wrong unit"),
    (changed(("Positions!E2", (3.5, "0.00%"))), "Positions!E2", "wrong unit"),
    (changed(("Positions!E2", ("=1/0", "#DIV/0!"))), "Positions!E2", "the error #DIV/0!"),
    (changed(("Positions!E3", ("=1+2", ""))), "Positions!E3", "no saved value"),
    (changed(("Positions!E3", ("=1+2", 0))), "Positions!E3", "no saved value"),
    (changed(("Positions!H4", "Sigth")), "Positions!H4", "Did you mean 'Sight'"),
    (changed(("Positions!I2", "total")), "Positions!I2", "name of the whole book"),
    (changed(("Positions!D1", "Notionel")), "Positions!D1", "Notional is missing"),
    (changed(("Curves!C9", ("=NA()", "#N/A"))), "Curves!C9", "the error #N/A"),
    (changed(("Curves!A9", books.TODAY)), "Curves!A61", "also in A9"),
    (changed(("Curves!C1", "1X")), "Curves!C1", "not a tenor"),
    (changed(("Curves!C9", -0.1), *setting("Historical changes", "relative")), "Curves!C9", "above zero"),
    (changed(*setting("Rate unit", "decimal")), "Curves!B2", "set the Rate unit to percent"),
    (scaled("Curves", 1, 0.01), "Curves!E", "look like decimals"),
    (scaled("History", 2, 0.01), "History!C", "look like decimals"),
    (changed(*setting("Confidence", 99)), "Settings!B5", "such as 0.99"),
    (changed(*setting("Confidense", 0.9)), "Settings!A5", "Did you mean 'Confidence'"),
    (changed(*setting("Valuation date", dt.date(2030, 1, 1))), "Settings!B5", "no curve for 01.01.2030"),
    (changed(*setting("Format version", 99)), "Settings!B5", "Upgrade xlnmd"),
    (changed(("Parameters!C6", -1.5)), "Parameters!C6", "from -1 to 1"),
    (books.small_bank(12) | {"Parameters": []}, "Products!A2", "too short"),
    (books.small_bank(12) | {"Parameters": []}, "Curves!A1", "too short"),
    ({name: rows for name, rows in books.small_bank().items() if name != "Curves"}, "Curves", "sheet is missing"),
]


@pytest.mark.parametrize(("sheets", "place", "words"), FAULTS, ids=[f"{place} {words}" for _, place, words in FAULTS])
def test_a_fault_is_named_with_its_cell_and_the_file_is_unchanged(sheets, place, words, tmp_path, capsys):
    path = books.save(tmp_path / "bad.xlsx", sheets)
    before = path.read_bytes()
    assert main(["run", str(path)]) == 1
    lines = capsys.readouterr().err.splitlines()
    assert any(line.strip().startswith(place) and words in line for line in lines), lines
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_all_faults_come_at_once(tmp_path, run_json):
    edits = [("Settings!B2", "many"), ("Curves!B3", "x"), ("Positions!B2", "both"), ("History!A7", "soon")]
    errors = run_json(books.save(tmp_path / "bad.xlsx", changed(*edits)))["errors"]
    assert {f"{error['sheet']}!{error['cell']}" for error in errors} == {place for place, _ in edits}


def test_an_analysis_asked_for_by_name_fails_without_its_data(tmp_path, run_json):
    path = books.save(tmp_path / "short.xlsx", books.small_bank(6))
    assert "too short for a historical simulation" in run_json(path, "--analysis", "risk")["errors"][0]["message"]


def retyped():
    """Other letter case, reversed columns and rows, a title, blank rows and a column of the user's."""
    sheets = {}
    for name, (header, *rows) in books.small_bank().items():
        rows = rows[::-1] if name in ("Curves", "History") else rows
        body = [[None, *row[::-1], "mine"] for row in rows]
        sheets[name.upper()] = [["Our data"], [], [None, *(f" {h.lower()} " for h in header[::-1]), "Note"], [], *body]
    return sheets


@pytest.mark.parametrize(
    "sheets",
    [
        retyped(),
        changed(("Positions!E2", "3,5 %"), ("Positions!D2", "1.500.000,00"), ("Positions!F2", "15.03.2031")),
        changed(("Positions!E2", (0.035, "0.00%")), ("Positions!B2", "Asset"), ("Positions!F2", 47922)),
        changed(("Positions!E2", (3.5, '0.00"%"')), ("Positions!D2", ("=3*500000", 1_500_000))),
    ],
)
def test_a_workbook_as_typed_reads_like_the_clean_one(sheets, tmp_path):
    clean, typed = books.save(tmp_path / "a.xlsx", books.small_bank()), books.save(tmp_path / "b.xlsx", sheets)
    assert host.check(FileHost(typed)).fingerprint == host.check(FileHost(clean)).fingerprint


def test_the_1904_date_system_gives_the_same_dates(tmp_path):
    path = books.save(tmp_path / "mac.xlsx", books.small_bank(), date_1904=True)
    assert host.check(FileHost(path)).book.maturity[0] == dt.date(2031, 3, 15)
