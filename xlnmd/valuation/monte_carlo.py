"""The value of coupons at future customer rates (Krombach 2011, 4.1), today or at a scenario's horizon."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlnmd.deposits.volumes import VolumeRule
from xlnmd.market.curve import Compounding, Curve
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats
from xlnmd.numerics.sampling import Sample
from xlnmd.numerics.threads import Progress, in_parallel
from xlnmd.rates.model import RateModel, reference_terms
from xlnmd.valuation.cohort import Cohort
from xlnmd.valuation.kernel import Tables, Terms, add_coupon_values

_CONSTANT = VolumeRule(0.0, np.empty(0))


class _Case(NamedTuple):
    """A cohort at the horizon of some scenarios.

    Coupons that follow the market offset the discounting of the repayment, path by path. So the simulated
    less the known value of the repayment, times the pass-through, is a control variate with a mean of zero.
    """

    locked: Floats  # the value of the flows that were set on the way [scenarios]
    control: Floats  # the weight of each repayment's deflator [scenarios, term]
    terms: Terms  # this and the tables are the kernel's, for the flows still to be set
    tables: Tables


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
        tenors, term = np.unique(np.concatenate([cohort.behaviour.tenors for cohort in cohorts])), cohorts[0].term
        cases = [self._to_horizon(cohort, scenarios, tenors) for cohort in cohorts]
        # Drawn at full length at any horizon, so that a scenario and its base value see the same paths.
        steps, first_repayment = self.months + term - 1, self.months - scenarios.months
        shape, simulate = self.model.shape(steps), self.model.simulator(steps, tenors, self.compounding)
        starts = self.model.starts(scenarios.path[-1])
        groups = [(slice(None), None)] if starts is None else [(slice(s, s + 1), y) for s, y in enumerate(starts)]

        def average(batch: range) -> Floats:
            coupons = np.zeros((len(cohorts), scenarios.count, len(batch)))
            repayments = np.zeros((len(groups), term, len(batch)))
            for block, normals in enumerate(sample.blocks(batch, shape)):
                seed = [sample.seed, sample.stream, batch[0], block]
                noises = [cohort.behaviour.noise(seed, (self.months, normals.shape[-1])) for cohort in cohorts]
                for (some, start), repaid in zip(groups, repayments, strict=True):
                    deflators, departures = simulate(normals, start)
                    repaid += deflators[first_repayment:][:term].reshape(term, len(batch), -1).sum(axis=-1, dtype=float)
                    for case, noise, sums in zip(cases, noises, coupons, strict=True):
                        tables = case.tables if start is None else Tables._make(table[some] for table in case.tables)
                        add_coupon_values(deflators, departures, noise, sums[some], case.terms, tables)
            controls = [(case.control[:, None] @ (repayments / sample.size - 1))[:, 0] for case in cases]
            return coupons / sample.size + controls

        estimates = np.concatenate(in_parallel(average, sample.batches(), progress), axis=-1)
        return estimates + np.array([case.locked for case in cases])[..., None]

    def _to_horizon(self, cohort: Cohort, scenarios: Scenarios, simulated: Floats) -> _Case:
        """Carry the customer rate and the volume along each scenario."""
        behaviour, horizon = cohort.behaviour, scenarios.months
        market = self.compounding.from_continuous(np.array([c.zero(behaviour.tenors).T for c in scenarios.path])[1:])
        rates, state = behaviour.follow(cohort.rate, market)
        volumes = cohort.volumes(market, rates)
        times = np.arange(self.months + cohort.term) / 12
        spread = np.exp(-cohort.discount_spread * np.maximum(times - scenarios.horizon, 0))
        discounts = scenarios.unit_values(times) * spread * cohort.staying(len(times))
        flows, rule = cohort.flows(rates, volumes, self.months), cohort.volume_rule or _CONSTANT
        terms = [self._reference_terms(scenarios.path[-1], tenor, self.months - horizon) for tenor in behaviour.tenors]
        tables = (
            state.T,
            volumes[-1] if horizon else np.ones(scenarios.count),
            *np.moveaxis(np.array(terms), 0, 2),
            discounts[:, horizon:],
        )
        return _Case(
            locked=(flows.T * discounts[:, 1 : 1 + len(flows)]).sum(axis=1),
            control=(1 - self.unrepriced(cohort, scenarios.today).mean()) * discounts[:, self.months :] / cohort.term,
            terms=Terms(
                *behaviour.rule,
                tenors=np.searchsorted(simulated, behaviour.tenors),
                term=cohort.term,
                accruals=cohort.accruals(self.months)[horizon:],
                margin=float(cohort.margin or 0),
                volume=rule._replace(added=rule.added[horizon:]),
            ),
            tables=Tables._make(map(np.ascontiguousarray, tables)),
        )

    def _along_forwards(self, cohort: Cohort, today: Curve, shifts: Floats) -> tuple[Floats, Floats]:
        """Customer rates and volumes [months from 1, shifts] if market rates follow their shifted forward rates."""
        times, curve = np.arange(1, self.months) / 12, self.model.own_curve(today)
        forwards = np.transpose([curve.forward(times, times + tenor) for tenor in cohort.behaviour.tenors])
        market = np.add.outer(self.compounding.from_continuous(forwards), shifts)
        rates = cohort.behaviour.follow(cohort.rate, market)[0]
        return rates, cohort.volumes(market, rates)

    def response(self, cohort: Cohort, today: Curve) -> tuple[Floats, Floats]:
        """The share of a lasting market move that the customer rate has followed, and the volume [months from 1]."""
        with np.errstate(all="ignore"):  # an explosive rate is refused once it has been valued
            rates, volumes = self._along_forwards(cohort, today, np.array([-0.01, 0.01]))
            return np.nan_to_num(np.diff(rates)[:, 0] / 0.02), np.nan_to_num(volumes.mean(axis=1))

    def unrepriced(self, cohort: Cohort, today: Curve) -> Floats:
        """The share of the unit that has neither run off nor followed a lasting market move, in each month."""
        passed, volumes = self.response(cohort, today)
        return np.insert((1 - passed.clip(0, 1)) * volumes, 0, 1)

    def _reference_terms(self, curve: Curve, tenor: float, months: int) -> tuple[Floats, Floats]:
        times = np.arange(months) / 12
        return reference_terms(curve.forward(times, times + tenor), self.compounding)

    def market_paths(self, today: Curve, tenor: float, sample: Sample) -> Floats:
        """One tenor's zero rate on every path [months from 0, paths]. For charts, so for few paths."""
        simulate = self.model.simulator(self.months, np.array([tenor]), self.compounding)
        departures = simulate(sample.all_normals(self.model.shape(self.months)), None).departures[0]
        scale, shift = self._reference_terms(self.model.own_curve(today), tenor, self.months + 1)
        return scale[:, None] * departures + shift[:, None]

    def customer_paths(self, cohort: Cohort, markets: Sequence[Floats]) -> Floats:
        """The customer rate [months from 0, paths] along such paths of each of its tenors."""
        return np.insert(cohort.behaviour.follow(cohort.rate, np.stack(markets, axis=1)[1:])[0], 0, cohort.rate, axis=0)

    def forward_flows(self, cohort: Cohort, today: Curve) -> Floats:
        """[months from 1], if market rates follow today's forward rates."""
        flows = cohort.flows(*self._along_forwards(cohort, today, np.zeros(1)), self.months)[:, 0]
        return flows * cohort.staying(len(flows) + 1)[1:]
