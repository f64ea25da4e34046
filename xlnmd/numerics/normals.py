"""Counter-based normal draws: each depends on its key, row and path alone, so any thread can make it."""

import math

import numpy as np
from numba import uint64

from xlnmd.numerics import Draws
from xlnmd.numerics.compiler import inline, kernel
from xlnmd.numerics.elementary import circle, log_of_fraction


@inline
def _split_mix(key: int, counter: int) -> int:
    """Output number `counter` of the SplitMix64 generator that starts at `key`."""
    h = uint64(key) + uint64(counter + 1) * uint64(0x9E3779B97F4A7C15)
    h = (h ^ (h >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    h = (h ^ (h >> uint64(27))) * uint64(0x94D049BB133111EB)
    return h ^ (h >> uint64(31))


@kernel
def fill_normals(key: int, first_path: int, out: Draws) -> None:
    """Independent draws [an even number of rows, paths] by Box-Muller. The 31-bit uniforms end the tails at 6.6.

    Short loops run faster than one long one, whose chain of dependent steps stalls the processor.
    """
    paths = out.shape[1]
    high, low = np.empty(paths, np.int32), np.empty(paths, np.int32)
    for pair in range(len(out) // 2):
        row_key = _split_mix(key, pair)
        first, second = out[2 * pair], out[2 * pair + 1]
        for j in range(paths):
            bits = _split_mix(row_key, first_path + j)
            high[j], low[j] = bits >> uint64(32), bits
        for j in range(paths):
            first[j] = log_of_fraction(high[j])
        for j in range(paths):
            radius, (sin, cos) = math.sqrt(np.float32(-2) * first[j]), circle(low[j])
            first[j], second[j] = radius * sin, radius * cos
