"""The value of cash flows under any scenarios."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from xlnmd.book.cash_flows import CashFlows, payments
from xlnmd.book.legs import Leg
from xlnmd.book.positions import Book
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats
from xlnmd.numerics.numbering import Numbering

_APART = -np.inf  # in place of a fixing, it keeps a renewing position's known payment apart from the others'


class Claims:
    """A book's flows as holdings of the distinct payments in it, so that each of those is priced once.

    The holdings have a line for each position in each block of `payments`, so a swap has several.
    """

    def __init__(self, book: Book, legs: Iterable[Leg], forward: bool) -> None:
        self._spreads, self._forward = book.discount_spread, forward
        numbering, known, blocks = Numbering(), np.where(book.renews, _APART, np.nan), []
        for rows, times, amounts, fixings in payments(book, legs):
            claims = numbering.of(times, known[rows, None] if fixings is None else fixings)
            blocks.append((rows, np.full(len(rows), times.shape[1]), amounts.ravel(), claims))
        self._owners, self._lengths, self._amounts, self._claim = map(np.concatenate, zip(*blocks, strict=True))
        self._times, fixings = numbering.pairs
        self._apart, self._fixings = fixings == _APART, np.where(fixings == _APART, np.nan, fixings)

    def __len__(self) -> int:
        return len(self._times)

    @cached_property
    def flows(self) -> CashFlows:
        paid = self._amounts != 0
        position, claim = np.repeat(self._owners, self._lengths)[paid], self._claim[paid]
        return CashFlows(position, self._times[claim], self._amounts[paid], self._fixings[claim])

    def valuer(self, horizon: float, members: csr_array | None = None) -> Callable[[Floats], Floats]:
        """From the claims' prices to the values of the positions, or of groups with these members.

        Each position's discount spread applies from the horizon on.
        """
        amounts, lines = self._amounts, len(self._owners)
        if self._spreads.any():
            waits = np.maximum(self._times - horizon, 0)[self._claim]
            amounts = amounts * np.exp(-np.repeat(self._spreads[self._owners], self._lengths) * waits)
        ends = np.insert(np.cumsum(self._lengths, dtype=self._claim.dtype), 0, 0)
        holdings = csr_array((amounts, self._claim, ends), shape=(lines, len(self)))
        owners = csr_array((np.ones(lines), self._owners, np.arange(lines + 1)), shape=(lines, len(self._spreads))).T
        if members is None:
            return lambda prices: owners @ (holdings @ prices)
        netted = (members @ owners) @ holdings
        return lambda prices: netted @ prices

    def prices(self, scenarios: Scenarios, of_renewing: Scenarios) -> Floats:
        """What each claim is worth at the horizon [claims, scenarios]. Renewing positions may have other curves."""
        values = scenarios.unit_values(self._times)
        if of_renewing is not scenarios:
            values[:, self._apart] = of_renewing.unit_values(self._times[self._apart])
        return (values * self._payments(scenarios)).T

    def projected(self, scenarios: Scenarios) -> Floats:
        """What each of the `flows` pays in the first scenario."""
        return self.flows.amount * self._payments(scenarios)[0, self._claim[self._amounts != 0]]

    def _payments(self, scenarios: Scenarios) -> Floats:
        paid, floating = np.ones((scenarios.count, len(self))), ~np.isnan(self._fixings)
        starts, ends = self._fixings[floating], self._times[floating]
        paid[:, floating] = scenarios.floating_coupons(starts, ends, self._forward)
        return paid
