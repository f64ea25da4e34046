"""Pages as a workbook of their own, written by XlsxWriter."""

import datetime as dt
from collections.abc import Sequence
from functools import cache
from io import BytesIO
from typing import Any

import xlsxwriter

from xlnmd.analyses.report import Mark, Value
from xlnmd.sheets.page import FONT, GREY, NAVY, RULE, Axis, Page, Plot, Style, Trace

_CHART_TYPES = {
    Mark.COLUMNS: {"type": "column"},
    Mark.LINE: {"type": "scatter", "subtype": "straight"},
    Mark.POINTS: {"type": "scatter"},
}
_A4 = 9


def workbook_of(pages: Sequence[Page], date1904: bool) -> bytes:
    stream = BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "date_1904": date1904}) as book:
        format_of = cache(lambda style: book.add_format(properties(style)))
        for page in pages:
            sheet = book.add_worksheet(page.name)
            _set_up(sheet, page)
            for block in page.blocks:
                style = format_of(block.style)
                if block.span > 1:
                    sheet.merge_range(block.row, block.column, block.row, block.column + block.span - 1, "", style)
                for row, values in enumerate(block.values, block.row):
                    for column, value in enumerate(values, block.column):
                        write(sheet, row, column, value, style)
            for plot in page.plots:
                place = {"x_offset": plot.left, "y_offset": 4, "description": plot.title}
                sheet.insert_chart(plot.row, 0, _chart(book, plot), place)
    return stream.getvalue()


def properties(style: Style) -> dict[str, Any]:
    """Cells are written as text already; Excel's text format would show a long one as ####."""
    found = {
        "num_format": "General" if style.number_format == "@" else style.number_format,
        "font_name": FONT,
        "font_size": style.size,
        "bold": style.bold,
        "font_color": style.color,
        "align": "right" if style.right else "left",
        "indent": 1,
        "valign": "vcenter",
        "text_wrap": style.wrap,
    }
    return found | ({"bg_color": style.fill} if style.fill else {})


def write(sheet: Any, row: int, column: int, value: Value, style: Any) -> None:
    """Text stays text, whatever it looks like."""
    if isinstance(value, str) and value.startswith("<r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, value[:1], style, value[1:], style)
    elif isinstance(value, str):
        sheet.write_string(row, column, value, style)
    elif isinstance(value, dt.date):
        sheet.write_datetime(row, column, value, style)
    else:
        sheet.write(row, column, value, style)


def _set_up(sheet: Any, page: Page) -> None:
    sheet.hide_gridlines(2)
    sheet.set_tab_color(NAVY if page.fit_width else GREY)
    sheet.freeze_panes(*page.frozen)
    sheet.set_paper(_A4)
    sheet.set_margins(0.5, 0.5, 0.5, 0.5)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    if page.fit_width:
        sheet.fit_to_pages(1, 0)
        sheet.set_h_pagebreaks(page.breaks)
    else:
        sheet.set_landscape()
    for column, width in page.widths.items():
        sheet.set_column(column, column, width)
    for row, height in page.heights.items():
        sheet.set_row(row, height)


def _chart(book: Any, plot: Plot) -> Any:
    chart = book.add_chart(dict(_CHART_TYPES[plot.mark]))
    for number, trace in enumerate(plot.traces):
        ranges = {"name": trace.name, "categories": trace.x, "values": trace.y}
        chart.add_series({key: f"={area.reference}" for key, area in ranges.items()} | _look(plot.mark, trace, number))
    chart.set_title({"name": _literal(plot.title), "name_font": {"name": FONT, "size": 12, "color": NAVY}})
    chart.set_x_axis(_axis(plot.x))
    chart.set_y_axis(
        _axis(plot.y) | {"major_gridlines": {"visible": True, "line": {"color": RULE}}, "line": {"none": True}}
    )
    chart.set_legend({"position": "bottom", "font": {"name": FONT, "size": 9}, "none": not plot.has_legend})
    chart.set_chartarea({"border": {"color": RULE}})
    chart.set_size({"width": plot.width, "height": plot.height})
    return chart


def _look(mark: Mark, trace: Trace, number: int) -> dict[str, Any]:
    if mark is Mark.COLUMNS:
        return {"fill": {"color": trace.color}, "gap": 60}
    if mark is Mark.LINE:
        return {"line": {"color": trace.color, "width": trace.width, "transparency": trace.transparency}}
    paint = {"color": trace.color}
    labels = {
        "value": True,
        "position": "below" if number % 2 else "above",
        "font": {"name": FONT, "size": 8} | paint,
        "custom": [{"value": _literal(label)} if label else {"delete": True} for label in trace.labels],
    }
    return {"marker": {"type": "circle", "size": 8, "fill": paint, "border": paint}, "data_labels": labels}


def _axis(axis: Axis) -> dict[str, Any]:
    font = {"name": FONT, "size": 9, "bold": False, "color": GREY}
    options = {"name": axis.title, "name_font": font, "num_font": font, "num_format": axis.number_format}
    limits = dict(zip(("min", "max"), axis.limits or (), strict=False))
    return options | limits | {"label_position": "low", "line": {"color": GREY}, "major_tick_mark": "none"}


def _literal(text: str) -> str:
    """XlsxWriter takes chart text that looks like Sheet!A1 for a reference."""
    return text.replace("!", "!\N{ZERO WIDTH SPACE}")
