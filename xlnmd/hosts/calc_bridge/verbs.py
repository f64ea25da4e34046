"""The verbs of hosts/live.py for cells and sheets. They are spelt as in the add-in's VBA."""

from __future__ import annotations

from typing import Any

import uno

from . import ranges
from .charts import FONT, PIXEL, ChartVerbs, create

_POINT = 2540 / 72  # in 1/100 mm
_ALL_CONTENTS, _FORMULAS = 1023, 16  # com.sun.star.sheet.CellFlags
_DATE = 2  # com.sun.star.util.NumberFormat
_PAGE_STYLES = {True: "xlnmd report", False: "xlnmd details"}


class Verbs(ChartVerbs):
    def __init__(self, document: Any) -> None:
        super().__init__(document)
        self._suspended: tuple[bool, Any] | None = None
        self._added: set[str] = set()
        self._has_written = False

    def Suspend(self) -> None:
        indicator = self.document.CurrentController.Frame.createStatusIndicator()
        indicator.start("xlnmd", 0)
        self._suspended = self.document.isAutomaticCalculationEnabled(), indicator
        self.document.enableAutomaticCalculation(True)  # or a formula that is out of date would be read as it is
        self.document.lockControllers()

    def Resume(self) -> None:
        if self._suspended:
            (automatic, indicator), self._suspended = self._suspended, None
            if self._has_written:  # undoing a few steps would leave results that look whole
                self.document.UndoManager.clear()
            self.document.unlockControllers()
            indicator.end()
            self.document.enableAutomaticCalculation(automatic)
            if automatic:
                self.document.calculate()

    def Status(self, text: str) -> None:
        if self._suspended:
            self._suspended[1].setText(text)

    def SheetNames(self) -> str:
        return "\n".join(self.document.Sheets.ElementNames)

    def Uses1904(self) -> bool:
        return ranges.uses_1904(self.document)

    def Values(self, sheet: str, rows: int | None) -> list[list[Any]]:
        cells = self.sheet(sheet)
        block = cells.getCellRangeByPosition(0, 0, 0, rows - 1) if rows else ranges.used_part(cells)
        return ranges.values(self.document, block)

    def Survey(self, sheet: str) -> str:
        return ranges.survey(self.document, ranges.used_part(self.sheet(sheet)))

    def IsLocked(self, sheet: str) -> bool:
        guard = self.sheet(sheet) if self.document.Sheets.hasByName(sheet) else self.document
        return guard.isProtected() or self.document.isReadonly()

    def Show(self, sheet: str, cell: str) -> None:
        self.sheet(sheet).IsVisible = True
        self.document.CurrentController.setActiveSheet(self.sheet(sheet))
        self.document.CurrentController.select(self.sheet(sheet).getCellRangeByName(cell))

    def Prepare(self, sheet: str, tab_color: int, fit_width: bool) -> None:
        """An existing sheet is emptied and not replaced, so that formulas on it survive."""
        self._has_written = True
        self.document.enableAutomaticCalculation(False)
        if not self.document.Sheets.hasByName(sheet):
            self.document.Sheets.insertNewByName(sheet, self.document.Sheets.Count)
            self._added.add(sheet)
        cells = self.sheet(sheet)
        for name in cells.Charts.ElementNames:
            cells.Charts.removeByName(name)
        used = ranges.used_part(cells)
        used.Rows.OptimalHeight = True
        used.merge(False)
        cells.clearContents(_ALL_CONTENTS)
        cells.removeAllManualPageBreaks()
        cells.TabColor, cells.PageStyle = tab_color, self._page_style(fit_width)

    def _page_style(self, fit_width: bool) -> str:
        styles, name = self.document.StyleFamilies.getByName("PageStyles"), _PAGE_STYLES[fit_width]
        if not styles.hasByName(name):
            styles.insertByName(name, self.document.createInstance("com.sun.star.style.PageStyle"))
            style = styles.getByName(name)
            style.HeaderIsOn = style.FooterIsOn = False
            style.LeftMargin = style.RightMargin = style.TopMargin = style.BottomMargin = 1270
            style.IsLandscape = not fit_width
            style.Width, style.Height = (21000, 29700) if fit_width else (29700, 21000)
            if fit_width:
                style.ScaleToPagesX, style.ScaleToPagesY = 1, 0
        return name

    def Put(self, sheet: str, rows: list[list[Any]], top: int, left: int) -> None:
        self._has_written = True
        block = self.sheet(sheet).getCellRangeByPosition(left, top, left + len(rows[0]) - 1, top + len(rows) - 1)
        block.DataArray = tuple(tuple("" if value is None else value for value in row) for row in rows)

    def PickFiles(self) -> str:
        picker = create("ui.dialogs.FilePicker")
        picker.setTitle("xlnmd: Import")
        picker.setMultiSelectionMode(True)
        picker.appendFilter("CSV files", "*.csv;*.tsv;*.txt")
        return "\n".join(map(uno.fileUrlToSystemPath, picker.getSelectedFiles())) if picker.execute() else ""

    def IsTaken(self, sheet: str, address: str) -> bool:
        cells = self.sheet(sheet).getCellRangeByName(address)
        merged = self.sheet(sheet).createCursorByRange(cells)
        merged.collapseToMergedArea()
        has_merged = cells.getIsMerged() or merged.AbsoluteName != cells.AbsoluteName
        is_filtered = cells.queryVisibleCells().RangeAddresses != (cells.RangeAddress,) and any(
            row.IsFiltered for row in cells.Rows
        )
        return has_merged or is_filtered or bool(cells.queryContentCells(_FORMULAS).Count)

    def Percents(self, sheet: str, address: str) -> str:
        return ranges.survey(self.document, self.sheet(sheet).getCellRangeByName(address))

    def ShowDates(self, sheet: str, address: str) -> None:
        for alike in self.sheet(sheet).getCellRangeByName(address).UniqueCellFormatRanges:
            if not self.document.NumberFormats.getByKey(alike.NumberFormat).Type & _DATE:
                alike.NumberFormat = self.number_format("yyyy-mm-dd")

    def Merge(self, sheet: str, address: str) -> None:
        self.sheet(sheet).getCellRangeByName(address).merge(True)

    def Style(
        self,
        sheet: str,
        addresses: str,
        number_format: str,
        size: int,
        bold: bool,
        color: int,
        fill: int,
        right: bool,
        wrap: bool,
    ) -> None:
        cells = self.document.createInstance("com.sun.star.sheet.SheetCellRanges")
        for address in addresses.split(","):
            cells.addRangeAddress(self.sheet(sheet).getCellRangeByName(address).RangeAddress, False)
        cells.NumberFormat = self.number_format(number_format)
        cells.CharFontName, cells.CharHeight, cells.CharWeight = FONT, size, 150.0 if bold else 100.0
        cells.CharColor, cells.CellBackColor, cells.IsTextWrapped = color, fill, wrap
        cells.HoriJustify = uno.Enum("com.sun.star.table.CellHoriJustify", "RIGHT" if right else "LEFT")
        cells.VertJustify, cells.ParaIndent = 2, round(9 * PIXEL)  # centred, and one step of indent

    def Width(self, sheet: str, first: int, count: int, characters: float) -> None:
        columns = self.sheet(sheet).getCellRangeByPosition(first, 0, first + count - 1, 0).Columns
        columns.Width = round((7 * characters + 5) * PIXEL)

    def Height(self, sheet: str, first: int, count: int, points: float) -> None:
        self.sheet(sheet).getCellRangeByPosition(0, first, 0, first + count - 1).Rows.Height = round(points * _POINT)

    def PageBreak(self, sheet: str, row: int) -> None:
        self.sheet(sheet).Rows.getByIndex(row).IsStartOfNewPage = True

    def Define(self, sheet: str, address: str, name: str) -> None:
        names, cells = self.document.NamedRanges, self.sheet(sheet).getCellRangeByName(address)
        if names.hasByName(name):
            names.getByName(name).Content = cells.AbsoluteName
        else:
            names.addNewByName(name, cells.AbsoluteName, cells.getCellByPosition(0, 0).CellAddress, 0)

    def Freeze(self, sheet: str, rows: int, columns: int) -> None:
        if self.sheet(sheet).IsVisible:
            view = self.document.CurrentController
            view.setActiveSheet(self.sheet(sheet))
            view.freezeAtPosition(0, 0)
            view.FirstVisibleRow = view.FirstVisibleColumn = 0
            view.freezeAtPosition(columns, rows)
            if sheet in self._added:  # only this command hides the grid of one sheet alone
                create("frame.DispatchHelper").executeDispatch(view.Frame, ".uno:ToggleSheetGrid", "", 0, ())
