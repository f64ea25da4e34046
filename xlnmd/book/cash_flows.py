"""The cash flows of a book, from the bank's view."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from xlnmd.book.legs import Leg
from xlnmd.book.positions import Book
from xlnmd.book.schedule import Clock
from xlnmd.market.curve import Curve
from xlnmd.numerics import Floats, Ints


class CashFlows(NamedTuple):
    """One entry for each payment. A floating one pays `amount` times the interest from `fixing` to `time`."""

    position: Ints
    time: Floats
    amount: Floats
    fixing: Floats  # NaN where the amount is known

    def repricing(self) -> tuple[Ints, Floats, Floats]:
        """Position, time and amount of known payments that are worth the same on any curve.

        A floating coupon is its amount at the fixing less the same at the payment, so a floater's notional comes
        to lie on its next reset.
        """
        floating = ~np.isnan(self.fixing)
        return (
            np.concatenate([self.position, self.position[floating]]),
            np.concatenate([self.time, self.fixing[floating]]),
            np.concatenate([np.where(floating, -self.amount, self.amount), self.amount[floating]]),
        )


def payments(book: Book, legs: Iterable[Leg]) -> Iterator[tuple[Ints, Floats, Floats, Floats | None]]:
    """The flows in blocks: the rows, and times, amounts and fixings [rows, payments]. Known amounts have no fixings."""
    sizes = book.sign * book.notional
    for rows, bounds, interest, principal, floating in legs:
        size = sizes[rows, None]
        yield rows, bounds[:, 1:], size * (interest + principal), None
        if floating is not None:  # the running period's rate is known
            yield rows, bounds[:, 2:], size * floating[:, 1:], bounds[:, 1:-1]


def par_rates(bonds: Book, clock: Clock, today: Curve) -> Floats:
    """The coupons at which these bonds are worth their notional, if they accrue from today."""
    rates = np.empty(len(bonds))
    for rows, bounds in clock.schedules(bonds, np.arange(len(bonds)), bonds.frequency):
        discounts = today.discount(bounds[:, 1:].ravel()).reshape(len(rows), -1)
        rates[rows] = (1 - discounts[:, -1]) / (np.diff(bounds.clip(min=0)) * discounts).sum(axis=1)
    return rates
