"""A workbook on disk, with no spreadsheet program. openpyxl reads it; it never writes it."""

import datetime as dt
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import is_zipfile

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from xlnmd.errors import InputError, refusal
from xlnmd.hosts.filling import fill
from xlnmd.hosts.graft import graft, recalculate_on_load
from xlnmd.hosts.package import MAIN, Package, check_xml, parse
from xlnmd.hosts.saving import Original
from xlnmd.sheets.cells import UNSAVED_FORMULA, Cell, Grid, as_shown, error_cell
from xlnmd.sheets.entries import Entries
from xlnmd.sheets.page import Page
from xlnmd.sheets.table import MOST_ROWS, too_many_rows

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_FILLED_ROW = re.compile(rb"</(?:\w+:)?(?:v|is)>.*?</(?:\w+:)?row>", re.DOTALL)
_XLSXWRITER = "124519"  # its calcId; it saves 0 as the value of every formula


class MemoryHost:
    """A workbook's bytes. Writing leaves `data` as it is, and sets `written`."""

    def __init__(self, name: str, data: bytes) -> None:
        self._name, self.data, self.written = name, data, b""
        _refuse_foreign(name, data)
        with self._reading():
            self._package = Package(self.data)
            self._parts = self._package.sheets()
            self._book = _load(self.data)
        if not self._parts:
            raise refusal(f"{name} is in the Strict Open XML format. Save it as an ordinary .xlsx.")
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
                f"{self._name} is not a readable workbook ({error}). Open it in Excel and save it as .xlsx or .xlsm."
            ) from error

    def sheet_names(self) -> list[str]:
        return list(self._parts)

    def read(self, sheet: str) -> Grid:
        data = self._package.parts.get(self._parts[sheet], b"")
        if data.count(b"row>") > MOST_ROWS and (filled := sum(1 for _ in _FILLED_ROW.finditer(data))) > MOST_ROWS:
            raise InputError([too_many_rows(sheet, filled)])  # before the minutes that reading them would take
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
        if not _FORMULA.search(data):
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
        package = Package(self.data)
        graft(package, pages, self._date1904)
        self._keep(self._checked(package, {page.name for page in pages}).data)

    def fill(self, entries: Sequence[Entries], new: Sequence[Page], inputs: Sequence[str]) -> list[str]:
        package = Package(self.data)
        if new:
            graft(package, new, self._date1904)
        for some in entries:
            fill(package, some)
        recalculate_on_load(package)
        result = self._checked(package, {some.sheet for some in entries})
        for some in entries:
            some.confirm(result.read(some.sheet), "Nothing was changed.")
        self._keep(result.data)
        stale = ", ".join(name for name in inputs if _FORMULA.search(self._package.parts[self._parts[name]]))
        remedy = "If they depend on the imported cells, open and save the workbook before a run."
        return [f"The formulas in {stale} still have their old values. {remedy}"] * bool(stale)

    def _checked(self, package: Package, rewritten: set[str]) -> "MemoryHost":
        """The new workbook, if it opens and every other sheet has kept its bytes."""
        with suppress(InputError, SyntaxError):
            result = MemoryHost(self._name, package.to_bytes())
            before, after = self._package, result._package
            for part, content in after.parts.items():
                if content != before.parts.get(part):
                    check_xml(content)
            kept = [part for name, part in self._parts.items() if part and name not in rewritten]
            if (
                all(after.parts.get(part) == before.parts.get(part) for part in kept)
                and after.reachable() - before.reachable() <= set(after.parts)
                and rewritten <= set(result._parts) & set(result._book.sheetnames)
            ):
                return result
        raise refusal(f"The new {self._name} failed its check, so nothing was changed. Please report this.")

    def _keep(self, data: bytes) -> None:
        self.written = data


class FileHost(MemoryHost):
    """Reads `source` and writes `target`, which may be the same file."""

    def __init__(self, source: Path, target: Path | None = None) -> None:
        self._original = Original(source, target or source)
        super().__init__(source.name, self._original.data)

    def _keep(self, data: bytes) -> None:
        self._original.save(data)
        super()._keep(data)


def _refuse_foreign(name: str, data: bytes) -> None:
    """Files that are not what their name says, each with its own remedy."""
    if data.startswith(_COMPOUND_FILE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise refusal(
            f"{name} is encrypted. Save a copy as .xlsx or .xlsm with no password or sensitivity label, "
            "or open it and use the buttons."
        )
    if data.startswith(_COMPOUND_FILE):
        raise refusal(f"{name} is in the old .xls format. Open it in Excel and save it as .xlsx or .xlsm.")
    if not data or (data.startswith(b"PK") and not is_zipfile(BytesIO(data))):
        raise refusal(
            f"{name} is cut off after {len(data)} bytes, perhaps by a copy that did not finish. "
            "Fetch the .xlsx or .xlsm file again, or restore it from a backup."
        )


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
