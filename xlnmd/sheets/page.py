"""A result sheet in full detail, so that a host only has to copy it. Rows and columns count from zero."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from xlnmd.analyses.report import Mark, Value
from xlnmd.sheets.cells import a1

NAVY, ORANGE, GREY, INK, WHITE = "#1F3A5F", "#D9822B", "#6B7280", "#111827", "#FFFFFF"
RULE, PALE, AMBER = "#D9DEE5", "#EEF3F9", "#FFF4DC"
FONT = "Calibri"
ROW_POINTS = 15


@dataclass(frozen=True)
class Style:
    number_format: str = "General"
    size: int = 11
    bold: bool = False
    color: str = INK
    fill: str | None = None
    right: bool = False  # aligned to the right
    wrap: bool = False


@dataclass(frozen=True)
class Area:
    sheet: str
    row: int
    column: int
    rows: int = 1
    columns: int = 1

    @property
    def reference(self) -> str:
        sheet, last = self.sheet.replace("'", "''"), (self.row + self.rows - 1, self.column + self.columns - 1)
        return f"'{sheet}'!{a1(self.row, self.column, fixed=True)}:{a1(*last, fixed=True)}"


@dataclass(frozen=True)
class Block:
    """A rectangle of cells in one style. A single cell may be merged across `span` columns."""

    row: int
    column: int
    values: Sequence[Sequence[Value]]
    style: Style
    span: int = 1


@dataclass(frozen=True)
class Axis:
    title: str
    number_format: str
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Trace:
    name: Area
    x: Area
    y: Area
    color: str
    width: float  # of its line, in points
    transparency: int  # in percent
    labels: Sequence[str] = ()  # of its points; some may be empty


@dataclass(frozen=True)
class Plot:
    title: str
    mark: Mark
    x: Axis
    y: Axis
    traces: Sequence[Trace]
    row: int
    left: int  # this and the size are in pixels
    width: int
    height: int

    @property
    def has_legend(self) -> bool:
        return len(self.traces) > 1 or bool(self.traces[0].labels)


@dataclass
class Page:
    name: str
    frozen: tuple[int, int]  # rows and columns
    blocks: list[Block] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    widths: dict[int, float] = field(default_factory=dict)  # in characters
    heights: dict[int, float] = field(default_factory=dict)  # in points
    names: dict[str, Area] = field(default_factory=dict)
    breaks: list[int] = field(default_factory=list)  # rows that start a printed page
    fit_width: bool = True  # print it one page wide
