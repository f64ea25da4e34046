"""A sheet that shows pass or fail for every function and every button but Import, in the user's own spreadsheet.

It tests the way from the cell to the engine and back. So it expects what the engine gives without a spreadsheet.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlnmd.analyses import job
from xlnmd.analyses.report import Value
from xlnmd.hosts.buttons import ALL, CHECK, IMPORT
from xlnmd.sheets.layout import HEADER, TITLE
from xlnmd.sheets.page import Style
from xlnmd.sheets.render import NAME_PREFIX
from xlnmd.sheets.xlsx import write
from xlnmd.templates import controls
from xlnmd.templates.function_sheet import NOT_RUN, Shown
from xlnmd.templates.input_sheets import Template

NAME = "Self-test"
PASS, FAIL = "pass", "FAIL"
_TOLERANCE = 1e-4  # of the sum of sizes; estimates differ a little from processor to processor
_BUTTONS_ROW = 6
_HEADER_ROW = _BUTTONS_ROW + controls.ROWS
_ABOUT = (
    "Enable macros, and recalculate everything: Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice.",
    "Then click each button once, coming back to this sheet each time. Leave the simulated inputs as they are.",
    "Excel for Mac has no NMD_ functions, so only the buttons can pass there.",
)
QUICK: dict[str, Value] = {  # settings that keep each click short
    "Paths": 256,
    "Scenarios": 512,
    "Inner paths": 16,
    "Study scenarios": 128,
    "Compared models": "G2++; Hull-White",
    "Compared forms": "ECM; APTM",
    "Backtest from": dt.date(2023, 1, 1),
}
_TABLES = {  # the table that shows whether a button has worked
    CHECK: ("check", "counts"),
    "calibration": ("calibration", "parameters"),
    "barwert": ("barwert", "portfolios"),
    "risk": ("risk", "difference"),
    ALL: ("risk", "quantiles"),
    "deposits": ("deposits", "core"),
    "supervisory": ("supervisory", "eve"),
    "rate-models": ("rate-models", "ranking"),
    "model-risk": ("model-risk", "grid"),
    "strategy": ("strategy", "bank"),
    "benchmark": ("benchmark", "alternatives"),
    "backtest": ("backtest", "summary"),
    "liquidity": ("liquidity", "funding_ratio"),
    "duration": ("duration", "positions"),
    "immunisation": ("immunisation", "conditions"),
    "margin": ("margin", "split"),
    "funding": ("funding", "tranches"),
    controls.CHOSEN: ("risk", "standard_errors"),
}
_ROW_OF = {action: _HEADER_ROW + 2 + i for i, action in enumerate(_TABLES)}  # from one


def _defined(action: str) -> str:
    return NAME_PREFIX + "_".join(_TABLES[action]).replace("-", "_")


def first_lines() -> dict[str, str]:
    """Each button notes its click, and forgets its table, so that no earlier button can pass for it."""
    return {
        action: f'    Worksheets("{NAME}").Range("E{row}").Value = "clicked"\n'
        f'    On Error Resume Next\n    ActiveWorkbook.Names("{_defined(action)}").Delete\n    On Error GoTo 0\n'
        for action, row in _ROW_OF.items()
    }


class SelfTest:
    def __init__(self, template: Template) -> None:
        self._template, self._sheet = template, template.book.add_worksheet(NAME)
        self._row = _HEADER_ROW + 1

    def write(self, examples: Mapping[str, Shown]) -> None:
        sheet, look = self._sheet, self._template.format
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate((22, 34, 24, 24, 16, 16)):
            sheet.set_column(column, column, width)
        sheet.set_row(0, 26)
        write(sheet, 0, 0, "Does xlnmd work in this spreadsheet?", look(TITLE))
        for row, line in enumerate(_ABOUT, 2):
            write(sheet, row, 0, line, look(Style()))
        controls.add_buttons(self._template.book, sheet, _BUTTONS_ROW, chosen="risk", without=IMPORT)
        for column, head in enumerate(("Verdict", "Test", "Sum of the result", "Expected", "Detail", "")):
            write(sheet, _HEADER_ROW, column, head, look(replace(HEADER, right=column in (2, 3))))
        self._buttons()
        for name, shown in examples.items():
            self._sum(name, shown.area.reference, [value for row in shown.rows for value in row], "TRUE")
        self._errors()
        verdicts = f"A{_HEADER_ROW + 2}:A{self._row}"
        count = f'=COUNTIF({verdicts},"{PASS}")&" of {self._row - _HEADER_ROW - 1} tests pass."'
        sheet.write_formula(1, 0, count, look(Style(size=12, bold=True)), NOT_RUN)
        for word, fill in ((PASS, "#D5EBD9"), (FAIL, "#F8D0CC")):
            rule = {"type": "cell", "criteria": "==", "value": f'"{word}"'}
            sheet.conditional_format(verdicts, rule | {"format": self._template.book.add_format({"bg_color": fill})})

    def _buttons(self) -> None:
        reports = job.run(self._template.content.inputs(), [name for name in _TABLES if name in job.ANALYSES]).reports
        found = {(name, t.key): t.columns for name, report in reports.items() for t in report.tables}
        for action, table in _TABLES.items():
            values = [0, 0] if action == CHECK else [value for column in found[table] for value in column.values]
            started = f'E{_ROW_OF[action]}="clicked"'
            self._sum(f"Button: {controls.LABELS[action]}", f'INDIRECT("{_defined(action)}")', values, started)

    def _sum(self, test: str, cells: str, values: Sequence[object], started: str) -> None:
        numbers = [value for value in values if isinstance(value, int | float) and not isinstance(value, bool)]
        at, amount = self._row + 1, self._template.format(Style("#,##0.00000", right=True))
        self._sheet.write_formula(self._row, 2, f'=IF({started},SUM({cells}),"")', amount, "")
        write(self._sheet, self._row, 3, sum(numbers), amount)
        close = f"ABS(C{at}-D{at})<={_TOLERANCE * sum(map(abs, numbers)):.2E}"
        self._verdict(test, f"AND(COUNT({cells})={len(numbers)},{close})", started)

    def _errors(self) -> None:
        at, plain = self._row + 1, self._template.format(Style())
        self._sheet.write_formula(self._row, 4, "=NMD_DISCOUNT(todays_curve,-1)", plain, NOT_RUN)
        self._verdict("Bad input gives an error", f"ERROR.TYPE(E{at})=3")
        self._verdict("NMD_WHY gives its reason", f'FIND("not a time",NMD_WHY(E{at}))>0')
        self._sheet.write_formula(self._row, 4, "=NA()", plain, NOT_RUN)
        self._verdict("An error cell is not read as zero", f"ERROR.TYPE(NMD_DISCOUNT(todays_curve,E{at + 2}))=3")

    def _verdict(self, test: str, condition: str, started: str = "TRUE") -> None:
        verdict = f'=IF({started},IFERROR(IF({condition},"{PASS}","{FAIL}"),"{FAIL}"),"click it")'
        self._sheet.write_formula(self._row, 0, verdict, self._template.format(Style(bold=True)), NOT_RUN)
        write(self._sheet, self._row, 1, test, self._template.format(Style()))
        self._row += 1
