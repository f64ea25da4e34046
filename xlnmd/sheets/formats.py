"""Number formats and column widths that suit a column's values."""

import math
from collections.abc import Iterable, Sequence

from xlnmd.analyses.report import Column, Unit

_FORMATS = {
    Unit.TEXT: "@",
    Unit.FLAG: "@",
    Unit.PERCENT: "0.00%",
    Unit.NUMBER: "0.00",
    Unit.PRECISE: "0.00000",
    Unit.COUNT: "#,##0",
    Unit.DATE: "yyyy-mm-dd",
}
_WIDEST_TEXT = 60


def largest(columns: Iterable[Column]) -> float:
    return max((abs(v) for c in columns for v in c.values if isinstance(v, int | float)), default=0.0)


def money_format(columns: Iterable[Column]) -> str:
    """One format for all amounts of a report: whole units for a bank, decimals for a book of notional 1."""
    size = largest(column for column in columns if column.unit is Unit.MONEY)
    return "#,##0" if size >= 1e6 else "#,##0.00" if size >= 100 else "0.000000"


def number_format(column: Column, money: str) -> str:
    return _FORMATS.get(column.unit, money)


def width(column: Column, money: str) -> float:
    """Enough characters for every value, and for the label on two lines."""
    if column.unit is Unit.TEXT:
        needed = min(max((len(str(value)) for value in column.values), default=0), _WIDEST_TEXT)
    else:
        decimals = len(number_format(column, money).partition(".")[2])
        size = largest([column]) * (100 if column.unit is Unit.PERCENT else 1)
        needed = 10 if column.unit is Unit.DATE else len(f"{-size:,.{decimals}f}")
    return max(needed, *map(len, column.label.split()), math.ceil(len(column.label) / 2) + 2) + 3


def axis_format(columns: Sequence[Column]) -> tuple[str, str]:
    """The number format of an axis, and what its title must add."""
    size, unit = largest(columns), columns[0].unit
    if unit is Unit.PERCENT:
        return ("0%" if size > 0.08 else "0.0%" if size > 0.008 else "0.00%"), ""
    if unit is Unit.MONEY and size >= 1e6:
        return ("#,##0,," if size >= 1e7 else "0.0,,"), " (millions)"
    return ("#,##0" if unit is Unit.MONEY and size >= 100 else "General"), ""
