"""Counter-based normal draws: each depends on its key, row and path alone, so any thread can make it."""

import math

import numpy as np
from numba import int64, uint64

from xlnmd.numerics import Floats
from xlnmd.numerics.compiler import inline, kernel
from xlnmd.numerics.elementary import circle, log


@inline
def _split_mix(key: int, counter: int) -> int:
    """Output number `counter` of the SplitMix64 generator that starts at `key`."""
    h = uint64(key) + uint64(counter + 1) * uint64(0x9E3779B97F4A7C15)
    h = (h ^ (h >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    h = (h ^ (h >> uint64(27))) * uint64(0x94D049BB133111EB)
    return h ^ (h >> uint64(31))


@kernel
def _fill(key: int, first_path: int, out: Floats) -> None:
    """Three short loops run faster than one long one, whose chain of dependent steps stalls the processor."""
    for pair in range(len(out) // 2):
        row_key = _split_mix(key, pair)
        first, second = out[2 * pair], out[2 * pair + 1]
        for j in range(len(first)):
            bits = _split_mix(row_key, first_path + j)
            first[j] = (int64(bits >> uint64(32)) + 0.5) * 2.0**-32
            second[j] = (int64(bits & uint64(0xFFFFFFFF)) + 0.5) * 2.0**-32
        for j in range(len(first)):
            first[j] = math.sqrt(-2 * log(first[j]))
        for j in range(len(first)):
            sin, cos = circle(second[j])
            first[j], second[j] = first[j] * sin, first[j] * cos


def standard_normals(key: int, first_path: int, rows: int, paths: int) -> Floats:
    """Independent draws [rows, paths] by Box-Muller. Their 32-bit uniforms end the tails at 6.8."""
    out = np.empty((rows + rows % 2, paths))
    _fill(key, first_path, out)
    return out[:rows]
