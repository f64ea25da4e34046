"""A sheet on which every function works on the example."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlnmd.analyses.report import Value
from xlnmd.errors import refusal
from xlnmd.functions import FUNCTIONS
from xlnmd.functions.declaration import Function, Named, Rows
from xlnmd.functions.evaluation import Passed, evaluate
from xlnmd.sheets import schema
from xlnmd.sheets.cells import a1
from xlnmd.sheets.layout import HEADER, HEADING, NOTE, TITLE
from xlnmd.sheets.page import NAVY, PALE, Area, Style
from xlnmd.sheets.xlsx import write
from xlnmd.templates.input_sheets import Template

NAME = "Functions"
NOT_RUN = "not run"
_RESULT_NAMES = {"NMD_CALIBRATE_RATES": "rate_fit", "NMD_CALIBRATE_DEPOSIT": "fit"}
_FIRST_WIDTH, _WIDTH = 26, 17
_SPARE_ROWS = 3  # a result may grow by these
_ABOUT = (
    "Change a shaded cell, or an input sheet, and the results follow. The names that start with all_ are the input "
    "sheets' columns.",
    "If a function shows an error, =NMD_WHY(that cell) gives the reason. If it shows #SPILL!, insert rows below it.",
)
_TWO_LOANS = (
    ("Name", "Side", "Type", "Notional", "Rate", "Maturity"),
    ("Bond", "asset", "fixed", 1e6, 0.03, "3Y"),
    ("Loan", "asset", "annuity", 5e5, 0.04, "2Y"),
)
_ONE_DEPOSIT = (
    ("Name", "Side", "Type", "Notional", "Product"),
    ("Savings", "liability", "non-maturity", 1e6, "Savings"),
)
_ZERO_BOND = (("Name", "Side", "Type", "Notional", "Maturity"), ("Zero bond", "asset", "cash flow", 1e6, "7Y"))
_SWAPTIONS = (("Expiry", "2Y", "10Y"), ("1Y", 0.0068, 0.006), ("5Y", 0.0063, 0.0054))
_BY_CURRENCY = (
    ("Currency", "Parallel up", "Parallel down"),
    ("EUR", -9e6, 6e6),
    ("USD", 2e6, -3e6),
    ("DKK", 1e6, -1e6),
)


@dataclass(frozen=True)
class Shown:
    """An example's result as the engine gives it without a spreadsheet, and its place."""

    rows: Rows
    area: Area


def formula_of(function: Function) -> str:
    def spelt(argument: Named | str | float | None) -> str:
        if isinstance(argument, str):
            return f'"{argument}"'
        return "" if argument is None else argument.name if isinstance(argument, Named) else str(argument)

    return f"={function.name}({','.join(map(spelt, function.example))})"


class FunctionSheet:
    def __init__(self, template: Template, with_values: bool = True) -> None:
        """Without values, the results stay visibly empty until a spreadsheet has calculated them."""
        self._template, self._with_values = template, with_values
        self._sheet = template.book.add_worksheet(NAME)
        self._ranges: dict[str, Rows] = {}
        self._row = 0

    def write(self) -> dict[str, Shown]:
        sheet = self._sheet
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        sheet.set_column(0, 0, _FIRST_WIDTH)
        sheet.set_row(0, 26)
        self._line("The worksheet functions, on the simulated example", TITLE)
        for line in _ABOUT:
            self._line(line, Style())
        self._inputs()
        shown = {name: self._example(function) for name, function in FUNCTIONS.items()}
        sheet.set_column(1, max(example.area.columns for example in shown.values()) - 1, _WIDTH)
        return shown

    def _line(self, text: str, style: Style, column: int = 0) -> None:
        write(self._sheet, self._row, column, text, self._template.format(style))
        self._row += 1

    def _define(self, name: str, reference: str, rows: Rows) -> None:
        self._template.book.define_name(name, f"={reference}")
        self._ranges[name] = rows

    def _inputs(self) -> None:
        for name in (
            sheet.name
            for sheet in schema.SHEETS
            if sheet is schema.SETTINGS or sheet.name in self._template.content.rows
        ):
            rows: Rows = self._template.content.rows_of(name)
            last = a1(0, len(rows[0]) - 1).removesuffix("1")
            self._define(f"all_{name.casefold().replace(' ', '_')}", f"'{name}'!$A:${last}", rows)
        quotes = zip(self._ranges["all_curves"][0], self._ranges["all_curves"][-1], strict=True)
        curve = [(tenor, round(rate / 100, 6)) for tenor, rate in quotes if isinstance(rate, float)]
        tables: Sequence[tuple[str, int, Rows]] = (
            ("todays_curve", 0, [("Tenor", "Zero rate"), *curve]),
            ("terms", 2, [("Term",), ("1Y",), ("18M",), (2.5,), ("10Y",)]),
            ("two_loans", 4, _TWO_LOANS),
            ("by_currency", 4, _BY_CURRENCY),
            ("swaptions", 4, _SWAPTIONS),
            ("one_deposit", 4, _ONE_DEPOSIT),
            ("zero_bond", 4, _ZERO_BOND),
            ("exceeded", 2, [("Exceeded",), *((int(month in (4, 5, 6)),) for month in range(12))]),
            ("one_product", 0, [("Product", "Reference"), ("Savings", "1Y")]),
            ("svensson", 2, [("Parameter",), (0.035,), (-0.016,), (-0.01,), (0.005,), (1.5,), (9.0,)]),
        )
        below: dict[int, int] = {}
        for name, left, rows in tables:
            top = below.get(left, self._row + 1)
            below[left] = top + 2 + len(rows) + 1
            write(self._sheet, top, left, name, self._template.format(HEADING))
            area = Area(NAME, top + 1, left, len(rows), len(rows[0]))
            self._define(name, area.reference, rows)
            for r, c, value, style in _styled(rows, area, inputs=True):
                write(self._sheet, r, c, value, self._template.format(style))
        self._row = max(below.values())

    def _example(self, function: Function) -> Shown:
        passed = [Passed(self._ranges[a.name] if isinstance(a, Named) else [[a]]) for a in function.example]
        rows, note = evaluate(function.name, passed)
        if rows is None:
            raise refusal(f"The example of {function.name} failed. Please report this. {note}")
        self._line(function.name, HEADING)
        self._line(function.help, NOTE)
        self._line(formula_of(function).replace(",", ", "), Style(color=NAVY))
        area = Area(NAME, self._row, 0, len(rows), len(rows[0]))
        if isinstance(rows[0][0], str):
            self._sheet.set_row(area.row, 32)
        for r, c, value, style in _styled(rows, area):
            saved, look = (
                ("" if value is None else value) if self._with_values else NOT_RUN,
                self._template.format(style),
            )
            if (r, c) == (area.row, 0):
                last = (r + area.rows - 1, area.columns - 1)
                self._sheet.write_dynamic_array_formula(r, c, *last, formula_of(function), look, saved)
            else:
                write(self._sheet, r, c, saved, look)
        if function.name in _RESULT_NAMES:
            self._define(_RESULT_NAMES[function.name], area.reference, rows)
        self._row += area.rows + _SPARE_ROWS
        return Shown(rows, area)


def _styled(rows: Rows, area: Area, inputs: bool = False) -> list[tuple[int, int, Value, Style]]:
    cells = []
    for c, values in enumerate(zip(*rows, strict=True)):
        numbers = [value for value in values if isinstance(value, int | float)]
        style = Style(_number_format(values[0], numbers), fill=PALE if inputs else None, right=bool(numbers))
        header = replace(HEADER, right=style.right)
        for r, value in enumerate(values):
            cells.append((area.row + r, area.column + c, value, header if not r and isinstance(value, str) else style))
    return cells


def _number_format(header: Any, numbers: Sequence[float]) -> str:
    if str(header).casefold().endswith("rate") and max(map(abs, numbers), default=0) < 0.2:
        return "0.000%"
    if max(map(abs, numbers), default=0) >= 500:
        return "#,##0"
    return "General" if all(number == round(number, 2) for number in numbers) else "0.00000"
