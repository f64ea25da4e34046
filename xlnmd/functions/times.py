"""Points in time, as a cell may give them: years, a tenor or a date."""

from dataclasses import dataclass

import numpy as np

from xlnmd.market.dates import DayCount
from xlnmd.market.tenor import Tenor
from xlnmd.sheets import parse
from xlnmd.sheets.cells import Cell, Percent
from xlnmd.sheets.parse import Context, Unreadable, show

_LATEST = 100  # years
NEEDS_DATE = "Give the valuation date, or a curve with a Date column."


@dataclass(frozen=True)
class Timeline:
    today: np.datetime64 | None
    day_count: DayCount

    def moment(self, cell: Cell, context: Context) -> float | np.datetime64:
        """A term in years, or else a date that is not past."""
        if type(cell) is float and 0 <= cell <= _LATEST:
            return cell
        if (years := _term(cell, context)) is not None:
            return years
        try:
            date = parse.date(cell, context)
        except Unreadable:
            raise Unreadable(
                f"{show(cell)} is not a time. Enter 0 to {_LATEST} years, a tenor such as 6M, or a date."
            ) from None
        if self.today is None:
            raise Unreadable(f"the date {show(date)} needs a day to count from. {NEEDS_DATE}")
        if date < self.today:
            raise Unreadable(f"{show(date)} is before the valuation date {show(self.today)}. Correct one of them.")
        return date

    def years(self, cell: Cell, context: Context) -> float:
        moment = self.moment(cell, context)
        if isinstance(moment, float):
            return moment
        assert self.today is not None
        return float(self.day_count.years(self.today, np.asarray(moment)))


def _term(cell: Cell, context: Context) -> float | None:
    try:
        tenor = Tenor.parse(cell) if isinstance(cell, str) else None
        years = tenor.years if tenor else parse.decimal(cell, context)
    except Unreadable:
        return None
    return years if 0 <= years <= _LATEST and not isinstance(years, Percent) else None
