"""The market-rate method (Marktzinsmethode) beside market values (Reichardt 2006, sections II to IV)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlnmd.book.cash_flows import CashFlows
from xlnmd.book.periods import Periods
from xlnmd.book.positions import Book, Kind
from xlnmd.market.curve import Curve
from xlnmd.market.spreads import annual_par_rates
from xlnmd.numerics import Flags, Floats, Ints, sums

_SAME_DAY = 1e-9


class Margins(NamedTuple):
    """For each position. The margin is what the bank gains a year against a market deal with the same repayments."""

    rate: Floats
    margin: Floats
    present_value: Floats

    @classmethod
    def of(cls, book: Book, periods: Periods, values: Floats, today: Curve) -> "Margins":
        """`values` are on the riskless curve. Swaps and single payments are market deals, with no margin."""
        discounts, count = today.discount(periods.end), len(book)
        rates = periods.running * periods.interest / np.maximum(periods.end - periods.start, _SAME_DAY)
        accrued = periods.by_position(-rates * periods.start * discounts, count)
        annuity = periods.by_position(periods.balance * (periods.end - periods.start.clip(0)) * discounts, count)
        dealt = ~book.is_(Kind.SWAP, Kind.CASH_FLOW) & (book.notional * annuity > 0)
        present_value = dealt * (values - book.book_value * (1 + accrued))
        margin = present_value / np.where(dealt, book.notional * annuity, 1)
        return cls(periods.by_position(rates, count), margin, present_value)

    def remaining(self, book: Book, periods: Periods, today: Curve, year: int) -> Floats:
        """What is left of each margin's present value after some years, on an unchanged curve."""
        accruals = (periods.end - periods.start.clip(year)).clip(0)
        annuities = periods.balance * accruals * today.discount((periods.end - year).clip(0))
        return book.notional * self.margin * periods.by_position(annuities, len(book))


@dataclass(frozen=True)
class Payments:
    """Some contracts' flows, while the curve stays as it is today."""

    flows: CashFlows
    today: Curve
    credit: Sequence[Curve]  # see `credit_curve`
    group: Ints  # each position's credit curve, or -1
    discount_spread: Floats  # of each position; it stands in where there is no credit curve

    def of(self, positions: Flags) -> "Payments":
        flows = CashFlows._make(column[positions[self.flows.position]] for column in self.flows)
        return Payments(flows, self.today, self.credit, self.group, self.discount_spread)

    def amounts(self, year: int) -> Floats:
        """As they are known or projected in that year."""
        _, time, amount, fixing = self.flows
        floating, paid = np.flatnonzero(~np.isnan(fixing)), amount.copy()
        wait, length = (fixing[floating] - year).clip(0), (time - fixing)[floating]
        paid[floating] *= np.expm1(self.today.log_discount(wait) - self.today.log_discount(wait + length))
        return paid

    def expected_shares(self, year: int) -> Floats:
        position, waits = self.flows.position, (self.flows.time - year).clip(0)
        shares = np.exp(-self.discount_spread[position] * waits)
        for number, curve in enumerate(self.credit):
            own = self.group[position] == number
            shares[own] = curve.discount(waits[own])
        return shares

    def values(self, year: int) -> tuple[float, float]:
        """Of the payments after that year's end: on the riskless curve, and at market value."""
        waits = self.flows.time - year
        values = self.amounts(year) * self.today.discount(waits.clip(0)) * (waits > _SAME_DAY - (year == 0))
        return float(values.sum()), float(values @ self.expected_shares(year))

    @property
    def years(self) -> Ints:
        """In which each payment falls, from 1."""
        return np.ceil(self.flows.time - _SAME_DAY).clip(1).astype(np.int64)

    def cash(self, start: float, last: int) -> tuple[Floats, Floats]:
        """The balance at the end of each year from 0, rolled at the one-year rate; and that interest."""
        carried = self.amounts(last) / self.today.discount((self.years - self.flows.time).clip(0))
        balances, rate = sums(self.years, carried, last + 1), 1 / self.today.discount(np.ones(1))[0] - 1
        balances[0] = start
        for year in range(1, last + 1):
            balances[year] += (1 + rate) * balances[year - 1]
        return balances, rate * np.insert(balances[:-1], 0, 0)


def matched_funding(present_values: Floats, today: Curve) -> Floats:
    """The par deals of 1, 2, ... years whose payments in each year have these present values."""
    count = len(present_values)
    payments = np.triu(np.tile(annual_par_rates(today, count), (count, 1))) + np.eye(count)
    return np.linalg.solve(payments, present_values / today.discount(np.arange(1.0, count + 1))).astype(float)
