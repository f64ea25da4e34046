"""Read Calc's ranges in blocks: their values, and the survey that sheets/survey.py describes."""

from __future__ import annotations

import math
import struct
from typing import Any

VALUE_ERROR = 519
_ERRORS = {503: "#NUM!", 519: "#VALUE!", 521: "#NULL!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}
_ERROR_RESULTS = 4  # com.sun.star.sheet.FormulaResult.ERROR
_LOGICAL = 1024  # com.sun.star.util.NumberFormat.LOGICAL


def is_range(argument: Any) -> bool:
    return hasattr(argument, "RangeAddress")


def uses_1904(document: Any) -> bool:
    return document.NullDate.Year == 1904


def used_part(cells: Any) -> Any:
    """A whole column has a million rows."""
    at, cursor = cells.RangeAddress, cells.Spreadsheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    end = cursor.RangeAddress
    columns, rows = min(at.EndColumn, end.EndColumn) - at.StartColumn, min(at.EndRow, end.EndRow) - at.StartRow
    return cells.getCellRangeByPosition(0, 0, max(columns, 0), max(rows, 0))


def _formats(document: Any, cells: Any) -> list[tuple[Any, tuple[int, int, int, int]]]:
    """Each number format with a block that has it: first row and column within the range, height and width."""
    formats, origin = document.NumberFormats, cells.RangeAddress
    return [
        (
            formats.getByKey(alike.NumberFormat),
            (
                at.StartRow - origin.StartRow,
                at.StartColumn - origin.StartColumn,
                at.EndRow - at.StartRow + 1,
                at.EndColumn - at.StartColumn + 1,
            ),
        )
        for alike in cells.UniqueCellFormatRanges
        for at in alike.RangeAddresses
    ]


def values(document: Any, cells: Any) -> list[list[Any]]:
    """TRUE is the number 1 to Calc, but no amount to us."""
    rows = [list(row) for row in cells.DataArray]
    for number_format, (top, left, height, width) in _formats(document, cells):
        for row in rows[top : top + height] if number_format.Type & _LOGICAL else ():
            row[left : left + width] = [bool(v) if isinstance(v, float) else v for v in row[left : left + width]]
    return rows


def survey(document: Any, cells: Any) -> str:
    origin = cells.RangeAddress
    lines = [(*block, f.FormatString) for f, block in _formats(document, cells) if "%" in f.FormatString]
    for cell in cells.queryFormulaCells(_ERROR_RESULTS).Cells:
        at, code = cell.CellAddress, cell.getError()
        lines.append((at.Row - origin.StartRow, at.Column - origin.StartColumn, 1, 1, _ERRORS.get(code, f"Err:{code}")))
    return "\n".join("\t".join(map(str, line)) for line in lines)


def passed(document: Any, argument: Any) -> Any:
    """A function's argument as functions.evaluation.Passed takes it."""
    if is_range(argument):
        cells, at = used_part(argument), argument.RangeAddress
        return values(document, cells), (cells.Spreadsheet.Name, at.StartRow, at.StartColumn), survey(document, cells)
    rows = argument if isinstance(argument, tuple) else (argument,)
    return ([[_element(value) for value in row] for row in (rows if isinstance(rows[0], tuple) else (rows,))],)


def _element(value: Any) -> Any:
    if isinstance(value, float) and math.isnan(value):
        return _ERRORS.get(struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF, "#VALUE!")
    return value
