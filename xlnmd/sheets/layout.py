"""Where tables, sentences and charts go.

An analysis gets two sheets. The first reads from top to bottom like a report. The second holds the long
tables and the charts' data side by side, under one frozen header row.
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from xlnmd.analyses.report import Chart, Column, Mark, Table, Tone, Unit, in_words
from xlnmd.sheets import formats
from xlnmd.sheets.page import (
    AMBER,
    GREY,
    NAVY,
    ORANGE,
    PALE,
    ROW_POINTS,
    RULE,
    WHITE,
    Area,
    Axis,
    Block,
    Page,
    Plot,
    Style,
    Trace,
)
from xlnmd.sheets.point_labels import point_labels

TITLE = Style("@", size=16, bold=True, color=NAVY)
HEADING = Style("@", size=12, bold=True, color=NAVY)
NOTE = Style("@", size=9, color=GREY)
FINDING = Style("@", size=12, fill=PALE)
WARNING = Style("@", fill=AMBER)
HEADER = Style("@", bold=True, color=WHITE, fill=NAVY, wrap=True)

_LOOKS = {
    Tone.FIRST: (NAVY, 1.5, 0),
    Tone.SECOND: (ORANGE, 1.5, 0),
    Tone.SHADOW: (ORANGE, 3.5, 55),
    Tone.NEUTRAL: ("#9AA3AF", 1.0, 0),
    Tone.BAND: ("#5B86B8", 1.25, 0),
    Tone.OUTER_BAND: ("#A9C1DD", 1.25, 0),
}
_HEAT = ("#8FB1D9", "#B7CDE7", "#DDE8F4", None, "#FCEBD5", "#F7D3A8", "#F0B877")
_CHART_ROWS = 16
_PIXELS_PER_ROW = 20
_PRINTED_ASPECT = 1.3  # height over width of a portrait page, with room to spare
_FEWEST_COLUMNS, _USUAL_WIDTH = 9, 14


def _heat(shade: float) -> str | None:
    return _HEAT[round(3 * shade) + 3] if math.isfinite(shade) else RULE


class _Sheet:
    def __init__(self, name: str, title: str, stamp: str, money: str, frozen: tuple[int, int]) -> None:
        self.page, self.money = Page(name, frozen), money
        self.put(0, 0, title, TITLE)
        self.put(1, 0, stamp, NOTE)
        self.page.heights[0] = 26

    def put(self, row: int, column: int, text: str, style: Style, span: int = 1) -> None:
        self.page.blocks.append(Block(row, column, [[text]], style, span))

    def put_columns(self, row: int, left: int, columns: Sequence[Column]) -> Area:
        """A header and its values. An empty table keeps one blank row, so that its name has a body."""
        for at, column in enumerate(columns, left):
            right = column.unit is not Unit.TEXT and not (at == left and column.unit is Unit.DATE)
            self.put(row, at, column.label, replace(HEADER, right=right))
            style = Style(formats.number_format(column, self.money), right=right)
            if column.shades:
                for below, (value, shade) in enumerate(zip(column.values, column.shades, strict=True), row + 1):
                    self.page.blocks.append(Block(below, at, [[value]], replace(style, fill=_heat(shade))))
            elif column.values:
                self.page.blocks.append(Block(row + 1, at, [[in_words(value)] for value in column.values], style))
        self.page.heights[row] = 2 * ROW_POINTS + 2
        return Area(self.page.name, row, left, 1 + max(1, *(len(c.values) for c in columns)), len(columns))


class DetailSheet(_Sheet):
    _HEADER_ROW = 4

    def __init__(self, name: str, title: str, stamp: str, money: str) -> None:
        super().__init__(name, title, stamp, money, frozen=(self._HEADER_ROW + 1, 0))
        self.page.fit_width, self._left = False, 0

    def add(self, title: str, columns: Sequence[Column]) -> Area:
        self.put(self._HEADER_ROW - 1, self._left, title, HEADING)
        area = self.put_columns(self._HEADER_ROW, self._left, columns)
        widths = [max(formats.width(column, self.money), 10) for column in columns]
        widths.append(max(3, 1.1 * len(title) - sum(widths)))  # the gap also makes room for a long title
        self.page.widths |= dict(enumerate(widths, self._left))
        self._left += len(widths)
        return area

    def add_chart(self, chart: Chart) -> Plot:
        """Store a chart's data. The plot still has to be given its place."""
        used = {id(c): c for series in chart.series for c in (series.labels, series.x, series.y) if c}
        area = self.add(f"Chart: {chart.title}", list(used.values()))
        at = {identity: area.column + i for i, identity in enumerate(used)}

        def cells(column: Column) -> Area:
            return Area(area.sheet, area.row + 1, at[id(column)], len(column.values))

        traces = [
            Trace(
                Area(area.sheet, area.row, at[id(series.y)]),
                cells(series.x),
                cells(series.y),
                *_LOOKS[series.tone],
                labels=point_labels(series, chart.series),
            )
            for series in chart.series
        ]
        x = _axis(chart.x_title, [series.x for series in chart.series], tight=chart.mark is Mark.LINE)
        y = _axis(chart.y_title, [series.y for series in chart.series], tight=False)
        return Plot(chart.title, chart.mark, x, y, traces, 0, 0, 0, 0)


def _axis(title: str, columns: Sequence[Column], tight: bool) -> Axis:
    """Left alone, a spreadsheet pads a time axis by years."""
    number_format, suffix = formats.axis_format(columns)
    values = [v for column in columns for v in column.values if isinstance(v, float)]
    timed = tight and values and columns[0].unit is Unit.NUMBER and max(values) - min(values) >= 1
    return Axis(title + suffix, number_format, (math.floor(min(values)), math.ceil(max(values))) if timed else None)


class ReportSheet(_Sheet):
    """It needs its tables beforehand, since they settle the width that text and charts fill."""

    def __init__(self, name: str, title: str, stamp: str, money: str, tables: Sequence[Table]) -> None:
        super().__init__(name, title, stamp, money, frozen=(2, 0))
        widths = self.page.widths
        widths |= dict.fromkeys(range(_FEWEST_COLUMNS), _USUAL_WIDTH)
        for table in tables:
            for i, column in enumerate(table.columns):
                runs_on = column.unit is Unit.TEXT and i == len(table.columns) - 1
                widths[i] = max(widths.get(i, _USUAL_WIDTH), 0 if runs_on else formats.width(column, money))
        self._row, self._printed_from = 3, 0
        self._pixels = sum(round(7 * width) + 5 for width in widths.values())

    def _keep_together(self, start: int) -> None:
        """Start a printed page at `start` if what has been added since would straddle two."""
        points = sum(self.page.heights.get(row, ROW_POINTS) for row in range(self._printed_from, self._row))
        if points * _PIXELS_PER_ROW / ROW_POINTS > _PRINTED_ASPECT * self._pixels and start > self._printed_from:
            self.page.breaks.append(start)
            self._printed_from = start

    def _paragraph(self, text: str, style: Style) -> None:
        per_line = int(sum(self.page.widths.values()) * 11 / style.size)
        self.put(self._row, 0, text, replace(style, wrap=True), span=len(self.page.widths))
        self.page.heights[self._row] = min(len(textwrap.wrap(text, per_line)) * (style.size + 4) + 5, 400)
        self._row += 1

    def add_text(self, paragraphs: Sequence[str], style: Style, heading: str = "") -> None:
        if paragraphs and heading:
            self.put(self._row, 0, heading, HEADING)
            self._row += 1
        for paragraph in paragraphs:
            self._paragraph(paragraph, style)
        self._row += bool(paragraphs)

    def add_table(self, table: Table) -> Area:
        start = self._row
        self.put(self._row, 0, table.title, HEADING)
        self._row += 1
        if table.note:
            self._paragraph(table.note, NOTE)
        area = self.put_columns(self._row, 0, table.columns)
        if table.columns[-1].unit is Unit.TEXT:  # the text runs on to the right, and so does its header
            rest = [None] * (len(self.page.widths) - area.columns)
            self.page.blocks += [Block(area.row, area.columns, [rest], HEADER)] * bool(rest)
        if not table.columns[0].values:
            self.put(area.row + area.rows, 0, "Nothing to show for this workbook and its settings.", NOTE)
        self._row += area.rows + 1 + (not table.columns[0].values)
        self._keep_together(start)
        return area

    def add_plots(self, plots: Sequence[Plot]) -> None:
        half, height = self._pixels // 2, _CHART_ROWS * _PIXELS_PER_ROW
        for first in range(0, len(plots), 2):
            for side, plot in enumerate(plots[first : first + 2]):
                self.page.plots.append(
                    replace(plot, row=self._row, left=side * half + 2, width=half - 8, height=height)
                )
            self._row += _CHART_ROWS + 1
            self._keep_together(self._row - _CHART_ROWS - 1)
