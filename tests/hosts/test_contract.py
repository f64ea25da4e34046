"""What every host must do: the file, LibreOffice, and xlwings on a stand-in for Excel."""

import datetime as dt
import re
import shutil

import openpyxl
import pytest

import xlnmd
from tests import books, examples
from tests.excel import stand_in
from tests.packages import charts, named_table
from tests.sheets.test_as_typed import typed_bank
from xlnmd.hosts import excel
from xlnmd.hosts.file import FileHost
from xlnmd.hosts.importing import import_files
from xlnmd.sources.content import Choices
from xlnmd.sources.text import load


class File:
    def __init__(self, _):
        self.selection = None

    def run(self, path, action="all", picked=()):
        """The message, and the workbook as it is afterwards."""
        try:
            if picked:
                import_files(FileHost(path), list(map(load, picked)), Choices())
            else:
                xlnmd.run_workbook(path, analyses=[] if action == "all" else [action])
        except xlnmd.InputError as error:
            self.selection = f"{error.problems[0].sheet}!{error.problems[0].cell}"
            return str(error), path
        return "", path


class LibreOffice:
    def __init__(self, request):
        self.office = request.getfixturevalue("office")

    def run(self, path, action="all", picked=()):
        self.office.load(path)
        self.office.pick([file.as_uri() for file in picked])
        message, state = self.office.press(action), self.office.state()
        assert state["automatic"] and state["painting"]
        self.selection = state["selection"].replace("'", "")
        return message, self.office.save(path.with_stem(f"{path.stem}-saved"))


class Xlwings(File):
    def run(self, path, action="all", picked=()):
        app = stand_in.excel_with(path)
        macros = app.impl._macros
        macros.action, macros.picked = action, picked
        excel.press(app)
        macros.file.save(path)
        self.selection = macros.selection
        return macros.message, path


@pytest.fixture(params=[File, LibreOffice, Xlwings])
def host(request):
    return request.param(request)


@pytest.fixture(params=[LibreOffice, Xlwings])
def live_host(request):
    return request.param(request)


@pytest.fixture
def save(tmp_path):
    return lambda sheets, name="bank", **options: books.save(tmp_path / f"{name}.xlsx", sheets, **options)


def content(path, sheet):
    """Values and number formats, without the time of writing."""
    cells = [c for row in openpyxl.load_workbook(path, data_only=True)[sheet] for c in row if c.value is not None]
    values = {c.coordinate: re.sub(r"\d\d:\d\d", "", c.value) if c.data_type == "s" else c.value for c in cells}
    numbers = {cell.coordinate: cell.number_format.replace("\\", "") for cell in cells if cell.data_type in "nd"}
    return {at: pytest.approx(v, rel=1e-12) if isinstance(v, float) else v for at, v in values.items()}, numbers


def test_a_live_host_writes_the_same_cells_names_and_charts_as_the_headless_run(live_host, save):
    message, live = live_host.run(save(books.small_bank()))
    xlnmd.run_workbook(headless := save(books.small_bank(), "headless"))
    theirs, ours = openpyxl.load_workbook(headless), openpyxl.load_workbook(live)
    assert (message, ours.sheetnames, live_host.selection) == ("", theirs.sheetnames, "Summary!A1")
    for sheet in theirs.sheetnames[6:]:
        expected, found = content(headless, sheet), content(live, sheet)
        assert {at: getattr(value, "expected", value) for at, value in found[0].items()} == expected[0]
        assert found[1] == expected[1]
    assert {n: list(d.destinations) for n, d in ours.defined_names.items()} == {
        n: list(d.destinations) for n, d in theirs.defined_names.items()
    }
    assert charts(live) == charts(headless)
    assert len(charts(live)) > 8


def test_a_second_run_piles_nothing_up_and_leaves_nothing_stale(host, save, tmp_path):
    first = shutil.copy(host.run(save(books.small_bank()))[1], tmp_path / "first.xlsx")
    smaller = openpyxl.load_workbook(first)
    smaller["Positions"].delete_rows(3)
    smaller.save(again := tmp_path / "again.xlsx")
    second = host.run(host.run(again)[1])[1]
    assert openpyxl.load_workbook(second).sheetnames == smaller.sheetnames
    assert len(charts(second)) == len(charts(first))
    assert [row[0] for row in named_table(second, "xlnmd_barwert_positions")] == ["Position", "Loan", "Sight"]
    assert openpyxl.load_workbook(second)["Barwert details"]["A8"].value is None


def test_a_users_text_stays_text_and_her_sheets_stay_hers(host, save):
    sheets = books.small_bank() | {"Summary": [["Mine"], [("=1+2", 3)]]}
    for row, name in enumerate(["=1+1", "007", "'t Büro"], 1):
        sheets["Positions"][row][0] = name
    _, saved = host.run(save(sheets), "barwert")
    assert [row[0] for row in named_table(saved, "xlnmd_barwert_positions")[1:]] == ["=1+1", "007", "'t Büro"]
    book = openpyxl.load_workbook(saved)
    assert [cell.value for cell in book["Summary"]["A"]] == ["Mine", "=1+2"]
    assert "Summary (xlnmd)" in book.sheetnames


def test_percent_formats_the_1904_system_and_an_offset_table_change_no_number(host, save):
    plain = xlnmd.run_workbook(save(books.small_bank(), "plain"), analyses=["risk"])["risk"]["worst"]
    sheets = books.small_bank()
    sheets["Positions"][1][4] = (0.035, "0.00%")
    sheets["Positions"] = [[], [], *([None, *row] for row in sheets["Positions"])]
    worst = named_table(host.run(save(sheets, date_1904=True), "risk")[1], "xlnmd_risk_worst")[1]
    assert (worst[0].date(), worst[2]) == (plain["from"][0], pytest.approx(plain.performance[0]))


@pytest.mark.parametrize(
    ("value", "finding"),
    [(("=NA()", "#N/A"), "error #N/A"), (("=1/0", "#DIV/0!"), "error #DIV/0!"), (True, "not a number")],
)
def test_a_bad_cell_is_named_and_shown_and_nothing_is_written(value, finding, host, save):
    sheets = books.small_bank()
    sheets["Positions"][2][4] = value  # a blank would be valid here
    message, saved = host.run(save(sheets))
    assert message.startswith("Positions!E3: ")
    assert finding in message
    assert (host.selection, openpyxl.load_workbook(saved).sheetnames) == ("Positions!E3", list(sheets))


def test_check_lists_more_faults_than_a_message_can_hold(live_host, save):
    sheets = books.small_bank()
    sheets["Positions"] += [["Old", "asset", "fixed", 1, 3, dt.date(2001, 1, day)] for day in range(1, 10)]
    message, saved = live_host.run(save(sheets), "check")
    assert "There are 5 more" in message
    assert named_table(saved, "xlnmd_check_counts")[1] == [9, 0]
    assert live_host.selection == "Positions!F5"


def test_a_protected_result_sheet_stops_the_run_before_any_is_written(live_host, save):
    xlnmd.run_workbook(path := save(books.small_bank()))
    book = openpyxl.load_workbook(path)
    book["Risk"].protection.sheet, book["Summary"]["A1"] = True, "As it was"
    book.save(path)
    message, saved = live_host.run(path)
    assert "protected" in message
    assert openpyxl.load_workbook(saved)["Summary"]["A1"].value == "As it was"


def test_an_unknown_analysis_gets_a_suggestion(live_host, save):
    assert "Did you mean 'risk'?" in live_host.run(save(books.small_bank()), "riks")[0]


def test_a_workbook_typed_in_german_gives_the_clean_ones_barwert(host, tmp_path):
    _, clean = File(None).run(books.save(tmp_path / "clean.xlsx", books.small_bank()), "barwert")
    _, typed = host.run(books.save(tmp_path / "typed.xlsx", typed_bank()), "barwert")
    expected = examples.close_to(named_table(clean, "xlnmd_barwert_positions"))
    assert examples.flat(named_table(typed, "xlnmd_barwert_positions")) == expected


def test_an_import_fills_gaps_and_adds_rows_columns_and_sheets_and_changes_nothing_else(host, save, tmp_path):
    rows = [["Kurven"], ["Datum", "1J", "Mine", "5J"], [dt.date(2025, 4, 30), 2.0, ("=B3*2", 4), None]]
    path = save({"Settings": [["Setting", "Value"]], "Zinskurven": rows}, date_1904=True)
    book = openpyxl.load_workbook(path)
    book["Zinskurven"]["D3"].number_format = "0.00%"
    book.save(path)
    (curves := tmp_path / "curves.csv").write_text("Date,1Y,5Y,10Y\n2025-04-30,9,2.5,\n2025-05-30,2.1,,2.9\n")
    (history := tmp_path / "history.csv").write_text("Date,Product,Rate\n2025-05,=1+1,0.5\n")
    message, saved = host.run(path, "import", [curves, history])
    book = openpyxl.load_workbook(saved)
    assert message == ""
    assert list(book["Zinskurven"].values)[1:] == [
        ("Datum", "1J", "Mine", "5J", "10Y"),
        (dt.datetime(2025, 4, 30), 2, "=B3*2", 0.025, None),
        (dt.datetime(2025, 5, 30), 2.1, None, None, 2.9),
    ]
    assert book["Zinskurven"]["D3"].number_format == "0.00%"
    assert list(book["History"].values) == [("Date", "Product", "Rate"), (dt.datetime(2025, 5, 31), "=1+1", 0.5)]
    assert book["History"]["B2"].data_type == "s"


def test_an_import_never_writes_over_a_formula_that_looks_blank(host, save, tmp_path):
    path = save({"Curves": [["Date", "1Y", "5Y"], [dt.date(2025, 4, 30), None, ('=" "', " ")]]})
    (curves := tmp_path / "curves.csv").write_text("Date,1Y,5Y\n2025-04-30,2,2.5\n")
    message, saved = host.run(path, "import", [curves])
    assert message.startswith("Curves!C2") and "formula" in message
    assert list(openpyxl.load_workbook(saved)["Curves"].values)[1][1:] == (None, '=" "')
