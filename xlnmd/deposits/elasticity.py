"""The elasticity approach, and the constant-maturity bond (Thaller 2020, 4.4, 4.7 and 5.4.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from xlnmd.deposits.observations import Observations
from xlnmd.market.curve import Compounding, Curve
from xlnmd.numerics import Floats, Ints

LONGEST_LAG = 12
_FIXED_TRANCHES = 36  # months of the ladder that holds the inelastic core


@dataclass(frozen=True)
class Elasticity:
    """customer rate = intercept + elasticity * max(the market rate `lag` months ago, floor)"""

    tenor: float
    lag: int
    floor: float
    intercept: float
    elasticity: float
    standard_error: float
    r_squared: float

    def rate_at(self, market: Floats) -> Floats:
        return self.intercept + self.elasticity * np.maximum(market, self.floor)

    def rates(self, data: Observations, months: Ints) -> Floats:
        return self.rate_at(data.market_in(months - self.lag, self.tenor))

    def years(self, core: float) -> float:
        """The elastic core is tied to the reference rate, the inelastic one laddered, and the rest overnight."""
        elastic = min(max(self.elasticity, 0.0), 1.0)
        return core * (elastic * (12 * self.tenor + 1) + (1 - elastic) * (_FIXED_TRANCHES + 1)) / 24


def fit_elasticity(data: Observations, tenors: Sequence[float], plain: bool = False) -> Elasticity | None:
    """The tenor, lag and floor with the highest R squared; if `plain`, only the tenor. Floors step by 5 bp."""
    from scipy.stats import linregress

    best, months, rates = None, data.customer.months, data.customer.values
    tenors = [tenor for tenor in tenors if np.isin(months, data.market_of(tenor).months).mean() >= 0.9]
    for tenor, lag in product(tenors, range(1 if plain else LONGEST_LAG + 1)):
        market = data.market_in(months - lag, tenor)
        floors = np.append(
            -np.inf, [] if plain else np.arange(np.ceil(2e3 * market.min()), 2e3 * np.median(market)) / 2e3
        )
        floored = np.maximum(market, floors[:, None])
        centred = floored - floored.mean(axis=1, keepdims=True)
        i = ((centred @ rates) ** 2 / ((centred**2).sum(axis=1) + 1e-30)).argmax()
        if np.ptp(floored[i]) and (best is None or np.corrcoef(floored[i], rates)[0, 1] ** 2 > best.r_squared + 1e-12):
            line = linregress(floored[i], rates)
            best = Elasticity(tenor, lag, floors[i], line.intercept, line.slope, line.stderr, line.rvalue**2)
    return best


def constant_maturity_bond(
    rule: Elasticity, today: Curve, compounding: Compounding, years: int, keys: Floats
) -> tuple[float, Floats]:
    """The value and key-rate durations of a bond whose yearly coupon follows the forward rate of one tenor.

    The first coupon is fixed. A key rate's bump falls off linearly to its neighbours.
    """
    starts, bumps = np.arange(float(years)), 1e-4 * np.eye(len(keys))

    def value(bump: Floats) -> float:
        def logs(times: Floats) -> Floats:
            return today.log_discount(times) - times * np.interp(times, keys, bump)

        forwards = (logs(starts) - logs(starts + rule.tenor)) / rule.tenor
        forwards[0] = today.zero(np.array([rule.tenor]))[0]
        return float(
            (rule.rate_at(compounding.from_continuous(forwards)) + (starts == years - 1)) @ np.exp(logs(starts + 1))
        )

    base = value(0 * keys)
    return base, np.array([(value(-bump) - value(bump)) / 2e-4 / base for bump in bumps])
