"""The part of a product's flows that its legs do not know today."""

from dataclasses import dataclass

import numpy as np

from xlnmd.deposits.product import Behaviour
from xlnmd.deposits.volumes import VolumeRule
from xlnmd.numerics import Floats, Ints


@dataclass(frozen=True, eq=False)
class Cohort:
    """One unit of a product that renews in `term` monthly tranches, starting from a customer rate.

    Its legs assume a constant volume and monthly payment. A non-maturity position may have neither.
    """

    behaviour: Behaviour
    rate: float
    term: int = 1
    discount_spread: float = 0.0
    prepayment: float = 0.0
    margin: float | None = None  # on the customer rate; only a non-maturity position that needs it has one

    @property
    def volume_rule(self) -> VolumeRule | None:
        return None if self.margin is None else self.behaviour.volume

    def staying(self, count: int) -> Floats:
        """The share of the unit that has not been prepaid, for the coupon paid in each month from 0."""
        return (1 - self.prepayment) ** (np.maximum(np.arange(count) - 1, 0) / 12)

    def accruals(self, months: int) -> Ints:
        """For how many months the rate of each month of the projection is paid."""
        period, month = 1 if self.margin is None else self.behaviour.product.payment, np.arange(months)
        return np.where(month % period, 0, np.minimum(period, months - month))

    def volumes(self, market: Floats, rates: Floats) -> Floats:
        """[months from 1, paths]"""
        return self.volume_rule.follow(market[:, -1], rates) if self.volume_rule else np.ones(rates.shape)

    def coupons(self, rates: Floats) -> Floats:
        """What tranches renewed at rates [months from 1, paths] pay [months from 1, paths], monthly."""
        paid = np.zeros((len(rates) + self.term, rates.shape[1]))
        for wait in range(1, self.term + 1):
            paid[wait : wait + len(rates)] += rates / (12 * self.term)
        return paid

    def flows(self, rates: Floats, volumes: Floats, months: int) -> Floats:
        """All that these rates and volumes add to the legs [months from 1, paths], in a projection of `months`."""
        if self.margin is None:
            return self.coupons(rates)
        accruals, paid = self.accruals(months), np.zeros((months + 1, rates.shape[1]))
        due = np.flatnonzero(accruals)
        paid[1:] -= self.margin / 12  # the legs' monthly payments move to the coupon dates
        paid[1] -= self.rate / 12
        paid[due + accruals[due]] += (self.margin + self.rate * (due == 0))[:, None] * accruals[due, None] / 12
        due = due[(due > 0) & (due <= len(rates))]
        years, rate, extra = accruals[due, None] / 12, rates[due - 1], volumes[due - 1] - 1
        paid[due + accruals[due]] += rate * years + extra * (1 + (rate + self.margin) * years)
        paid[due] -= extra
        return paid[1:]
