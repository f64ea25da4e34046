"""The risk that funding has to be renewed at higher spreads (Luetke Schelhowe 2009, chapter 4)."""

from dataclasses import dataclass

import numpy as np

from xlnmd.book.periods import Periods, outstanding
from xlnmd.book.positions import Book, Kind
from xlnmd.market.curve import Curve
from xlnmd.market.spreads import Spreads
from xlnmd.numerics import Floats


@dataclass(frozen=True)
class FundingProfile:
    """The capital that is still tied up in each month from today's. Unlike its rate, a floater's capital stays."""

    assets: Floats
    contracts: Floats  # liabilities with a maturity
    deposits: Floats  # those without one
    equity: float  # it stays for good

    @classmethod
    def of(cls, book: Book, periods: Periods, months: int) -> "FundingProfile":
        """For at least that many months, and until all is repaid."""
        dates = np.arange(12 * np.ceil(max(periods.end.max() - 1e-9, months / 12)) + 1) / 12
        capital, undated = book.book_value, book.is_(Kind.NON_MATURITY)
        sides = (
            capital * (book.sign > 0),
            -capital * ((book.sign < 0) & ~undated),
            -capital * (book.sign < 0) * undated,
        )
        profiles = (outstanding(periods.end, side[periods.position] * periods.principal, dates) for side in sides)
        return cls(next(profiles), next(profiles), next(profiles), max(float(capital.sum()), 0.0))

    @property
    def gap(self) -> Floats:
        """What has to be borrowed anew. A surplus earns no spread."""
        return np.maximum(self.assets - self.contracts - self.deposits - self.equity, 0)

    def cost(self, spreads: Spreads, today: Curve) -> float:
        """The present value of spreads on the gap. Each month bears its forward spread, paid at the year's end."""
        times = np.arange(len(self.gap) + 1) / 12
        paid = today.discount(np.ceil(times[1:] - 1e-9))
        return float((self.gap * np.diff(times * spreads.at(times)) * paid).sum())


def value_at_risk(losses: Floats, chances: Floats, confidence: float) -> tuple[float, float]:
    """The least loss that is not exceeded with this confidence, and the mean loss in the remaining probability."""
    order = np.argsort(losses)
    reached = np.cumsum(chances[order]) / chances.sum()
    in_tail = np.diff(np.maximum(reached, confidence), prepend=confidence)
    return losses[order][np.searchsorted(reached, confidence - 1e-12)], in_tail @ losses[order] / in_tail.sum()
