"""G2++ and Hull-White: one or two Gaussian factors around today's curve (Luetke Schelhowe 2009, 2.18)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from xlnmd.market.curve import Compounding, Curve
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats, Ints, Singles
from xlnmd.numerics.compiler import kernel
from xlnmd.numerics.elementary import mend, near_exp, times_exp
from xlnmd.numerics.sampling import PathShape
from xlnmd.numerics.threads import Scratch
from xlnmd.rates.model import MONTH, TELLING_TENORS, Drift, Paths

# The closed forms of the model's integrals cancel badly at slow mean reversion. This Gauss-Legendre rule on
# [0, 1], bunched towards 0 for fast mean reversion, is exact to rounding at every speed.
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_NODES, _WEIGHTS = ((_ROOTS + 1) / 2) ** 3, 1.5 * ((_ROOTS + 1) / 2) ** 2 * _WEIGHTS


@dataclass(frozen=True, eq=False)
class Gaussian:
    """The short rate is a shift plus the sum of factors dx = -speed x dt + dW, which start at zero."""

    speeds: Floats
    diffusion: Floats  # covariance of dW per year
    premiums: Floats  # what the real world adds to each factor's drift

    @property
    def factors(self) -> int:
        return len(self.speeds)

    def loadings(self, terms: Floats | float) -> Floats:
        """(1 - exp(-speed term)) / speed: how far a log bond price falls with each factor [..., factors]."""
        terms = np.asarray(terms)[..., None]
        return terms * exprel(-self.speeds * terms)

    def covariance(self, years: Floats | float) -> Floats:
        """Of the factors after that time [..., factors, factors]."""
        years = np.asarray(years)[..., None, None]
        return self.diffusion * years * exprel(-np.add.outer(self.speeds, self.speeds) * years)

    def yield_offsets(self, tenors: Floats) -> Floats:
        """Term premium less convexity: the mean zero rate over the mean short rate, with no shift."""
        loadings = self.loadings(np.outer(tenors, _NODES))
        return -(loadings @ self.premiums + 0.5 * ((loadings @ self.diffusion) * loadings).sum(-1)) @ _WEIGHTS

    def volatility(self, tenors: Floats) -> Floats:
        weights = self.loadings(tenors) / tenors[:, None]
        return np.sqrt(((weights @ self.covariance(MONTH)) * weights).sum(1) / MONTH)

    def curve(self, today: Curve, time: float, states: Floats) -> Curve:
        """Bond prices at a later time for factors [scenarios, factors] (Luetke Schelhowe 2009, 2.31)."""
        return _ModelCurve(self, today, time, states + self._forward_drift(time), self.covariance(time))

    def _forward_drift(self, time: float) -> Floats:
        """The covariance of each factor with the integral of the short rate up to that time."""
        decay = np.exp(-np.outer(time * _NODES, self.speeds))
        return time * _WEIGHTS @ (decay * (self.loadings(time * _NODES) @ self.diffusion))

    def _monthly_step(self) -> tuple[Floats, Floats]:
        """Decay and lower-triangular noise of the exact step. It holds at a correlation of +-1 too."""
        covariance = self.covariance(MONTH)
        noise = np.zeros_like(covariance)
        if covariance[0, 0] > 0:
            noise[:, 0] = covariance[:, 0] / np.sqrt(covariance[0, 0])
        if self.factors == 2:
            noise[1, 1] = np.sqrt(max(covariance[1, 1] - noise[1, 0] ** 2, 0.0))
        return np.exp(-self.speeds * MONTH), noise

    def shape(self, months: int) -> PathShape:
        decay, noise = self._monthly_step()
        rates = self.loadings(TELLING_TENORS) / TELLING_TENORS[:, None]
        return PathShape((rates * decay ** np.arange(months)[:, None, None]) @ noise)

    def scenarios(self, today: Curve, normals: Singles, drift: Drift) -> Scenarios:
        decay, noise = self._monthly_step()
        states = [np.zeros((normals.shape[-1], self.factors))]
        for draws in normals:
            states.append(states[-1] * decay + (noise @ draws).T)
        return self.scenarios_of(today, states, drift)

    def scenarios_of(self, today: Curve, states: Sequence[Floats], drift: Drift) -> Scenarios:
        """From each month's risk-neutral factors [scenarios, factors].

        The `forward` drift is the horizon's forward measure, under which mean performance is zero.
        """
        months, count = len(states) - 1, len(states[0])

        def curves(time: float, factors: Floats) -> Curve:
            if drift is Drift.UNCHANGED:
                return _ModelCurve(self, today, 0.0, factors, self.covariance(0.0))
            if drift is Drift.ESTIMATED:
                return self.curve(today, time, factors + self.premiums * self.loadings(time))
            to_horizon = self.covariance(time) @ self.loadings(months / 12 - time)
            return self.curve(today, time, factors - self._forward_drift(time) - to_horizon)

        return Scenarios(today, tuple(curves(m / 12, factors) for m, factors in enumerate(states)), count)

    def rate_distribution(self, today: Curve, months: int, tenor: float, drift: Drift) -> tuple[float, float]:
        """The mean and standard deviation of a continuously compounded zero rate in these scenarios. It is normal."""
        centre = self.scenarios_of(today, [np.zeros((1, self.factors))] * (months + 1), drift).path[-1]
        weights = self.loadings(tenor) / tenor
        return centre.zero(np.array([tenor]))[0, 0], abs(float(weights @ self.covariance(months / 12) @ weights)) ** 0.5

    def starts(self, curves: Curve) -> None:
        return None

    def own_curve(self, today: Curve) -> Curve:
        return today

    def own_scenarios(self, scenarios: Scenarios) -> Scenarios:
        return scenarios

    def concerns(self, today: Curve, months: int) -> list[str]:
        return []

    def simulator(
        self, months: int, tenors: Floats, compounding: Compounding
    ) -> Callable[[Singles, Floats | None], Paths]:
        """Paths discount by rolling one-month bonds, which is exact for monthly flows.

        Under that measure the factors gain a deterministic drift. It follows from the condition that
        every discounted bond has today's price as its mean, and is kept in the convexity terms.
        """
        decay, noise = self._monthly_step()
        rolling, weights = self.loadings(MONTH), self.loadings(tenors)
        both, month = np.vstack([rolling, weights]), np.arange(months + 1)
        covariances, lags = self.covariance(month.astype(float) * MONTH), np.subtract.outer(month, month)
        fading = (decay ** month[:, None])[lags] * (lags > 0)[..., None]
        with_sums = np.einsum("mkf,kf->mf", fading, covariances @ rolling)  # of the factors with their past sum
        convexities = 0.5 * np.einsum("tf,mfg,tg->tm", both, covariances, both) + both @ with_sums.T
        missing = (0, 2 - self.factors)  # Hull-White runs as G2++ with a second factor that stays at zero
        spans = np.insert(tenors, 0, 1)[:, None]
        padded = np.pad(np.column_stack([1 - decay, noise]), missing), np.pad(both / spans, ((0, 0), missing))
        step, lines, offsets = (np.ascontiguousarray(part, np.float32) for part in (*padded, convexities / spans))
        scratch, annual = Scratch(np.float32), compounding is Compounding.ANNUAL

        def simulate(normals: Singles, _: Floats | None = None) -> Paths:
            block = scratch.shaped(1 + len(tenors), months + 1, normals.shape[-1])
            _simulate(normals, step, lines, offsets, annual, block)
            return Paths(block[0], block[1:])

        return simulate


@dataclass(frozen=True, eq=False)
class _ModelCurve(Curve):
    """Today's forward curve from `time`, moved by factors whose mean is zero under that time's measure."""

    model: Gaussian
    today: Curve
    time: float
    factors: Floats
    covariance: Floats

    def log_discount(self, times: Floats) -> Floats:
        loadings = self.model.loadings(times)
        forward = self.today.log_discount(self.time + times) - self.today.log_discount(np.array([self.time]))
        logs = forward - 0.5 * ((loadings @ self.covariance) * loadings).sum(1)
        for factor, loading in zip(self.factors.T, loadings.T, strict=True):
            logs = logs - np.outer(factor, loading)
        return logs

    def take(self, scenarios: Ints) -> Curve:
        return _ModelCurve(self.model, self.today, self.time, self.factors[scenarios], self.covariance)


@kernel
def _simulate(normals: Singles, step: Singles, lines: Singles, offsets: Singles, annual: bool, out: Singles) -> None:
    """`step` holds the factors' reversion and noise. Lines [deflator and tenors, factors] and offsets give the rest."""
    months, factors, paths = normals.shape
    x, y, logs = np.zeros(paths, np.float32), np.zeros(paths, np.float32), np.zeros(paths, np.float32)
    pull_x, xx, pull_y, yx, yy = step[0, 0], step[0, 1], step[1, 0], step[1, 1], step[1, 2]
    roll_x, roll_y = lines[0, 0], lines[0, 1]
    for j in range(paths):
        out[0, 0, j] = 1
    ones = out[0, 0]
    for month in range(months + 1):
        if month:
            first, second, offset = normals[month - 1, 0], normals[month - 1, factors - 1], offsets[0, month - 1]
            for j in range(paths):
                logs[j] = -offset - roll_x * x[j] - roll_y * y[j]
                x[j] += xx * first[j] - pull_x * x[j]
                y[j] += yx * first[j] + yy * second[j] - pull_y * y[j]
            times_exp(out[0, month - 1], logs, out[0, month])
        for tenor in range(1, len(lines)):
            row, offset, on_x, on_y = out[tenor, month], offsets[tenor, month], lines[tenor, 0], lines[tenor, 1]
            signs = np.int32(0)
            for j in range(paths):
                row[j] = logs[j] = offset + on_x * x[j] + on_y * y[j]
                if annual:
                    row[j], signs = near_exp(logs[j], signs)
            mend(signs, logs, ones, row)
