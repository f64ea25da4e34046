"""Non-maturity deposits in the 19 buckets, by Delegated Regulation (EU) 2024/857, Articles 8 and 25."""

import numpy as np

from xlnmd.numerics import Floats
from xlnmd.risk.regulation import BUCKET_EDGES, BUCKET_MIDPOINTS, Category
from xlnmd.risk.shocks import Shock

_STARTS = np.array([0, 0, *BUCKET_EDGES[1:-1]])  # the first month's bucket is a whole month wide
_ENDS = np.array([0, *BUCKET_EDGES[1:]])


def slotted(core: float, years: float) -> Floats:
    """Shares by bucket, if the core runs off evenly over these years and the rest is overnight."""
    shares = core * (np.minimum(_ENDS, years) - np.minimum(_STARTS, years)) / years if years else 0 * _STARTS
    shares[0] = 1 - shares.sum()
    return shares


def interest(shares: Floats) -> Floats:
    """The years, in each bucket, for which one unit earns its rate before it reprices."""
    return (np.minimum.outer(_ENDS, BUCKET_MIDPOINTS) - np.minimum.outer(_STARTS, BUCKET_MIDPOINTS)) @ shares


def simplified(category: Category, shock: Shock) -> Floats:
    rising, falling = shock.short_end > 0, shock.short_end < 0
    core = category.simplified_rising if rising else category.core_cap if falling else category.simplified
    return slotted(core, category.years_cap)


def standardised(category: Category, shock: Shock, core: float, average_years: float) -> Floats:
    """The core runs off evenly, over twice its average maturity or the longest time that the cap allows."""
    years = 2 * min(average_years, category.years_cap)
    while years and slotted(1.0, years) @ BUCKET_MIDPOINTS > category.years_cap + 1e-4:  # midpoints can overshoot
        years -= 1 / 120
    return slotted(min(shock.core * core, category.core_cap), years)


def stable_share(volumes: Floats) -> float:
    """What was left after the deepest fall from any earlier peak."""
    return float((volumes / np.maximum.accumulate(volumes)).min())
