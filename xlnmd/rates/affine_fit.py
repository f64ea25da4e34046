"""An affine form as a family of rate models: estimated by quasi-maximum likelihood, and started from today."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlnmd.errors import refusal
from xlnmd.market.history import CurveHistory
from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Parameter, Values
from xlnmd.numerics.kalman import StateSpace
from xlnmd.numerics.threads import Progress
from xlnmd.rates import history_fit
from xlnmd.rates.affine import Affine, closest_states
from xlnmd.rates.affine_equations import bond_terms, monthly_step, stationary
from xlnmd.rates.affine_forms import Form
from xlnmd.rates.model import Drift, RateFit, Setup

_STARTS_PER_FACTOR = 4
_TOLERATED = 0.001  # of the short rate, by which a filtered square-root factor may be negative
_SEED = 2011  # of the starts; the setting Seed must not move an estimate


@dataclass(frozen=True)
class AffineFamily:
    form: Form
    always_shifted: bool = False

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.form.parameters

    @property
    def fewest_tenors(self) -> int:
        return self.form.factors + 1

    def needs(self, drift: Drift) -> tuple[str, ...]:
        return tuple(p.name for p in self.parameters if drift is Drift.ESTIMATED or p.name not in self.form.real_world)

    def state_space(self, values: Values, tenors: Floats) -> StateSpace:
        constant, weights, pricing, real = self.form.canonical(values)
        terms, step = bond_terms(constant, weights, pricing, tenors, 12) / tenors[:, None], monthly_step(real)
        errors = history_fit.error_variances(values, tenors)
        return StateSpace(-terms[:, 0], terms[:, 1:].copy(), errors, *step, *stationary(step))

    def fit(
        self, history: CurveHistory, given: Values, by_tenor: bool = True, progress: Progress | None = None
    ) -> RateFit:
        random, rates = np.random.default_rng(_SEED), history.monthly().values
        starts = [self.form.start(rates, random) for _ in range(_STARTS_PER_FACTOR * self.form.factors)]
        fit = history_fit.fit_history(self.state_space, self.parameters, starts, history, given, True, progress)
        _, weights, pricing, _ = self.form.canonical(fit.estimates.values)
        roots = len(pricing.variances) - 1
        months = (fit.states[:, :roots] * np.abs(weights[:roots]) < -_TOLERATED).any(axis=1).sum()
        misfit = f"it cannot describe {months} months of the history, which would need a negative square-root factor"
        advice = "" if "delta0" in fit.estimates.values else " (CIR++ allows negative rates)"
        return replace(fit, misfits=(misfit + advice,)) if months else fit

    def build(self, values: Values, setup: Setup) -> Affine:
        canonical, state = self.form.canonical(values), self._todays_state(values, setup.past)
        roots = len(canonical.pricing.variances) - 1
        block = canonical.pricing.speeds[:roots, :roots]
        if setup.exact_roots and (block != np.diag(block.diagonal())).any():
            raise refusal(
                "Square-root factors that pull on each other have no exact law. Set the Square-root scheme to QE."
            )
        state[:roots] = state[:roots].clip(min=0)
        return Affine(*canonical, state, setup.shifted or self.always_shifted, setup.exact_roots)

    def _todays_state(self, values: Values, past: CurveHistory) -> Floats:
        """Filtered if the values say how, and else the closest to today's curve."""
        rates, space = history_fit.observed_rates(past).values, self.state_space(values, past.tenors)
        quoted = ~np.isnan(rates[-1])
        if not np.isfinite(space.intercept[quoted]).all():
            raise refusal(
                "The rate model explodes: it has no price for today's tenors. Correct its values in Parameters."
            )
        if set(self.needs(Drift.ESTIMATED)) <= set(values) and not np.isnan(space.error_variance[quoted]).any():
            state = space.filter(np.where(np.isnan(space.error_variance), np.nan, rates)).states[-1]
            if np.isfinite(state).all():
                return state.copy()
        targets = (rates[-1] - space.intercept)[None, quoted]
        return closest_states(space.loadings[quoted], targets, len(space.noise) - 1)[0]
