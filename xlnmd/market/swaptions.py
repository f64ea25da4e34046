"""European swaptions on one curve, with a yearly fixed leg, and their quoted volatilities."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from xlnmd.market.curve import Curve
from xlnmd.numerics import Floats


class VolatilityType(StrEnum):
    NORMAL = "normal"
    BLACK = "black"


@dataclass(frozen=True, eq=False)
class Swaps:
    """Swaps that start at `expiries`. Payments count back from the end, so the first period may be short."""

    expiries: Floats
    tenors: Floats

    @cached_property
    def terms(self) -> Floats:
        """[swaps, payments], from the start. A shorter swap begins with payments of nothing at the term 0."""
        return np.maximum(self.tenors[:, None] - np.arange(np.ceil(self.tenors.max() - 1e-9))[::-1], 0)

    @cached_property
    def accruals(self) -> Floats:
        return np.diff(self.terms, prepend=0)

    def forward_prices(self, today: Curve) -> Floats:
        """Of each payment, as at the start."""
        logs = today.log_discount((self.expiries[:, None] + self.terms).ravel()).reshape(self.terms.shape)
        return np.exp(logs - today.log_discount(self.expiries)[:, None])

    def annuities(self, today: Curve) -> Floats:
        return today.discount(self.expiries) * (self.accruals * self.forward_prices(today)).sum(axis=1)

    def rates(self, today: Curve) -> Floats:
        return today.discount(self.expiries) * (1 - self.forward_prices(today)[:, -1]) / self.annuities(today)

    def coupons(self, strikes: Floats) -> Floats:
        """Of the bond that a payer swap is short of."""
        return strikes[:, None] * self.accruals + (np.arange(self.terms.shape[1]) == self.terms.shape[1] - 1)

    def price_per_volatility(self, today: Curve) -> Floats:
        """At the money, a price is proportional to its normal volatility."""
        return self.annuities(today) * np.sqrt(self.expiries / (2 * np.pi))


@dataclass(frozen=True, eq=False)
class Quotes:
    """At-the-money volatilities."""

    expiries: Floats
    tenors: Floats
    volatilities: Floats
    kind: VolatilityType

    @property
    def swaps(self) -> Swaps:
        return Swaps(self.expiries, self.tenors)

    def as_normal(self, today: Curve) -> Floats:
        if self.kind is VolatilityType.NORMAL:
            return self.volatilities
        share = 2 * ndtr(self.volatilities * np.sqrt(self.expiries) / 2) - 1
        return self.swaps.rates(today) * share / np.sqrt(self.expiries / (2 * np.pi))
