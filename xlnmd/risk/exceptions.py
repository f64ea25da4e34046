"""Was a VaR exceeded as often as it promised, and at random? The windows of the forecasts may overlap.

Overlapping windows share their moves, so exceptions come in runs even under a perfect model, and the textbook
tests reject it far too often. So each statistic is ranked among those of a simulated perfect model.
"""

from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from xlnmd.numerics import Flags, Floats, Ints

_HISTORIES = 20_000
_SEED = 1995
_ZONES = ((0.95, "green"), (0.9999, "yellow"), (np.inf, "red"))  # the Basel Committee's, by cumulative probability


class Verdict(NamedTuple):
    observations: int
    exceptions: int
    expected: float
    kupiec: float  # this and the next two are p-values
    independence: float
    christoffersen: float
    zone: str


def verdict(hits: Flags, periods: Ints, overlap: int, confidence: float) -> Verdict:
    """`periods` numbers the forecasts in time, and a window covers `overlap` periods."""
    from scipy.stats import binom

    rate, steps, count = round(1 - confidence, 12), periods - periods[0], int(hits.sum())
    counts, by_chance = _perfect_model(tuple(steps.tolist()), overlap, rate)
    found = _statistics(hits[None], steps, overlap, rate)
    kupiec, independence, both = ((by_chance >= found - 1e-9).sum(axis=1) + 1) / (_HISTORIES + 1)
    at_most = (counts <= count).mean()
    if overlap == 1:  # the count is binomial, so these two need no simulation
        every = np.arange(len(hits) + 1)
        ratios, chances = _coverage(every, len(hits), rate), binom.pmf(every, len(hits), rate)
        kupiec, at_most = min(chances[ratios >= ratios[count] - 1e-9].sum(), 1), chances[: count + 1].sum()
    zone = next(name for bound, name in _ZONES if at_most < bound or not count)
    return Verdict(len(hits), count, rate * len(hits), kupiec, independence, both, zone)


def _likelihood(hits: Ints, trials: Ints | int, rate: Floats | float | None = None) -> Floats:
    rate = hits / np.maximum(trials, 1) if rate is None else rate
    return xlogy(hits, rate) + xlogy(trials - hits, 1 - rate)


def _coverage(count: Ints, trials: int, rate: float) -> Floats:
    return 2 * (_likelihood(count, trials) - _likelihood(count, trials, rate))


def _statistics(hits: Flags, steps: Ints, overlap: int, rate: float) -> Floats:
    """The likelihood ratios of Kupiec, of Christoffersen's independence, and their sum [3, histories].

    Independence asks whether an exception foretells one in the next window that does not overlap it.
    """
    coverage = _coverage(hits.sum(axis=1), len(steps), rate)
    first, second = hits[:, np.isin(steps + overlap, steps)], hits[:, np.isin(steps - overlap, steps)]
    pairs, before, after, both = first.shape[1], first.sum(axis=1), second.sum(axis=1), (first & second).sum(axis=1)
    chained = _likelihood(both, before) + _likelihood(after - both, pairs - before)
    independence = 2 * (chained - _likelihood(after, pairs))
    return np.array([coverage, independence, coverage + independence])


@lru_cache(maxsize=4)
def _perfect_model(periods: tuple[int, ...], overlap: int, rate: float) -> tuple[Ints, Floats]:
    """Counts and statistics if each period brings an independent normal move."""
    random, steps, bound = np.random.default_rng(_SEED), np.array(periods), NormalDist().inv_cdf(rate) * overlap**0.5
    counts, statistics = [], []
    for _ in range(_HISTORIES // 1000):
        walks = random.standard_normal((1000, steps[-1] + overlap + 1), np.float32).cumsum(axis=1)
        hits = walks[:, steps + overlap] - walks[:, steps] < bound
        counts.append(hits.sum(axis=1))
        statistics.append(_statistics(hits, steps, overlap, rate))
    return np.concatenate(counts), np.hstack(statistics)
