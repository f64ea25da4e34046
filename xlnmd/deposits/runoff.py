"""The core balance, the run-off profile and outflows of a deposit (Thaller 2020, 4.1, 4.2, 4.8 and 5.3)."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats, Ints

CONFIDENCE = 0.9


def log_changes(volume: MonthlySeries, months: int) -> Floats:
    changes = np.log(volume.values / volume.at(volume.months - months))
    return changes[~np.isnan(changes)]


def core(volume: MonthlySeries) -> Floats:
    """For each month: the last twelve months' average, less twice the standard deviation of all balances."""
    recent = np.array([volume.at(volume.months - lag) for lag in range(12)])
    return np.maximum(np.nanmean(recent, axis=0) - 2 * volume.values.std(ddof=1), 0)


class RunOff(NamedTuple):
    """The 10% quantile of a geometric random walk, down to a floor. Drift and sigma are monthly."""

    drift: float
    sigma: float
    floor: float

    @classmethod
    def of(cls, volume: MonthlySeries) -> "RunOff":
        """Growth does not count. The paper also takes sigma^2 / 2 off a mean that is logarithmic already; we do not."""
        changes, worst_year = log_changes(volume, 1), np.exp(log_changes(volume, 12).min(initial=0))
        return cls(
            min(changes.mean(), 0.0), changes.std(ddof=1), min(worst_year, volume.values.min() / volume.values[-1])
        )

    def remaining(self, months: Ints) -> Floats:
        quantile = self.drift * months + NormalDist().inv_cdf(1 - CONFIDENCE) * self.sigma * np.sqrt(months)
        return np.clip(np.exp(quantile), self.floor, 1)


def outflow_scenarios(volume: MonthlySeries, months: int) -> tuple[float, float, float]:
    """As shares: the worst that happened, its 90% quantile, and the monthly 99% quantile times the root of time."""
    outflows, monthly = -np.expm1(log_changes(volume, months)), -np.expm1(log_changes(volume, 1))
    seen = [outflows.max(), np.quantile(outflows, 0.9)] if len(outflows) else [np.nan] * 2
    worst, usual, scaled = np.clip([*seen, np.quantile(monthly, 0.99) * np.sqrt(months)], 0, 1)
    return worst, usual, scaled


def backtest(volume: MonthlySeries, months: int, least_history: int) -> tuple[int, int, float]:
    """Windows, breaches and the exact binomial p-value. Windows do not overlap, and each uses only its past."""
    from scipy.stats import binomtest

    windows = breaches = 0
    for start in range(volume.months[-1] - months, volume.months[0], -months):
        past, (before, after) = volume.until(start), volume.at(np.array([start, start + months]))
        if len(log_changes(past, 1)) >= least_history and not np.isnan(before + after):
            windows += 1
            breaches += bool(after / before < RunOff.of(past).remaining(np.array(months)))
    return windows, breaches, binomtest(breaches, windows, 1 - CONFIDENCE).pvalue if windows else np.nan
