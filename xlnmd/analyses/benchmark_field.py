"""Everything that `benchmark` compares, revalued in the same scenarios.

Each contender is a vector of holdings in a few building blocks: the book's portfolios and their total, each part of
the mixes at the whole joint volume, and one unit of each ladder.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from xlnmd.analyses import gaps, risk
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import amount
from xlnmd.analyses.risk_tables import HISTORICAL, STOCHASTIC
from xlnmd.book.positions import Book
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats
from xlnmd.rates.model import Drift
from xlnmd.risk.historical import Changes, Windows
from xlnmd.risk.measures import Measures
from xlnmd.risk.revaluation import Revaluation
from xlnmd.steering.benchmarks import best_mix, ladder

BOOK, BEST = "The book", "Best mix"


def real_world(inputs: Inputs) -> Inputs:
    """Under the forward drift every mean performance is zero, so there would be nothing to rank."""
    if inputs.settings.scenario_drift is not Drift.FORWARD:
        return inputs
    return inputs.with_settings(
        scenario_drift=Drift.UNCHANGED if gaps.rate_model(inputs, Drift.ESTIMATED) else Drift.ESTIMATED
    )


class Field:
    def __init__(self, inputs: Inputs) -> None:
        settings, self.inputs, self.yardstick = inputs.settings, inputs, risk.yardstick_of(inputs)
        self._mixes, self.rounding = inputs.steering.mixes, 1e-12 * np.abs(inputs.book.notional).sum()
        self._terms = sorted({settings.benchmark_funding, *(benchmark.months for benchmark in settings.benchmarks)})
        self.ladder_book = Book.of([ladder(months, inputs.past) for months in self._terms])
        blocks = [*self._mixes.alone(inputs.book), *map(self.ladder_book.take, np.arange(len(self._terms))[:, None])]
        named = [replace(block, portfolio=np.full(len(block), str(i), object)) for i, block in enumerate(blocks)]
        self._pricer = inputs.pricer_of(Book.joined(named), settings.projection_months)
        own = len(inputs.book.portfolios())
        self._own, self._parts, self._ladders = np.split(np.eye(own + len(blocks)), [own, own + len(self._mixes.parts)])
        self.outcomes = {
            HISTORICAL: risk.historical(inputs, Windows.of(inputs.window, settings.risk_horizon)),
            STOCHASTIC: risk.stochastic(inputs),
        }
        self._blocks = {method: self._revalued(outcome) for method, outcome in self.outcomes.items()}

    def _revalued(self, outcome: Revaluation) -> tuple[Floats, Floats]:
        """The blocks' performances, and their noise."""
        more = replace(outcome, pricer=self._pricer)
        return np.vstack([outcome.performances, more.performances[:-1]]), np.vstack([outcome.noise, more.noise[:-1]])

    def measures(self, method: str, holdings: Floats) -> tuple[Measures, Measures]:
        """Of holdings [contenders, blocks], and their standard errors."""
        performances, noise = (np.tensordot(holdings, part, 1) for part in self._blocks[method])
        errors = self.yardstick.standard_errors(performances, noise, self.outcomes[method].replicate_size)
        return self.yardstick.measure(performances), errors

    @cached_property
    def realised(self) -> Floats:
        """The blocks' performances on the curves that came after the valuation date; NaN if there are none."""
        inputs = self.inputs
        came = Windows.of(inputs.curves, inputs.settings.risk_horizon).starting_at(len(inputs.past.dates) - 1)
        if not len(came):
            return np.full(self._own.shape[1], np.nan)
        scenarios = came.scenarios(inputs.today, Changes.ABSOLUTE)
        return self._revalued(Revaluation(inputs.pricer, scenarios, risk.inner_sample(inputs)))[0][:, 0]

    @property
    def portfolios(self) -> dict[str, Floats]:
        return dict(zip(list(self.inputs.book.portfolios())[:-1], self._own, strict=False))

    @cached_property
    def todays_mix(self) -> Floats:
        volumes = self._mixes.volumes(self.inputs.book)
        return volumes / (volumes.sum() or 1)

    def _mixed(self, weights: Floats) -> Floats:
        return self._own[-1] + (weights - self.todays_mix) @ self._parts

    @cached_property
    def _barwert(self) -> float:
        inputs = self.inputs
        return inputs.pricer.value(Scenarios.shocks(inputs.today), inputs.sample(inputs.settings.paths)).mean.sum()

    @cached_property
    def ladders(self) -> dict[str, Floats]:
        """Each benchmark as notionals of the ladder book. There is none for a book that is worth nothing."""
        inputs, settings = self.inputs, self.inputs.settings
        prices = self._pricer.value(Scenarios.shocks(inputs.today), risk.inner_sample(inputs)).mean[:, 0]
        worth_one = dict(zip(self._terms, np.diag(1 / prices[-len(self._terms) :]), strict=True))
        funding = worth_one[settings.benchmark_funding]
        return {
            f"Moving {b}": self._barwert * (funding + b.leverage * (worth_one[b.months] - funding))
            for b in (settings.benchmarks if self._barwert > 1e3 * self.rounding else ())
        }

    @cached_property
    def _searched(self) -> dict[str, tuple[Floats, float]]:
        """By method, the weights that the search ends on, and their VaR."""
        limit, count = self.inputs.settings.var_limit, len(self._mixes.parts)
        if limit is None or count < 2:
            return {}
        self.inputs.begin("Searching for the best mix")
        known, found = np.array([self.todays_mix, *self._mixes.weights.values()]), {}
        for method, (performances, _) in self._blocks.items():
            corners = self._mixed(np.eye(count)) @ performances
            weights = best_mix(corners, self.yardstick, limit, known)
            found[method] = weights, float(self.yardstick.measure(weights @ corners).var)
        return found

    @property
    def best(self) -> dict[str, Floats]:
        limit = (self.inputs.settings.var_limit or 0) + self.rounding
        return {method: weights for method, (weights, var) in self._searched.items() if var <= limit}

    @cached_property
    def alternatives(self) -> dict[str, dict[str, Floats]]:
        """By method, as each has a best mix of its own."""
        ladders = {name: units @ self._ladders for name, units in self.ladders.items()}
        taken, held = (BOOK, BEST, *ladders), {BOOK: self._own[-1]}
        held |= {f"{name} (mix)" if name in taken else name: self._mixed(w) for name, w in self._mixes.weights.items()}
        best = {method: {BEST: self._mixed(weights)} for method, weights in self.best.items()}
        return {method: held | best.get(method, {}) | ladders for method in self.outcomes}

    def warnings(self) -> list[str]:
        settings = self.inputs.settings
        warnings = [
            f"No mix meets the VaR limit of {amount(settings.var_limit or 0)} by {method} simulation: the least VaR of "
            f"any is {amount(var)}. Raise the VaR limit, or add other positions to Mixes."
            for method, (_, var) in self._searched.items()
            if method not in self.best
        ]
        if settings.benchmarks and not self.ladders:
            warnings.append("The moving ladders are left out: they invest the book's barwert, which is not positive.")
        return warnings + risk.history_warnings(
            Windows.of(self.inputs.window, settings.risk_horizon), settings.confidence
        )
