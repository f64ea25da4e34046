"""Monthly paths of affine factors, in single precision. Each step has the exact conditional mean and covariance.

Square-root factors take Andersen's (2008) quadratic-exponential step, from one normal draw each. Every model runs
as one of three factors, of which the missing ones stay at zero.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32 as single

from xlnmd.numerics import Floats, Singles
from xlnmd.numerics.compiler import inline, kernel
from xlnmd.numerics.elementary import log, log_of_tail, mend, near_exp, times_exp, with_sign_of
from xlnmd.rates.affine_equations import Step

WORK_ROWS = 10
_SWITCH = single(1.5)  # variance over squared mean, above which the exponential branch takes over
_ZERO, _HALF, _ONE, _SMALL, _TINY = map(single, (0, 0.5, 1, 1e-15, 1e-30))
_ROUNDING = single(1e-6)  # a smaller share of a variance is not known

_Line = tuple[single, single, single, single]  # a constant, and the slope on each factor


class Law(NamedTuple):
    """A `Step` as lines in the factors."""

    changes: Singles  # the mean's [factor, line]; the mean itself would round a slow reversion away
    covariances: Singles  # [factor, factor, line]
    roots: int
    exact: bool

    @classmethod
    def of(cls, step: Step, exact: bool) -> "Law":
        changes = np.column_stack([step.drift, step.transition - np.eye(len(step.drift))])
        return cls(padded(changes, 3, 4), padded(np.moveaxis(step.noise, 0, -1), 3, 3, 4), len(step.noise) - 1, exact)


def padded(values: Floats, *shape: int) -> Singles:
    filled = np.zeros(shape, single)
    filled[tuple(map(slice, values.shape))] = values
    return filled


@inline
def _line(row: Singles) -> _Line:
    """As scalars, which a loop keeps in registers."""
    return row[0], row[1], row[2], row[3]


@inline
def _at(line: _Line, first: single, second: single, third: single) -> single:
    return line[0] + line[1] * first + line[2] * second + line[3] * third


@inline
def _at_least(x: single, lowest: single) -> single:
    return lowest if x < lowest else x


@inline
def _quadratic_exponential(mean: Singles, variance: Singles, normals: Singles, out: Singles) -> None:
    signs = np.int32(0)
    for j in range(len(out)):
        centre, half, z = _at_least(mean[j], _ZERO), _HALF * _at_least(variance[j], _ZERO), normals[j]
        signs = with_sign_of(signs, _SWITCH * centre * centre - variance[j])
        square = math.sqrt(_at_least(centre * centre - half, _ZERO))  # a b^2 in Andersen's terms
        scale = half / (centre + square + _TINY)  # his a
        out[j] = centre - mean[j] + math.sqrt(scale * square) * (z + z) + scale * (z * z - _ONE)
    for j in range(len(out) if signs < 0 else 0):
        # The factor is zero but for the chance centre / size, which is below that of a draw above -1.
        centre = _at_least(mean[j], _SMALL)
        size = _HALF * (centre + variance[j] / centre)
        drawn = size * _at_least(log(centre / size) - log_of_tail(_at_least(normals[j], -_ONE)), _ZERO)
        out[j] = drawn - mean[j] if variance[j] > _SWITCH * centre * centre else out[j]


@inline
def _chi_squared(constant: float, unit: float, mean: Singles, normals: Singles, out: Singles) -> None:
    """The exact law of a factor that depends on no other: `unit` times a non-central chi-squared."""
    freedom = constant / unit
    for j in range(len(out)):
        centrality = max(mean[j] - constant, 0.0) / unit
        if freedom > 1:
            drawn = (normals[j] + math.sqrt(centrality)) ** 2 + np.random.gamma((freedom - 1) / 2, 2.0)
        else:
            shape = freedom / 2 + np.random.poisson(centrality / 2)
            drawn = np.random.gamma(shape, 2.0) if shape > 0 else 0.0
        out[j] = unit * drawn - mean[j]


@inline
def _given(mean: single, variance: single, link: single, slope: single, surprise: single) -> tuple[single, single]:
    return mean + slope * surprise, _at_least(variance - slope * link, _ROUNDING * variance)


@inline
def _condition(law: Law, factor: int, state: Singles, work: Singles) -> None:
    """A factor's mean and variance given the surprises of those before it: an LDL decomposition, path by path."""
    xs, ys, zs, means, variances, slopes = state[0], state[1], state[2], work[factor], work[3 + factor], work[9]
    change, own = _line(law.changes[factor]), _line(law.covariances[factor, factor])
    with_first, with_second = _line(law.covariances[factor, 0]), _line(law.covariances[factor, 1])
    of_first, of_second, first, second = work[3], work[4], work[6], work[7]
    for j in range(len(xs) if factor == 0 else 0):
        x, y, z = xs[j], ys[j], zs[j]
        means[j], variances[j] = x + _at(change, x, y, z), _at(own, x, y, z)
    for j in range(len(xs) if factor == 1 else 0):
        x, y, z = xs[j], ys[j], zs[j]
        link = _at(with_first, x, y, z)
        slope = link / (of_first[j] + _TINY)
        means[j], variances[j] = _given(y + _at(change, x, y, z), _at(own, x, y, z), link, slope, first[j])
        slopes[j] = slope
    for j in range(len(xs) if factor == 2 else 0):
        x, y, z = xs[j], ys[j], zs[j]
        mean, variance, link = z + _at(change, x, y, z), _at(own, x, y, z), _at(with_first, x, y, z)
        mean, variance = _given(mean, variance, link, link / (of_first[j] + _TINY), first[j])
        link = _at(with_second, x, y, z) - link * slopes[j]
        means[j], variances[j] = _given(mean, variance, link, link / (of_second[j] + _TINY), second[j])


@kernel
def advance(law: Law, normals: Singles, state: Singles, work: Singles) -> None:
    """Move state [3, paths] on by a month. The work's rows are three means, variances and surprises, and a slope."""
    if law.exact:
        np.random.seed(int(abs(normals[0, 0]) * 1e8))  # so that the same draws give the same path on any thread
    for i in range(len(normals)):
        _condition(law, i, state, work)
        mean, variance, surprise, draws = work[i], work[3 + i], work[6 + i], normals[i]
        if i >= law.roots:
            for j in range(len(draws)):
                surprise[j] = math.sqrt(_at_least(variance[j], _ZERO)) * draws[j]
        elif law.exact:
            unit = law.covariances[i, i, 1 + i] / (4.0 + 4.0 * law.changes[i, 1 + i])
            _chi_squared(np.float64(law.changes[i, 0]), unit, mean, draws, surprise)
        else:
            _quadratic_exponential(mean, variance, draws, surprise)
    for i in range(len(normals)):
        row, mean, surprise, lowest = state[i], work[i], work[6 + i], single(0 if i < law.roots else -np.inf)
        for j in range(len(row)):
            row[j] = _at_least(mean[j] + surprise[j], lowest)


@kernel
def simulate(
    law: Law, normals: Singles, start: Floats, rates: Singles, forwards: Floats, annual: bool, out: Singles
) -> None:
    """Fill out [deflator and tenors, months, paths] as `Paths` has them. The short rate is integrated by trapezoids.

    rates [short rate and tenors, line] gives each rate from the factors, and forwards [the same, months] holds the
    forward rates of the curve that `start` implies: the first over each month.
    """
    months, count, paths = normals.shape
    state, work = np.zeros((3, paths), single), np.empty((WORK_ROWS, paths), single)
    x, y, z, logs, short = state[0], state[1], state[2], np.zeros(paths, single), np.zeros(paths, single)
    for i in range(count):
        for j in range(paths):
            state[i, j] = start[i]
    for j in range(paths):
        out[0, 0, j] = 1
    ones, of_short = out[0, 0], _line(rates[0])
    for j in range(paths):
        short[j] = _at(of_short, x[j], y[j], z[j])
    for month in range(months + 1):
        if month:
            advance(law, normals[month - 1], state, work)
            forward = single(forwards[0, month - 1])
            for j in range(paths):
                now = _at(of_short, x[j], y[j], z[j])
                logs[j], short[j] = single(1 / 12) * (forward - _HALF * (now + short[j])), now
            times_exp(out[0, month - 1], logs, out[0, month])
        for tenor in range(1, len(rates)):
            row, line, forward = out[tenor, month], _line(rates[tenor]), single(forwards[tenor, month])
            signs = np.int32(0)
            for j in range(paths):
                row[j] = logs[j] = _at(line, x[j], y[j], z[j]) - forward
                if annual:
                    row[j], signs = near_exp(logs[j], signs)
            mend(signs, logs, ones, row)
