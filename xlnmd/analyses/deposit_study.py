"""Every way to describe one product, each fitted to all of its history and to the part before a holdout."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlnmd.analyses import gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.book.positions import Book, Kind, Position
from xlnmd.deposits import PASS_THROUGH_MODELS, runoff
from xlnmd.deposits.elasticity import Elasticity, fit_elasticity
from xlnmd.deposits.model import PassThrough
from xlnmd.deposits.observations import Observations
from xlnmd.deposits.product import Behaviour
from xlnmd.deposits.replication import Market, Replication, replications
from xlnmd.market.dates import month_number
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats
from xlnmd.numerics.sampling import standard_error

ELASTICITY = "elasticity"
NEGATIVE_RATE = -0.01
_HOLDOUT, _LONG_RUN = 36, 120  # months


@dataclass(frozen=True)
class Description:
    """Rates are for each month of the study, from market rates alone and without the product's floor and cap."""

    fitted: Floats
    early: Floats  # the same, from a fit that ends before the holdout; NaN if there is none
    forecast: Floats  # of the holdout, from that fit and the last rate before it
    when_negative: float  # after ten years of market rates at NEGATIVE_RATE
    years: float  # the average repricing maturity
    remark: str = ""


class Study:
    def __init__(self, inputs: Inputs, name: str) -> None:
        self.inputs, self.name, self.product = inputs, name, inputs.products[name]
        self.data = inputs.models.data(name)
        self.months = self.data.customer.span()
        self.observed = self.data.customer.at(self.months)
        chosen = inputs.settings.holdout_from
        limit = self.months[-1] - _HOLDOUT if chosen is None else month_number(chosen) - 1
        self.split = int(self.data.customer.months[self.data.customer.months <= limit].max(initial=self.months[0]))
        self.early, self.held_out = self.data.until(self.split), self.months > self.split
        self.has_volume = not gaps.volumes_of(inputs, name)

    @cached_property
    def core_share(self) -> float:
        """Without volumes, all of it counts as core."""
        return min(runoff.core(self.data.volume)[-1] / self.data.volume.values[-1], 1.0) if self.has_volume else 1.0

    @cached_property
    def _market(self) -> Market:
        terms = sorted({max(round(tenor.months), 1) for tenor in self.inputs.settings.replication_tenors})
        data = (
            self.data if self.has_volume else replace(self.data, volume=self.data.volume.until(self.months[0] - 10**4))
        )
        return Market(data, self.months, terms, self.product.floor if np.isfinite(self.product.floor) else 0.0)

    @property
    def terms(self) -> list[int]:
        return list(self._market.terms)

    def _replications(self, last: int) -> dict[str, Replication | None]:
        cap = self.inputs.settings.replication_cap
        return replications(self._market, last, np.inf if cap is None else cap)

    @cached_property
    def replications(self) -> dict[str, Replication | None]:
        return self._replications(self.months[-1])

    @cached_property
    def elasticity(self) -> Elasticity | None:
        return fit_elasticity(self.data, self.inputs.window.tenors.tolist())

    def descriptions(self) -> dict[str, Description]:
        """Methods that lack data are left out."""
        found = {
            form: self._pass_through(form)
            for form in PASS_THROUGH_MODELS
            if not gaps.history_of(self.inputs, self.name, form)
        }
        nothing = np.full(len(self.months), np.nan)
        if rule := self.elasticity:
            earlier = (
                fit_elasticity(self.early, self.inputs.window.tenors.tolist()) if self._enough(self.early) else None
            )
            early, negative = (
                earlier.rates(self.data, self.months) if earlier else nothing,
                rule.rate_at(np.array(NEGATIVE_RATE)),
            )
            found[ELASTICITY] = Description(
                rule.rates(self.data, self.months), early, early, float(negative), rule.years(self.core_share)
            )
        before = self._replications(self.split)
        for method, mix in self.replications.items():
            if mix:
                early = other.rates if (other := before[method]) else nothing
                found[method] = Description(
                    mix.rates, early, early, max(NEGATIVE_RATE - mix.margin, mix.instruments.floor), mix.years
                )
        return found

    def _enough(self, data: Observations, form: str = "APTM") -> bool:
        return PASS_THROUGH_MODELS[form].usable_months(data) >= gaps.FEWEST_MONTHS and bool(
            np.ptp(data.customer.values)
        )

    def _behaviour(self, model: PassThrough, month: int) -> Behaviour:
        return Behaviour(replace(self.product, floor=-np.inf, cap=np.inf, residuals="no"), model, self.data, month)

    def _replay(self, model: PassThrough | None, first: int) -> Floats:
        path = np.full(len(self.months), np.nan)
        if model:
            path[self.months >= first] = self._behaviour(model, first).replay(self.months[-1])
        return np.where(np.abs(path) < 10, path, np.nan)

    def _pass_through(self, form: str) -> Description:
        models = self.inputs.models
        fit, first = models.fit(self.name, form), self.months[0]
        early = (
            models.form(self.name, form).fit(self.early, models.given(self.name, form)).model
            if self._enough(self.early, form)
            else None
        )
        behaviour, months = self._behaviour(fit.model, self.months[-1]), self.inputs.settings.projection_months
        level = np.array([self.data.market_in(self.months[-1:], tenor)[0] for tenor in behaviour.tenors])
        moves = np.broadcast_to(np.add.outer(level, [-0.01, 0.01]), (months - 1, len(level), 2))
        passed = np.diff(behaviour.follow(self.observed[-1], moves)[0])[:, 0] / 0.02
        negative = behaviour.follow(self.observed[-1], np.full((_LONG_RUN, len(level), 1), NEGATIVE_RATE))[0][-1, 0]
        concerns = [*fit.estimates.concerns(), *["its rate is explosive"] * fit.model.is_explosive()]
        paths = (
            self._replay(fit.model, max(first, fit.observed.months[0])),
            self._replay(early, max(first, fit.observed.months[0])),
        )
        years = (months - np.nan_to_num(passed).clip(0, 1).sum()) / 12
        return Description(*paths, self._replay(early, self.split), negative, years, "; ".join(concerns))

    @property
    def holdings(self) -> Book:
        book = self.inputs.book
        return book.take(np.flatnonzero(book.is_(Kind.NON_MATURITY) & (book.product == self.name)))

    def option_adjusted_spread(self) -> tuple[float, float, float, float]:
        """Value per unit, the same without floor and cap, the discount spread that makes the value 1, and the
        standard error of that spread."""
        from scipy.optimize import brentq

        inputs, held = self.inputs, self.holdings
        rate, sign = (
            (np.average(held.rate, weights=held.notional + 1e-12), held.sign[0])
            if len(held)
            else (self.observed[-1], -1.0)
        )

        def value(spread: float, source: Inputs = inputs) -> tuple[float, float]:
            unit = Book.of(
                [Position("", sign, Kind.NON_MATURITY, 1.0, rate, product=self.name, discount_spread=spread)]
            )
            pricer = source.pricer_of(unit, inputs.settings.projection_months)
            values = pricer.value(Scenarios.shocks(inputs.today), inputs.sample(min(inputs.settings.paths, 4096)))
            return sign * values.mean[0, 0], standard_error(values.noise(0))[0]

        (base, error), free = (
            value(0.0),
            inputs.with_products({self.name: replace(self.product, floor=-np.inf, cap=np.inf)}),
        )
        if not value(-0.2)[0] > 1 > value(0.3)[0]:
            return base, value(0.0, free)[0], np.nan, np.nan
        spread = brentq(lambda s: np.log(max(value(s)[0], 1e-9)), -0.2, 0.3, xtol=1e-8)
        return base, value(0.0, free)[0], spread, error / abs(value(spread + 1e-4)[0] - 1) * 1e-4
