"""What an analysis returns. A Report knows no host: sheets, JSON and data frames all show the same one."""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Any

import numpy as np

Value = str | float | int | bool | dt.date | None


class Unit(Enum):
    TEXT = auto()
    MONEY = auto()
    PERCENT = auto()  # held as a decimal
    NUMBER = auto()
    PRECISE = auto()  # a parameter or a probability
    COUNT = auto()
    DATE = auto()
    FLAG = auto()


@dataclass(frozen=True)
class Column:
    key: str  # its name in JSON and in data frames
    label: str
    unit: Unit
    values: Sequence[Value]
    shades: Sequence[float] = ()  # in a heat map: from -1, the coldest, to 1


def column(key: str, label: str, unit: Unit, values: Iterable[Any]) -> Column:
    """A column of plain Python values. A figure that does not exist becomes None."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return Column(key, label, unit, np.where(np.isfinite(values), values + 0.0, np.array(None)).tolist())
    plain = values.tolist() if isinstance(values, np.ndarray) else values
    return Column(key, label, unit, [_plain(value) for value in plain])


def _plain(value: Any) -> Value:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None  # adding zero turns -0.0 into 0.0
    return str(value) if isinstance(value, StrEnum) else value


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    columns: Sequence[Column]
    note: str = ""
    detail: bool = False  # it grows with the book, so it goes on the sheet of details

    @classmethod
    def of_rows(
        cls, key: str, title: str, heads: Sequence[tuple[str, str, Unit]], rows: Sequence[Sequence[Any]], note: str = ""
    ) -> "Table":
        return cls(key, title, [column(*head, (row[i] for row in rows)) for i, head in enumerate(heads)], note)

    def __getitem__(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)

    def rows(self) -> list[dict[str, Value]]:
        keys = [c.key for c in self.columns]
        return [dict(zip(keys, row, strict=True)) for row in zip(*(c.values for c in self.columns), strict=True)]


class Mark(StrEnum):
    COLUMNS = "columns"
    LINE = "line"
    POINTS = "points"


class Tone(Enum):
    """A series' part in its chart; the renderer picks the colour."""

    FIRST = auto()
    SECOND = auto()
    SHADOW = auto()  # a fit, which lies on the line that it fits
    NEUTRAL = auto()
    BAND = auto()
    OUTER_BAND = auto()


@dataclass(frozen=True)
class Series:
    x: Column
    y: Column  # its label names the series
    tone: Tone = Tone.FIRST
    labels: Column | None = None  # of the points


@dataclass(frozen=True)
class Chart:
    title: str
    mark: Mark
    x_title: str
    y_title: str
    series: Sequence[Series]
    headline: bool = False  # it is shown on the summary too


@dataclass(frozen=True)
class Figure:
    """An amount that the summary leads with."""

    label: str
    value: float
    meaning: str


@dataclass(frozen=True)
class Report:
    tables: Sequence[Table]
    charts: Sequence[Chart] = ()
    findings: Sequence[str] = ()  # the answer, in sentences
    warnings: Sequence[str] = ()
    figures: Sequence[Figure] = ()


def in_words(value: Value) -> Value:
    return ("yes" if value else "no") if isinstance(value, bool) else None if value == "" else value


def amount(value: float) -> str:
    """An amount for a sentence. It has no thousands comma, which a German reader takes for a decimal one."""
    size = abs(value)
    if size >= 1e6:
        return f"{value / 1e6:.2f} million" if size < 1e9 else f"{value / 1e9:.2f} billion"
    return f"{value:z,.{0 if size >= 1000 else 2 if size >= 10 else 4}f}".replace(",", "\N{NO-BREAK SPACE}")


def ratio(numerator: Any, denominator: Any, smallest: Any = 0.0) -> Any:
    """The quotient, or NaN where the denominator is no larger in size than `smallest`."""
    return numerator / np.where(np.abs(denominator) > smallest, denominator, np.nan)
