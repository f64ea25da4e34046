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


def cash_flows(book: Book, legs: Iterable[Leg]) -> CashFlows:
    parts = [flows for leg in legs for flows in _of_leg(book, leg)]
    return CashFlows(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _of_leg(book: Book, leg: Leg) -> Iterator[CashFlows]:
    size = (book.sign[leg.rows] * book.notional[leg.rows])[:, None]
    for shares, fixings in ((leg.interest + leg.principal, np.nan), (leg.floating, leg.bounds[:, :-1])):
        if shares is not None:
            amounts = size * shares
            paid, columns = amounts != 0, np.broadcast_arrays(leg.rows[:, None], leg.bounds[:, 1:], amounts, fixings)
            yield CashFlows(*(column[paid] for column in columns))


def par_rates(bonds: Book, clock: Clock, today: Curve) -> Floats:
    """The coupons at which these bonds are worth their notional, if they accrue from today."""
    rates = np.empty(len(bonds))
    for rows, bounds in clock.schedules(bonds, np.arange(len(bonds)), bonds.frequency):
        discounts = today.discount(bounds[:, 1:].ravel()).reshape(len(rows), -1)
        rates[rows] = (1 - discounts[:, -1]) / (np.diff(bounds.clip(min=0)) * discounts).sum(axis=1)
    return rates
