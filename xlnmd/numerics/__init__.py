"""Compiled building blocks: random numbers, the Kalman filter, estimation. No finance."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]  # random draws and paths; values have double precision
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Dates = NDArray[np.datetime64]


def sums(groups: Ints, amounts: Floats, count: int) -> Floats:
    """Of the amounts in each of at least `count` groups."""
    return np.bincount(groups, amounts, count).astype(float, copy=False)
