"""Spreads by term, and the curve of a borrower who pays them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlnmd.errors import refusal
from xlnmd.market.construction import bootstrap
from xlnmd.market.curve import Curve, ZeroCurve
from xlnmd.numerics import Floats


@dataclass(frozen=True)
class Spreads:
    """Linear between their tenors, and flat beyond them."""

    tenors: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def of(cls, by_tenor: Mapping[float, float]) -> "Spreads":
        return cls(tuple(sorted(by_tenor)), tuple(by_tenor[tenor] for tenor in sorted(by_tenor)))

    def at(self, times: Floats) -> Floats:
        return np.interp(times, self.tenors, self.values)


def annual_par_rates(curve: Curve, years: int) -> Floats:
    """For the terms of 1 to `years` years."""
    discounts = curve.discount(np.arange(1.0, years + 1))
    return (1 - discounts) / np.cumsum(discounts, axis=-1)


def credit_curve(curve: Curve, spreads: Spreads, years: int) -> ZeroCurve:
    """Its discount factors are the borrower's over the riskless ones: the share of a payment that the market expects.

    The spreads are added to annual par rates before the bootstrap (Reichardt 2006, Table 1).
    """
    terms: Floats = np.arange(1.0, years + 1)
    rates = bootstrap(terms, (annual_par_rates(curve, years) + spreads.at(terms))[None], 1.0)[0]
    if np.isnan(rates).any():
        year = np.isnan(rates).argmax() + 1
        raise refusal(f"With these spreads, no positive discount factor gives the par rate of year {year}. Lower them.")
    return ZeroCurve(terms, rates - curve.zero(terms))
