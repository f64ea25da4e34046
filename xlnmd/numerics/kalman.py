"""The Kalman filter for a linear Gaussian state space with independent measurement errors."""

import math
from dataclasses import dataclass

import numpy as np

from xlnmd.numerics import Floats
from xlnmd.numerics.compiler import kernel


@dataclass(frozen=True)
class StateSpace:
    """observation = intercept + loadings @ state + error; next state = decay * state + noise."""

    intercept: Floats
    loadings: Floats
    error_variance: Floats
    decay: Floats
    noise_covariance: Floats
    start_covariance: Floats  # of the first state, whose mean is zero

    def filter(self, observations: Floats) -> tuple[Floats, Floats]:
        """Each period's log-likelihood and filtered state. NaN marks a missing observation."""
        likelihoods, states = np.zeros(len(observations)), np.zeros((len(observations), len(self.decay)))
        _filter(
            np.ascontiguousarray(observations - self.intercept),
            np.ascontiguousarray(self.loadings),
            self.error_variance,
            self.decay,
            self.noise_covariance,
            self.start_covariance.copy(),
            likelihoods,
            states,
        )
        return likelihoods, states


@kernel
def _filter(
    observations: Floats,
    loadings: Floats,
    error_variance: Floats,
    decay: Floats,
    noise: Floats,
    covariance: Floats,
    likelihoods: Floats,
    states: Floats,
) -> None:
    """Observations enter one at a time, which needs no matrix inverse and skips gaps for free."""
    n = len(decay)
    state, gain = np.zeros(n), np.zeros(n)
    for t in range(len(observations)):
        for m in range(len(loadings)):
            surprise, variance = observations[t, m], error_variance[m]
            if math.isnan(surprise):
                continue
            for i in range(n):
                gain[i] = 0.0
                for j in range(n):
                    gain[i] += covariance[i, j] * loadings[m, j]
                surprise -= loadings[m, i] * state[i]
                variance += loadings[m, i] * gain[i]
            precision = 1 / variance
            for i in range(n):
                state[i] += gain[i] * surprise * precision
                for j in range(n):
                    covariance[i, j] -= gain[i] * gain[j] * precision
            likelihoods[t] -= 0.5 * (math.log(2 * math.pi * variance) + surprise * surprise * precision)
        for i in range(n):
            states[t, i] = state[i]
            state[i] *= decay[i]
            for j in range(n):
                covariance[i, j] = decay[i] * covariance[i, j] * decay[j] + noise[i, j]
