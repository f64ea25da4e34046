"""The parameters of G2++ and Hull-White, and their estimation from the curve history by Kalman filter.

The history is read as the model with a constant shift, `level`, and constant market prices of risk. Its
dynamics carry over to the model that is fitted exactly to today's curve.
"""

from dataclasses import dataclass

import numpy as np

from xlnmd.market.history import CurveHistory
from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Parameter, Values
from xlnmd.numerics.kalman import StateSpace
from xlnmd.numerics.threads import Progress
from xlnmd.rates import history_fit
from xlnmd.rates.gaussian import Gaussian
from xlnmd.rates.model import MONTH, Drift, RateFit, Setup

_STATIONARY = 1000.0  # years after which the factors count as stationary; finite, as a speed may be zero


def _factor(speed: str, volatility: str, premium: str, which: str) -> tuple[Parameter, ...]:
    return (
        Parameter(speed, f"Mean reversion{which}, per year", 0.0, 10.0, smallest=1e-4),
        Parameter(volatility, f"Volatility{which}", 0.0, 0.2, smallest=1e-5),
        Parameter(premium, f"Market price of risk{which}", -5.0, 5.0),
    )


_CORRELATION = Parameter("rho", "Correlation of the factors", -1.0, 1.0)
_LEVEL = Parameter("level", "Mean short rate in the history", -0.1, 0.3, scale=0.1)


@dataclass(frozen=True)
class GaussianFamily:
    factors: tuple[tuple[Parameter, ...], ...]  # each factor's speed, volatility and market price of risk
    start_speeds: tuple[tuple[float, ...], ...]

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        speeds, volatilities, premiums = zip(*self.factors, strict=True)
        correlation = (_CORRELATION,) if len(self.factors) == 2 else ()
        return (*speeds, *volatilities, *correlation, *premiums, _LEVEL)

    @property
    def fewest_tenors(self) -> int:
        return len(self.factors) + 1

    def needs(self, drift: Drift) -> tuple[str, ...]:
        unused = [_LEVEL, *(factor[2] for factor in self.factors if drift is not Drift.ESTIMATED)]
        return tuple(p.name for p in self.parameters if p not in unused)

    def build(self, values: Values, setup: Setup | None = None) -> Gaussian:
        speeds, volatilities, prices = np.array([[values.get(p.name, 0.0) for p in f] for f in self.factors]).T
        diffusion = np.outer(volatilities, volatilities)
        diffusion *= np.where(np.eye(len(speeds)), 1.0, values.get("rho", 0.0))
        return Gaussian(np.ascontiguousarray(speeds), diffusion, prices * volatilities)

    def state_space(self, values: Values, tenors: Floats) -> StateSpace:
        model = self.build(values)
        return StateSpace(
            intercept=values["level"] + model.yield_offsets(tenors),
            loadings=model.loadings(tenors) / tenors[:, None],
            error_variance=history_fit.error_variances(values, tenors),
            drift=np.zeros(model.factors),
            transition=np.diag(np.exp(-model.speeds * MONTH)),
            noise=model.covariance(MONTH)[None],
            start=np.zeros(model.factors),
            start_covariance=model.covariance(_STATIONARY),
        )

    def fit(
        self, history: CurveHistory, given: Values, by_tenor: bool = False, progress: Progress | None = None
    ) -> RateFit:
        level = float(np.nanmean(history.monthly().values))
        starts = [self.start(speeds, level) for speeds in self.start_speeds]
        return history_fit.fit_history(self.state_space, self.parameters, starts, history, given, by_tenor, progress)

    def start(self, speeds: tuple[float, ...], level: float) -> Values:
        start = {"rho": -0.5, "level": level}
        for factor, speed in zip(self.factors, speeds, strict=True):
            start |= {p.name: value for p, value in zip(factor, (speed, 0.01, -0.1), strict=True)}
        return start


G2 = GaussianFamily(
    (_factor("a", "sigma", "lambda1", " of factor 1"), _factor("b", "eta", "lambda2", " of factor 2")),
    start_speeds=((0.03, 0.4), (0.1, 1.2), (0.4, 0.03)),
)
HULL_WHITE = GaussianFamily((_factor("a", "sigma", "lambda1", ""),), start_speeds=((0.03,), (0.3,)))
