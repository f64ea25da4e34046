"""The one valuation of a book. Base, shocked, historical and simulated curves all go through it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from xlnmd.book.cash_flows import CashFlows
from xlnmd.book.legs import legs
from xlnmd.book.positions import Book, Kind
from xlnmd.book.schedule import Clock
from xlnmd.deposits.product import Behaviour
from xlnmd.errors import refusal
from xlnmd.market.curve import Curve
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.sampling import Sample
from xlnmd.numerics.threads import Progress, in_parallel
from xlnmd.valuation.cohort import Cohort
from xlnmd.valuation.discounting import Claims
from xlnmd.valuation.monte_carlo import MonteCarlo

_SCENARIOS_AT_ONCE = 500
_PRICES_AT_ONCE = 2_000_000  # claims times scenarios; it bounds each thread's memory


@dataclass(frozen=True)
class Values:
    """Values [rows, scenarios] at the scenarios' horizon, with their Monte Carlo noise."""

    mean: Floats
    exposure: csr_array  # [rows, cohorts]
    cohort_noise: Floats  # each replicate less their mean [cohorts, scenarios, replicates]

    def noise(self, scenarios: int | slice = slice(None)) -> Floats:
        """How far each replicate's estimate lies from the mean [rows, (scenarios,) replicates]."""
        noise = self.cohort_noise[:, scenarios]
        flat = noise.reshape(len(noise), np.prod(noise.shape[1:]))
        return (self.exposure @ flat).reshape(len(self.mean), *noise.shape[1:])

    def summed(self, groups: Sequence[Ints]) -> "Values":
        members = _membership(groups, len(self.mean))
        return Values(members @ self.mean, members @ self.exposure, self.cohort_noise)


class Pricer:
    """A book, ready to be valued under any scenarios. Only one with products needs `monte_carlo`."""

    def __init__(
        self,
        book: Book,
        clock: Clock,
        today: Curve,
        forward_floaters: bool = True,
        behaviours: Mapping[str, Behaviour] | None = None,
        monte_carlo: MonteCarlo | None = None,
    ) -> None:
        self.book, self.today, self.monte_carlo = book, today, monte_carlo
        costs = {name: behaviour.product.cost for name, behaviour in (behaviours or {}).items()}
        months = monte_carlo.months if monte_carlo else 0
        self._claims = Claims(book, legs(book, clock, today, costs, months), forward_floaters)
        self.cohorts, self.exposure = cohorts_of(book, behaviours or {})

    @property
    def flows(self) -> CashFlows:
        return self._claims.flows

    def value(
        self,
        scenarios: Scenarios,
        sample: Sample,
        groups: Sequence[Ints] | None = None,
        progress: Progress | None = None,
    ) -> Values:
        """The value of each position, or of each group of positions, in each scenario."""
        members = None if groups is None else _membership(groups, len(self.book))
        worth = self._claims.valuer(scenarios.horizon, members)
        exposure = self.exposure if members is None else members @ self.exposure
        known, simulated = self._price(scenarios, sample, lambda prices, _: worth(prices), progress)
        means = simulated.mean(axis=-1)
        return Values(known + exposure @ means, exposure, simulated - means[..., None])

    def weighted_value(self, scenarios: Scenarios, weights: Floats, sample: Sample) -> Floats:
        """Each position's value, summed over the scenarios with these weights."""
        used = np.flatnonzero(weights)
        prices, simulated = self._price(
            scenarios.take(used), sample, lambda prices, rows: prices @ weights[used[rows], None], None
        )
        known = self._claims.valuer(scenarios.horizon)(prices.sum(axis=1))
        return known + self.exposure @ (simulated.mean(axis=-1) @ weights[used])

    def _price(
        self,
        scenarios: Scenarios,
        sample: Sample,
        condense: Callable[[Floats, Ints], Floats],
        progress: Progress | None,
    ) -> tuple[Floats, Floats]:
        """The claims' prices, condensed a chunk of scenarios at a time, and the cohorts' replicates."""
        size = int(np.clip(_PRICES_AT_ONCE // max(len(self._claims), 1), 16, _SCENARIOS_AT_ONCE))
        chunks = np.split(np.arange(scenarios.count), range(size, scenarios.count, size))
        by_chunk, by_path = (progress, None) if len(chunks) > 1 else (None, progress)

        def price(rows: Ints) -> tuple[Floats, Floats]:
            some, simulated = scenarios.take(rows), np.empty((0, len(rows), sample.replicates))
            own = self.monte_carlo.model.own_scenarios(some) if self.monte_carlo else some
            if self.monte_carlo:
                simulated = self.monte_carlo.values(self.cohorts, own, sample, by_path)
                self._check(simulated)
            return condense(self._claims.prices(some, own), rows), simulated

        prices, simulated = zip(*in_parallel(price, chunks, by_chunk), strict=True)
        return np.concatenate(prices, axis=1), np.concatenate(simulated, axis=1)

    def _check(self, simulated: Floats) -> None:
        for cohort, values in zip(self.cohorts, simulated, strict=True):
            if not (np.abs(values) < 1e3).all():
                raise refusal(
                    f"The simulated rate of '{cohort.behaviour.product.name}' explodes. Correct its parameters "
                    "or those of the rate model in Parameters, or give it a Floor and a Cap in Products."
                )

    def projected_flows(self) -> tuple[Ints, Floats, Floats]:
        """Position, time and amount of every payment, with variable rates projected from today's curve."""
        parts = [(self.flows.position, self.flows.time, self._claims.projected(Scenarios.shocks(self.today)))]
        if self.monte_carlo:
            coupons = [self.monte_carlo.forward_flows(cohort, self.today) for cohort in self.cohorts]
            held = self.exposure.tocoo()
            for row, cohort, amount in zip(held.row, held.col, held.data, strict=True):
                months = np.arange(1, len(coupons[cohort]) + 1)
                parts.append((np.full(len(months), row), months / 12, amount * coupons[cohort]))
        positions, times, amounts = (np.concatenate(column) for column in zip(*parts, strict=True))
        return positions, times, amounts


def cohorts_of(book: Book, behaviours: Mapping[str, Behaviour]) -> tuple[list[Cohort], csr_array]:
    """The distinct simulations that the book needs, and each position's signed notional in them."""
    rows, revolving, terms = np.flatnonzero(book.renews), book.is_(Kind.REVOLVING), book.tranches
    numbers: dict[tuple[str, float, int, float, float, float | None], int] = {}
    columns = []
    for row in rows:
        behaviour = behaviours[book.product[row]]
        history, irregular = behaviour.data.customer.values, behaviour.volume or behaviour.product.payment > 1
        margin = (
            book.spread[row] - book.sign[row] * behaviour.product.cost if irregular and not revolving[row] else None
        )
        # A revolving position's Rate is an average of old tranches; new ones start from the product's rate.
        rate = history[-1] if revolving[row] and len(history) else book.rate[row]
        key = (book.product[row], float(rate), int(terms[row]), book.discount_spread[row], book.prepayment[row], margin)
        columns.append(numbers.setdefault(key, len(numbers)))
    cohorts = [Cohort(behaviours[key[0]], *key[1:]) for key in numbers]
    amounts = (book.sign * book.notional)[rows]
    return cohorts, csr_array((amounts, (rows, np.array(columns, int))), shape=(len(book), len(cohorts)))


def _membership(groups: Sequence[Ints], positions: int) -> csr_array:
    members, ends = np.concatenate(groups), np.cumsum([0, *map(len, groups)])
    return csr_array((np.ones(len(members)), members, ends), shape=(len(groups), positions))
