"""Each product's history and its calibrated models."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from xlnmd.analyses.settings import Settings
from xlnmd.deposits import PASS_THROUGH_MODELS, error_correction, preparation
from xlnmd.deposits.model import RESIDUAL, PassThrough, PassThroughFit
from xlnmd.deposits.observations import NO_SERIES, Observations
from xlnmd.deposits.product import Behaviour, Product
from xlnmd.deposits.volumes import CONSTANT, VOLUME_MODELS
from xlnmd.market.dates import month_number
from xlnmd.market.history import CurveHistory, MonthlySeries, RateHistory
from xlnmd.numerics.estimation import Estimates, Values


@dataclass(frozen=True)
class ProductHistory:
    rates: Mapping[str, RateHistory]  # by bank
    volumes: RateHistory  # the bank's own
    groups: Mapping[str, str]
    own: str | None  # the bank's name among them; None if we are taken to be their average

    def customer(self, last: np.datetime64, first: np.datetime64 | None = None) -> MonthlySeries:
        return self.of_banks({bank: rates.monthly(last, first) for bank, rates in self.rates.items()})

    def of_banks(self, banks: Mapping[str, MonthlySeries]) -> MonthlySeries:
        return preparation.average_of(banks) if self.own is None else banks.get(self.own, NO_SERIES)


@dataclass(frozen=True, eq=False)
class ProductModels:
    """A `form` is the name of a pass-through model; by default, the product's own."""

    settings: Settings
    past: CurveHistory
    window: CurveHistory
    products: Mapping[str, Product]
    histories: Mapping[str, ProductHistory]
    parameters: Mapping[tuple[str, str], Values]  # by product and form; those of its volume have the form ""
    begin: Callable[[str], object]
    _data: dict[str, Observations] = field(default_factory=dict, init=False)
    _fits: dict[tuple[str, str], PassThroughFit] = field(default_factory=dict, init=False)

    @cached_property
    def _market(self) -> Callable[[float], MonthlySeries]:
        return cache(self.window.reference_rate)

    def observed(self, name: str) -> dict[str, MonthlySeries]:
        """Each bank's rates, as far as an estimate may use them."""
        span = self.settings.history_to, self.settings.history_from
        return {bank: rates.monthly(*span) for bank, rates in self.histories[name].rates.items()}

    def data(self, name: str) -> Observations:
        if name not in self._data:
            history, banks, settings = self.histories[name], self.observed(name), self.settings
            if settings.fill_gaps == "yes":
                others = [*banks.values(), *map(self._market, self.window.tenors)]
                banks = {bank: preparation.fill_gaps(series, others) for bank, series in banks.items()}
            volume = history.volumes.monthly(settings.history_to, settings.history_from)
            panel, reference = banks if len(banks) > 1 else {}, self.products[name].reference.years
            self._data[name] = Observations(
                history.of_banks(banks), self._market, reference, volume, panel, history.groups, history.own
            )
        return self._data[name]

    def form(self, name: str, form: str = "") -> type[PassThrough]:
        return PASS_THROUGH_MODELS[form or self.products[name].form]

    def given(self, name: str, form: str = "") -> Values:
        return self.parameters.get((name, form or self.products[name].form), {})

    def needs(self, name: str, form: str = "") -> list[str]:
        kind, noisy = self.form(name, form), self.products[name].residuals == "yes"
        return [p.name for p in kind.PARAMETERS if p.default is None] + [RESIDUAL.name] * (noisy and kind.HAS_SIGMA)

    def is_given(self, name: str) -> bool:
        return set(self.needs(name)) <= set(self.given(name))

    @cached_property
    def joint(self) -> dict[str, Observations]:
        """The products that are estimated together."""
        names = [name for name, product in self.products.items() if product.form == "ECM" and not self.is_given(name)]
        return (
            {name: self.data(name) for name in names}
            if self.settings.joint_estimation == "yes" and len(names) > 1
            else {}
        )

    def fit(self, name: str, form: str = "") -> PassThroughFit:
        form = form or self.products[name].form
        if (name, form) not in self._fits:
            self.begin(f"Calibrating {name}")
            if form == "ECM" and name in self.joint:
                fits = error_correction.fit_jointly(self.joint, {other: self.given(other) for other in self.joint})
                self._fits.update({(other, form): fit for other, fit in fits.items()})
            else:
                self._fits[name, form] = self.form(name, form).fit(self.data(name), self.given(name, form))
        return self._fits[name, form]

    def _rate_estimates(self, name: str) -> Estimates:
        given = self.given(name)
        found = Estimates(self.form(name)(**given).values) if self.is_given(name) else self.fit(name).estimates
        if RESIDUAL.name not in self.needs(name):
            return found
        sigma = given[RESIDUAL.name] if RESIDUAL.name in given else self.fit(name).sigma
        return found | Estimates({RESIDUAL.name: sigma}, derived=(RESIDUAL.name,) * (RESIDUAL.name not in given))

    def volume_needs(self, name: str) -> list[str]:
        """The parameters of its volume model that are not given."""
        model, given = VOLUME_MODELS.get(self.products[name].volume_model), self.parameters.get((name, ""), {})
        return [parameter.name for parameter in model.parameters if parameter.name not in given] if model else []

    def volume_estimates(self, name: str) -> Estimates:
        model, given = VOLUME_MODELS.get(self.products[name].volume_model), self.parameters.get((name, ""), {})
        used = (
            {parameter.name: given[parameter.name] for parameter in model.parameters if parameter.name in given}
            if model
            else {}
        )
        return model.fit(self.data(name), used) if model and self.volume_needs(name) else Estimates(used)

    def estimates(self, name: str) -> Estimates:
        return self._rate_estimates(name) | self.volume_estimates(name)

    def concerns(self, name: str) -> list[str]:
        explosive = self.form(name)(**self._rate_estimates(name).values).is_explosive()
        return [*self.estimates(name).concerns(), *["its rate is explosive"] * explosive]

    @cached_property
    def _market_to_date(self) -> Callable[[float], MonthlySeries]:
        """With today's rate of any tenor, even if today's curve has a gap there."""
        month, today = month_number(self.past.dates[-1]), self.past.curve(-1)

        def market(tenor: float) -> MonthlySeries:
            earlier = self.past.reference_rate(tenor).until(int(month) - 1)
            now = self.settings.compounding.from_continuous(today.zero(np.array([tenor])))
            return MonthlySeries(np.append(earlier.months, month), np.append(earlier.values, now))

        return cache(market)

    def behaviour(self, product: Product) -> Behaviour:
        """The product's other terms may differ from those it was estimated with."""
        values = self._rate_estimates(product.name).values
        return self.behaviour_with(product, "", values, values.get(RESIDUAL.name, 0.0))

    def behaviour_with(self, product: Product, form: str, values: Values, sigma: float) -> Behaviour:
        name, volume = product.name, None
        if product.volume_model != CONSTANT:
            volume = VOLUME_MODELS[product.volume_model].rule(self.volume_estimates(name).values, 1200)
        customer = self.histories[name].customer(self.settings.valuation_date)
        data = Observations(customer, self._market_to_date, product.reference.years)
        month = int(month_number(self.past.dates[-1]))
        return Behaviour(product, self.form(name, form)(**values), data, month, sigma, volume)
