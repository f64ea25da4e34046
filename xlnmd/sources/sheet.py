"""A CSV file as a table. Its cells go through the workbook's own parsers, and have a spreadsheet's addresses."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlnmd.errors import Problem
from xlnmd.market.dates import month_number
from xlnmd.market.history import month_ends
from xlnmd.sheets import parse, schema, units
from xlnmd.sheets.cells import Cell, Grid, a1, key
from xlnmd.sheets.entries import same
from xlnmd.sheets.fields import Sheet
from xlnmd.sheets.table import Log, Table
from xlnmd.sources.content import Choices, Kind, Meaning, Series
from xlnmd.sources.text import Rows

_GAPS = frozenset({".", "-", "...", "na", "n/a", "#n/a", "nan", "nd", "#nv"})


@dataclass(frozen=True)
class Source:
    """A file's rows, and what reading them needs."""

    name: str
    rows: Rows
    header_row: int
    choices: Choices
    settings: Mapping[str, Any]  # the workbook's
    log: Log
    findings: list[str]

    @property
    def header(self) -> list[str]:
        return self.rows[self.header_row]

    def fail(self, row: int, column: int, message: str) -> None:
        self.log.problems.append(Problem(self.name, a1(row, column), message))

    def table(self, sheet: Sheet, header: Sequence[str], percent: bool, skipped: Iterable[int] = ()) -> Table:
        """With another header, and without the rows above it and those that are `skipped`."""
        rows: list[Sequence[Cell]] = [header if i == self.header_row else [] for i in range(len(self.rows))]
        width = max(i for i, cell in enumerate(self.header) if cell) + 1
        kept = sorted(set(range(self.header_row + 1, len(self.rows))) - set(skipped))
        for row in kept:
            rows[row] = self.rows[row]
        if (wide := next((row for row in kept if any(self.rows[row][width:])), None)) is not None:
            remedy = "Name every column, and put numbers and names that hold the separator in quotation marks."
            self.fail(wide, width, f"the row has more cells than the header. {remedy}")
        return Table(sheet, Grid(self.name, rows), percent, self.log)

    def dated(self, date: int, percent: bool, skipped: Iterable[int] = ()) -> "Dated":
        header = ["Date" if i == date else "" for i in range(len(self.header))]
        rows = [["" if key(cell) in _GAPS else cell for cell in row] for row in self.rows]
        rows[self.header_row] = self.header
        return Dated(replace(self, rows=rows).table(schema.CURVES, header, percent, skipped), len(header))

    def left_out(self, columns: Iterable[int]) -> None:
        if names := [f"'{self.header[i]}'" for i in columns if self.header[i]]:
            self.log.warnings.append(f"{self.name}: these columns are not imported: {', '.join(names)}.")


class Dated:
    """Series beside a column of dates."""

    def __init__(self, table: Table, width: int) -> None:
        self.table = table
        table.keep_rows_with(range(width))
        self.dates = [table.read(row, "Date", day) for row in range(len(table))]

    def series(
        self,
        column: int,
        meaning: Meaning,
        monthly: bool = False,
        scale: float = 1.0,
        rows: Sequence[int] | None = None,
    ) -> Series:
        table, rows = self.table, range(len(self.table)) if rows is None else rows
        parser = _parser(meaning)
        values: dict[np.datetime64, float] = {}
        months, rates = set(), []
        for row in rows:
            if (value := table.read(row, column, parser)) is None:
                continue
            if self.dates[row] is None:
                if not table.cell(row, "Date"):
                    table.fail(row, "Date", "the date is missing. Fill it in, or remove the row.")
                continue
            date, is_month = self.dates[row]
            if monthly or is_month:
                months.add(date := np.datetime64(str(month_ends(month_number(date)))))
            if not same(values.setdefault(date, value * scale), value * scale):
                table.fail(row, "Date", f"{parse.show(date)} has another value above. Remove one of the rows.")
            rates.append((row, column, value))
        if parser is parse.rate and meaning.kind is not Kind.SVENSSON:  # betas that offset each other may be large
            refuse_large(table, rates)
        return Series(table.grid.name, meaning, values, frozenset(months))


def _parser(meaning: Meaning) -> parse.Parser:
    if meaning.kind is Kind.SVENSSON and str(meaning.column).startswith("Tau"):
        return parse.between(1e-6, 1e4)
    return parse.number if meaning.kind is Kind.VOLUME else parse.rate


def day(cell: Cell, context: parse.Context) -> tuple[np.datetime64, bool]:
    """The date, and whether it stands for a month."""
    cell = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", str(cell))
    date = parse.date(cell, context)
    return date, date != parse.date(cell, context, month_end=False)


def refuse_large(table: Table, rates: Sequence[units.Entry], largest: float = units.LARGEST_RATE) -> None:
    """As in a workbook, but the remedy is an option."""
    for row, column, rate in [r for r in rates if abs(r[2]) >= (1 if "%" in str(table.cell(*r[:2])) else largest)][:1]:
        remedy = "Rates must be in percent or decimals, as --unit says, and amounts in a column named Volume."
        table.fail(row, column, f"{parse.show(table.cell(row, column))} would mean {100 * rate:.6g}%. {remedy}")
