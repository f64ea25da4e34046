"""exp, log and the circle as polynomials: a library call would stop a loop from vectorising.

log and the circle serve the random draws alone. They work in single precision, which doubles the width
of a vector, and whose rounding is a ten-thousandth of any simulation's noise.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy import float32 as single

from xlnmd.numerics import Floats
from xlnmd.numerics.compiler import inline

_NEAR = 0.125
_SQRT_HALF_BITS = 0x3F3504F3

# Taylor coefficients, highest power first.
_EXP = tuple(1 / math.factorial(n) for n in range(7, -1, -1))
_LOG = tuple(single(2 / n) for n in range(7, 0, -2))
_SIN = tuple(single((-1) ** (n // 2) / math.factorial(n)) for n in range(11, 0, -2))
_COS = tuple(single((-1) ** (n // 2) / math.factorial(n)) for n in range(10, -1, -2))


def _bits_of(_: Any, x: Any) -> Any:
    return types.int32(types.float32), lambda context, builder, kinds, args: builder.bitcast(args[0], ir.IntType(32))


def _single_of(_: Any, x: Any) -> Any:
    return types.float32(types.int32), lambda context, builder, kinds, args: builder.bitcast(args[0], ir.FloatType())


_to_bits, _from_bits = intrinsic(_bits_of), intrinsic(_single_of)


@inline
def _horner(x: Any, coefficients: Any) -> Any:
    """Odd and even powers run as two chains, which the processor overlaps. The count must be even."""
    square, odd, even = x * x, coefficients[0], coefficients[1]
    for i in range(1, len(coefficients) // 2):
        odd, even = odd * square + coefficients[2 * i], even * square + coefficients[2 * i + 1]
    return odd * x + even


@inline
def exponentiate(row: Floats) -> None:
    """Replace each x by e^x, to 2e-12. It is quick while all are as small as interest rates."""
    far = 0
    for j in range(len(row)):
        far |= abs(row[j]) > _NEAR
    if far:
        for j in range(len(row)):
            row[j] = math.exp(row[j]) if abs(row[j]) > _NEAR else _horner(row[j], _EXP)
    else:
        for j in range(len(row)):
            row[j] = _horner(row[j], _EXP)


@inline
def log_of_fraction(bits: np.int32) -> single:
    """The logarithm, to 4e-7 of its size, of the fraction between 0 and 1 that the low 31 bits stand for."""
    x = (single(np.int32(bits & 0x7FFFFFFF)) + single(0.5)) * single(2.0**-31)
    k = np.int32(_to_bits(x) - _SQRT_HALF_BITS) >> 23
    mantissa = _from_bits(np.int32(_to_bits(x) - (k << 23)))
    f = (mantissa - single(1)) / (mantissa + single(1))
    return single(np.int32(k)) * single(math.log(2)) + f * _horner(f * f, _LOG)


@inline
def circle(bits: np.int32) -> tuple[single, single]:
    """The sine and cosine, to 2e-6, of the angle 2 pi bits / 2^32."""
    half = single(bits) * single(math.pi * 2.0**-32)
    sin, cos = half * _horner(half * half, _SIN), _horner(half * half, _COS)
    return (sin + sin) * cos, single(1) - (sin + sin) * sin
