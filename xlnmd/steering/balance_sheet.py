"""A book as a balance sheet on a grid of half-years (Buehler and Herzog 1989, section III).

Positions that renew alike form a line. A line is a row of slices, each repaid in one half-year and paying interest
until then. A variable rate is a slice of one half-year.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from xlnmd.book.periods import Periods
from xlnmd.book.positions import Book, Kind
from xlnmd.market.curve import Curve
from xlnmd.numerics import Flags, Floats, Ints, sums

LONGEST_SECURITY = 20  # half-years


class Role(IntEnum):
    """The first three are one line each, in this order."""

    SECURITIES = 0
    BANK_LOANS = 1
    BANK_MONEY = 2
    LOANS = 3
    FUNDS = 4
    SWAP_RECEIVED = 5
    SWAP_PAID = 6


_OWED = (Role.BANK_MONEY, Role.FUNDS, Role.SWAP_PAID)


def slice_times(count: int) -> Floats:
    return np.arange(1, count + 1) / 2


def slice_rates(curve: Curve, count: int) -> Floats:
    """The yearly rate, paid half-yearly, at which each slice is worth par."""
    discounts = curve.discount(slice_times(count))
    return 2 * (1 - discounts) / np.cumsum(discounts)


@dataclass(frozen=True)
class Lines:
    role: Ints
    cohort: Ints  # whose customer rate its new business pays; -1 for the market's
    margin: Floats  # on top of that
    renewal: Floats  # the shares in which new business is sliced [lines, slices]
    nominal: Floats  # [lines, slices]
    interest: Floats  # a year [lines, slices]

    @property
    def sign(self) -> Floats:
        return np.where(np.isin(self.role, _OWED), -1.0, 1.0)

    @classmethod
    def of(cls, book: Book, periods: Periods, treasury: Flags, cohorts: Ints, margins: Floats, today: Curve) -> "Lines":
        """`periods` are those of the book in run-off, and `margins` what the products add to their customer rate.

        A fixed rate is renewed for the term that remains today, at its New margin or else at today's.
        """
        repaid = np.flatnonzero(periods.principal)
        row, share, last = periods.position[repaid], periods.principal[repaid], np.zeros(len(book))
        variable = book.is_(Kind.FLOATING, Kind.NON_MATURITY)[row] | (share < 0) & book.is_(Kind.SWAP)[row]
        np.maximum.at(last, row, periods.end[repaid])
        due, term = (
            np.where(variable, 0, np.ceil(2 * t - 1e-9).clip(1) - 1).astype(int)
            for t in (periods.end[repaid], last[row])
        )
        amount, count = book.notional[row] * share * book.sign[row], max(term.max() + 1, LONGEST_SECURITY)
        spread_out, market = book.is_(Kind.ANNUITY, Kind.LINEAR)[row], slice_rates(today, count)
        usual = np.where(spread_out, (np.cumsum(market) / np.arange(1, count + 1))[term], market[term])
        rate, margin = _rates(book, row, variable, usual)
        rate, margin = np.where(cohorts[row] < 0, (rate, margin), (book.rate[row] + margins[row], margins[row]))

        role = np.where(amount > 0, Role.LOANS, Role.FUNDS)
        role = np.where(book.is_(Kind.SWAP)[row], role + Role.SWAP_RECEIVED - Role.LOANS, role)
        pooled = (treasury & (cohorts < 0) & ~book.is_(Kind.SWAP))[row]
        lent = np.where(last[row] <= 0.5 + 1e-9, Role.BANK_LOANS, Role.SECURITIES)
        role = np.where(pooled, np.where(amount > 0, lent, Role.BANK_MONEY), role)
        keys = np.column_stack([role, cohorts[row], term * ~pooled, spread_out * ~pooled])
        lines, line = np.unique(np.vstack([[[r, -1, 0, 0] for r in range(3)], keys]), axis=0, return_inverse=True)
        line, size = line.ravel()[3:], np.abs(amount)

        def sliced(slices: Ints, amounts: Floats) -> Floats:
            return sums(line * count + slices, amounts, len(lines) * count).reshape(-1, count)

        nominal = sliced(due, size)
        spread = np.cumsum(sliced(term, size * spread_out / (term + 1))[:, ::-1], axis=1)[:, ::-1]
        volume = np.maximum(nominal.sum(axis=1), 1e-300)
        line_margin = np.bincount(line, size * margin, len(lines)) / volume * (lines[:, 0] != Role.SECURITIES)
        renewal = (sliced(term, size * ~spread_out) + spread) / volume[:, None]
        return cls(lines[:, 0], lines[:, 1], line_margin, renewal, nominal, sliced(due, size * rate))


def _rates(book: Book, row: Ints, variable: Flags, market: Floats) -> tuple[Floats, Floats]:
    """The rate that each slice pays now, and its margin on renewal."""
    swap, single, spread = book.is_(Kind.SWAP)[row], book.is_(Kind.CASH_FLOW)[row], book.spread[row]
    fixed = np.where(single, 0, book.rate[row] + spread * ~swap)
    margin = np.where(np.isnan(book.new_margin[row]), (fixed - market) * ~(swap | single), book.new_margin[row])
    return np.where(variable, market + spread, fixed), np.where(variable, spread, margin)
