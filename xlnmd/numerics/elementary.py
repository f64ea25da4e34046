"""exp, log and the circle as polynomials: a library call would stop a loop from vectorising."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import float64, int64
from numba.extending import intrinsic

from xlnmd.numerics.compiler import inline

_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits

# Taylor coefficients, highest power first.
_EXP = tuple(1 / math.factorial(n) for n in range(11, -1, -1))
_ATANH = tuple(1 / n for n in range(15, 0, -2))
_SIN = tuple((-1) ** (n // 2) / math.factorial(n) for n in range(15, 0, -2))
_COS = tuple((-1) ** (n // 2) / math.factorial(n) for n in range(14, -1, -2))


def _bits_of(_: Any, x: Any) -> Any:
    return int64(float64), lambda context, builder, types, args: builder.bitcast(args[0], ir.IntType(64))


def _float_of(_: Any, x: Any) -> Any:
    return float64(int64), lambda context, builder, types, args: builder.bitcast(args[0], ir.DoubleType())


_to_bits, _from_bits = intrinsic(_bits_of), intrinsic(_float_of)


@inline
def _horner(x: float, coefficients: tuple[float, ...]) -> float:
    """Odd and even powers run as two chains, which the processor overlaps. The count must be even."""
    square, odd, even = x * x, coefficients[0], coefficients[1]
    for i in range(1, len(coefficients) // 2):
        odd, even = odd * square + coefficients[2 * i], even * square + coefficients[2 * i + 1]
    return odd * x + even


@inline
def exp(x: float) -> float:
    """e^x to 1e-14. It is 0 below -708 and infinite above 709, and NaN stays NaN."""
    shifted = x * (1 / math.log(2)) + _ROUNDER
    k = shifted - _ROUNDER
    value = _horner(x - k * _LN2_HIGH - k * _LN2_LOW, _EXP) * _from_bits((_to_bits(shifted) + 1023) << 52)
    value = 0.0 if x < -708 else value
    return np.inf if x > 709 else value


@inline
def log(x: float) -> float:
    """ln x to 1e-13 for a positive, finite, normal x, and NaN for any other."""
    k = (_to_bits(x) - _SQRT_HALF_BITS) >> 52
    mantissa = _from_bits(_to_bits(x) - (k << 52))
    f = (mantissa - 1) / (mantissa + 1)
    value = k * math.log(2) + 2 * f * _horner(f * f, _ATANH)
    return value if (x >= 2.0**-1022) & (x < np.inf) else np.nan


@inline
def circle(turn: float) -> tuple[float, float]:
    """The sine and cosine of 2 pi `turn`, to 1e-10."""
    half = math.pi * (turn - ((turn + _ROUNDER) - _ROUNDER))
    sin, cos = half * _horner(half * half, _SIN), _horner(half * half, _COS)
    return 2 * sin * cos, 1 - 2 * sin * sin
