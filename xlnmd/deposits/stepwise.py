"""SPTM, the stepwise pass-through model (Krombach 2011, 4.14 to 4.16). Its index takes rates in percent."""

from typing import Any, ClassVar

import numpy as np
from numba import carray
from scipy.special import expit

from xlnmd.deposits.model import PassThrough, PassThroughFit
from xlnmd.deposits.observations import Observations
from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.estimation import Estimates, Parameter, Values
from xlnmd.numerics.ordered_logit import FAR, SPREAD, fit_ordered_logit

_SLOPES = (
    Parameter("gamma1", "Weight of the market change, per percentage point", -1e3, 1e3),
    Parameter("gamma2", "Weight of last month's spread over the market", -1e3, 1e3),
    Parameter("gamma3", "Weight of the market rate", -1e3, 1e3),
)


def _parameters(edges: tuple[int, ...]) -> tuple[Parameter, ...]:
    ends = [-50, *(-edge for edge in reversed(edges)), 0, *edges, 50]
    return (
        *_SLOPES,
        *(Parameter(f"eta{j}", f"Threshold above class {j}", -2 * FAR, 2 * FAR) for j in range(1, len(ends))),
        *(
            Parameter(f"step{j}", f"Change in class {j}", -0.1, 0.1, default=bp / 1e4)
            for j, bp in enumerate(ends, 1)
            if bp
        ),
        Parameter("effect", "The bank's own addition to the index, in a panel", -FAR, FAR, default=0.0),
    )


class Stepwise(PassThrough):
    """An ordered logit chooses each month's step. Without noise it is the likeliest one, as in the paper."""

    NEEDS = "their rate and the one before it in both History and Curves"
    HAS_SIGMA = False
    EDGES: ClassVar[tuple[int, ...]] = (25,)  # of the classes, in basis points either way
    PARAMETERS = _parameters(EDGES)

    def _part(self, prefix: str) -> Floats:
        return np.array([value for name, value in self.values.items() if name.startswith(prefix)])

    @property
    def steps(self) -> Floats:
        return np.insert(self._part("step"), len(self.EDGES) + 1, 0.0)

    def chances(self, index: Floats) -> Floats:
        """[..., classes]"""
        return np.diff(expit(np.sort(self._part("eta")) - index[..., None]), prepend=0, append=1)

    def coefficients(self, noisy: bool) -> list[float]:
        """The likeliest class rises with the index, so it too has thresholds, which bisection finds."""
        cuts = np.sort(self._part("eta"))
        low, high = cuts * 0 + cuts[0] - 20, cuts * 0 + cuts[-1] + 20
        for _ in range(0 if noisy else 50):
            cuts = (low + high) / 2
            above = self.chances(cuts).argmax(axis=1) > np.arange(len(cuts))
            low, high = np.where(above, low, cuts), np.where(above, cuts, high)
        pairs = np.column_stack([cuts - self.values["effect"], np.diff(self.steps)]).ravel()
        return [*100 * self._part("gamma"), self.steps[0], len(cuts), *pairs]

    @classmethod
    def noise(cls, random: np.random.Generator, shape: tuple[int, int], sigma: float) -> Floats:
        return random.logistic(size=shape)

    @staticmethod
    def step(coefficients: Any, state: Any, market: Any, paths: int) -> None:
        c, rows, inputs = coefficients, carray(state, (3, paths)), carray(market, (2, paths))
        floor, cap, on_move, on_spread, on_level, lowest = c[0], c[1], c[2], c[3], c[4], c[5]
        rate, last, index, reference, noise = rows[0], rows[1], rows[2], inputs[0], inputs[1]
        for j in range(paths):
            now = reference[j]
            index[j] = on_move * (now - last[j]) + on_spread * (rate[j] - last[j]) + on_level * now + noise[j]
            rate[j], last[j] = rate[j] + lowest, now
        for k in range(int(c[6])):
            cut, rise = c[7 + 2 * k], c[8 + 2 * k]
            for j in range(paths):
                rate[j] += rise if index[j] > cut else 0.0
        for j in range(paths):
            new = floor if rate[j] < floor else rate[j]
            rate[j] = cap if new > cap else new

    def start(self, rate: float, data: Observations, month: int) -> Floats:
        return np.array([rate, data.market_in(np.array([month]), data.reference)[0], 0.0])

    def is_explosive(self) -> bool:
        return self.values["gamma2"] > 0

    def long_run_share(self) -> float:
        return 1 - self.values["gamma3"] / self.values["gamma2"] if self.values["gamma2"] < 0 else 0.0

    @classmethod
    def classes(cls, changes: Floats) -> Ints:
        """From zero. An edge belongs to the class nearer to no change."""
        size = np.searchsorted([0, *cls.EDGES], np.abs(1e4 * changes).round(6))
        return len(cls.EDGES) + 1 + np.sign(changes).astype(np.int64) * size

    @staticmethod
    def _regressors(own: Floats, market: Floats) -> Floats:
        return 100 * np.column_stack([market[0] - market[1], own[1] - market[1], market[0]])

    @classmethod
    def usable_months(cls, data: Observations) -> int:
        return len(data.lagged(1)[0])

    @classmethod
    def fit(cls, data: Observations, given: Values) -> PassThroughFit:
        """A panel adds a dummy for each group but the first, and a random effect. A class's step is its mean change."""
        banks, bank, own, market = data.stacked(1)
        groups = [data.groups.get(name, "") for name in banks]
        others = list(dict.fromkeys(groups))[1:]
        dummies = np.array([[group == other for other in others] for group in groups], dtype=float)
        extras = tuple(Parameter(f"group {name}", "Its addition to the index", -FAR, FAR) for name in others)
        regressors, classes = np.hstack([cls._regressors(own, market), dummies[bank]]), cls.classes(own[0] - own[1])
        cuts = [p.name for p in cls.PARAMETERS if p.name.startswith("eta")]
        logit = fit_ordered_logit(regressors, [p.name for p in _SLOPES + extras], classes, cuts, bank, given)

        effects = logit.effects + dummies @ [logit.estimates.values[extra.name] for extra in extras]
        derived = {"effect": dict(zip(banks, effects, strict=True)).get(str(data.own), effects.mean())}
        derived |= {f"step{j + 1}": (own[0] - own[1])[classes == j].mean() for j in np.unique(classes)}
        model = cls(**derived | logit.estimates.values | dict(given))
        found = logit.estimates
        names = tuple(name for name in model.values if name not in given and name not in found.standard_errors)
        estimates = Estimates(found.values | model.values, found.standard_errors, found.converged, derived=names)
        months, mine, theirs = data.lagged(1)
        expected = (
            model.chances(cls._regressors(mine, theirs) @ model._part("gamma") + model.values["effect"]) @ model.steps
        )
        observed = MonthlySeries(months, mine[0])
        return PassThroughFit(model, estimates, logit.log_likelihood, observed, mine[1] + expected, (*extras, SPREAD))


class FineStepwise(Stepwise):
    EDGES = (5, 10, 15, 20, 25)
    PARAMETERS = _parameters(EDGES)
