"""MAPTM, the moving-averages pass-through model (Krombach 2011, 4.11 and 4.12)."""

from typing import Any

import numpy as np
from numba import carray

from xlnmd.deposits.model import PassThrough, PassThroughFit
from xlnmd.deposits.observations import Observations
from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.estimation import Parameter, Values, least_squares

_MONTHS = (3, 12, 60, 120)
_RING = 120
_NEWEY_WEST_LAGS = 4


class MovingAverages(PassThrough):
    """A margin plus a mix of the moving averages of four tenors. The 10Y one takes the rest of the weight.

    The state is the rate, the mix, the month within a ring, and that ring: what will drop out of the mix in each month.
    """

    NEEDS = "their rate in History and ten years of Curves up to them"
    PARAMETERS = (
        Parameter("mu", "Margin over the mix", -0.25, 0.25, scale=0.01),
        *(
            Parameter(f"xi{i}", f"Weight of the moving {name} rate", -10.0, 10.0)
            for i, name in enumerate(("3M", "1Y", "5Y"), 1)
        ),
    )

    @property
    def weights(self) -> Floats:
        _, *weights = self.values.values()
        return np.array([*weights, 1 - sum(weights)])

    def coefficients(self, noisy: bool) -> list[float]:
        return [self.values["mu"], *self.weights / _MONTHS]

    @classmethod
    def tenors(cls, reference: float) -> tuple[float, ...]:
        return tuple(months / 12 for months in _MONTHS)

    @staticmethod
    def step(coefficients: Any, state: Any, market: Any, paths: int) -> None:
        floor, cap, margin = coefficients[0], coefficients[1], coefficients[2]
        rows, inputs = carray(state, (3 + _RING, paths)), carray(market, (5, paths))
        rate, mix, now, noise = rows[0], rows[1], int(rows[2, 0]), inputs[4]
        leaving = rows[3 + now]
        for j in range(paths):
            mix[j] -= leaving[j]
            leaving[j] = 0.0
        for k in range(4):
            weight, entering, later = coefficients[3 + k], inputs[k], rows[3 + (now + _MONTHS[k]) % _RING]
            for j in range(paths):
                mix[j] += weight * entering[j]
                later[j] += weight * entering[j]
        clock, following = rows[2], float((now + 1) % _RING)
        for j in range(paths):
            new = margin + mix[j] + noise[j]
            new = floor if new < floor else new
            rate[j], clock[j] = cap if new > cap else new, following

    def start(self, rate: float, data: Observations, month: int) -> Floats:
        ring = np.zeros(_RING)
        for weight, length in zip(self.weights, _MONTHS, strict=True):
            ring[:length] += weight / length * data.market_in(month + np.arange(1 - length, 1), length / 12)
        return np.array([rate, ring.sum(), 0.0, *ring])

    def long_run_share(self) -> float:
        """Within a year, as the whole move arrives only after ten."""
        return float(self.weights @ np.minimum(12 / np.array(_MONTHS), 1))

    @staticmethod
    def _averages(data: Observations) -> tuple[Ints, Floats, Floats]:
        months = data.customer.months
        averages = np.array([data.moving_average(months, length / 12, length) for length in _MONTHS])
        known = ~np.isnan(averages).any(axis=0)
        return months[known], data.customer.values[known], averages[:, known]

    @classmethod
    def usable_months(cls, data: Observations) -> int:
        return len(cls._averages(data)[0])

    @classmethod
    def fit(cls, data: Observations, given: Values) -> PassThroughFit:
        months, rates, averages = cls._averages(data)

        def fitted(values: Values) -> Floats:
            return values["mu"] + cls(**values).weights @ averages

        start = {parameter.name: 0.0 for parameter in cls.PARAMETERS}
        estimates = least_squares(
            lambda values: 1e4 * (rates - fitted(values)), cls.PARAMETERS, given, [start], _NEWEY_WEST_LAGS
        )
        return PassThroughFit.normal(
            cls(**estimates.values), estimates, MonthlySeries(months, rates), fitted(estimates.values)
        )
