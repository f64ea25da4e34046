"""The Kalman filter for up to three states and independent measurement errors."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlnmd.numerics import Floats
from xlnmd.numerics.compiler import kernel

STATES = 3


class Filtered(NamedTuple):
    likelihoods: Floats  # each period's logarithm
    states: Floats
    surprises: Floats  # of each observation; a gap has 0
    variances: Floats  # of the surprises; a gap has 1


@dataclass(frozen=True)
class StateSpace:
    """observation = intercept + loadings @ state + error; next state = drift + transition @ state + noise.

    The noise's covariance is noise[0] + the sum of max(state[i], 0) * noise[1 + i]. Where it depends on the state,
    the likelihood is a quasi-likelihood.
    """

    intercept: Floats
    loadings: Floats
    error_variance: Floats
    drift: Floats
    transition: Floats
    noise: Floats
    start: Floats
    start_covariance: Floats

    def filter(self, observations: Floats) -> Filtered:
        """NaN marks a missing observation."""
        periods = len(observations)
        found = Filtered(np.empty(periods), np.empty((periods, STATES)), *np.empty((2, *observations.shape)))
        measurement, start = (self.intercept, self.loadings, self.error_variance), (self.start, self.start_covariance)
        _filter(observations, *measurement, self.drift, self.transition, self.noise, *start, *found)
        return found._replace(states=found.states[:, : len(self.start)])


@kernel
def _filter(
    observations: Floats,
    intercept: Floats,
    loadings: Floats,
    error_variance: Floats,
    drift: Floats,
    transition: Floats,
    noise: Floats,
    start: Floats,
    start_covariance: Floats,
    likelihoods: Floats,
    states: Floats,
    surprises: Floats,
    variances: Floats,
) -> None:
    """Observations enter one at a time, which needs no matrix inverse and skips gaps for free.

    Missing states are padded with zeros, so that the inner loop keeps all its numbers in registers.
    """
    n = len(start)
    weights, state, moved = np.zeros((len(loadings), STATES)), np.zeros(STATES), np.zeros(STATES)
    covariance, half = np.zeros((STATES, STATES)), np.zeros((STATES, STATES))
    for i in range(n):
        state[i] = start[i]
        for m in range(len(loadings)):
            weights[m, i] = loadings[m, i]
        for j in range(n):
            covariance[i, j] = start_covariance[i, j]
    for t in range(len(observations)):
        x, y, z = state[0], state[1], state[2]
        xx, xy, xz = covariance[0, 0], covariance[0, 1], covariance[0, 2]
        yy, yz, zz = covariance[1, 1], covariance[1, 2], covariance[2, 2]
        deviance, product = 0.0, 1.0  # a product spares most logarithms
        for m in range(len(weights)):
            a, b, c = weights[m, 0], weights[m, 1], weights[m, 2]
            surprise, variance = observations[t, m] - intercept[m] - a * x - b * y - c * z, 1.0
            if math.isnan(observations[t, m]):
                surprise = 0.0
            else:
                u, v, w = a * xx + b * xy + c * xz, a * xy + b * yy + c * yz, a * xz + b * yz + c * zz
                variance = error_variance[m] + a * u + b * v + c * w
                precision = 1 / variance
                step = surprise * precision
                deviance, product = deviance + surprise * step, product * (2 * math.pi * variance)
                if not product > 1e-200:
                    deviance, product = deviance + math.log(product), 1.0
                x, y, z = x + u * step, y + v * step, z + w * step
                xx, xy, xz = xx - u * u * precision, xy - u * v * precision, xz - u * w * precision
                yy, yz, zz = yy - v * v * precision, yz - v * w * precision, zz - w * w * precision
            surprises[t, m], variances[t, m] = surprise, variance
        likelihoods[t] = -0.5 * (deviance + math.log(product))
        states[t, 0], states[t, 1], states[t, 2] = x, y, z
        moved[0], moved[1], moved[2] = x, y, z
        for i in range(n):
            a, b = transition[i, 0], transition[i, 1] if n > 1 else 0.0
            c = transition[i, 2] if n > 2 else 0.0
            state[i] = drift[i] + a * x + b * y + c * z
            half[i, 0], half[i, 1] = a * xx + b * xy + c * xz, a * xy + b * yy + c * yz
            half[i, 2] = a * xz + b * yz + c * zz
        for i in range(n):
            for j in range(i, n):
                total = noise[0, i, j]
                for k in range(n):
                    total += half[i, k] * transition[j, k]
                for k in range(1, len(noise)):
                    total += max(moved[k - 1], 0.0) * noise[k, i, j]
                covariance[i, j] = total
