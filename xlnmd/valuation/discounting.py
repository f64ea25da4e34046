"""The value of cash flows under any scenarios."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from xlnmd.book.cash_flows import CashFlows
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats


class Claims:
    """A book's flows as holdings of the distinct payments in it, so that each of those is priced once."""

    def __init__(self, flows: CashFlows, discount_spreads: Floats, forward: bool) -> None:
        self._flows, self._spreads, self._forward = flows, discount_spreads, forward
        time_codes, times = pd.factorize(flows.time)
        fixing_codes, fixings = pd.factorize(flows.fixing)  # -1 for NaN
        self._claim, pairs = pd.factorize((fixing_codes + 1) * len(times) + time_codes)
        self._times = times[pairs % max(len(times), 1)]
        self._fixings = np.insert(fixings, 0, np.nan)[pairs // max(len(times), 1)]

    def __len__(self) -> int:
        return len(self._times)

    def holdings(self, horizon: float) -> csr_array:
        """Amounts [positions, claims], less each position's discount spread from the horizon on."""
        position, time, amount, _ = self._flows
        if self._spreads.any():
            amount = amount * np.exp(-self._spreads[position] * np.maximum(time - horizon, 0))
        return csr_array((amount, (position, self._claim)), shape=(len(self._spreads), len(self)))

    def prices(self, scenarios: Scenarios) -> Floats:
        """What each claim is worth at the horizon [claims, scenarios]."""
        return (scenarios.unit_values(self._times) * self._payments(scenarios)).T

    def projected(self, scenarios: Scenarios) -> Floats:
        """What each flow pays in the first scenario."""
        return self._flows.amount * self._payments(scenarios)[0, self._claim]

    def _payments(self, scenarios: Scenarios) -> Floats:
        payments, floating = np.ones((scenarios.count, len(self))), ~np.isnan(self._fixings)
        starts, ends = self._fixings[floating], self._times[floating]
        payments[:, floating] = scenarios.floating_coupons(starts, ends, self._forward)
        return payments
