"""The value of coupons at future customer rates (Krombach 2011, 4.1), today or at a scenario's horizon."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlnmd.deposits.product import Behaviour
from xlnmd.market.curve import Compounding, Curve
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats
from xlnmd.numerics.sampling import Sample
from xlnmd.numerics.threads import Progress, in_parallel
from xlnmd.rates.model import RateModel, reference_terms
from xlnmd.valuation.kernel import add_coupon_values


@dataclass(frozen=True, eq=False)
class Cohort:
    """One unit of a product that renews in `term` monthly tranches, starting from a customer rate."""

    behaviour: Behaviour
    rate: float
    term: int = 1
    discount_spread: float = 0.0

    @property
    def reference(self) -> float:
        return self.behaviour.product.reference.years

    def coupons(self, rates: Floats) -> Floats:
        """What tranches renewed at rates [months from 1, paths] pay [months from 1, paths]."""
        paid = np.zeros((len(rates) + self.term, rates.shape[1]))
        for wait in range(1, self.term + 1):
            paid[wait : wait + len(rates)] += rates / (12 * self.term)
        return paid


@dataclass(frozen=True)
class MonteCarlo:
    """Tranches renew in the months 1 to `months` - 1, a date that stays fixed at any horizon."""

    model: RateModel
    compounding: Compounding
    months: int

    def values(
        self, cohorts: Sequence[Cohort], scenarios: Scenarios, sample: Sample, progress: Progress | None = None
    ) -> Floats:
        """Each replicate's estimate [cohorts, scenarios, replicates].

        Cohorts of one term share their paths. Those of another take paths of another length, so that
        no value depends on what else is in the book.
        """
        values = np.empty((len(cohorts), scenarios.count, sample.replicates))
        for term in {cohort.term for cohort in cohorts}:
            group = [i for i, cohort in enumerate(cohorts) if cohort.term == term]
            values[group] = self._simulate([cohorts[i] for i in group], scenarios, sample, progress)
        return values

    def _simulate(
        self, cohorts: list[Cohort], scenarios: Scenarios, sample: Sample, progress: Progress | None
    ) -> Floats:
        locked, cases = zip(*(self._to_horizon(cohort, scenarios) for cohort in cohorts), strict=True)
        tenors, tenor_of = np.unique([cohort.reference for cohort in cohorts], return_inverse=True)
        # Drawn at full length at any horizon, so that a scenario and its base value see the same paths.
        steps = self.months + cohorts[0].term - 1
        shape, simulate = self.model.shape(steps), self.model.simulator(steps, tenors, self.compounding)

        def average(batch: range) -> Floats:
            sums = np.zeros((len(cohorts), scenarios.count, len(batch)))
            for normals in sample.blocks(batch, shape):
                deflators, departures = simulate(normals)
                for i, case in enumerate(cases):
                    add_coupon_values(deflators, departures[tenor_of[i]], sums[i], *case)
            return sums / sample.size

        return np.array(locked)[..., None] + np.concatenate(in_parallel(average, sample.batches(), progress), -1)

    def _to_horizon(self, cohort: Cohort, scenarios: Scenarios) -> tuple[Floats, tuple[Any, ...]]:
        """Carry the customer rate along each scenario.

        Returns the value of the coupons locked on the way, and the kernel's arguments for the rest.
        """
        reference = np.array([cohort.reference])
        market = np.array([curves.zero(reference)[:, 0] for curves in scenarios.path])[1:]
        rates, state = cohort.behaviour.follow(cohort.rate, self.compounding.from_continuous(market))
        times = np.arange(self.months + cohort.term) / 12
        spread = np.exp(-cohort.discount_spread * np.maximum(times - scenarios.horizon, 0))
        discounts = scenarios.unit_values(times) * spread
        coupons = cohort.coupons(rates)
        locked = (coupons.T * discounts[:, 1 : 1 + len(coupons)]).sum(axis=1)
        terms = self._reference_terms(scenarios.path[-1], cohort.reference, self.months - scenarios.months)
        tables = map(np.ascontiguousarray, (state.T, *terms, discounts[:, scenarios.months :]))
        return locked, (*cohort.behaviour.rule, *tables, cohort.term)

    def _reference_terms(self, curve: Curve, tenor: float, months: int) -> tuple[Floats, Floats]:
        times = np.arange(months) / 12
        return reference_terms(curve.forward(times, times + tenor), self.compounding)

    def market_paths(self, today: Curve, tenor: float, sample: Sample) -> Floats:
        """One tenor's zero rate on every path [months from 0, paths]. For charts, so for few paths."""
        simulate = self.model.simulator(self.months, np.array([tenor]), self.compounding)
        departures = simulate(sample.all_normals(self.model.shape(self.months))).departures[0]
        scale, shift = self._reference_terms(today, tenor, self.months + 1)
        return scale[:, None] * departures + shift[:, None]

    def customer_paths(self, cohort: Cohort, market: Floats) -> Floats:
        """The customer rate [months from 0, paths] along such paths of its reference rate."""
        return np.insert(cohort.behaviour.follow(cohort.rate, market[1:])[0], 0, cohort.rate, axis=0)

    def forward_coupons(self, cohort: Cohort, today: Curve) -> Floats:
        """The coupons [months from 1] if the reference rate follows today's forward rates."""
        times = np.arange(1, self.months) / 12
        market = self.compounding.from_continuous(today.forward(times, times + cohort.reference))
        return cohort.coupons(cohort.behaviour.follow(cohort.rate, market[:, None])[0])[:, 0]
