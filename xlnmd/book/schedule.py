"""Payment times, counted back from maturity."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlnmd.book.positions import Book
from xlnmd.market.dates import DayCount, add_months, month_number
from xlnmd.numerics import Floats, Ints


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
        counts = np.maximum(np.ceil(book.term[by_tenor] / frequency[by_tenor] - 1e-9), 1).astype(np.int64)
        for group, back in _groups(by_tenor, counts, frequency):
            yield group, (book.term[group, None] - back) / 12

        whole = (month_number(book.maturity[by_date]) - month_number(self.today)) // frequency[by_date]
        counts = whole + (add_months(book.maturity[by_date], -whole * frequency[by_date]) > self.today)
        for group, back in _groups(by_date, counts, frequency):
            yield group, self.day_count.years(self.today, add_months(book.maturity[group, None], -back))


def _groups(rows: Ints, counts: Ints, frequency: Ints) -> Iterator[tuple[Ints, Ints]]:
    """The rows of each count, and how many months before maturity their periods' bounds lie."""
    for count in np.unique(counts):
        group = rows[counts == count]
        yield group, np.outer(frequency[group], np.arange(count, -1, -1))
