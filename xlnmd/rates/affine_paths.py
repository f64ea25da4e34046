"""Monthly paths of affine factors. Each step has the exact conditional mean and covariance.

Square-root factors take Andersen's (2008) quadratic-exponential step, from one normal draw each.
"""

import math

import numpy as np

from xlnmd.numerics import Draws, Floats
from xlnmd.numerics.compiler import inline, kernel
from xlnmd.numerics.elementary import exponentiate

WORK_ROWS = 12
_SWITCH = 1.5  # variance over squared mean, above which the exponential branch takes over
_TINY = 1e-100


@inline
def _affine(constant: float, slopes: Floats, state: Floats, out: Floats) -> None:
    for j in range(len(out)):
        out[j] = constant
    for k in range(len(slopes)):
        slope, row = slopes[k], state[k]
        if slope:
            for j in range(len(out)):
                out[j] += slope * row[j]


@inline
def _quadratic_exponential(mean: Floats, variance: Floats, normals: Draws, out: Floats) -> None:
    far = 0
    for j in range(len(out)):
        centre = max(mean[j], 0.0)
        far |= variance[j] > _SWITCH * centre * centre
        square = math.sqrt(max(centre * centre - 0.5 * variance[j], 0.0))  # a b^2 in Andersen's terms
        out[j] = (math.sqrt(square) + math.sqrt(max(centre - square, 0.0)) * normals[j]) ** 2
    for j in range(len(out) if far else 0):
        centre = max(mean[j], 0.0)
        if variance[j] > _SWITCH * centre * centre:
            above, alive = 0.5 * math.erfc(normals[j] / math.sqrt(2.0)), 2 * centre**2 / (centre**2 + variance[j])
            out[j] = centre / alive * math.log(alive / above) if above < alive else 0.0


@inline
def _chi_squared(constant: float, unit: float, mean: Floats, normals: Draws, out: Floats) -> None:
    """The exact law of a factor that depends on no other: `unit` times a non-central chi-squared."""
    freedom = constant / unit
    for j in range(len(out)):
        centrality = max(mean[j] - constant, 0.0) / unit
        if freedom > 1:
            out[j] = unit * ((normals[j] + math.sqrt(centrality)) ** 2 + np.random.gamma((freedom - 1) / 2, 2.0))
        else:
            shape = freedom / 2 + np.random.poisson(centrality / 2)
            out[j] = unit * np.random.gamma(shape, 2.0) if shape > 0 else 0.0


@kernel
def advance(
    drift: Floats, transition: Floats, noise: Floats, exact: bool, normals: Draws, state: Floats, work: Floats
) -> None:
    """Move state [factors, paths] on by a month.

    Each factor is drawn given the surprises of those before it: the covariance's LDL decomposition, path by path.
    """
    count, paths = state.shape
    new, surprises, pivots, links = work[0:3], work[3:5], work[5:7], work[7:10]
    mean, variance = work[10], work[11]
    if exact:
        np.random.seed(int(abs(normals[0, 0]) * 1e8))  # so that the same draws give the same path on any thread
    for i in range(count):
        _affine(drift[i], transition[i], state, mean)
        _affine(noise[0, i, i], noise[1:, i, i], state, variance)
        for k in range(i):
            link, surprise, pivot = links[i + k - 1], surprises[k], pivots[k]
            _affine(noise[0, i, k], noise[1:, i, k], state, link)
            if k == 1:
                for j in range(paths):
                    link[j] -= links[0, j] * links[1, j] * pivots[0, j]
            for j in range(paths):
                link[j] /= pivot[j]
                mean[j] += link[j] * surprise[j]
                variance[j] -= link[j] * link[j] * pivot[j]
        if i >= len(noise) - 1:
            for j in range(paths):
                new[i, j] = mean[j] + math.sqrt(max(variance[j], 0.0)) * normals[i, j]
        elif exact:
            _chi_squared(drift[i], noise[1 + i, i, i] / (4 * transition[i, i]), mean, normals[i], new[i])
        else:
            _quadratic_exponential(mean, variance, normals[i], new[i])
        if i < count - 1:
            for j in range(paths):
                surprises[i, j], pivots[i, j] = new[i, j] - mean[j], max(variance[j], _TINY)
    for i in range(count):
        for j in range(paths):
            state[i, j] = new[i, j]


@kernel
def simulate(
    drift: Floats,
    transition: Floats,
    noise: Floats,
    exact: bool,
    normals: Draws,
    start: Floats,
    rates: Floats,
    forwards: Floats,
    annual: bool,
    out: Floats,
) -> None:
    """Fill out [deflator and tenors, months, paths] as `Paths` has them. The short rate is integrated by trapezoids.

    rates [short rate and tenors, constant and factors] gives each rate from the factors, and forwards [the same,
    months] holds the forward rates of the curve that `start` implies: the first over each month.
    """
    months, count, paths = normals.shape
    state, work, before = np.empty((count, paths)), np.empty((WORK_ROWS, paths)), np.empty(paths)
    for i in range(count):
        for j in range(paths):
            state[i, j] = start[i]
    for month in range(months + 1):
        if month:
            advance(drift, transition, noise, exact, normals[month - 1], state, work)
        row = out[0, month]
        _affine(rates[0, 0], rates[0, 1:], state, row)
        if month:
            forward, last = forwards[0, month - 1], out[0, month - 1]
            for j in range(paths):
                row[j], before[j] = (forward - 0.5 * (row[j] + before[j])) / 12, row[j]
            exponentiate(row)
            for j in range(paths):
                row[j] *= last[j]
        else:
            for j in range(paths):
                row[j], before[j] = 1.0, row[j]
        for tenor in range(1, len(rates)):
            _affine(rates[tenor, 0] - forwards[tenor, month], rates[tenor, 1:], state, out[tenor, month])
            if annual:
                exponentiate(out[tenor, month])
