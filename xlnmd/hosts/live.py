"""A workbook that is open in a spreadsheet program, unsaved edits included.

Excel and LibreOffice are drawn on with the same few verbs, whose arguments are plain values: templates/vba/NmdDraw.bas
and hosts/calc_bridge carry them out. So what a page looks like is decided once, here.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from itertools import groupby
from typing import Any, Protocol

import numpy as np

from xlnmd.analyses.report import Mark, Value
from xlnmd.errors import InputError, Problem
from xlnmd.sheets.cells import Cell, Grid, a1
from xlnmd.sheets.entries import Entered, Entries
from xlnmd.sheets.page import GREY, NAVY, ROW_POINTS, Area, Page, Plot, Style
from xlnmd.sheets.survey import blocks_of, cells_of

Plain = str | float | bool
_LONGEST_ADDRESS = 250  # Excel takes no more characters for a list of ranges
_NO_FILL = -1


class Program(Protocol):
    """A running spreadsheet, with one workbook in hand."""

    def values(self, sheet: str, rows: int | None = None) -> Sequence[Sequence[Any]]:
        """From A1 to the end of the used cells, or only the first rows of column A."""

    def put(self, sheet: str, rows: Sequence[Sequence[str | float | None]], top: int = 0, left: int = 0) -> None:
        """Write a block. Text stays text."""

    def do(self, verb: str, *arguments: Plain) -> Any: ...

    def status(self, text: str) -> None: ...

    def undisturbed(self) -> AbstractContextManager[Any]:
        """Suspend calculation and repainting, and restore them and the status bar whatever happens."""


class LiveHost:
    def __init__(self, program: Program) -> None:
        self.program = program

    def sheet_names(self) -> list[str]:
        return str(self.program.do("SheetNames")).split("\n")

    @cached_property
    def _date1904(self) -> bool:
        return bool(self.program.do("Uses1904"))

    def read(self, sheet: str) -> Grid:
        rows = cells_of(self.program.values(sheet), self.program.do("Survey", sheet) or "")
        return Grid(sheet, rows, self._date1904)

    def stamp(self, sheet: str) -> Cell:
        rows = cells_of(self.program.values(sheet, 2))
        return rows[1][0] if len(rows) == 2 else None

    def show(self, sheet: str, cell: str) -> None:
        self.program.do("Show", sheet, cell)

    def refuse_locked(self, sheets: Sequence[str]) -> None:
        remedy = "Results cannot be written while this sheet or the workbook's structure is protected. Unprotect it."
        if locked := [sheet for sheet in sheets if self.program.do("IsLocked", sheet)]:
            raise InputError([Problem(locked[0], None, remedy)])

    def write(self, pages: Sequence[Page]) -> None:
        self.refuse_locked([page.name for page in pages])
        for page in pages:
            self.program.status(f"xlnmd: Writing {page.name}")
            self.program.do("Prepare", page.name, _color(NAVY if page.fit_width else GREY), page.fit_width)
            self.program.put(page.name, self._cells(page))
            self._dress(page)
        for page in pages:  # a chart's data may stand on a later page
            for plot in page.plots:
                self._draw(page.name, plot)

    def fill(self, entries: Sequence[Entries], new: Sequence[Page], inputs: Sequence[str]) -> list[str]:
        do, added = self.program.do, {page.name for page in new}
        blocks = [(some, *block) for some in entries for block in _blocks(some)]
        for some in entries:
            if some.sheet not in added and do("IsLocked", some.sheet):
                raise some.protected()
        for some, area, _ in blocks:
            if some.sheet not in added and do("IsTaken", some.sheet, _address(area)):
                by = "a cell holds a formula, is merged or is filtered out. Clear the cells, or the filter"
                raise some.taken(_address(area), by)
        self.write(new)
        for some, area, values in blocks:
            self.program.status(f"xlnmd: Writing {some.sheet}")
            self._fill_block(some, area, values)
        for some in entries:
            some.confirm(self.read(some.sheet), "Close the workbook without saving, and import again.")
        return []

    def _fill_block(self, some: Entries, area: Area, values: Sequence[Entered]) -> None:
        """Formats are asked for afterwards, as an Excel table gives its own to the rows that join it."""

        def put(formats: Sequence[str]) -> None:
            rows = [[some.stored(*pair)] for pair in zip(values, formats, strict=True)]
            self.program.put(some.sheet, rows, area.row, area.column)

        put(formats := ["General"] * len(values))
        if isinstance(values[0], np.datetime64):
            self.program.do("ShowDates", some.sheet, _address(area))
        elif survey := self.program.do("Percents", some.sheet, _address(area)):
            for top, _, height, _, shown in blocks_of(survey):
                formats[top : top + height] = [shown] * height
            put(formats)

    def _cells(self, page: Page) -> list[list[str | float | None]]:
        height = max(block.row + len(block.values) for block in page.blocks)
        width = max(block.column + len(block.values[0]) for block in page.blocks)
        rows: list[list[str | float | None]] = [[None] * width for _ in range(height)]
        for block in page.blocks:
            for row, values in zip(rows[block.row :], block.values, strict=False):
                row[block.column : block.column + len(values)] = map(self._plain, values)
        return rows

    def _plain(self, value: Value) -> str | float | None:
        """A date goes as its serial number, which no time zone can shift."""
        if isinstance(value, dt.date):
            return float((value - (dt.date(1904, 1, 1) if self._date1904 else dt.date(1899, 12, 30))).days)
        return value if value is None or isinstance(value, str) else float(value)

    def _dress(self, page: Page) -> None:
        do, sheet = self.program.do, page.name
        styled: dict[Style, list[str]] = defaultdict(list)
        for block in page.blocks:
            area = Area(sheet, block.row, block.column, len(block.values), max(len(block.values[0]), block.span))
            styled[block.style].append(_address(area))
            if block.span > 1:
                do("Merge", sheet, _address(area))
        for style, addresses in styled.items():
            number_format = "General" if style.number_format == "@" else style.number_format
            fill = _color(style.fill) if style.fill else _NO_FILL
            look = (number_format, style.size, style.bold, _color(style.color), fill, style.right, style.wrap)
            for some in _lists(addresses):
                do("Style", sheet, some, *look)
        under_charts = range(max((plot.row + plot.height // ROW_POINTS for plot in page.plots), default=0))
        heights = dict.fromkeys(under_charts, float(ROW_POINTS)) | page.heights
        for verb, sizes in (("Width", page.widths), ("Height", heights)):
            for run in _runs(sizes):
                do(verb, sheet, *run)
        for row in page.breaks:
            do("PageBreak", sheet, row)
        for name, area in page.names.items():
            do("Define", sheet, _address(area), name)
        do("Freeze", sheet, *page.frozen)

    def _draw(self, sheet: str, plot: Plot) -> None:
        """The verbs after Chart apply to the sheet's newest chart, and Label to its newest series."""
        do, mark = self.program.do, str(plot.mark)
        do("Chart", sheet, mark, plot.row, plot.left, plot.width, plot.height)
        for number, trace in enumerate(plot.traces):
            data = (trace.y.sheet, _address(trace.name), _address(trace.x), _address(trace.y))
            do("Series", sheet, mark, *data, _color(trace.color), trace.width, trace.transparency)
            for point, label in enumerate(trace.labels if plot.mark is Mark.POINTS else ()):
                if label:
                    do("Label", sheet, point, _literal(label), number % 2 == 0, _color(trace.color))
        for vertical, axis in ((False, plot.x), (True, plot.y)):
            do("Axis", sheet, vertical, _literal(axis.title), axis.number_format, *(axis.limits or (0, 0)))
        do("Title", sheet, _literal(plot.title), plot.has_legend)


def _blocks(entries: Entries) -> Iterator[tuple[Area, list[Entered]]]:
    """Runs of cells below each other, of dates or of other values."""
    cells = sorted(entries.cells, key=lambda entry: (entry.column, entry.row))
    kinds = [(cell.column, cell.row - i, isinstance(cell.value, np.datetime64)) for i, cell in enumerate(cells)]
    for _, group in groupby(zip(kinds, cells, strict=True), lambda pair: pair[0]):
        run = [cell for _, cell in group]
        yield Area(entries.sheet, run[0].row, run[0].column, len(run)), [cell.value for cell in run]


def _address(area: Area) -> str:
    return f"{a1(area.row, area.column)}:{a1(area.row + area.rows - 1, area.column + area.columns - 1)}"


def _color(html: str) -> int:
    return int(html[1:], 16)


def _literal(text: str) -> str:
    """Excel takes chart text that starts with = for a formula."""
    return "\N{ZERO WIDTH SPACE}" * text.startswith("=") + text


def _lists(addresses: Iterable[str]) -> Iterator[str]:
    joined = ""
    for address in addresses:
        if len(joined) + len(address) >= _LONGEST_ADDRESS:
            yield joined
            joined = ""
        joined += "," * bool(joined) + address
    yield joined


def _runs(sizes: Mapping[int, float]) -> Iterator[tuple[int, int, float]]:
    """First index, count and size of each run of neighbours of one size."""
    for (_, size), run in groupby(enumerate(sorted(sizes)), lambda item: (item[1] - item[0], sizes[item[1]])):
        indices = [index for _, index in run]
        yield indices[0], len(indices), size
