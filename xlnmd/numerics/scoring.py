"""Gaussian quasi-maximum likelihood by damped Fisher scoring, from several starts on all cores.

The likelihood's ridges are narrow, and a quasi-Newton search takes thousands of steps to learn them. Scoring gets
their shape from the derivatives of the surprises and of their variances.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Estimates, Parameter, Search, Values, pseudo_inverse
from xlnmd.numerics.kalman import Filtered
from xlnmd.numerics.threads import Progress, in_parallel

Filter = Callable[[Values], Filtered]
_STEP = 1e-6
_FIRST_ROUNDS, _LATER_ROUNDS = (20, 40, 60), (15, 45)  # steps; after each round the worse half drops out
_HOPS, _LAST_STEPS = 4, 500


@dataclass(frozen=True)
class _Climb:
    point: Floats
    cost: float  # minus the log-likelihood
    damping: float = 1e2
    finished: bool = False


class _Scoring:
    def __init__(self, filtered: Filter, search: Search) -> None:
        self._filtered, self._search = filtered, search

    def _evaluate(self, point: Floats) -> Filtered:
        return self._filtered(self._search.values(point))

    def cost(self, point: Floats) -> float:
        with np.errstate(all="ignore"):
            cost = -float(self._evaluate(point).likelihoods.sum())
        return cost if np.isfinite(cost) else np.inf

    def linearise(self, point: Floats) -> tuple[Floats, Floats]:
        """Each period's score [parameters, periods], and the expected information."""
        with np.errstate(all="ignore"):
            *_, surprises, variances = self._evaluate(point)
            deviations, slopes = np.sqrt(variances), np.empty((len(point), 2, *surprises.shape))
            for i, step in enumerate(np.where(point + _STEP > self._search.upper, -_STEP, _STEP)):
                *_, moved, spread = self._evaluate(point + step * (np.arange(len(point)) == i))
                slopes[i, 0] = (moved - surprises) / (step * deviations)
                slopes[i, 1] = (spread - variances) / (step * np.sqrt(2) * variances)
            pulls = np.array([-surprises / deviations, (surprises**2 / variances - 1) / np.sqrt(2)])
            flat = np.nan_to_num(slopes, copy=False).reshape(len(point), -1)
            return np.einsum("pktm,ktm->pt", slopes, pulls), flat @ flat.T

    def race(self, starts: Sequence[Values], rounds: Sequence[int], progress: Progress | None) -> _Climb:
        climbs = [_Climb(point, self.cost(point)) for point in map(self._search.start, starts)]
        for done, steps in enumerate(rounds, 1):
            climbs = sorted(in_parallel(partial(self.climb, steps), climbs), key=lambda climb: climb.cost)
            climbs = climbs[: max(2, len(climbs) // 2)]
            if progress:
                progress(done / len(rounds))
        return climbs[0]

    def climb(self, steps: int, at: _Climb) -> _Climb:
        search, gains = self._search, []
        for _ in range(0 if at.finished or np.isinf(at.cost) else steps):
            scores, information = self.linearise(at.point)
            slope = scores.sum(axis=1)
            free = ~((at.point <= search.lower) & (slope < 0) | (at.point >= search.upper) & (slope > 0))
            curvature, damping = information[np.ix_(free, free)], at.damping
            while damping < 1e9:
                point = at.point.copy()
                point[free] += np.linalg.solve(curvature + damping * np.eye(free.sum()), slope[free])
                point = np.clip(point, search.lower, search.upper)
                if (cost := self.cost(point)) < at.cost:
                    break
                damping *= 4
            else:
                return _Climb(at.point, at.cost, finished=True)
            gains.append(at.cost - cost)
            at = _Climb(
                point, cost, max(damping / 6, 1e-6), gains[-1] < 1e-7 or (len(gains) > 9 and sum(gains[-10:]) < 5e-3)
            )
            if at.finished:
                break
        return at


def quasi_maximum_likelihood(
    filtered: Filter,
    parameters: Sequence[Parameter],
    given: Values,
    starts: Sequence[Values],
    neighbours: Callable[[Values], Sequence[Values]] = lambda _: (),
    progress: Progress | None = None,
) -> Estimates:
    """`neighbours` of the best peak are tried as starts while they lead higher.

    Standard errors are those of Bollerslev and Wooldridge (1992). The fit has converged if ten steps in a row gained
    less than 0.005 in log-likelihood, or no step gains at all.
    """
    search = Search(parameters, given)
    if not search.names:
        return Estimates(search.values(np.empty(0)))
    scoring = _Scoring(filtered, search)
    best = scoring.race(starts, _FIRST_ROUNDS, (lambda share: progress(share / 2)) if progress else None)
    for hop in range(_HOPS):
        nearby = neighbours(search.values(best.point))
        found = scoring.race(nearby, _LATER_ROUNDS, None) if nearby else best
        if progress:
            progress(1 - 0.5 ** (hop + 2))
        if found.cost > best.cost - 1:
            break
        best = found
    best = scoring.climb(_LAST_STEPS, best)
    scores, information = scoring.linearise(best.point)
    inside = search.inside(best.point)
    inverse, determined = pseudo_inverse(information[np.ix_(inside, inside)])
    variances = np.where(determined, ((inverse @ scores[inside]) ** 2).sum(axis=1), np.nan)
    return search.estimates(best.point, variances, best.finished)
