"""The value of cash flows under any scenarios."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from xlnmd.book.cash_flows import CashFlows
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Flags, Floats


class Claims:
    """A book's flows as holdings of the distinct payments in it, so that each of those is priced once."""

    def __init__(self, flows: CashFlows, discount_spreads: Floats, forward: bool, apart: Flags) -> None:
        """The known flows of the positions that are set `apart` may be priced on other curves."""
        self._flows, self._spreads, self._forward = flows, discount_spreads, forward
        time_codes, times = pd.factorize(flows.time)
        fixing_codes, fixings = pd.factorize(flows.fixing)  # -1 for NaN
        self._claim, codes = pd.factorize(2 * ((fixing_codes + 1) * len(times) + time_codes) + apart[flows.position])
        pairs, self._apart = codes // 2, codes % 2 == 1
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

    def prices(self, scenarios: Scenarios, of_those_apart: Scenarios) -> Floats:
        """What each claim is worth at the horizon [claims, scenarios]."""
        values = scenarios.unit_values(self._times)
        if of_those_apart is not scenarios:
            values[:, self._apart] = of_those_apart.unit_values(self._times[self._apart])
        return (values * self._payments(scenarios)).T

    def projected(self, scenarios: Scenarios) -> Floats:
        """What each flow pays in the first scenario."""
        return self._flows.amount * self._payments(scenarios)[0, self._claim]

    def _payments(self, scenarios: Scenarios) -> Floats:
        payments, floating = np.ones((scenarios.count, len(self))), ~np.isnan(self._fixings)
        starts, ends = self._fixings[floating], self._times[floating]
        payments[:, floating] = scenarios.floating_coupons(starts, ends, self._forward)
        return payments
