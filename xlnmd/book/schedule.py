"""Payment times, counted back from maturity."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numba import uint64

from xlnmd.book.positions import Book
from xlnmd.market.dates import DayCount, first_day, month_number
from xlnmd.numerics import Dates, Floats, Ints
from xlnmd.numerics.compiler import kernel


@dataclass(frozen=True)
class Clock:
    """Turns dates into years from the valuation date."""

    today: np.datetime64
    day_count: DayCount = DayCount.THIRTY_E_360

    def maturities(self, book: Book, rows: Ints) -> Floats:
        times, dated = book.term[rows] / 12, ~np.isnat(book.maturity[rows])
        times[dated] = self.day_count.years(self.today, book.maturity[rows][dated])
        return times

    def schedules(self, book: Book, rows: Ints, frequency: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Groups of rows with equally many payments left, and the bounds of their periods [rows, n + 1].

        The first period is the running one, so it starts today or earlier.
        """
        dated = ~np.isnat(book.maturity[rows])
        by_tenor, by_date = rows[~dated], rows[dated]
        terms, steps = book.term[by_tenor], frequency[by_tenor]
        for some, back in _groups(np.maximum(np.ceil(terms / steps - 1e-9), 1).astype(np.int64)):
            yield by_tenor[some], (terms[some, None] - steps[some, None] * back) / 12
        if len(by_date):
            yield from self._by_date(by_date, book.maturity[by_date], frequency[by_date])

    def _by_date(self, rows: Ints, maturities: Dates, steps: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Calendar arithmetic is slow, so it is done once for each day of each month, in a table."""
        days, distinct = pd.factorize(maturities.view(np.int64))
        months = month_number(distinct.view(maturities.dtype))
        now, day_of_month = month_number(self.today), distinct - first_day(months).view(np.int64)
        span = np.arange(min(now, months.min()) - steps.max(), months.max() + 1)
        dates = np.minimum(first_day(span) + np.arange(31)[:, None], first_day(span + 1) - 1).ravel()
        times, ends = self.day_count.years(self.today, dates), (day_of_month * len(span) + months - span[0])[days]
        whole = (months[days] - now) // steps
        for some, back in _groups(whole + (dates[ends - whole * steps] > self.today)):
            yield rows[some], _counted_back(times, ends[some], steps[some], back)


@kernel
def _counted_back(times: Floats, ends: Ints, steps: Ints, back: Ints) -> Floats:
    """times[ends - steps * back] as [rows, bounds], without the table of places that NumPy would need."""
    bounds = np.empty((len(ends), len(back)))
    for i in range(len(ends)):
        end, step = ends[i], steps[i]
        for j in range(len(back)):
            bounds[i, j] = times[uint64(end - step * back[j])]
    return bounds


def _groups(counts: Ints) -> Iterator[tuple[Ints, Ints]]:
    """The places of each count of payments, and how many periods before maturity their bounds lie."""
    for count, places in pd.Series(counts).groupby(counts).indices.items():
        yield places, np.arange(count, -1, -1)
