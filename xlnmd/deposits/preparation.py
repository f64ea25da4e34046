"""Prepare and examine series before a model is fitted (Krombach 2011, chapter 3; Thaller 2020, 4.4)."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np

from xlnmd.deposits.observations import Observations
from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats

_NEARLY_COMPLETE, _REGRESSORS, _TRIMMED = 0.9, 3, 0.025


def regress(target: Floats, regressors: Floats) -> tuple[Floats, float]:
    """The constant and slopes on regressors [series, months], and R squared."""
    design = np.vstack([np.ones(len(target)), regressors]).T
    coefficients = np.linalg.lstsq(design, target)[0]
    return coefficients, 1 - np.var(target - design @ coefficients) / np.var(target) if np.ptp(target) else 1.0


def fill_gaps(series: MonthlySeries, others: Sequence[MonthlySeries]) -> MonthlySeries:
    """Fill a series that is 90% complete by regression on three complete others, each chosen for the best fit."""
    months = series.span()
    values, candidates = series.at(months), [other.at(months) for other in others]
    known, candidates = ~np.isnan(values), [other for other in candidates if not np.isnan(other).any()]
    if known.all() or known.mean() < _NEARLY_COMPLETE or not candidates:
        return series
    chosen = np.empty((0, len(months)))
    for _ in range(min(_REGRESSORS, len(candidates))):
        trials = [np.vstack([chosen, other]) for other in candidates]
        chosen = max(trials, key=lambda trial: regress(values[known], trial[:, known])[1])
    coefficients = regress(values[known], chosen[:, known])[0]
    return MonthlySeries(months, np.where(known, values, coefficients[0] + coefficients[1:] @ chosen))


def trimmed_mean(values: Floats) -> float:
    """Without the lowest and the highest 2.5%."""
    from scipy.stats import trim_mean

    return float(trim_mean(values[~np.isnan(values)], _TRIMMED))


def average_of(banks: Mapping[str, MonthlySeries]) -> MonthlySeries:
    months = np.unique(np.concatenate([series.months for series in banks.values()]))
    table = np.array([series.at(months) for series in banks.values()])
    return MonthlySeries(months, np.array([trimmed_mean(column) for column in table.T]))


def reference_fits(data: Observations, tenors: Sequence[float]) -> list[float]:
    """R squared of the customer rate on each tenor, over the months that all have."""
    markets = np.array([data.market_of(tenor).at(data.customer.months) for tenor in tenors])
    usable = (~np.isnan(markets)).mean(axis=1) >= _NEARLY_COMPLETE
    known = ~np.isnan(markets[usable]).any(axis=0)
    return [
        regress(data.customer.values[known], m[known])[1] if use else np.nan
        for m, use in zip(markets, usable, strict=True)
    ]


def unit_root_tests(data: Observations) -> dict[str, tuple[float, float]]:
    """Each test's statistic and p-value, on the longest stretch without a gap."""
    from statsmodels.tsa.stattools import adfuller, coint

    months, (own,), (market,) = data.lagged(0)
    longest = max(np.split(np.arange(len(months)), np.flatnonzero(np.diff(months) > 1) + 1), key=len)
    own, market = 100 * own[longest], 100 * market[longest]
    found = {}
    for name, test in (
        ("ADF, customer rate", lambda: adfuller(own)),
        ("ADF, reference rate", lambda: adfuller(market)),
        ("Engle-Granger", lambda: coint(own, market)),
    ):
        with warnings.catch_warnings(action="ignore"):
            try:
                found[name] = float((result := tuple(test()))[0]), float(result[1])
            except ValueError:  # too short, or constant
                found[name] = np.nan, np.nan
    return found
