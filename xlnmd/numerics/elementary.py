"""exp, log, the normal tail and the circle as polynomials: a library call would stop a loop from vectorising.

They serve the random draws and paths alone. They work in single precision, which doubles the width of a vector,
and whose rounding is a ten-thousandth of any simulation's noise.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy import float32 as single
from numpy.polynomial import Chebyshev, Polynomial

from xlnmd.numerics import Singles
from xlnmd.numerics.compiler import inline

_NEAR = single(0.3)
_SQRT_HALF_BITS = 0x3F3504F3
_TAIL_SCALE, _TAIL_POLE = 7.0, 6.0  # they take z from 8 to -1 to t from -0.5 to 0.4, where a polynomial fits well


def _fitted(function: Callable[[float], float], degree: int, start: float, end: float) -> tuple[single, ...]:
    fit = Chebyshev.interpolate(np.vectorize(function), degree, [start, end])
    return tuple(map(single, fit.convert(kind=Polynomial).coef[::-1]))


def _smooth_part_of_tail(t: float) -> float:
    z = _TAIL_SCALE / (t + 1) - _TAIL_POLE
    return math.log(math.erfc(z / math.sqrt(2)) / 2) + z * z / 2


# Coefficients, highest power first. Those of the circle are in the square of the turn, for half its angle.
_EXP = tuple(single(1 / math.factorial(n)) for n in range(6, -1, -1))
_LOG = tuple(single(2 / n) for n in range(7, 0, -2))
_TAIL = _fitted(_smooth_part_of_tail, 8, -0.5, 0.4)
_SIN = _fitted(lambda square: math.sqrt(2 / square) * math.sin(math.pi * math.sqrt(square)), 4, 0, 0.25)
_COS = _fitted(lambda square: math.sqrt(2) * math.cos(math.pi * math.sqrt(square)), 4, 0, 0.25)


def _bits_of(_: Any, x: Any) -> Any:
    return types.int32(types.float32), lambda context, builder, kinds, args: builder.bitcast(args[0], ir.IntType(32))


def _single_of(_: Any, x: Any) -> Any:
    return types.float32(types.int32), lambda context, builder, kinds, args: builder.bitcast(args[0], ir.FloatType())


_to_bits, _from_bits = intrinsic(_bits_of), intrinsic(_single_of)


@inline
def _horner(x: single, coefficients: tuple[single, ...]) -> single:
    value = coefficients[0]
    for i in range(1, len(coefficients)):
        value = value * x + coefficients[i]
    return value


@inline
def with_sign_of(signs: np.int32, x: single) -> np.int32:
    """Negative once any x has been. A loop gathers this far faster than a flag."""
    return np.int32(signs | _to_bits(x))


@inline
def near_exp(x: single, signs: np.int32) -> tuple[single, np.int32]:
    """e^x to 2e-7 of its size, if x is as small as an interest rate. If not, the signs turn negative: call `mend`."""
    return _horner(x, _EXP), with_sign_of(signs, _NEAR * _NEAR - x * x)


@inline
def mend(signs: np.int32, logs: Singles, factors: Singles, out: Singles) -> None:
    """Put right those of out = factors * e^logs that `near_exp` could not give."""
    for j in range(len(out) if signs < 0 else 0):
        if abs(logs[j]) > _NEAR:
            out[j] = factors[j] * math.exp(logs[j])


@inline
def times_exp(factors: Singles, logs: Singles, out: Singles) -> None:
    signs = np.int32(0)
    for j in range(len(out)):
        power, signs = near_exp(logs[j], signs)
        out[j] = factors[j] * power
    mend(signs, logs, factors, out)


@inline
def log(x: single) -> single:
    """To 4e-7 of its size, for x from 1e-37 up."""
    k = np.int32(_to_bits(x) - _SQRT_HALF_BITS) >> 23
    mantissa = _from_bits(np.int32(_to_bits(x) - (k << 23)))
    f = (mantissa - single(1)) / (mantissa + single(1))
    return single(np.int32(k)) * single(math.log(2)) + f * _horner(f * f, _LOG)


@inline
def log_of_tail(z: single) -> single:
    """Of the chance that a standard normal draw exceeds z, to 4e-6 for z from -1 to 8."""
    return _horner(single(_TAIL_SCALE) / (z + single(_TAIL_POLE)) - single(1), _TAIL) - single(0.5) * z * z


@inline
def circle(turn: single, radius: single) -> tuple[single, single]:
    """The radius times the sine and cosine, to 1e-6, of the angle 2 pi turn, for turns within +-0.5."""
    sin, cos = turn * _horner(turn * turn, _SIN), _horner(turn * turn, _COS)
    return radius * sin * cos, radius - radius * sin * sin
