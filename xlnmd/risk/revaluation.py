"""A book's performance in every scenario, by full and, for products, nested revaluation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats
from xlnmd.numerics.sampling import Sample
from xlnmd.numerics.threads import Progress
from xlnmd.risk.measures import Measures, Reference, Yardstick
from xlnmd.valuation.pricer import Pricer


@dataclass(frozen=True)
class Revaluation:
    """Performance is the value at the horizon less what today's barwert would grow to without risk.

    Today's barwert is taken on the same inner paths as the scenarios, so that most of their noise cancels.
    """

    pricer: Pricer
    scenarios: Scenarios
    inner: Sample
    replicate_size: int | None = None  # of simulated scenarios; historical ones have no replicates
    progress: Progress | None = None

    @cached_property
    def _outcome(self) -> tuple[Floats, Floats]:
        groups = list(self.pricer.book.portfolios().values())
        now = self.pricer.value(Scenarios.shocks(self.pricer.today), self.inner, groups)
        then = self.pricer.value(self.scenarios, self.inner, groups, self.progress)
        return then.mean - self._growth * now.mean, then.noise() - self._growth * now.noise()

    @property
    def _growth(self) -> float:
        return 1 / self.pricer.today.discount(np.array([self.scenarios.horizon]))[0]

    @property
    def performances(self) -> Floats:
        """[portfolios, scenarios]; the last portfolio is the whole book."""
        return self._outcome[0]

    @property
    def noise(self) -> Floats:
        """[portfolios, scenarios, inner replicates]"""
        return self._outcome[1]

    def is_riskless(self, portfolio: int) -> bool:
        """Whether its performances differ by rounding alone, so that ratios of them would be noise."""
        book = self.pricer.book
        size = np.abs(book.notional[list(book.portfolios().values())[portfolio]]).sum()
        return bool(np.ptp(self.performances[portfolio]) <= 1e-12 * size)

    def standard_errors(self, yardstick: Yardstick) -> Measures:
        return yardstick.standard_errors(*self._outcome, self.replicate_size)

    def contributions(self, yardstick: Yardstick) -> Floats:
        """Each position's mean loss in the whole book's tail. They add up to its expected shortfall."""
        tail = yardstick.tail(self.performances[-1])
        weights = -1.0 * tail / tail.sum()
        if yardstick.reference is Reference.MEAN:
            return self.pricer.weighted_value(self.scenarios, weights + 1 / len(tail), self.inner)
        now = self.pricer.value(Scenarios.shocks(self.pricer.today), self.inner).mean[:, 0]
        return self._growth * now + self.pricer.weighted_value(self.scenarios, weights, self.inner)
