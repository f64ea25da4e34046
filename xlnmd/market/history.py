"""Dated curves and monthly series, both of which may have gaps."""

from dataclasses import dataclass

import numpy as np

from xlnmd.market.curve import Compounding, ZeroCurve
from xlnmd.market.dates import add_months, first_day, month_number
from xlnmd.numerics import Dates, Flags, Floats, Ints

_WEEK, _LONG_WEEKEND = np.timedelta64(7, "D"), np.timedelta64(3, "D")


@dataclass(frozen=True, eq=False)
class MonthlySeries:
    """Values by calendar month."""

    months: Ints  # ascending month numbers
    values: Floats

    def at(self, months: Ints) -> Floats:
        """The values of these months, NaN where there is none."""
        found = np.full((len(months), *self.values.shape[1:]), np.nan)
        known = np.isin(months, self.months)
        found[known] = self.values[np.searchsorted(self.months, months[known])]
        return found

    def until(self, month: int) -> "MonthlySeries":
        return MonthlySeries(self.months[self.months <= month], self.values[self.months <= month])

    def span(self) -> Ints:
        """Every month from the first to the last."""
        return np.arange(self.months[0], self.months[-1] + 1) if len(self.months) else self.months


def month_ends(months: Ints) -> Dates:
    return first_day(months + 1) - 1


def _last_of_each_month(dates: Dates) -> Ints:
    months = month_number(dates)
    return np.searchsorted(months, np.unique(months), side="right") - 1


@dataclass(frozen=True, eq=False)
class RateHistory:
    """One rate on ascending dates."""

    dates: Dates
    rates: Floats

    def monthly(self, last: np.datetime64, first: np.datetime64 | None = None) -> MonthlySeries:
        """Each month's last rate. A month's last trading day counts as its end, so it includes that month."""
        month_end = month_ends(month_number(last))
        kept = self.dates <= (month_end if month_end - last <= _LONG_WEEKEND else last)
        if first is not None:
            kept &= month_number(self.dates) >= month_number(first)
        rows = np.flatnonzero(kept)[_last_of_each_month(self.dates[kept])]
        return MonthlySeries(month_number(self.dates[rows]), self.rates[rows])


@dataclass(frozen=True, eq=False)
class CurveHistory:
    """Zero rates [dates, tenors] as quoted, daily or monthly. NaN is a gap; each date has some rate."""

    dates: Dates  # ascending
    tenors: Floats  # ascending, in years
    rates: Floats
    compounding: Compounding

    def between(self, first: np.datetime64, last: np.datetime64) -> "CurveHistory":
        kept = (self.dates >= first) & (self.dates <= last)
        return CurveHistory(self.dates[kept], self.tenors, self.rates[kept], self.compounding)

    def curve(self, row: int) -> ZeroCurve:
        quoted = ~np.isnan(self.rates[row])
        return ZeroCurve(self.tenors[quoted], self.compounding.to_continuous(self.rates[row, quoted]))

    def monthly(self) -> MonthlySeries:
        """The last curve of each month, as continuously compounded rates [months, tenors]."""
        rows = _last_of_each_month(self.dates)
        return MonthlySeries(month_number(self.dates[rows]), self.compounding.to_continuous(self.rates[rows]))

    def reference_rate(self, tenor: float) -> MonthlySeries:
        """One tenor's zero rate on each month's last curve, in the quoted compounding.

        A gap is bridged between two quoted tenors, but not from one side alone.
        """
        rows = _last_of_each_month(self.dates)
        quoted = ~np.isnan(self.rates[rows])
        usual = self.tenors[quoted.any(axis=0)]
        needed = np.clip(tenor, usual.min(initial=np.inf), usual.max(initial=0.0))
        rows = rows[(quoted & (self.tenors <= needed)).any(1) & (quoted & (self.tenors >= needed)).any(1)]
        term = np.array([tenor])
        rates = ZeroCurve(self.tenors, self.compounding.to_continuous(self.rates[rows])).zero(term)[:, 0]
        for gap in np.flatnonzero(np.isnan(rates)):
            rates[gap] = self.curve(rows[gap]).zero(term)[0]
        return MonthlySeries(month_number(self.dates[rows]), self.compounding.from_continuous(rates))

    def rows_after(self, months: int) -> Ints:
        """For each date the row that lies `months` later, or -1.

        The only date of its month is matched by calendar month. Any other takes the last date in the
        week up to the target, unless the history ends before that.
        """
        if not len(self.dates):
            return np.empty(0, dtype=np.int64)
        numbers = month_number(self.dates)
        in_month = np.searchsorted(numbers, numbers + months, side="right") - 1
        targets = add_months(self.dates, months)
        by_day = np.searchsorted(self.dates, targets, side="right") - 1
        close = (targets - self.dates[by_day] < _WEEK) & (targets <= self.dates[-1])
        return np.where(
            self.alone_in_month(),
            np.where(numbers[in_month] == numbers + months, in_month, -1),
            np.where(close, by_day, -1),
        )

    def alone_in_month(self) -> Flags:
        _, which, counts = np.unique(month_number(self.dates), return_inverse=True, return_counts=True)
        return counts[which] == 1
