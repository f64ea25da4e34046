"""The bank as a CDO (Reichardt 2006, V.2), and our own addition: tranche spreads from a one-factor loss model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from xlnmd.market.curve import Curve
from xlnmd.market.spreads import Spreads, annual_par_rates, credit_curve
from xlnmd.numerics import Floats

_ECONOMIES = np.linspace(-8, 8, 16001)  # values of the common factor


@dataclass(frozen=True)
class Pool:
    """Many small loans. Each year the same share of the original ones defaults, on average."""

    name: str
    new: bool
    volume: float
    spread: float
    default_probability: float
    recovery: float
    correlation: float

    @classmethod
    def of(
        cls,
        name: str,
        new: bool,
        volume: float,
        spread: float | None,
        chance: float | None,
        recovery: float,
        rho: float,
    ) -> "Pool":
        """A fair spread pays for the expected loss, so it and the default probability imply each other."""
        chance = (spread or 0) / (1 - recovery) if chance is None else chance
        return cls(name, new, volume, chance * (1 - recovery) if spread is None else spread, chance, recovery, rho)

    def losses(self, years: Floats) -> Floats:
        """[years, economies], by Vasicek's formula for a large pool."""
        threshold = ndtri(np.minimum(self.default_probability * years, 1))[:, None]
        defaulted = ndtr((threshold - np.sqrt(self.correlation) * _ECONOMIES) / np.sqrt(1 - self.correlation))
        return self.volume * (1 - self.recovery) * defaulted


@dataclass(frozen=True)
class Tranche:
    """A spread that is not given is NaN."""

    name: str
    volume: float
    new_volume: float
    spread: float
    separate_spread: float
    pooled_spread: float


def fair_spreads(pools: Sequence[Pool], volumes: Floats, curve: Curve, term: int) -> Floats:
    """What pays for each tranche's expected losses, on its original volume. The first tranche bears the first loss."""
    years: Floats = np.arange(1.0, term + 1)
    losses, chances = sum((pool.losses(years) for pool in pools), np.zeros((term, 1))), np.exp(-(_ECONOMIES**2) / 2)
    borne = (
        np.array([(np.minimum(losses, top) * chances).sum(axis=1) for top in [0, *np.cumsum(volumes)]]) / chances.sum()
    )
    yearly, discounts = np.diff(np.diff(borne, axis=0), prepend=0), curve.discount(years)
    return yearly @ discounts / discounts.sum() / np.where(volumes > 0, volumes, np.nan)


def price(paid: float, required: float, curve: Curve, term: int) -> float:
    """Of a bond with one spread over the par rate, when the market asks for another."""
    years: Floats = np.arange(1.0, term + 1)
    discounts = curve.discount(years) * credit_curve(curve, Spreads((1.0,), (required,)), term).discount(years)
    return float((annual_par_rates(curve, term)[-1] + paid) * discounts.sum() + discounts[-1])
