"""A workbook on disk, with no spreadsheet program. openpyxl reads it; it never writes it."""

import datetime as dt
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from xlnmd.errors import InputError, refusal
from xlnmd.hosts.graft import graft
from xlnmd.hosts.package import MAIN, Package, parse
from xlnmd.hosts.saving import refuse_unwritable, replace_file
from xlnmd.sheets.cells import UNSAVED_FORMULA, Cell, Grid, as_shown, error_cell
from xlnmd.sheets.page import Page

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_XLSXWRITER = "124519"  # its calcId; it saves 0 as the value of every formula


class FileHost:
    """Reads `source` and writes `target`, which may be the same file."""

    def __init__(self, source: Path, target: Path | None = None) -> None:
        self._source, self._target = source, target or source
        try:
            self._data = source.read_bytes()
            refuse_unwritable(self._target.resolve())
        except FileNotFoundError:
            raise refusal(f"{source} does not exist. Check the path, or make it with `xlnmd new`.") from None
        except OSError as error:
            raise refusal(
                f"{source} cannot be read ({error.strerror}). Close it in Excel, and check the path."
            ) from None
        if self._data.startswith(_COMPOUND_FILE):
            raise refusal(
                f"{source.name} is encrypted or in the old .xls format. Save it as .xlsx or .xlsm, with no password."
            )
        with self._reading():
            self._package = Package(self._data)
            self._parts = self._package.sheets()
            self._book = _load(self._data)
        if not self._parts:
            raise refusal(f"{source.name} is in the Strict Open XML format. Save it as an ordinary .xlsx.")
        self._date1904 = self._book.epoch == CALENDAR_MAC_1904

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """A damaged file can fail in any way inside the zip, XML and openpyxl readers."""
        try:
            with warnings.catch_warnings(action="ignore"):  # about what openpyxl would drop if it saved
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            raise refusal(
                f"{self._source.name} is not a readable workbook ({error}). "
                "Open it in Excel and save it as .xlsx or .xlsm."
            ) from error

    def sheet_names(self) -> list[str]:
        return list(self._parts)

    def read(self, sheet: str) -> Grid:
        with self._reading():
            rows = self._rows(sheet)
            for row, column in self._unsaved_formulas(sheet):
                rows += [[] for _ in range(row - len(rows))]
                rows[row - 1] += [None] * (column - len(rows[row - 1]))
                rows[row - 1][column - 1] = UNSAVED_FORMULA
        return Grid(sheet, rows, self._date1904)

    def stamp(self, sheet: str) -> Cell:
        with self._reading():
            rows = self._rows(sheet, last=2)
        return rows[1][0] if len(rows) == 2 and rows[1] else None

    def _rows(self, sheet: str, last: int | None = None) -> list[list[Cell]]:
        if sheet not in (worksheet.title for worksheet in self._book.worksheets):
            return []
        self._book[sheet].reset_dimensions()  # the size that a file declares may be wrong
        return [[_cell(cell) for cell in row] for row in self._book[sheet].iter_rows(max_row=last)]

    def _unsaved_formulas(self, sheet: str) -> list[tuple[int, int]]:
        """openpyxl reads them as blank cells. Rows and columns count from one."""
        data = self._package.parts.get(self._parts[sheet], b"")
        if not re.search(rb"<(?:\w+:)?f[ >/]", data):
            return []
        saved = {f.getparent(): f.getparent().findtext(f"{MAIN}v") for f in parse(data).iterfind(f".//{MAIN}c/{MAIN}f")}
        calculation = self._package.tree(self._package.workbook).find(f"{MAIN}calcPr")
        placeholder = (
            calculation is not None and calculation.get("calcId") == _XLSXWRITER and set(saved.values()) == {"0"}
        )
        return [
            coordinate_to_tuple(cell.get("r"))
            for cell, value in saved.items()
            if placeholder or (not value and (value is None or cell.get("t") != "str") and cell.get("t") != "inlineStr")
        ]

    def write(self, pages: Sequence[Page]) -> None:
        package = Package(self._data)
        graft(package, pages, self._date1904)
        rewritten = {page.name for page in pages}

        def verify(written: Path) -> None:
            data = written.read_bytes()
            result = Package(data)
            sheets = result.sheets()
            kept = [part for name, part in self._parts.items() if part and name not in rewritten]
            for part, content in result.parts.items():
                if content != self._package.parts.get(part):
                    parse(content)
            if (
                any(result.parts.get(part) != self._package.parts.get(part) for part in kept)
                or not result.reachable() - self._package.reachable() <= set(result.parts)
                or not rewritten <= set(sheets) & set(_load(data).sheetnames)
            ):
                raise refusal(
                    f"The new {self._target.name} failed its check, so nothing was changed. Please report this."
                )
            if self._target.resolve() == self._source.resolve() and self._source.read_bytes() != self._data:
                raise refusal(f"{self._source.name} was saved by someone else during the run. Run again.")

        replace_file(self._target, package.to_bytes(), verify)


def _load(data: bytes) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return None
    if cell.data_type == "e":
        return error_cell(value)
    if cell.data_type == "n":
        return as_shown(value, cell.number_format)
    return value if isinstance(value, str | bool | dt.date) else str(value)
