"""Risk measures of a sample of performances (Luetke Schelhowe 2009, chapter 1)."""

from dataclasses import dataclass
from enum import StrEnum
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from xlnmd.numerics import Flags, Floats
from xlnmd.numerics.sampling import jackknife_variance, standard_error

_SHAPIRO_LIMIT = 5000  # the test's p-value holds up to this sample size


class Reference(StrEnum):
    """What a loss is measured from."""

    RISKLESS = "riskless"
    MEAN = "mean"


class Measures(NamedTuple):
    performance: Floats
    var: Floats
    es: Floats


class Difference(NamedTuple):
    """The parts by which one VaR exceeds another."""

    drift: Floats
    spread: Floats
    shape: Floats


@dataclass(frozen=True)
class Yardstick:
    """Methods take performances [..., scenarios]. VaR and ES are positive losses."""

    confidence: float
    reference: Reference = Reference.RISKLESS

    def tail(self, performances: Floats) -> Flags:
        """The scenarios at or beyond the linearly interpolated quantile."""
        return performances <= self.quantile(performances)[..., None]

    def quantile(self, performances: Floats) -> Floats:
        # Rounded, or 1 - 0.9 falls short of 0.1 and a scenario that sits on the quantile leaves the tail.
        return np.quantile(performances, round(1 - self.confidence, 12), axis=-1)

    def measure(self, performances: Floats) -> Measures:
        mean = performances.mean(axis=-1)
        origin = mean if self.reference is Reference.MEAN else 0.0
        in_tail = performances.mean(axis=-1, where=self.tail(performances))
        return Measures(mean, origin - self.quantile(performances), origin - in_tail)

    def standard_errors(self, performances: Floats, noise: Floats, replicate_size: int | None) -> Measures:
        """Of performances [rows, scenarios]: from the inner paths' noise, and from simulated scenarios' replicates."""
        inner = np.array(self.measure(np.moveaxis(performances[..., None] + noise, -1, 1)))
        variances = standard_error(inner - inner[..., :1]) ** 2
        if replicate_size:
            variances += jackknife_variance(self.measure, performances, replicate_size)
        return Measures(*np.sqrt(variances))

    def difference(self, first: Floats, second: Floats) -> Difference:
        """Split the second VaR less the first.

        Drift is what the means explain, spread what the standard deviations would explain if both
        distributions were normal, and shape the rest: skew and fat tails.
        """
        one, other = self.measure(first), self.measure(second)
        drift = (one.performance - other.performance) * (self.reference is Reference.RISKLESS)
        spread = NormalDist().inv_cdf(self.confidence) * (second.std(-1, ddof=1) - first.std(-1, ddof=1))
        return Difference(drift, spread, other.var - one.var - drift - spread)


class Shape(NamedTuple):
    standard_deviation: float
    skewness: float
    excess_kurtosis: float
    shapiro_w: float
    shapiro_p: float


def shape(sample: Floats) -> Shape:
    """Moments and the Shapiro-Wilk test of normality. A sample that does not vary has neither."""
    from scipy import stats

    deviation = float(sample.std(ddof=1))
    if deviation <= 1e-9 * np.abs(sample).max():
        return Shape(deviation, np.nan, np.nan, np.nan, np.nan)
    scores = (sample - sample.mean()) / deviation
    # Not every n-th scenario: Sobol points at a fixed stride cover only part of the range.
    tested = np.random.default_rng(0).permutation(scores)[:_SHAPIRO_LIMIT]
    return Shape(deviation, stats.skew(scores), stats.kurtosis(scores), *stats.shapiro(tested))
