"""The economic value of equity (EVE) of a book in run-off, with its deposits by each approach."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.book.positions import Book, Kind
from xlnmd.deposits.volumes import CONSTANT, RUN_OFF
from xlnmd.numerics import Floats, Ints
from xlnmd.risk import regulation, slotting
from xlnmd.risk.regulation import BUCKET_MIDPOINTS, CATEGORIES, Approach, Category
from xlnmd.risk.shocks import BASELINE, Shock, scenarios
from xlnmd.valuation.pricer import Pricer


def deposit_rows(book: Book) -> Ints:
    return np.flatnonzero(book.is_(Kind.NON_MATURITY) & (book.sign < 0))


def deposit_products(book: Book) -> list[str]:
    return list(dict.fromkeys(book.product[deposit_rows(book)]))


def by_behaviour(book: Book, rows: Ints, shocks: Sequence[Shock]) -> Iterator[tuple[Ints, Ints, Book]]:
    """Rows, the scenarios in which their customers behave alike, and those rows as a book. Most rows come once."""
    steady = rows[book.prepayment[rows] == 0]
    if len(steady):
        yield steady, np.arange(len(shocks)), book.take(steady)
    for sign, multipliers in ((1, [s.prepayment for s in shocks]), (-1, [s.early_redemption for s in shocks])):
        leaving = rows[(book.prepayment[rows] > 0) & (book.sign[rows] == sign)]
        for multiplier in dict.fromkeys(multipliers if len(leaving) else ()):
            part = book.take(leaving)
            changed = replace(part, prepayment=np.minimum(multiplier * part.prepayment, 1))
            yield leaving, np.flatnonzero(np.array(multipliers) == multiplier), changed


def stable_share(inputs: Inputs, name: str) -> float:
    """As given, or else from the last ten years of volumes; NaN if there are too few."""
    given = inputs.products[name].stable_share
    volumes = inputs.history[name].volumes.monthly(inputs.settings.valuation_date)
    if not np.isnan(given) or len(volumes.span()) < regulation.STABLE_MONTHS or (volumes.values <= 0).any():
        return given
    return slotting.stable_share(volumes.values[volumes.months >= volumes.months[-1] - regulation.STABLE_MONTHS])


@dataclass(frozen=True)
class Valued:
    """Values [positions, scenarios], and each replicate's deviation in their sum [scenarios, replicates]."""

    values: Floats
    noise: Floats

    def __add__(self, other: "Valued") -> "Valued":
        return Valued(self.values + other.values, self.noise + other.noise)


class Eve:
    """The first scenario is the baseline."""

    def __init__(self, inputs: Inputs, shocks: Sequence[Shock]) -> None:
        no_growth = {
            n: p if p.volume_model == RUN_OFF else replace(p, volume_model=CONSTANT) for n, p in inputs.products.items()
        }
        inputs = inputs.with_products(no_growth)
        self.inputs, self.shocks, self.book = inputs, [BASELINE, *shocks], inputs.book.in_run_off()
        self.scenarios, self._sample = scenarios(inputs.today, self.shocks), inputs.sample(inputs.settings.paths)
        self.deposits = deposit_rows(self.book)
        self._others = np.setdiff1d(np.arange(len(self.book)), self.deposits)
        self._modelled = self.deposits[np.array([self._category(row).core_cap > 0 for row in self.deposits], bool)]

    def _category(self, row: int) -> Category:
        return CATEGORIES[self.inputs.products[self.book.product[row]].category]

    def _nothing(self) -> Valued:
        return Valued(
            np.zeros((len(self.book), len(self.shocks))), np.zeros((len(self.shocks), self._sample.replicates))
        )

    def _value(self, inputs: Inputs, rows: Ints, months: int) -> Valued:
        found = self._nothing()
        for some, columns, part in by_behaviour(self.book, rows, self.shocks):
            values = inputs.pricer_of(part, months).value(self.scenarios.take(columns), self._sample)
            found.values[np.ix_(some, columns)] = values.mean
            found.noise[columns] += values.summed([np.arange(len(some))]).noise()[0]
        return found

    @cached_property
    def rest(self) -> Valued:
        """All but the non-maturity deposits."""
        return self._value(self.inputs, self._others, self.inputs.settings.projection_months)

    def total(self, approach: Approach) -> Valued:
        return self.rest + self.of_deposits(approach)

    def of_deposits(self, approach: Approach) -> Valued:
        """Under the standardised approach, a product without a stable share has NaN."""
        found, discounts = self._nothing(), self.scenarios.unit_values(BUCKET_MIDPOINTS)
        for row in self._slotted_rows(approach):
            flows = np.array([self._slotted_flows(row, approach, shock) for shock in self.shocks])
            found.values[row] = (flows * discounts).sum(axis=1)
        return found + self._own if approach is Approach.OWN else found

    def _slotted_rows(self, approach: Approach) -> Ints:
        return np.setdiff1d(self.deposits, self._modelled) if approach is Approach.OWN else self.deposits

    def _slotted_flows(self, row: int, approach: Approach, shock: Shock) -> Floats:
        shares, book = self.shares(self.book.product[row], approach, shock), self.book
        return -book.notional[row] * (shares + (book.rate[row] + book.spread[row]) * slotting.interest(shares))

    def shares(self, name: str, approach: Approach, shock: Shock = BASELINE) -> Floats:
        product = self.inputs.products[name]
        category = CATEGORIES[product.category]
        if approach is not Approach.STANDARDISED or not category.core_cap:
            return slotting.simplified(category, shock)
        core = self._cores[name]
        return (
            np.nan * BUCKET_MIDPOINTS
            if np.isnan(core)
            else slotting.standardised(category, shock, core, product.core_years)
        )

    @cached_property
    def _cores(self) -> dict[str, float]:
        return {
            name: stable_share(self.inputs, name) * (1 - self.pass_through(name))
            for name in deposit_products(self.book)
        }

    def pass_through(self, name: str) -> float:
        given = self.inputs.products[name].pass_through
        return float(np.clip(self.inputs.behaviour(name).model.long_run_share(), 0, 1)) if np.isnan(given) else given

    @cached_property
    def _own(self) -> Valued:
        return self._value(self.inputs, self._modelled, self.own_months)

    @cached_property
    def options(self) -> Floats:
        """What the floors and caps of non-maturity products add to their value [positions, scenarios]."""
        products = self.inputs.products
        bounded = [name for name, product in products.items() if np.isfinite([product.floor, product.cap]).any()]
        free = self.inputs.with_products({name: replace(p, floor=-np.inf, cap=np.inf) for name, p in products.items()})
        options = self._nothing().values
        for rows, valued, months in (
            (self._others, self.rest, self.inputs.settings.projection_months),
            (self._modelled, self._own, self.own_months),
        ):
            held = rows[np.isin(self.book.product[rows], bounded)]
            options[held] = (valued.values - self._value(free, held, months).values)[held]
        return options

    def _unrepriced(self, pricer: Pricer) -> Floats:
        """The amounts [positions, months] whose rate has not yet followed a lasting move of the market."""
        assert pricer.monte_carlo
        return pricer.exposure @ np.array([pricer.monte_carlo.unrepriced(c, self.inputs.today) for c in pricer.cohorts])

    @cached_property
    def own_profile(self) -> Floats:
        """The average repricing maturity of the capped deposits, in years, by months of projection from 1."""
        part = self.book.take(self._modelled)
        if not part.notional.sum():
            return np.zeros(self.inputs.settings.projection_months)
        pricer = self.inputs.pricer_of(part, self.inputs.settings.projection_months)
        return np.cumsum(-self._unrepriced(pricer).sum(axis=0)) / 12 / part.notional.sum()

    @cached_property
    def own_months(self) -> int:
        return int((self.own_profile <= regulation.AVERAGE_MATURITY_CAP + 1e-9).sum())

    def repricing_flows(self, approach: Approach) -> Floats:
        """Principal and known interest by bucket in the baseline [positions, buckets]."""
        flows, settings = np.zeros((len(self.book), len(BUCKET_MIDPOINTS))), self.inputs.settings
        for row in self._slotted_rows(approach):
            flows[row] = self._slotted_flows(row, approach, BASELINE)
        varying = self.book.is_(Kind.NON_MATURITY)
        contracts, loans = self._others[~varying[self._others]], self._others[varying[self._others]]
        position, times, amounts = self.inputs.pricer_of(self.book.take(contracts), 1).flows.repricing()
        np.add.at(flows, (contracts[position], regulation.bucket_of(times)), amounts)
        own = self._modelled if approach is Approach.OWN else self._modelled[:0]
        for rows, months in ((loans, settings.projection_months), (own, self.own_months)):
            if len(rows):
                part = self.book.take(rows)
                left = self._unrepriced(self.inputs.pricer_of(part, months))
                amounts = -np.diff(left, append=0) + left * (part.rate + part.spread)[:, None] / 12
                np.add.at(flows, (rows[:, None], regulation.bucket_of(np.arange(1, months + 1) / 12)), amounts)
        return flows
