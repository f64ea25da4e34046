"""The verbs of hosts/live.py for charts."""

from __future__ import annotations

from itertools import count
from typing import Any

import uno

FONT = "Calibri"
PIXEL = 2540 / 96  # in 1/100 mm
_NAVY, _GREY, _RULE = 0x1F3A5F, 0x6B7280, 0xD9DEE5
_ABOVE, _BELOW = 2, 6  # com.sun.star.chart.DataLabelPlacement
_DOT = 8  # among the standard symbols


def create(service: str) -> Any:
    context = uno.getComponentContext()
    return context.ServiceManager.createInstanceWithContext(f"com.sun.star.{service}", context)


def _struct(name: str, *values: Any) -> Any:
    return uno.createUnoStruct(f"com.sun.star.{name}", *values)


def _letter(target: Any, size: float, color: int) -> Any:
    target.CharFontName, target.CharHeight, target.CharColor = FONT, size, color
    return target


def _line(shown: bool) -> Any:
    return uno.Enum("com.sun.star.drawing.LineStyle", "SOLID" if shown else "NONE")


def _make_clear(box: Any) -> None:
    box.FillStyle, box.LineStyle = uno.Enum("com.sun.star.drawing.FillStyle", "NONE"), _line(False)


def _title(text: str, size: float, color: int, weight: float) -> Any:
    title, run = create("chart2.Title"), _letter(create("chart2.FormattedString"), size, color)
    run.String, run.CharWeight = text, weight
    title.setText((run,))
    return title


class ChartVerbs:
    def __init__(self, document: Any) -> None:
        self.document = document
        self._chart: Any = None
        self._system: Any = None

    def sheet(self, name: str) -> Any:
        return self.document.Sheets.getByName(name)

    def number_format(self, english: str, owner: Any = None) -> int:
        formats = (owner or self.document).NumberFormats
        if english == "General":
            return formats.getStandardIndex(_struct("lang.Locale"))
        return formats.addNewConverted(english, _struct("lang.Locale", "en", "US", ""), _struct("lang.Locale"))

    def Chart(self, sheet: str, mark: str, row: int, left: int, width: int, height: int) -> None:
        cells = self.sheet(sheet)
        top = cells.getCellByPosition(0, row).Position.Y + round(4 * PIXEL)
        place = _struct("awt.Rectangle", round(left * PIXEL), top, round(width * PIXEL), round(height * PIXEL))
        taken = {name for other in self.document.Sheets for name in other.Charts.ElementNames}
        name = next(f"xlnmd {n}" for n in count(1) if f"xlnmd {n}" not in taken)
        cells.Charts.addNewByName(name, place, (cells.getCellByPosition(0, 0).RangeAddress,), False, False)
        chart = self._chart = cells.Charts.getByName(name).EmbeddedObject
        chart.lockControllers()
        if mark != "columns":
            chart.Diagram = chart.createInstance("com.sun.star.chart.XYDiagram")
        self._system = chart.FirstDiagram.CoordinateSystems[0]
        self._system.ChartTypes[0].setDataSeries(())
        _make_clear(chart.FirstDiagram.Wall)
        chart.FirstDiagram.MissingValueTreatment = 0  # a gap stays a gap
        border = chart.PageBackground
        border.LineStyle, border.LineColor = _line(True), _RULE

    def _sequence(self, sheet: str, role: str, address: str, label: str | None = None) -> Any:
        def cells(at: str) -> Any:
            name = self.sheet(sheet).getCellRangeByName(at).AbsoluteName
            return self._chart.DataProvider.createDataSequenceByRangeRepresentation(name)

        values, sequence = cells(address), create("chart2.data.LabeledDataSequence")
        values.Role = role
        sequence.setValues(values)
        if label:
            sequence.setLabel(cells(label))
        return sequence

    def Series(
        self, sheet: str, mark: str, source: str, name: str, x: str, y: str, color: int, width: float, transparency: int
    ) -> None:
        series, kind = create("chart2.DataSeries"), self._system.ChartTypes[0]
        data = [self._sequence(source, "values-y", y, name)]
        if mark == "columns":
            axis = self._system.getAxisByDimension(0, 0)
            scale = axis.ScaleData
            scale.Categories, scale.AutoDateAxis = self._sequence(source, "categories", x), False
            axis.ScaleData, series.BorderStyle = scale, _line(False)
            uno.invoke(kind, "setPropertyValue", ("GapwidthSequence", uno.Any("[]long", (60, 60))))
        else:
            data.insert(0, self._sequence(source, "values-x", x))
            symbol = series.Symbol
            symbol.Style = uno.Enum("com.sun.star.chart2.SymbolStyle", "STANDARD" if mark == "points" else "NONE")
            symbol.StandardSymbol = _DOT
            series.Symbol, series.LineWidth = symbol, round(width * 2540 / 72)
            series.LineStyle = _line(mark == "line")
        series.setData(tuple(data))
        series.Color, series.Transparency = color, transparency
        kind.addDataSeries(series)

    def Label(self, sheet: str, point: int, text: str, above: bool, color: int) -> None:
        target = _letter(self._system.ChartTypes[0].DataSeries[-1].getDataPointByIndex(point), 8, color)
        label, field = target.Label, _letter(create("chart2.DataPointCustomLabelField"), 8, color)
        label.ShowNumber, field.String = True, text
        field.FieldType = uno.Enum("com.sun.star.chart2.DataPointCustomLabelFieldType", "TEXT")
        target.Label, target.LabelPlacement = label, _ABOVE if above else _BELOW
        target.CustomLabelFields = (field,)

    def Axis(self, sheet: str, vertical: bool, title: str, number_format: str, low: float, high: float) -> None:
        axis = _letter(self._system.getAxisByDimension(int(vertical), 0), 9, _GREY)
        axis.TitleObject = _title(title, 9, _GREY, 100.0)
        axis.TitleObject.TextRotation = 90.0 * vertical
        axis.LinkNumberFormatToSource, axis.NumberFormat = False, self.number_format(number_format, self._chart)
        axis.LabelPosition = uno.Enum("com.sun.star.chart.ChartAxisLabelPosition", "OUTSIDE_START")
        axis.MajorTickmarks, axis.LineColor = 0, _GREY
        axis.LineStyle = _line(not vertical)
        axis.GridProperties.Show, axis.GridProperties.LineColor = vertical, _RULE
        if low < high:
            scale = axis.ScaleData
            scale.Minimum, scale.Maximum = float(low), float(high)
            axis.ScaleData = scale

    def Title(self, sheet: str, title: str, legend: bool) -> None:
        self._chart.TitleObject, self._chart.HasLegend = _title(title, 12, _NAVY, 150.0), legend
        if legend:
            self._chart.Legend.Alignment = uno.Enum("com.sun.star.chart.ChartLegendPosition", "BOTTOM")
            self._chart.Legend.CharFontName, self._chart.Legend.CharHeight = FONT, 9
            _make_clear(self._chart.Legend)
        self._chart.unlockControllers()
