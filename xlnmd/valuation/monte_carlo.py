"""The value of coupons at future customer rates (Krombach 2011, 4.1), today or at a scenario's horizon."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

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
    prepayment: float = 0.0

    @property
    def reference(self) -> float:
        return self.behaviour.product.reference.years

    def volume(self, count: int) -> Floats:
        """The share of the unit that earns the coupon paid in each month from 0."""
        return (1 - self.prepayment) ** (np.maximum(np.arange(count) - 1, 0) / 12)

    def coupons(self, rates: Floats) -> Floats:
        """What tranches renewed at rates [months from 1, paths] pay [months from 1, paths]."""
        paid = np.zeros((len(rates) + self.term, rates.shape[1]))
        for wait in range(1, self.term + 1):
            paid[wait : wait + len(rates)] += rates / (12 * self.term)
        return paid


class _Case(NamedTuple):
    """A cohort at the horizon of some scenarios.

    Coupons that follow the market offset the discounting of the repayment, path by path. So the simulated
    less the known value of the repayment, times the pass-through, is a control variate with a mean of zero.
    """

    locked: Floats  # the value of the coupons that were set on the way [scenarios]
    control: Floats  # the weight of each repayment's deflator [scenarios, term]
    rule: tuple[int, Floats]  # this and the tables [scenarios, ...] are the kernel's, for the coupons still to be set
    tables: tuple[Floats, ...]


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
        cases, term = [self._to_horizon(cohort, scenarios) for cohort in cohorts], cohorts[0].term
        tenors, tenor_of = np.unique([cohort.reference for cohort in cohorts], return_inverse=True)
        # Drawn at full length at any horizon, so that a scenario and its base value see the same paths.
        steps, first_repayment = self.months + term - 1, self.months - scenarios.months
        shape, simulate = self.model.shape(steps), self.model.simulator(steps, tenors, self.compounding)

        starts = self.model.starts(scenarios.path[-1])
        groups = [(slice(None), None)] if starts is None else [(slice(s, s + 1), y) for s, y in enumerate(starts)]

        def average(batch: range) -> Floats:
            coupons = np.zeros((len(cohorts), scenarios.count, len(batch)))
            repayments = np.zeros((len(groups), term, len(batch)))
            for normals in sample.blocks(batch, shape):
                for (some, start), repaid in zip(groups, repayments, strict=True):
                    deflators, departures = simulate(normals, start)
                    repaid += deflators[first_repayment:][:term].reshape(term, len(batch), -1).sum(axis=-1)
                    for i, case in enumerate(cases):
                        state, scale, shift, discounts = (table[some] for table in case.tables)
                        tables = state, scale, shift, discounts
                        add_coupon_values(
                            deflators, departures[tenor_of[i]], coupons[i, some], *case.rule, *tables, term
                        )
            controls = [(case.control[:, None] @ (repayments / sample.size - 1))[:, 0] for case in cases]
            return coupons / sample.size + controls

        estimates = np.concatenate(in_parallel(average, sample.batches(), progress), axis=-1)
        return estimates + np.array([case.locked for case in cases])[..., None]

    def _to_horizon(self, cohort: Cohort, scenarios: Scenarios) -> _Case:
        """Carry the customer rate along each scenario."""
        reference = np.array([cohort.reference])
        market = np.array([curves.zero(reference)[:, 0] for curves in scenarios.path])[1:]
        rates, state = cohort.behaviour.follow(cohort.rate, self.compounding.from_continuous(market))
        times = np.arange(self.months + cohort.term) / 12
        spread = np.exp(-cohort.discount_spread * np.maximum(times - scenarios.horizon, 0))
        discounts, coupons = scenarios.unit_values(times) * spread * cohort.volume(len(times)), cohort.coupons(rates)
        terms = self._reference_terms(scenarios.path[-1], cohort.reference, self.months - scenarios.months)
        tables = map(np.ascontiguousarray, (state.T, *terms, discounts[:, scenarios.months :]))
        return _Case(
            locked=(coupons.T * discounts[:, 1 : 1 + len(coupons)]).sum(axis=1),
            control=(1 - self.unrepriced(cohort, scenarios.today).mean()) * discounts[:, self.months :] / cohort.term,
            rule=cohort.behaviour.rule,
            tables=tuple(tables),
        )

    def _forward_rates(self, cohort: Cohort, today: Curve, shifts: Floats) -> Floats:
        """Customer rates [months from 1, shifts] if the reference rate follows its shifted forward rates."""
        times = np.arange(1, self.months) / 12
        market = self.compounding.from_continuous(self.model.own_curve(today).forward(times, times + cohort.reference))
        return cohort.behaviour.follow(cohort.rate, np.add.outer(market, shifts))[0]

    def unrepriced(self, cohort: Cohort, today: Curve) -> Floats:
        """The share of a lasting market move that has not reached the customer, in each month of the projection."""
        with np.errstate(all="ignore"):  # an explosive rate is refused once it has been valued
            down, up = self._forward_rates(cohort, today, np.array([-0.01, 0.01])).T
            return np.insert(1 - np.clip(np.nan_to_num((up - down) / 0.02), 0, 1), 0, 1)

    def _reference_terms(self, curve: Curve, tenor: float, months: int) -> tuple[Floats, Floats]:
        times = np.arange(months) / 12
        return reference_terms(curve.forward(times, times + tenor), self.compounding)

    def market_paths(self, today: Curve, tenor: float, sample: Sample) -> Floats:
        """One tenor's zero rate on every path [months from 0, paths]. For charts, so for few paths."""
        simulate = self.model.simulator(self.months, np.array([tenor]), self.compounding)
        departures = simulate(sample.all_normals(self.model.shape(self.months)), None).departures[0]
        scale, shift = self._reference_terms(self.model.own_curve(today), tenor, self.months + 1)
        return scale[:, None] * departures + shift[:, None]

    def customer_paths(self, cohort: Cohort, market: Floats) -> Floats:
        """The customer rate [months from 0, paths] along such paths of its reference rate."""
        return np.insert(cohort.behaviour.follow(cohort.rate, market[1:])[0], 0, cohort.rate, axis=0)

    def forward_coupons(self, cohort: Cohort, today: Curve) -> Floats:
        """The coupons [months from 1] if the reference rate follows today's forward rates."""
        coupons = cohort.coupons(self._forward_rates(cohort, today, np.zeros(1)))[:, 0]
        return coupons * cohort.volume(len(coupons) + 1)[1:]
