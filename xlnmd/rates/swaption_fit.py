"""Calibrate G2++ or Hull-White to at-the-money swaptions, by least squares in normal volatility."""

from dataclasses import dataclass

import numpy as np

from xlnmd.market.curve import Curve
from xlnmd.market.swaptions import Quotes
from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Estimates, Values, least_squares
from xlnmd.rates.gaussian_fit import GaussianFamily
from xlnmd.rates.model import Drift
from xlnmd.rates.options import Puts, gaussian_puts


@dataclass(frozen=True)
class SwaptionFit:
    estimates: Estimates
    quoted: Floats  # normal volatilities
    modelled: Floats


def fit_swaptions(family: GaussianFamily, today: Curve, quotes: Quotes, given: Values) -> SwaptionFit:
    swaps, quoted = quotes.swaps, quotes.as_normal(today)
    puts = Puts(swaps.expiries, swaps.terms, swaps.coupons(swaps.rates(today)))
    bonds, scale = puts.bonds(today), today.discount(swaps.expiries) / swaps.price_per_volatility(today)

    def modelled(values: Values) -> Floats:
        return scale * gaussian_puts(family.build(values), puts, bonds)

    parameters = [parameter for parameter in family.parameters if parameter.name in family.needs(Drift.FORWARD)]
    sized = dict.fromkeys(("sigma", "eta"), float(np.mean(quoted)))
    starts = [{**family.start(speeds, 0.0), **sized, "rho": -0.7} for speeds in family.start_speeds]
    estimates = least_squares(lambda values: 1e4 * (modelled(values) - quoted), parameters, given, starts)
    return SwaptionFit(estimates, quoted, modelled(estimates.values))
