"""APTM, the asymmetric pass-through model (Krombach 2011, 4.10)."""

from typing import Any

import numpy as np
from numba import carray

from xlnmd.deposits.error_correction import SHARE, SPEEDS, equilibria
from xlnmd.deposits.model import PassThrough, PassThroughFit
from xlnmd.deposits.observations import Observations
from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Parameter, Values, least_squares

_NEWEY_WEST_LAGS = 3


class PartialAdjustment(PassThrough):
    """A customer rate that closes its gap to h * this month's market rate - p. Unlike the ECM's, p is deducted."""

    NEEDS = "their rate and the one before it in both History and Curves"
    PARAMETERS = (Parameter("p", "Long-run deduction from the share", -0.25, 0.1, scale=0.01), SHARE, *SPEEDS)

    @staticmethod
    def step(coefficients: Any, state: Any, market: Any, paths: int) -> None:
        floor, cap, p, h = coefficients[0], coefficients[1], coefficients[2], coefficients[3]
        g_plus, g_minus, inputs = coefficients[4], coefficients[5], carray(market, (2, paths))
        rate, reference, noise = carray(state, paths), inputs[0], inputs[1]
        for j in range(paths):
            gap = h * reference[j] - p - rate[j]
            new = rate[j] + (g_plus if gap > 0 else g_minus) * gap + noise[j]
            new = floor if new < floor else new
            rate[j] = cap if new > cap else new

    def start(self, rate: float, data: Observations, month: int) -> Floats:
        return np.array([rate])

    def long_run_share(self) -> float:
        return self.values["h"] * bool(self.values["g_plus"] or self.values["g_minus"])

    def predict(self, own: Floats, market: Floats) -> Floats:
        p, h, g_plus, g_minus = self.values.values()
        gap = h * market[0] - p - own[1]
        return own[1] + np.where(gap > 0, g_plus, g_minus) * gap

    @classmethod
    def usable_months(cls, data: Observations) -> int:
        return len(data.lagged(1)[0])

    @classmethod
    def fit(cls, data: Observations, given: Values) -> PassThroughFit:
        months, own, market = data.lagged(1)
        starts = [{"p": -p, "h": h, "g_plus": 0.1, "g_minus": 0.1} for p, h in equilibria(own[1], market[0], given)]
        estimates = least_squares(
            lambda values: 1e4 * (own[0] - cls(**values).predict(own, market)),
            cls.PARAMETERS,
            given,
            starts,
            _NEWEY_WEST_LAGS,
        )
        model = cls(**estimates.values)
        return PassThroughFit.normal(model, estimates, MonthlySeries(months, own[0]), model.predict(own, market))
