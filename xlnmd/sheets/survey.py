"""Cells from a running spreadsheet: their plain values, and a survey of what values do not show.

A survey has one line for each block that has a % format or holds errors. Its fields, separated by tabs, are the
first row and column from zero, the numbers of rows and columns, and the number format or the error's name.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from xlnmd.sheets.cells import Cell, as_shown, error_cell

_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}
_NAMES = frozenset(_ERRORS.values())
_COM_ERROR = -2146828288  # COM hands over an error as this plus its number; real numbers arrive as floats


def cells_of(values: Sequence[Sequence[Any]], survey: str = "") -> list[list[Cell]]:
    rows = [[value if type(value) is float else _cell(value) for value in row] for row in values]
    for top, left, height, width, what in blocks_of(survey):
        for row in rows[top : top + height]:
            row[left : left + width] = [_marked(cell, what) for cell in row[left : left + width]]
    return rows


def blocks_of(survey: str) -> Iterator[tuple[int, int, int, int, str]]:
    for line in filter(None, survey.split("\n")):
        top, left, height, width, what = line.split("\t", 4)
        yield int(top), int(left), int(height), int(width), what


def _marked(cell: Cell, what: str) -> Cell:
    if "%" in what:
        return as_shown(cell, what) if isinstance(cell, float) else cell
    return error_cell(_ERRORS.get(int(what), f"no. {what}") if what.isdigit() else what)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return error_cell(value) if value in _NAMES else value or None
    if value is None or isinstance(value, bool | dt.date):
        return value
    if isinstance(value, int) and 2000 <= value - _COM_ERROR < 2100:
        return _marked(None, str(value - _COM_ERROR))
    return float(value) if isinstance(value, int | float | Decimal) else str(value)
