"""The ordered logit by maximum likelihood, with a normal random effect if there are several units."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, logsumexp

from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.estimation import Estimates, Parameter, Values, pseudo_inverse

FAR = 500.0  # a threshold that no index reaches
SPREAD = Parameter("effect_sigma", "Standard deviation of the banks' random effects", 0.0, FAR)
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_LEAST_SPREAD = np.log(1e-3)


class OrderedLogit(NamedTuple):
    estimates: Estimates
    log_likelihood: float
    effects: Floats  # each unit's likeliest


class _Likelihood:
    """A point holds the slopes, the thresholds between the classes that occur, and the logarithm of the spread."""

    def __init__(self, regressors: Floats, classes: Ints, units: Ints) -> None:
        self.regressors, self.classes, self.units = regressors, classes, units
        self.starts, self.slopes = np.flatnonzero(np.diff(units, prepend=-1)), regressors.shape[1]
        self.is_panel = len(self.starts) > 1
        self.modes, self.widths = np.zeros(len(self.starts)), np.ones(len(self.starts))

    def _ends(self, point: Floats, effects: Floats) -> tuple[Floats, Floats]:
        """The logistic distribution at both ends of each observation's class [observations, nodes]."""
        cuts = np.concatenate([[-np.inf], point[self.slopes : -1], [np.inf]])
        index = (self.regressors @ point[: self.slopes])[:, None] + effects[self.units]
        return expit(cuts[self.classes, None] - index), expit(cuts[self.classes + 1, None] - index)

    def recentre(self, point: Floats) -> None:
        """Put each unit's quadrature nodes where its effect lies, by Newton's method."""
        precision = np.exp(-2 * point[-1])
        for _ in range(8 if self.is_panel else 0):
            low, high = (end[:, 0] for end in self._ends(point, self.modes[:, None]))
            curvature = np.bincount(self.units, low * (1 - low) + high * (1 - high)) + precision
            step = (np.bincount(self.units, low + high - 1) - precision * self.modes) / curvature
            self.modes, self.widths = self.modes + step.clip(-1, 1), curvature**-0.5

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        """The log-likelihood and its gradient."""
        nodes = _NODES if self.is_panel else np.zeros(1)
        effects = self.modes[:, None] + self.widths[:, None] * nodes
        low, high = self._ends(point, effects)
        chance, scores = np.maximum(high - low, 1e-300), (effects * np.exp(-point[-1])) ** 2
        logs = np.add.reduceat(np.log(chance), self.starts)
        if self.is_panel:
            logs += np.log(np.outer(self.widths, _WEIGHTS / _WEIGHTS.sum())) + (nodes**2 - scores) / 2 - point[-1]
        totals = logsumexp(logs, axis=1)
        posterior = np.exp(logs - totals[:, None])
        down, up = ((posterior[self.units] * end * (1 - end) / chance).sum(axis=1) for end in (low, high))
        count = len(point) - self.slopes
        by_cut = np.bincount(self.classes, up, count)[:-1] - np.bincount(self.classes, down, count)[1:]
        return totals.sum(), np.concatenate([(down - up) @ self.regressors, by_cut, [(posterior * (scores - 1)).sum()]])


def fit_ordered_logit(
    regressors: Floats, slopes: Sequence[str], classes: Ints, cuts: Sequence[str], units: Ints, given: Values
) -> OrderedLogit:
    """`units` ascend from 0. A class that never occurs gets no room between its thresholds."""
    seen, ranks, counts = np.unique(classes, return_inverse=True, return_counts=True)
    names, likelihood = [*slopes, *(cuts[j] for j in seen[:-1]), SPREAD.name], _Likelihood(regressors, ranks, units)
    point = np.concatenate([np.zeros(len(slopes)), logit(np.cumsum(counts)[:-1] / len(classes)), [-1.0]])
    point = np.array([given.get(name, value) for name, value in zip(names, point, strict=True)])
    free, converged = np.array([name not in given for name in names[:-1]] + [likelihood.is_panel]), False
    for _ in range(60):
        likelihood.recentre(point)
        free[-1] &= point[-1] > _LEAST_SPREAD
        value, gradient = likelihood(point)
        curvature = np.array(
            [(gradient - likelihood(point + 1e-6 * axis)[1])[free] for axis in np.eye(len(point))[free]]
        )
        curvature = 5e5 * (curvature + curvature.T).reshape(free.sum(), free.sum())
        sizes, axes = np.linalg.eigh(curvature)
        step = np.zeros(len(point))
        step[free] = axes @ (gradient[free] @ axes / np.maximum(np.abs(sizes), 1e-9))
        if converged := bool(step @ gradient < 1e-6):
            break
        step /= max(2 * abs(step[-1]), 1)  # the nodes suit only a similar spread
        point = next((p for p in (point + step / 2**k for k in range(40)) if likelihood(p)[0] > value), point)

    inverse, determined = pseudo_inverse(curvature)
    errors = np.full(len(point), np.nan)
    errors[free] = np.sqrt(np.where(determined, inverse.diagonal(), np.nan))
    point[-1] = np.exp(point[-1]) * likelihood.is_panel
    errors[-1] *= point[-1]
    values = dict(zip(names, point.tolist(), strict=True))
    bounds = [-FAR, *point[len(slopes) : -1].tolist(), FAR]
    values = {name: bounds[np.searchsorted(seen, j, "right")] for j, name in enumerate(cuts)} | values
    if not likelihood.is_panel:
        del values[SPREAD.name]
    found = {name: float(error) for name, error, is_free in zip(names, errors, free, strict=True) if is_free}
    return OrderedLogit(Estimates(values, found, converged), float(value), likelihood.modes)
