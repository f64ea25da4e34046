"""Historical scenarios: each overlapping change in the history, applied to today's rate of the same tenor."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlnmd.market.curve import ZeroCurve
from xlnmd.market.history import CurveHistory
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats, Ints


class Changes(StrEnum):
    ABSOLUTE = "absolute"
    RELATIVE = "relative"  # what the tables of Luetke Schelhowe (2009) use
    DISCOUNT_FACTOR = "discount factor"  # his equation 3.1


@dataclass(frozen=True)
class Windows:
    """The rows of a history between which a period of `months` lies."""

    history: CurveHistory
    months: int
    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, history: CurveHistory, months: int) -> "Windows":
        ends = history.rows_after(months)
        comparable = ~np.isnan(history.rates + history.rates[ends]).all(axis=1)
        starts = np.flatnonzero((ends >= 0) & comparable)
        return cls(history, months, starts, ends[starts])

    def __len__(self) -> int:
        return len(self.starts)

    def starting_at(self, row: int) -> "Windows":
        """The one window, if there is one, that starts in this row."""
        return Windows(self.history, self.months, self.starts[self.starts == row], self.ends[self.starts == row])

    def separate(self) -> int:
        """How many of the windows fit side by side without overlap."""
        count = free_from = 0
        for start, end in zip(self.starts, self.ends, strict=True):
            if start >= free_from:
                count, free_from = count + 1, end
        return count

    def scenarios(self, today: ZeroCurve, changes: Changes) -> Scenarios:
        """Each window's monthly path. A month that the history lacks takes its share of the whole change."""
        compounding, whole = self.history.compounding, self._changes(self.months, today.tenors, changes)
        path = []
        for month in range(self.months + 1):
            change = self._changes(month, today.tenors, changes) if month else 0 * whole
            change = np.where(np.isnan(change), whole * month / self.months, change)
            if changes is Changes.DISCOUNT_FACTOR:
                rates = today.rates + change
            else:
                quoted = compounding.from_continuous(today.rates)
                rates = compounding.to_continuous(quoted + change * (quoted if changes is Changes.RELATIVE else 1))
            path.append(ZeroCurve(today.tenors, rates))
        return Scenarios(today, tuple(path), len(self))

    def _changes(self, months: int, tenors: Floats, changes: Changes) -> Floats:
        """Changes [windows, tenors]. A tenor with a gap takes its change from its neighbours."""
        rates, ends = self.history.rates, self.history.rows_after(months)[self.starts]
        if changes is Changes.DISCOUNT_FACTOR:
            rates = self.history.compounding.to_continuous(rates)
        before, after = rates[self.starts], np.where(ends[:, None] < 0, np.nan, rates[ends])
        change = after / before - 1 if changes is Changes.RELATIVE else after - before
        known = ~np.isnan(change)
        for row in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
            change[row] = np.interp(self.history.tenors, self.history.tenors[known[row]], change[row, known[row]])
        return change[:, np.searchsorted(self.history.tenors, tenors)]
