"""The asymmetric error-correction model (Krombach 2011, 4.17)."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numba import carray

from xlnmd.deposits.model import PassThroughFit
from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.estimation import Parameter, Values, least_squares


@dataclass(frozen=True)
class ErrorCorrection:
    """A customer rate that closes its gap to p + h * market rate at two speeds."""

    p: float
    h: float
    phi: float
    omega0: float
    omega1: float
    g_plus: float
    g_minus: float

    PARAMETERS: ClassVar[tuple[Parameter, ...]] = (
        Parameter("p", "Long-run rate at a market rate of zero", -0.1, 0.25, scale=0.01),
        Parameter("h", "Long-run share of the market rate", -1.0, 3.0),
        Parameter("phi", "Share of last month's own change", -2.0, 2.0),
        Parameter("omega0", "Share of this month's market change", -2.0, 2.0),
        Parameter("omega1", "Share of last month's market change", -2.0, 2.0),
        Parameter("g_plus", "Share of the gap closed a month, upwards", 0.0, 2.0),
        Parameter("g_minus", "Share of the gap closed a month, downwards", 0.0, 2.0),
    )

    @staticmethod
    def step(coefficients: Any, state: Any, market: Any, paths: int) -> None:
        floor, cap, p, h = coefficients[0], coefficients[1], coefficients[2], coefficients[3]
        phi, omega0, omega1 = coefficients[4], coefficients[5], coefficients[6]
        g_plus, g_minus = coefficients[7], coefficients[8]
        rows = carray(state, (4, paths))
        rate, change, last_market, last_move = rows[0], rows[1], rows[2], rows[3]
        for j in range(paths):
            now, before = market[j], rate[j]
            move = now - last_market[j]
            gap = p + h * last_market[j] - before
            new = before + phi * change[j] + omega0 * move + omega1 * last_move[j]
            new += (g_plus if gap > 0 else g_minus) * gap
            new = floor if new < floor else new
            new = cap if new > cap else new
            rate[j], change[j], last_market[j], last_move[j] = new, new - before, now, move

    def start(self, rate: float, customer: MonthlySeries, market: MonthlySeries, month: int) -> Floats:
        months = np.array([month - 1, month])
        change, move = np.nan_to_num([np.diff(customer.at(months))[0], np.diff(market.at(months))[0]])
        return np.array([rate, change, market.at(months)[1], move])

    def is_explosive(self) -> bool:
        """Whether a gap grows, at either speed, while the market stands still."""
        roots = [np.roots([1, speed - 1 - self.phi, self.phi]) for speed in (self.g_plus, self.g_minus)]
        return bool(np.abs(np.concatenate(roots)).max() > 1 + 1e-7)

    def long_run_share(self) -> float:
        return self.h if self.g_plus or self.g_minus else (self.omega0 + self.omega1) / max(1 - self.phi, 1e-9)

    def predict(self, own: Floats, market: Floats) -> Floats:
        """The next customer rate from rates [lag, months]. It is the step without floor and cap."""
        gap = self.p + self.h * market[1] - own[1]
        short_run = self.omega0 * (market[0] - market[1]) + self.omega1 * (market[1] - market[2])
        speed = np.where(gap > 0, self.g_plus, self.g_minus)
        return own[1] + self.phi * (own[1] - own[2]) + short_run + speed * gap

    @classmethod
    def usable_months(cls, customer: MonthlySeries, market: MonthlySeries) -> int:
        return len(_lagged(customer, market)[0])

    @classmethod
    def fit(cls, customer: MonthlySeries, market: MonthlySeries, given: Values) -> PassThroughFit:
        """Least squares. The kink at equilibrium makes local minima, so the starts spread over p and h."""
        months, own, reference = _lagged(customer, market)
        dynamics = {"phi": 0.2, "omega0": 0.1, "omega1": 0.1, "g_plus": 0.1, "g_minus": 0.1}
        shares = [given["h"]] if "h" in given else [0.2, 0.5, 0.9]
        starts = [
            {"p": p, "h": h, **dynamics}
            for h in shares
            for p in np.quantile(own[1] - h * reference[1], [0.1, 0.5, 0.9])
        ]
        estimates = least_squares(
            lambda values: 1e4 * (own[0] - cls(**values).predict(own, reference)), cls.PARAMETERS, given, starts
        )
        model = cls(**estimates.values)
        fitted = model.predict(own, reference)
        variance = np.mean((own[0] - fitted) ** 2)
        likelihood = -len(months) / 2 * (np.log(2 * np.pi * variance) + 1) if variance else np.nan
        return PassThroughFit(model, estimates, float(likelihood), MonthlySeries(months, own[0]), fitted)


def _lagged(customer: MonthlySeries, market: MonthlySeries) -> tuple[Ints, Floats, Floats]:
    """The months in which both rates and two lags of each are known, and those rates [lag, months]."""
    own, reference = (np.array([s.at(customer.months - lag) for lag in range(3)]) for s in (customer, market))
    known = ~np.isnan(own + reference).any(axis=0)
    return customer.months[known], own[:, known], reference[:, known]
