"""What a file holds, once its format is out of the way. Rates are decimals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from math import log1p
from typing import NamedTuple

import numpy as np

from xlnmd.market.tenor import Tenor
from xlnmd.sheets.entries import Entered
from xlnmd.sheets.fields import Sheet


class Kind(Enum):
    CURVE = auto()  # rates of whatever Curve type the workbook has
    ZERO = auto()
    PAR = auto()
    SVENSSON = auto()
    RATE = auto()  # of a product
    VOLUME = auto()


class Quoting(NamedTuple):
    """How a rate accrues."""

    words: str
    months: float  # between payments of interest; 0 if it is continuous
    days: float = 1.0  # that are counted for each day of a year of 365

    def continuous(self, rate: float) -> float:
        return log1p(rate * self.days * self.months / 12) * 12 / self.months if self.months else rate


ANNUAL, CONTINUOUS = Quoting("annual", 12), Quoting("continuous", 0)


@dataclass(frozen=True)
class Meaning:
    kind: Kind
    column: Tenor | str  # a tenor, a Svensson parameter or a product
    quoting: Quoting | None = None  # None if the file does not say
    currency: str = ""
    family: str = ""  # Svensson parameters of one family make a curve


@dataclass(frozen=True)
class Series:
    file: str
    meaning: Meaning
    values: Mapping[np.datetime64, float]
    months: frozenset[np.datetime64] = frozenset()  # the dates that stand for a month, of which they are the end


@dataclass(frozen=True)
class Records:
    """Rows for an input sheet. A column is a declared name or a tenor; None is a blank."""

    file: str
    sheet: Sheet
    rows: Sequence[Mapping[str | Tenor, Entered]]
    months: frozenset[np.datetime64] = frozenset()


@dataclass(frozen=True)
class Choices:
    """What the user says where files do not."""

    product: str | None = None
    unit: str | None = None
    compounding: str | None = None
    as_zero: bool = False
    overwrite: bool = False


@dataclass
class Account:
    """What an import tells its user."""

    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
