"""A stand-in for Excel beneath xlwings' real public classes and converters. An openpyxl workbook holds its cells.

Its classes mirror xlwings' engine classes, and its macros those of the add-in; test_stand_in.py checks both.
"""

import datetime as dt
import re

import openpyxl
import xlwings
from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.defined_name import DefinedName

from tests.excel import windows
from xlnmd.templates import add_in

ERRORS = {"#DIV/0!": 2007, "#VALUE!": 2015, "#N/A": 2042, "#SPILL!": 2045}
_VBA_TYPES = {"String": (str,), "Long": (int,), "Double": (int, float), "Boolean": (bool,)}


def signatures():
    """The types of each public procedure's arguments in the add-in."""
    source = "\n".join(add_in.modules().values()).replace("_\n", "")
    found = re.findall(r"(?m)^Public (?:Sub|Function) (\w+)\((.*?)\)", source)
    return {name: re.findall(r"As (\w+)", arguments) for name, arguments in found}


class Range:
    max_cells_per_read = max_cells_per_write = None

    def __init__(self, sheet, row, column, rows=1, columns=1):
        self.sheet, self.row, self.column, self.shape, self.api = sheet, row, column, (rows, columns), True

    def __call__(self, row, column):
        return Range(self.sheet, self.row + row - 1, self.column + column - 1)

    def _cells(self):
        self.sheet.book.app._transfers += 1
        last = (self.row + self.shape[0] - 1, self.column + self.shape[1] - 1)
        return self.sheet._sheet.iter_rows(self.row, last[0], self.column, last[1])

    @property
    def raw_value(self):
        rows = tuple(tuple(map(self.sheet.book._through_com, row)) for row in self._cells())
        return rows[0][0] if self.shape == (1, 1) else rows

    @raw_value.setter
    def raw_value(self, data):
        """Excel reads text as if it were typed, unless an apostrophe leads it."""
        for cells, values in zip(self._cells(), data, strict=True):
            for cell, value in zip(cells, values, strict=True):
                cell.value = None if value == "" else value
                if isinstance(value, str) and value.startswith("'"):
                    cell.value, cell.data_type = value[1:], "s"
                elif isinstance(value, str) and value.isdigit():
                    cell.value = float(value)


class Sheet:
    def __init__(self, book, sheet):
        self.book, self._sheet = book, sheet

    @property
    def name(self):
        return self._sheet.title

    def range(self, arg1, arg2=None):
        first, last = ((at.row, at.column) if isinstance(at, Range) else at for at in (arg1, arg2 or arg1))
        return Range(self, *first, last[0] - first[0] + 1, last[1] - first[1] + 1)

    @property
    def used_range(self):
        sheet = self._sheet
        return self.range((sheet.min_row, sheet.min_column), (sheet.max_row, sheet.max_column))


class Sheets:
    def __init__(self, book):
        self._book = book

    def __call__(self, name_or_index):
        return Sheet(self._book, self._book._file[name_or_index])


class Book:
    def __init__(self, app, path):
        self.app, self.name, self.sheets = app, path.name, Sheets(self)
        self._file, self._results = openpyxl.load_workbook(path), openpyxl.load_workbook(path, data_only=True)

    def _through_com(self, cell):
        cell = self._results[cell.parent.title][cell.coordinate] if cell.data_type == "f" else cell
        if cell.data_type == "e":
            return windows.com_error(ERRORS[cell.value])
        return float(cell.value) if type(cell.value) is int else cell.value


class Books:
    def __init__(self, book):
        self._book = book

    def __call__(self, name_or_index):
        return {self._book.name: self._book}[name_or_index]


class App:
    pid = 1

    def __init__(self, path):
        self.engine, self.books = windows.modules()[0].engine, Books(Book(self, path))
        self.calculation, self.screen_updating, self.enable_events = "automatic", True, True
        self._macros, self._signatures = Macros(self.books._book), signatures()
        self._statuses, self._transfers, self._calculated = [False], 0, False

    @property
    def status_bar(self):
        return self._statuses[-1]

    @status_bar.setter
    def status_bar(self, value):
        self._statuses.append(value)

    def calculate(self):
        self._calculated = True

    def run(self, macro, args):
        name = macro.removeprefix("'xlnmd.xlam'!")
        for value, kind in zip(args, self._signatures[name], strict=True):
            assert type(value) in _VBA_TYPES[kind], f"{name} takes a {kind}, not {value!r}"
            assert len(str(value)) <= 255 or name == "NmdFinish"
        return getattr(self._macros, name, lambda *_: None)(*args)  # the others only change the look


class Macros:
    def __init__(self, book):
        self.book, self.file = book, book._file
        self.action = self.message = self.selection = None
        self.picked = []

    def NmdPressedBook(self):
        return self.book.name

    def NmdPressedAction(self):
        return self.action

    def NmdFinish(self, message):
        self.message = message

    def NmdSheetNames(self, _):
        return "\n".join(self.file.sheetnames)

    def NmdIsWorksheet(self, _, sheet):
        return sheet in (worksheet.title for worksheet in self.file.worksheets)

    def NmdUses1904(self, _):
        return self.file.epoch == CALENDAR_MAC_1904

    def NmdIsLocked(self, _, sheet):
        return sheet in self.file and self.file[sheet].protection.sheet

    def NmdSurvey(self, _, sheet):
        cells = (cell for row in self.file[sheet] for cell in row if "%" in cell.number_format)
        return "".join(f"\n{cell.row - 1}\t{cell.column - 1}\t1\t1\t{cell.number_format}" for cell in cells)

    def NmdPickFiles(self, _):
        return "\n".join(map(str, self.picked))

    def NmdIsTaken(self, _, sheet, address):
        return any(cell.data_type == "f" for (cell,) in self.file[sheet][address])

    def NmdPercents(self, _, sheet, address):
        formats = enumerate(cell.number_format for (cell,) in self.file[sheet][address])
        return "".join(f"\n{row}\t0\t1\t1\t{shown}" for row, shown in formats if "%" in shown)

    def NmdShowDates(self, _, sheet, address):
        for (cell,) in self.file[sheet][address]:
            cell.number_format = cell.number_format if cell.is_date else "yyyy-mm-dd"

    def NmdShow(self, _, sheet, cell):
        self.selection = f"{sheet}!{cell}"

    def NmdPrepare(self, _, sheet, *looks):
        page = self.file[sheet] if sheet in self.file else self.file.create_sheet(sheet)
        page._cells.clear()
        page._charts.clear()

    def NmdStyle(self, _, sheet, addresses, number_format, *looks):
        for cell in (cell for address in addresses.split(",") for row in self.file[sheet][address] for cell in row):
            assert not isinstance(cell.value, dt.date), "a date may shift with the time zone"
            cell.number_format = number_format

    def NmdDefine(self, _, sheet, address, name):
        self.file.defined_names[name] = DefinedName(
            name, attr_text=f"'{sheet}'!{openpyxl.utils.absolute_coordinate(address)}"
        )

    def NmdChart(self, _, sheet, *place):
        self.file[sheet].add_chart(ScatterChart())

    def NmdSeries(self, _, sheet, mark, source, name, x, y, *looks):
        y, x = (Reference(range_string=f"'{source}'!{address}") for address in (y, x))
        self.file[sheet]._charts[-1].series.append(Series(y, x))

    def NmdTitle(self, _, sheet, title, legend):
        self.file[sheet]._charts[-1].title = title


def excel_with(path):
    return xlwings.App(impl=App(path))
