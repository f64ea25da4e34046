"""Every interest period of a book with its balance, for reports on volumes and margins."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from xlnmd.book.legs import Leg
from xlnmd.numerics import Flags, Floats, Ints, sums


class Periods(NamedTuple):
    """One entry for each period of each leg. Amounts are shares of the notional."""

    position: Ints
    start: Floats  # the running period's is today or earlier
    end: Floats
    interest: Floats  # as far as it is known today
    principal: Floats
    balance: Floats  # outstanding during the period
    reset: Floats  # when the rate of its principal is next set anew

    @classmethod
    def of(cls, legs: Iterable[Leg]) -> "Periods":
        return cls(*(np.concatenate(column) for column in zip(*map(_flattened, legs), strict=True)))

    @property
    def running(self) -> Flags:
        return self.start <= 0

    def by_position(self, amounts: Floats, positions: int) -> Floats:
        return sums(self.position, amounts, positions)


def _flattened(leg: Leg) -> list[Floats]:
    starts, ends = leg.bounds[:, :-1], leg.bounds[:, 1:]
    balance = np.cumsum(leg.principal[:, ::-1], axis=1)[:, ::-1]
    columns = (leg.rows[:, None], starts, ends, leg.interest, leg.principal, balance)
    return [column.ravel() for column in np.broadcast_arrays(*columns, ends if leg.floating is None else ends[:, :1])]


def outstanding(times: Floats, amounts: Floats, dates: Floats) -> Floats:
    """The sum of the amounts that fall due after each of the ascending dates."""
    due = sums(np.searchsorted(dates + 1e-9, times), amounts, len(dates) + 1)
    return np.cumsum(due[::-1])[::-1][1:]
