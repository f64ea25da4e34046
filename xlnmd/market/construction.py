"""Zero rates from what users get: par rates, and Svensson parameters."""

from enum import StrEnum

import numpy as np
from scipy.special import exprel

from xlnmd.market.curve import ZeroCurve
from xlnmd.numerics import Floats


class CurveType(StrEnum):
    ZERO = "zero"
    PAR = "par"
    SVENSSON = "svensson"


def svensson(parameters: Floats, tenors: Floats) -> Floats:
    """Rates [dates, tenors] from [dates, four betas and two taus], in the betas' compounding."""
    level, slope, hump, second_hump, first_scale, second_scale = parameters.T[:, :, None]
    first, second = tenors / first_scale, tenors / second_scale
    humps = hump * (exprel(-first) - np.exp(-first)) + second_hump * (exprel(-second) - np.exp(-second))
    return level + slope * exprel(-first) + humps


def bootstrap(tenors: Floats, par_rates: Floats, period: float) -> Floats:
    """Continuously compounded zero rates [dates, tenors] on which each bond with these coupons is worth par.

    Coupons come every `period` years, counted back from maturity. Gaps, and rates that no curve can match, are NaN.
    """
    zeros = np.full(par_rates.shape, np.nan)
    patterns, which = np.unique(~np.isnan(par_rates), axis=0, return_inverse=True)
    for number, quoted in enumerate(patterns):
        block = np.ix_(which.ravel() == number, quoted)
        zeros[block] = _without_gaps(tenors[quoted], par_rates[block], period)
    return zeros


def _without_gaps(tenors: Floats, coupons: Floats, period: float) -> Floats:
    zeros = coupons.copy()
    for i, maturity in enumerate(tenors):
        times = maturity - period * np.arange(np.ceil(maturity / period - 1e-9))[::-1]
        flows = np.outer(coupons[:, i], np.diff(times, prepend=0)) + (times == maturity)
        slopes = ZeroCurve(tenors[: i + 1], np.eye(i + 1)[i]).log_discount(times)
        with np.errstate(all="ignore"):
            for _ in range(12):  # Newton's method
                values = flows * ZeroCurve(tenors[: i + 1], zeros[:, : i + 1]).discount(times)
                zeros[:, i] -= (values.sum(axis=1) - 1) / (values @ slopes)
            zeros[~(np.abs(values.sum(axis=1) - 1) < 1e-10), i] = np.nan
    return zeros
