"""The book under other pricing policies, with and without keeping each product's value (Krombach 2011, 5.2.3)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.sampling import Sample
from xlnmd.steering.pricing_policy import FASTEST, STEERABLE, Policy
from xlnmd.valuation.pricer import Values
from xlnmd.valuation.variants import VariantPricer

SHOCK = 0.02
_SEARCH_PATHS = 1024  # at most
Case = tuple[str, Mapping[str, float]]  # a product, and what differs from its policy


@dataclass(frozen=True)
class Sweep:
    key: str
    label: str
    steps: Floats
    change: Callable[[Policy, float], Mapping[str, float]]
    offset: str  # what makes up for it in a value-neutral trade-off
    bounds: tuple[float, float]  # of that


SWEEPS = (
    Sweep("p", "Change in p", np.arange(-4, 5) / 400, lambda own, by: {"p": own.values["p"] + by}, "h", (-1, 3)),
    Sweep("h", "Change in h", np.arange(-3, 4) / 10, lambda own, by: {"h": own.values["h"] + by}, "p", (-0.25, 0.25)),
    Sweep("asymmetry", "Degree of asymmetry", np.arange(-4.0, 3), Policy.at_degree, "slow", (0, FASTEST / 2)),
)


@dataclass(frozen=True)
class Policies:
    inputs: Inputs

    @cached_property
    def rows(self) -> dict[str, Ints]:
        """Of each product whose model has an equilibrium and two speeds."""
        inputs, book = self.inputs, self.inputs.book
        rows = {name: np.flatnonzero(book.renews & (book.product == name)) for name in inputs.held_products}
        return {n: own for n, own in rows.items() if inputs.models.form(n) in STEERABLE and book.notional[own].any()}

    @cached_property
    def today(self) -> dict[str, Policy]:
        behaviours, book = self.inputs.behaviours(self.inputs.book), self.inputs.book
        return {name: Policy(behaviours[name], book.book_value[rows].sum() > 0) for name, rows in self.rows.items()}

    def value(self, cases: Sequence[Case], shocks: Sequence[float], sample: Sample) -> Values:
        inputs, monte_carlo = self.inputs, self.inputs.pricer.monte_carlo
        assert monte_carlo
        variants = [(inputs.book.take(self.rows[name]), self.today[name].changed(**changes)) for name, changes in cases]
        pricer = VariantPricer(inputs.clock, inputs.today, monte_carlo)
        return pricer.value(variants, Scenarios.shocks(inputs.today, shocks), sample)

    def cases(self, sweep: Sweep) -> list[Case]:
        """Step by step, and within a step product by product."""
        return [(name, sweep.change(own, step)) for step in sweep.steps for name, own in self.today.items()]

    def value_neutral(self, sweep: Sweep) -> tuple[list[Case], Floats]:
        """The cases with the offset that keeps the value, and that offset: NaN, and no change, if none does."""
        from scipy.optimize.elementwise import find_root

        cases, sample = self.cases(sweep), self.inputs.sample(min(self.inputs.settings.paths, _SEARCH_PATHS))
        targets = np.resize(self.value([(name, {}) for name in self.today], [0], sample).mean[:, 0], len(cases))
        sizes = np.array([self.inputs.book.notional[self.rows[name]].sum() for name, _ in cases])

        def gap(offsets: Floats, which: Ints) -> Floats:
            tried = [(cases[i][0], {**cases[i][1], sweep.offset: x}) for i, x in zip(which, offsets, strict=True)]
            return (self.value(tried, [0], sample).mean[:, 0] - targets[which]) / sizes[which]

        found = find_root(gap, sweep.bounds, args=(np.arange(len(cases)),), tolerances={"fatol": 1e-7, "xatol": 1e-9})
        offsets = np.where(found.success & (np.abs(found.f_x) < 1e-5), found.x, np.nan)
        solved = zip(cases, offsets, strict=True)
        return [(name, {} if np.isnan(x) else {**changes, sweep.offset: x}) for (name, changes), x in solved], offsets
