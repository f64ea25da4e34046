"""Yields, Macaulay durations and damping factors (Buehler and Herzog 1989, section II)."""

import math

import numpy as np

from xlnmd.market.history import CurveHistory
from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.compiler import kernel

FEWEST_CHANGES = 12
_LAG, _SPAN = 6, 60  # months: half-yearly changes over five years


def yields_and_durations(position: Ints, time: Floats, amount: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Each position's annually compounded yield and Macaulay duration (3); NaN if no yield gives its value."""
    rates = np.full(len(values), 0.03)
    with np.errstate(all="ignore"):
        for _ in range(30):  # Newton's method on the logarithm of the value, which is nearly linear in the rate
            worth, weighted = _discounted(position, time, amount, rates)
            step = np.log(worth / values) * worth / weighted
            if not (np.abs(step) > 1e-11).any():
                break
            rates += step
        found = np.abs(step) <= 1e-8
        return np.where(found, np.expm1(rates), np.nan), np.where(found, weighted / worth, np.nan)


@kernel
def _discounted(position: Ints, time: Floats, amount: Floats, rates: Floats) -> tuple[Floats, Floats]:
    worth, weighted = np.zeros(len(rates)), np.zeros(len(rates))
    for j in range(len(time)):
        value = amount[j] * math.exp(-rates[position[j]] * time[j])
        worth[position[j]] += value
        weighted[position[j]] += value * time[j]
    return worth, weighted


def mean_changes(history: CurveHistory, tenors: Floats) -> Floats:
    """The mean absolute half-yearly change of each tenor's rate in the history's last five years (Table 1).

    A tenor beyond the quoted ones takes the nearest. Too few changes give NaN.
    """
    months, quoted = history.monthly().months, history.tenors[~np.isnan(history.rates).all(axis=0)]
    ends, means = months[months > months[-1] - _SPAN], []
    for tenor in np.clip(tenors, quoted[0], quoted[-1]).tolist():
        rates = history.reference_rate(tenor)
        changes = np.abs(rates.at(ends) - rates.at(ends - _LAG))
        means.append(np.nanmean(changes) if np.isfinite(changes).sum() >= FEWEST_CHANGES else np.nan)
    return np.array(means)


def damping_factors(history: CurveHistory, tenors: Floats) -> Floats:
    """Those changes as multiples of the one-year rate's (10). All are NaN if that has none."""
    first, *means = mean_changes(history, np.insert(tenors, 0, 1.0))
    known = np.isfinite(means)
    return (
        np.interp(tenors, tenors[known], np.array(means)[known]) / first
        if first > 0 and known.any()
        else np.nan * tenors
    )
