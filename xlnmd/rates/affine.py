"""An affine model at work: its curves, scenarios and paths, shifted to today's curve or on its own."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlnmd.errors import refusal
from xlnmd.market.curve import Compounding, Curve
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats, Ints, Singles
from xlnmd.numerics.sampling import PathShape
from xlnmd.numerics.threads import Scratch
from xlnmd.rates import affine_paths
from xlnmd.rates.affine_equations import Dynamics, Step, bond_terms, monthly_step
from xlnmd.rates.model import MONTH, TELLING_TENORS, Drift, Paths

_GRID = np.arange(48 * 210 + 1) / 48  # a projection and a tenor may each be 100 years
_SHOCK_TENORS = np.arange(1.0, 11.0)
_WATCHED_TENORS = np.array([MONTH, *_SHOCK_TENORS])
_EXPLOSIVE = 0.5  # a short rate


@dataclass(frozen=True, eq=False)
class Affine:
    constant: float
    weights: Floats
    pricing: Dynamics
    real: Dynamics
    state: Floats  # today's
    shifted: bool = True
    exact: bool = False  # square-root factors are drawn from their exact law
    _shapes: dict[int, PathShape] = field(default_factory=dict, repr=False)

    @property
    def roots(self) -> int:
        return len(self.pricing.variances) - 1

    @cached_property
    def _step(self) -> Step:
        return monthly_step(self.pricing)

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicSpline

        terms = bond_terms(self.constant, self.weights, self.pricing, _GRID, 96)
        sound = np.logical_and.accumulate((np.abs(terms) < 1e6).all(axis=1))
        return CubicSpline(_GRID[sound], terms[sound], extrapolate=False)

    def terms(self, times: Floats) -> Floats:
        """[times, A and B] in log P = A - B @ y (Krombach 2011, 4.5)."""
        terms = self._spline(times)
        if np.isnan(terms).any():
            raise refusal(
                f"The rate model explodes: it has no bond price beyond {self._spline.x[-1]:.0f} years. "
                "Choose another Rate model, or correct its values in Parameters."
            )
        return terms

    def log_prices(self, times: Floats, states: Floats) -> Floats:
        terms = self.terms(times)
        return terms[:, 0] - states @ terms[:, 1:].T

    def _rates(self, tenors: Floats) -> Floats:
        """[tenors, constant and factors] of zero rates."""
        return self.terms(tenors) * np.insert(np.ones(len(self.state)), 0, -1) / tenors[:, None]

    def volatility(self, tenors: Floats) -> Floats:
        weights = self._rates(tenors)[:, 1:]
        return np.sqrt(((weights @ monthly_step(self.real).covariance(self.state)) * weights).sum(1) / MONTH)

    def shape(self, months: int) -> PathShape:
        if months not in self._shapes:
            covariance = self._step.covariance(self.state)
            responses = [np.linalg.cholesky(covariance + 1e-12 * np.diag(covariance.diagonal() + 1e-12))]
            for _ in range(months - 1):
                responses.append(self._step.transition @ responses[-1])
            self._shapes[months] = PathShape(self._rates(TELLING_TENORS)[:, 1:] @ np.array(responses))
        return self._shapes[months]

    def scenarios(self, today: Curve, normals: Singles, drift: Drift) -> Scenarios:
        """The `forward` drift is the horizon's forward measure, under which mean performance is zero."""
        months, factors, count = normals.shape
        mean, states = self.state, np.tile(self.state, (count, 1))
        state, work = affine_paths.padded(states.T, 3, count), np.empty((affine_paths.WORK_ROWS, count), np.float32)
        path = [self._curve(today, 0.0, states)]
        for month, draws in enumerate(np.ascontiguousarray(normals), 1):
            step = monthly_step(self.real) if drift is Drift.ESTIMATED else self._step
            if drift is Drift.FORWARD:
                tilt = step.noise @ self.terms(np.array([(months - month + 0.5) * MONTH]))[0, 1:]
                slopes = np.pad(tilt[1:].T, ((0, 0), (0, len(mean) - self.roots)))
                step = Step(step.drift - tilt[0], step.transition - slopes, step.noise)
            affine_paths.advance(affine_paths.Law.of(step, self.exact), draws, state, work)
            mean, states = step.drift + step.transition @ mean, state[:factors].T.astype(float, order="C")
            if drift is Drift.UNCHANGED:
                path.append(self._curve(today, 0.0, states - mean + self.state))
            else:
                path.append(self._curve(today, month * MONTH, states))
        return Scenarios(today, tuple(path), count)

    def _curve(self, today: Curve | None, time: float, states: Floats) -> Curve:
        return _ModelCurve(self, today, time, states)

    def starts(self, curves: Curve) -> Floats | None:
        if not isinstance(curves, _ModelCurve) or not self.roots:
            return None
        return np.where(np.arange(len(self.state)) < self.roots, curves.states.clip(min=0), curves.states)

    def own_curve(self, today: Curve) -> Curve:
        return today if self.shifted else self._curve(None, 0.0, self.state)

    def own_scenarios(self, scenarios: Scenarios) -> Scenarios:
        """Without the shift, a move of the curve becomes the move of the factors that comes closest to it."""
        if self.shifted:
            return scenarios
        before, weights = scenarios.today.zero(_SHOCK_TENORS), self._rates(_SHOCK_TENORS)[:, 1:]

        def own(curves: Curve) -> Curve:
            if isinstance(curves, _ModelCurve):
                return replace(curves, today=None)
            targets = curves.zero(_SHOCK_TENORS) - before + weights @ self.state
            return self._curve(None, 0.0, closest_states(weights, targets, self.roots))

        return replace(scenarios, today=self.own_curve(scenarios.today), path=tuple(map(own, scenarios.path)))

    def simulator(
        self, months: int, tenors: Floats, compounding: Compounding
    ) -> Callable[[Singles, Floats | None], Paths]:
        times, scratch = np.linspace(0, months * MONTH, months + 1), Scratch(np.float32)
        lines = np.vstack([np.insert(self.weights, 0, self.constant), self._rates(tenors)])
        rates, law = affine_paths.padded(lines, len(lines), 4), affine_paths.Law.of(self._step, self.exact)
        forwards = np.array([(self.terms(times) - self.terms(times + span)) / span for span in (MONTH, *tenors)])
        level, slopes = forwards[..., 0], np.ascontiguousarray(forwards[..., 1:])

        def simulate(normals: Singles, start: Floats | None = None) -> Paths:
            block = scratch.shaped(len(rates), months + 1, normals.shape[-1])
            start, annual = self.state if start is None else start, compounding is Compounding.ANNUAL
            affine_paths.simulate(law, normals, start, rates, level - slopes @ start, annual, block)
            return Paths(block[0], block[1:])

        return simulate

    def concerns(self, today: Curve, months: int) -> list[str]:
        roots = range(self.roots)
        breached = [str(i + 1) for i in roots if 2 * self.pricing.drift[i] < self.pricing.variances[1 + i, i]]
        found = [f"factor {' and '.join(breached)} breaches the Feller condition, so it can reach zero"] * bool(
            breached
        )
        if not self.shifted and self.roots == len(self.state) and today.zero(_WATCHED_TENORS).min() < 0:
            lowest = f"its short rate cannot fall below {self.constant:.2%}"
            found.append(f"today's curve has negative rates, and without the Curve shift {lowest}")
        mean, covariance, step = self.state, 0 * self.pricing.speeds, self._step
        with np.errstate(all="ignore"):
            for _ in range(months):
                covariance = step.transition @ covariance @ step.transition.T + step.covariance(mean)
                mean = step.drift + step.transition @ mean
            reach = abs(self.constant + self.weights @ mean) + 3 * np.sqrt(self.weights @ covariance @ self.weights)
        if not reach < _EXPLOSIVE:
            found.append(f"its paths explode: the short rate can pass {_EXPLOSIVE:.0%} within the projection")
        return found


def closest_states(weights: Floats, targets: Floats, roots: int) -> Floats:
    """The least-squares states [rows, factors] for targets [rows, tenors], with the first `roots` not negative."""
    from scipy.optimize import lsq_linear

    states = np.linalg.lstsq(weights, targets.T)[0].T
    lower = np.where(np.arange(weights.shape[1]) < roots, 0, -np.inf)
    for row in np.flatnonzero((states < lower).any(axis=1)):
        states[row] = lsq_linear(1e4 * weights, 1e4 * targets[row], (lower, np.inf), method="bvls").x
    return np.ascontiguousarray(states)


@dataclass(frozen=True, eq=False)
class _ModelCurve(Curve):
    """The curve that some states imply at `time`, plus the shift that fits `today`, if there is one."""

    model: Affine
    today: Curve | None
    time: float
    states: Floats

    def log_discount(self, times: Floats) -> Floats:
        logs = self.model.log_prices(times, self.states)
        if self.today is None:
            return logs
        ends = np.insert(times, 0, 0) + self.time
        shift = self.today.log_discount(ends) - self.model.log_prices(ends, self.model.state)
        return logs + shift[1:] - shift[0]

    def take(self, scenarios: Ints) -> Curve:
        return replace(self, states=self.states[scenarios])
