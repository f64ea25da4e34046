"""Supervisory figures, each with its source. docs/supervisory.md says how well each is confirmed."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from xlnmd.numerics import Floats, Ints


class Sizes(NamedTuple):
    """In basis points."""

    parallel: float
    short: float
    long: float


def _sizes(**by_currencies: tuple[int, int, int]) -> dict[str, Sizes]:
    return {code: Sizes(*sizes) for codes, sizes in by_currencies.items() for code in codes.split("_")}


SHOCK_SETS: dict[str, dict[str, Sizes]] = {
    # Delegated Regulation (EU) 2024/856
    "EU": _sizes(
        EUR=(200, 250, 100),
        USD_SEK_CAD=(200, 300, 150),
        GBP=(250, 300, 150),
        CHF=(100, 150, 100),
        JPY=(100, 100, 100),
        DKK=(200, 250, 150),
        CZK=(200, 250, 100),
        PLN_BGN=(250, 350, 150),
        HUF_AUD=(300, 450, 200),
        RON=(350, 500, 250),
    ),
    # Basel Committee, d578, from 2026
    "Basel": _sizes(
        EUR=(225, 350, 200), USD=(200, 300, 225), GBP=(275, 425, 250), CHF=(175, 250, 200), JPY=(100, 100, 100)
    ),
}

# Delegated Regulation (EU) 2024/856
EVE_LIMIT, NII_LIMIT = 0.15, 0.05  # of Tier 1
GAIN_WEIGHT, NARROW_BAND_WEIGHT, NARROW_BAND = 0.5, 0.8, ("DKK",)


def floor(times: Floats) -> Floats:
    """No shock takes a zero rate below this."""
    return np.minimum(-0.015 + 0.0003 * times, 0)


def aggregate(changes: Mapping[str, float]) -> float:
    """One scenario's changes by currency. A narrow-band gain counts above half only against a loss in euros."""
    total, room = 0.0, max(-changes.get("EUR", 0.0), 0.0)
    for currency, change in changes.items():
        counted = min(change, GAIN_WEIGHT * change)
        if currency in NARROW_BAND and change > 0:
            counted = max(counted, min(NARROW_BAND_WEIGHT * change, room))
        total += counted
    return total


# Delegated Regulation (EU) 2024/857. Edges are inclusive; a day is 1 / 365, but 1 / 360 under ACT/360.
BUCKET_EDGES = np.array([1 / 360, 1 / 12, 0.25, 0.5, 0.75, 1, 1.5, *range(2, 11), 15, 20, np.inf])
BUCKET_MIDPOINTS = np.array(
    [0.0028, 0.0417, 0.1667, 0.375, 0.625, 0.875, 1.25, 1.75, *np.arange(2.5, 10), 12.5, 17.5, 25]
)
BUCKET_NAMES = ("ON", "1M", "3M", "6M", "9M", "1Y", "1.5Y", *(f"{n}Y" for n in (*range(2, 11), 15, 20)), "later")


def bucket_of(times: Floats) -> Ints:
    return np.searchsorted(BUCKET_EDGES, times - 1e-9)


@dataclass(frozen=True)
class Category:
    core_cap: float
    years_cap: float  # on the core's average maturity; the simplified core ends there
    simplified: float  # its core share in the baseline
    simplified_rising: float  # and where short rates rise; where they fall, it is the cap


CATEGORIES = {
    "retail transactional": Category(0.9, 5.0, 0.6923, 0.4846),
    "retail non-transactional": Category(0.7, 4.5, 0.5385, 0.3769),
    "wholesale": Category(0.5, 4.0, 0.3846, 0.2692),
    "financial": Category(0.0, 0.0, 0.0, 0.0),  # deposits of financial customers have no core
}
STABLE_MONTHS = 120
AVERAGE_MATURITY_CAP = 5.0  # years, for a bank's own model (EBA/GL/2022/14)


class Approach(StrEnum):
    OWN = "own"
    STANDARDISED = "standardised"
    SIMPLIFIED = "simplified"
