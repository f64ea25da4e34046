"""The equations of an affine model in the canonical form of Dai and Singleton (Krombach 2011, 4.2 to 4.7).

    r = constant + weights @ y
    dy = (drift - speeds @ y) dt + sqrt(S) dW, with S = variances[0] + y @ variances[1:]

The first `len(variances) - 1` factors are square-root ones, and only they move the variances.
"""

from typing import NamedTuple

import numpy as np

from xlnmd.numerics import Floats
from xlnmd.numerics.compiler import inline, kernel

_INTERVALS = 16  # of Simpson's rule over a month
_DOUBLINGS = 14  # 1,365 years count as for ever; a speed may be zero


class Dynamics(NamedTuple):
    """Under one measure."""

    drift: Floats
    speeds: Floats
    variances: Floats


class Step(NamedTuple):
    """A month later, the factors have the mean drift + transition @ y and the covariance noise[0] + y @ noise[1:]."""

    drift: Floats
    transition: Floats
    noise: Floats

    def covariance(self, state: Floats) -> Floats:
        return self.noise[0] + np.tensordot(np.maximum(state[: len(self.noise) - 1], 0), self.noise[1:], 1)


def bond_terms(constant: float, weights: Floats, pricing: Dynamics, times: Floats, steps_a_year: int) -> Floats:
    """[times, A and B] in log P = A - B @ y, at ascending times."""
    out = np.empty((len(times), 1 + len(weights)))
    _riccati(constant, weights, *pricing, times, steps_a_year, out)
    return out


def monthly_step(dynamics: Dynamics) -> Step:
    count = len(dynamics.drift)
    step = Step(np.zeros(count), np.zeros((count, count)), np.zeros((len(dynamics.variances), count, count)))
    _moments(*dynamics, *step)
    return step


def stationary(step: Step) -> tuple[Floats, Floats]:
    """The long-run mean and covariance."""
    mean, covariance = np.zeros_like(step.drift), np.zeros_like(step.transition)
    _long_run(*step, mean, covariance)
    return mean, covariance


@inline
def _slope(
    constant: float, weights: Floats, drift: Floats, speeds: Floats, variances: Floats, at: Floats, out: Floats
) -> None:
    out[0] = -constant
    for i in range(len(weights)):
        out[0] += (0.5 * variances[0, i] * at[1 + i] - drift[i]) * at[1 + i]
        out[1 + i] = weights[i]
        for j in range(len(weights)):
            out[1 + i] -= speeds[j, i] * at[1 + j]
            if 1 + i < len(variances):
                out[1 + i] -= 0.5 * variances[1 + i, j] * at[1 + j] ** 2


@kernel
def _riccati(
    constant: float,
    weights: Floats,
    drift: Floats,
    speeds: Floats,
    variances: Floats,
    times: Floats,
    steps_a_year: int,
    out: Floats,
) -> None:
    """The classical Runge-Kutta method."""
    size = out.shape[1]
    value, trial, slope, total = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    for t in range(len(times)):
        span = times[t] - (times[t - 1] if t else 0.0)
        steps = int(span * steps_a_year + 0.999999)
        for _ in range(steps):
            for stage in range(4):
                reach = span / steps * (0.0, 0.5, 0.5, 1.0)[stage]
                for i in range(size):
                    trial[i] = value[i] + reach * slope[i]
                _slope(constant, weights, drift, speeds, variances, trial, slope)
                for i in range(size):
                    total[i] += (1, 2, 2, 1)[stage] * slope[i]
            for i in range(size):
                value[i] += span / steps / 6 * total[i]
                total[i] = 0.0
        for i in range(size):
            out[t, i] = value[i]


@inline
def _add_product(left: Floats, right: Floats, factor: float, out: Floats) -> None:
    for i in range(len(left)):
        for j in range(right.shape[1]):
            for k in range(len(right)):
                out[i, j] += factor * left[i, k] * right[k, j]


@kernel
def _moments(drift: Floats, speeds: Floats, variances: Floats, mean: Floats, transition: Floats, noise: Floats) -> None:
    """The factors with a 1 appended move linearly in the mean, by the powers of one matrix exponential."""
    n, width = len(drift), 1 / 12 / _INTERVALS
    generator, terms = np.zeros((n + 1, n + 1)), np.zeros((10, n + 1, n + 1))
    powers = np.zeros((_INTERVALS + 1, n + 1, n + 1))
    for i in range(n + 1):
        terms[0, i, i] = powers[0, i, i] = powers[1, i, i] = 1.0
    for i in range(n):
        generator[i, n] = drift[i] * width
        for j in range(n):
            generator[i, j] = -speeds[i, j] * width
    for order in range(1, len(terms)):
        _add_product(terms[order - 1], generator, 1 / order, terms[order])
        _add_product(terms[order], powers[0], 1.0, powers[1])
    for s in range(2, _INTERVALS + 1):
        _add_product(powers[s - 1], powers[1], 1.0, powers[s])

    for s in range(_INTERVALS + 1):
        weight, rest = width / 3 * (1 if s % _INTERVALS == 0 else 2 + 2 * (s % 2)), powers[_INTERVALS - s]
        for part in range(len(variances)):
            for k in range(n):
                variance = 0.0 if part else variances[0, k]
                for root in range(len(variances) - 1):
                    variance += variances[1 + root, k] * powers[s, root, part - 1 if part else n]
                for i in range(n):
                    for j in range(n):
                        noise[part, i, j] += weight * variance * rest[i, k] * rest[j, k]
    for i in range(n):
        mean[i] = powers[_INTERVALS, i, n]
        for j in range(n):
            transition[i, j] = powers[_INTERVALS, i, j]


@kernel
def _long_run(drift: Floats, transition: Floats, noise: Floats, mean: Floats, covariance: Floats) -> None:
    """Each pass doubles the number of months that have been summed."""
    n = len(drift)
    powers, half, sums = np.zeros((_DOUBLINGS + 1, n, n)), np.zeros((_DOUBLINGS, n, n)), np.zeros((_DOUBLINGS + 1, n))
    for i in range(n):
        sums[0, i] = drift[i]
        for j in range(n):
            powers[0, i, j] = transition[i, j]
    for d in range(_DOUBLINGS):
        _add_product(powers[d], powers[d], 1.0, powers[d + 1])
        for i in range(n):
            sums[d + 1, i] = sums[d, i]
            for j in range(n):
                sums[d + 1, i] += powers[d, i, j] * sums[d, j]
    for i in range(n):
        mean[i] = sums[_DOUBLINGS, i]
        for j in range(n):
            covariance[i, j] = noise[0, i, j]
            for root in range(len(noise) - 1):
                covariance[i, j] += sums[_DOUBLINGS, root] * noise[1 + root, i, j]
    for d in range(_DOUBLINGS):
        _add_product(powers[d], covariance, 1.0, half[d])
        for i in range(n):
            for j in range(n):
                for k in range(n):
                    covariance[i, j] += half[d, i, k] * powers[d, j, k]
