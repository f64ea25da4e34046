"""Write single cells into a user's sheet. Its other cells, and all that it has besides cells, stay as they are."""

from bisect import bisect
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

import numpy as np
from lxml import etree
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from xlnmd.hosts.package import MAIN, Package
from xlnmd.sheets.cells import a1
from xlnmd.sheets.entries import Entries, Entry

_SHORT_DATE = "14"  # the built-in format that follows the user's locale


def fill(package: Package, entries: Entries) -> None:
    root = package.edit(package.sheets()[entries.sheet])
    _refuse_guarded(root, entries)
    sheet, styles = _Sheet(root), _Styles(package)
    for entry in entries.cells:
        cell, style = sheet.cell(entry.row, entry.column), sheet.style_for(entry)
        if cell.find(f"{MAIN}f") is not None:
            raise entries.taken(cell.get("r"), "the cell holds a formula. Clear it")
        style = styles.for_dates(style) if isinstance(entry.value, np.datetime64) else style
        _store(cell, entries.stored(entry.value, styles.number_format(style)), style)
    if (size := root.find(f"{MAIN}dimension")) is not None:
        size.set("ref", f"A1:{a1(*map(max, zip(*sheet.cells, strict=True)))}")


def _refuse_guarded(root: Any, entries: Entries) -> None:
    protection = root.find(f"{MAIN}sheetProtection")
    if protection is not None and protection.get("sheet") in ("1", "true"):
        raise entries.protected()
    rows, columns = np.array([(entry.row + 1, entry.column + 1) for entry in entries.cells]).T
    for area, by in _areas(root):
        left, top, right, bottom = range_boundaries(area)
        if ((rows >= top) & (rows <= bottom) & (columns >= left) & (columns <= right)).any():
            raise entries.taken(area, by)


def _areas(root: Any) -> Iterator[tuple[str, str]]:
    for merged in root.iterfind(f"{MAIN}mergeCells/{MAIN}mergeCell"):
        yield merged.get("ref"), "the cells are merged. Unmerge them"
    for formula in root.iter(f"{MAIN}f"):
        if formula.get("t") in ("array", "dataTable") and formula.get("ref"):
            yield formula.get("ref"), "the cells hold a formula. Clear them"


def _store(cell: Any, value: str | float | None, style: int) -> None:
    cell[:] = []
    for attribute in ("t", "cm", "vm"):
        cell.attrib.pop(attribute, None)
    cell.set("s", str(style))
    if isinstance(value, str):
        cell.set("t", "inlineStr")
        etree.SubElement(etree.SubElement(cell, f"{MAIN}is"), f"{MAIN}t").text = value
    elif value is not None:
        etree.SubElement(cell, f"{MAIN}v").text = f"{value:.15g}"


class _Sheet:
    """Rows and cells by their place, counted from zero. A file need not number them, but must keep their order."""

    def __init__(self, root: Any) -> None:
        self._data = root.find(f"{MAIN}sheetData")
        self._rows: dict[int, Any] = {}
        self.cells: dict[tuple[int, int], Any] = {}
        at = -1
        for row in self._data.iterchildren(f"{MAIN}row"):
            at, column = int(row.get("r", at + 2)) - 1, -1
            row.set("r", str(at + 1))
            self._rows[at] = row
            for cell in row.iterchildren(f"{MAIN}c"):
                column = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else column + 1
                cell.set("r", a1(at, column))
                self.cells[at, column] = cell
        self._own = {place: int(cell.get("s", 0)) for place, cell in self.cells.items()}
        self._order = sorted(self._rows)
        spans = root.iterfind(f"{MAIN}cols/{MAIN}col")
        self._columns = [(int(c.get("min")) - 1, int(c.get("max")), int(c.get("style", 0))) for c in spans]

    def _row(self, at: int) -> Any:
        if at not in self._rows:
            row = self._rows[at] = etree.SubElement(self._data, f"{MAIN}row", r=str(at + 1))
            self._order.insert(index := bisect(self._order, at), at)
            if index + 1 < len(self._order):
                self._rows[self._order[index + 1]].addprevious(row)
        return self._rows[at]

    def cell(self, at: int, column: int) -> Any:
        if (at, column) not in self.cells:
            row, address = self._row(at), a1(at, column)
            row.attrib.pop("spans", None)  # a hint at the row's columns, which may no longer hold
            before = sum((len(r := c.get("r")), r) < (len(address), address) for c in row.iterchildren(f"{MAIN}c"))
            row.insert(before, cell := etree.SubElement(row, f"{MAIN}c", r=address))
            self.cells[at, column] = cell
        return self.cells[at, column]

    def style_for(self, entry: Entry) -> int:
        """The cell's own, or else that of its row, of its model, or of its column."""
        if (entry.row, entry.column) in self._own:
            return self._own[entry.row, entry.column]
        if (row := self._rows[entry.row]).get("customFormat") in ("1", "true"):
            return int(row.get("s", 0))
        if entry.like and self._own.get(entry.like):
            return self._own[entry.like]
        return next((style for first, end, style in self._columns if first <= entry.column < end), 0)


class _Styles:
    def __init__(self, package: Package) -> None:
        self._package, self._part = package, package.related(package.workbook, "styles")[0]
        root = package.tree(self._part)
        custom = {int(f.get("numFmtId")): f.get("formatCode") for f in root.iterfind(f"{MAIN}numFmts/{MAIN}numFmt")}
        codes, styles = BUILTIN_FORMATS | custom, root.iterfind(f"{MAIN}cellXfs/{MAIN}xf")
        self._formats = [codes.get(int(style.get("numFmtId", 0)), "General") for style in styles]
        self._dated: dict[int, int] = {}

    def number_format(self, style: int) -> str:
        return self._formats[style]

    def for_dates(self, style: int) -> int:
        """The style if it shows dates, or else a copy that does."""
        if style not in self._dated and is_date_format(self._formats[style]):
            self._dated[style] = style
        elif style not in self._dated:
            listing = self._package.edit(self._part).find(f"{MAIN}cellXfs")
            listing.append(copy := deepcopy(listing.findall(f"{MAIN}xf")[style]))
            copy.attrib.update({"numFmtId": _SHORT_DATE, "applyNumberFormat": "1"})
            self._dated[style] = len(self._formats)
            self._formats.append(BUILTIN_FORMATS[int(_SHORT_DATE)])
            listing.set("count", str(len(self._formats)))
        return self._dated[style]
