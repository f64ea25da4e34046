"""Jarrow's reduced-form model of a risky zero bond, as in the appendix of Reichardt (2006).

The default intensity is lambda0 + lambda1 r + lambda2 Z, where r is a Hull-White short rate and Z the Brownian motion
of a market index. A default leaves the share `recovery` of the bond's value.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from xlnmd.market.curve import Curve
from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Parameter, Values

NAME = "Jarrow"
PARAMETERS = (
    Parameter("a", "Mean reversion of the short rate, per year", 0.0, 10.0),
    Parameter("sigma", "Volatility of the short rate", 0.0, 0.2),
    Parameter("lambda0", "Constant of the default intensity", -1.0, 1.0),
    Parameter("lambda1", "Its response to the short rate", -10.0, 10.0, default=0.0),
    Parameter("lambda2", "Its response to the index", -1.0, 1.0, default=0.0),
    Parameter("rho", "Correlation of short rate and index", -1.0, 1.0, default=0.0),
    Parameter("z", "The index's excess return so far, in its volatilities", -100.0, 100.0, default=0.0),
    Parameter("index", "Level of the index", 1e-9, 1e9, default=100.0),
    Parameter("index_volatility", "Volatility of the index", 1e-9, 5.0, default=0.2),
)


class RiskyBonds(NamedTuple):
    riskless: Floats
    risky: Floats
    rate_delta: Floats  # the derivative by the short rate
    index_delta: Floats
    hedge_ratio: Floats  # riskless bonds to sell for each risky one


def missing(given: Values) -> list[str]:
    return [p.name for p in PARAMETERS if p.default is None and p.name not in given]


def risky_bonds(curve: Curve, terms: Floats, given: Values, recovery: float) -> RiskyBonds:
    a, sigma, constant, on_rate, on_index, rho, z, index, volatility = (
        given.get(p.name, p.default or 0.0) for p in PARAMETERS
    )
    nodes, weights = np.polynomial.legendre.leggauss(64)
    left, widths = np.outer(terms, (nodes + 1) / 2), np.outer(terms, weights / 2)
    bond_volatility = sigma * left * exprel(-a * left)
    variance, eta = (bond_volatility**2 * widths).sum(axis=1), (bond_volatility * left * widths).sum(axis=1)
    riskless, loss = curve.discount(terms), 1 - recovery
    gearing, mean = 1 + on_rate * loss, variance / 2 - np.log(riskless)
    of_rates = -constant * loss * terms - on_rate * loss * mean + (gearing**2 - 1) * variance / 2
    of_index = on_index * loss * (gearing * rho * eta - z * terms + on_index * loss * terms**3 / 6)
    risky = riskless * np.exp(of_rates + of_index)
    index_delta = -on_index * loss * terms * risky / (volatility * index)  # the printed one lacks the term
    return RiskyBonds(
        riskless, risky, -gearing * terms * exprel(-a * terms) * risky, index_delta, gearing * risky / riskless
    )
