"""Calendar arithmetic and day counts on arrays of dates."""

from enum import StrEnum

import numpy as np

from xlnmd.numerics import Dates, Floats, Ints


def month_number(dates: Dates | np.datetime64) -> Ints:
    """Calendar months since January 1970."""
    return np.asarray(dates).astype("datetime64[M]").astype(np.int64)


def first_day(months: Ints) -> Dates:
    """The first day of each numbered month."""
    return months.astype("datetime64[M]").astype("datetime64[D]")


def add_months(dates: Dates, months: Ints | int) -> Dates:
    """The same day of another month, or that month's last day if it is shorter."""
    start = month_number(dates)
    return np.minimum(first_day(start + months) + (dates - first_day(start)), first_day(start + months + 1) - 1)


class DayCount(StrEnum):
    THIRTY_E_360 = "30E/360"
    ACT_360 = "ACT/360"
    ACT_365 = "ACT/365"

    def years(self, start: np.datetime64, ends: Dates) -> Floats:
        """The year fraction from one date to each of the others."""
        if self is DayCount.THIRTY_E_360:
            return (_thirty_day_serial(ends) - _thirty_day_serial(np.asarray(start))) / 360
        return (ends - start).astype(np.int64) / (360 if self is DayCount.ACT_360 else 365)


def _thirty_day_serial(dates: Dates) -> Ints:
    months = month_number(dates)
    return 30 * months + np.minimum((dates - first_day(months)).astype(np.int64), 29)
