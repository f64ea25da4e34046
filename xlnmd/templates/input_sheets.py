"""A new workbook: the input sheets with drop-downs and help, empty or filled."""

import datetime as dt
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from xlnmd.analyses import gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Value
from xlnmd.sheets import schema
from xlnmd.sheets.cells import Cell, Grid
from xlnmd.sheets.fields import Field, Sheet
from xlnmd.sheets.layout import HEADER, HEADING, NOTE, TITLE
from xlnmd.sheets.page import ROW_POINTS, Style
from xlnmd.sheets.read import read_inputs
from xlnmd.sheets.xlsx import properties, write

GUIDE = "Guide"
_TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y")
_LAST_ROW = 1_048_575
_WIDTHS = {
    "Name": 30,
    "Product": 18,
    "Model": 18,
    "Portfolio": 18,
    "Type": 15,
    "Notional": 16,
    "Volume": 16,
    "Category": 24,
    "Scenario": 24,
    "Position": 30,
    "Mix": 18,
    "Pool": 18,
    "Tranche": 18,
}
_FORMATS = {"Date": "yyyy-mm-dd", "Notional": "#,##0", "Volume": "#,##0", "New volume": "#,##0"}
_TEXTS = (
    "Name",
    "Side",
    "Type",
    "Product",
    "Portfolio",
    "Model",
    "Parameter",
    "Category",
    "Bank",
    "Form",
    "Source",
    "Scenario",
    "Expiry",
    "Mix",
    "Position",
    "Rating",
    "Pool",
    "Business",
    "Tranche",
)
# Without the text format, Excel would take +-50 for a formula and 20/25/10 for a date.
_SETTING_FORMATS = {"Shocks": "@", "Shock sizes": "@", "Tier 1": "#,##0", "VaR limit": "#,##0"}
_GUIDE_WIDTHS = (22, 105)
_HOW = (
    "Fill in Settings, Curves and Positions. Deposits and loans whose rate the bank sets also need Products "
    "and History.",
    "Results arrive as new sheets, starting with Summary. Other sheets and columns are yours and are left alone.",
)


def records(header: Sequence[str], *rows: Sequence[Value]) -> list[dict[str, Value]]:
    return [dict(zip(header, row, strict=True)) for row in rows]


@dataclass(frozen=True)
class Content:
    """What a new workbook starts with. A row maps column names to values, and may add columns."""

    title: str = "xlnmd workbook"
    about: Sequence[str] = ()
    settings: Mapping[str, Value] = field(default_factory=dict)
    rows: Mapping[str, Sequence[Mapping[str, Value]]] = field(default_factory=dict)

    def rows_of(self, sheet: str) -> list[list[Value]]:
        """The header and the values of an input sheet."""
        if sheet == schema.SETTINGS.name:
            values = ((f.name, self.settings.get(f.name, f.default)) for f in schema.SETTING_FIELDS)
            return [["Setting", "Value"], *([name, None if value == "" else value] for name, value in values)]
        rows, declared = self.rows.get(sheet, ()), next(s for s in schema.SHEETS if s.name == sheet)
        tenors = _TENORS if declared in (schema.CURVES, schema.SWAPTIONS) and not rows else ()
        header = dict.fromkeys([*(c.name for c in declared.columns), *tenors, *(name for row in rows for name in row)])
        return [list(header), *([row.get(name) for name in header] for row in rows)]

    def inputs(self, **overrides: Cell) -> Inputs:
        grids = {sheet.name: Grid(sheet.name, self.rows_of(sheet.name)) for sheet in schema.SHEETS}
        return read_inputs(grids, overrides, gaps.valuation)


class Template:
    """Writes into an XlsxWriter workbook."""

    def __init__(self, book: Any, content: Content) -> None:
        self.book, self.content = book, content
        self.format = cache(lambda style: book.add_format(properties(style)))

    def write(self, how_to_run: str, free_rows: int = 0) -> int:
        """Returns the first of the `free_rows` that the guide leaves, for buttons."""
        free_from = self._guide(how_to_run, free_rows)
        self._settings()
        for sheet in schema.SHEETS[1:]:
            self._table(sheet)
        return free_from

    def _guide(self, how_to_run: str, free_rows: int) -> int:
        sheet = self.book.add_worksheet(GUIDE)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(_GUIDE_WIDTHS):
            sheet.set_column(column, column, width)
        sheet.set_row(0, 26)
        write(sheet, 0, 0, self.content.title, self.format(TITLE))
        introduction = [*self.content.about, _HOW[0], how_to_run, _HOW[1]]
        for row, line in enumerate(introduction, 2):
            write(sheet, row, 0, line, self.format(Style()))
        free_from = len(introduction) + 3
        row = free_from + free_rows
        for declared in schema.SHEETS:
            for name, text, style in [
                (declared.name, declared.help, HEADING),
                *((c.name, c.help, Style()) for c in declared.columns),
            ]:
                sheet.set_row(row, ROW_POINTS * len(textwrap.wrap(text, _GUIDE_WIDTHS[1])) + 2)
                write(sheet, row, 0, name, self.format(style))
                write(sheet, row, 1, text, self.format(replace(style, size=11, bold=False, wrap=True)))
                row += 1
            row += 1
        return free_from

    def _settings(self) -> None:
        sheet, values = self.book.add_worksheet(schema.SETTINGS.name), self.content.rows_of(schema.SETTINGS.name)
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        for column, (name, width) in enumerate((("Setting", 22), ("Value", 48), ("Help", 80))):
            sheet.set_column(column, column, width)
            write(sheet, 0, column, name, self.format(HEADER))
        for row, setting in enumerate(schema.SETTING_FIELDS, 1):
            usual = _FORMATS["Date"] if isinstance(values[row][1], dt.date) else "General"
            style = properties(Style()) | {"num_format": _SETTING_FORMATS.get(setting.name, usual)}
            write(sheet, row, 0, setting.name, self.format(Style()))
            write(sheet, row, 1, values[row][1], self.book.add_format(style))
            write(sheet, row, 2, setting.help, self.format(NOTE))
            sheet.data_validation(row, 1, row, 1, _validation(setting))

    def _table(self, declared: Sheet) -> None:
        sheet, (header, *rows) = self.book.add_worksheet(declared.name), self.content.rows_of(declared.name)
        sheet.freeze_panes(1, 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_row(0, 2 * ROW_POINTS)
        fields = {column.name: column for column in declared.columns}
        for at, name in enumerate(map(str, header)):
            style = Style(_FORMATS.get(name, "General"), right=name not in (*_TEXTS, "Date"))
            sheet.set_column(at, at, _WIDTHS.get(name, 14), self.format(style))
            write(sheet, 0, at, name, self.format(replace(HEADER, right=style.right)))
            if name in fields:
                sheet.data_validation(0, at, 0, at, _prompt(name, fields[name].help))
                if fields[name].choices:
                    sheet.data_validation(1, at, _LAST_ROW, at, _validation(fields[name]))
            elif name not in _TEXTS:
                sheet.data_validation(0, at, 0, at, _prompt(name, "The figure for this column, in the Rate unit."))
            for row, values in enumerate(rows, 1):
                if (value := values[at]) is not None:
                    shown = replace(style, number_format=_FORMATS["Date"]) if isinstance(value, dt.date) else style
                    write(sheet, row, at, value, self.format(shown))


def _prompt(title: str, text: str) -> dict[str, Any]:
    return {"validate": "any", "input_title": title, "input_message": text}


def _validation(declared: Field) -> dict[str, Any]:
    drop_down = {"validate": "list", "source": list(map(str, declared.choices))} if declared.choices else {}
    return _prompt(declared.name, declared.help) | drop_down
