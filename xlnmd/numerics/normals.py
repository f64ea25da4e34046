"""Counter-based normal draws: each depends on its key, row and path alone, so any thread can make it."""

import numpy as np
from numba import uint64
from numpy import float32 as single

from xlnmd.numerics import Singles
from xlnmd.numerics.compiler import inline, kernel
from xlnmd.numerics.elementary import circle, log

_STRIDE = np.uint64(0x9E3779B97F4A7C15)


@inline
def _mix(h: int) -> int:
    """Output number n of the SplitMix64 generator is this of its seed plus n + 1 strides."""
    h = (h ^ (h >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    h = (h ^ (h >> uint64(27))) * uint64(0x94D049BB133111EB)
    return h ^ (h >> uint64(31))


@kernel
def fill_normals(key: int, first_path: int, out: Singles) -> None:
    """Independent draws [an even number of rows, paths] by Box-Muller. The 31-bit uniforms end the tails at 6.6.

    Short loops run faster than one long one, whose chain of dependent steps stalls the processor.
    """
    paths = out.shape[1]
    strides, bits = np.empty(paths, np.uint64), np.empty(paths, np.uint64)
    halves = bits.view(np.int32)
    for j in range(paths):
        strides[j] = uint64(first_path + j + 1) * _STRIDE
    for pair in range(len(out) // 2):
        seed, first, second = _mix(uint64(key) + uint64(pair + 1) * _STRIDE), out[2 * pair], out[2 * pair + 1]
        for j in range(paths):
            bits[j] = _mix(seed + strides[j])
        for j in range(paths):
            turn, high = single(halves[2 * j]) * single(2.0**-32), np.int32(halves[2 * j + 1] & 0x7FFFFFFF)
            first[j], second[j] = (single(high) + single(0.5)) * single(2.0**-31), turn
        for j in range(paths):
            first[j] = single(-2) * log(first[j])
        for j in range(paths):
            first[j], second[j] = circle(second[j], np.sqrt(first[j]))
