"""How far models disagree on a figure (Krombach 2011, 5.1). NaN stands for a model that failed."""

from itertools import combinations

import numpy as np

from xlnmd.numerics import Floats

_TRIMMED = 0.025  # of the banks, at either end


def madif(figures: Floats) -> float:
    """The trimmed mean of the range across models, for figures [cases, models] (5.1 and 5.2)."""
    from scipy.stats import trim_mean

    compared = figures[np.isfinite(figures).sum(axis=1) > 1]
    return trim_mean(np.nanmax(compared, axis=1) - np.nanmin(compared, axis=1), _TRIMMED) if len(compared) else np.nan


def rank_correlations(figures: Floats) -> dict[tuple[int, int], tuple[float, float]]:
    """Spearman's rho and Kendall's tau of each pair of models that rank at least three of the cases."""
    from scipy.stats import kendalltau, rankdata

    found = {}
    for pair in combinations(range(figures.shape[1]), 2):
        both = figures[:, pair][np.isfinite(figures[:, pair]).all(axis=1)].T
        if both.shape[1] > 2 and np.ptp(both, axis=1).all():
            found[pair] = np.corrcoef(rankdata(both, axis=1))[0, 1], kendalltau(*both).statistic
    return found
