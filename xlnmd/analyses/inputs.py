"""A workbook's checked data, and the calibrated models that all analyses share."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from hashlib import sha256
from typing import Any

import numpy as np

from xlnmd.analyses.products import ProductHistory, ProductModels
from xlnmd.analyses.settings import FloaterProjection, Settings
from xlnmd.analyses.steering_data import SteeringData
from xlnmd.book.legs import legs
from xlnmd.book.periods import Periods
from xlnmd.book.positions import Book
from xlnmd.book.schedule import Clock
from xlnmd.deposits.product import Behaviour, Product
from xlnmd.errors import InputError
from xlnmd.market.curve import ZeroCurve
from xlnmd.market.history import CurveHistory
from xlnmd.market.swaptions import Quotes
from xlnmd.numerics.estimation import Values
from xlnmd.numerics.sampling import Sample
from xlnmd.numerics.threads import Progress
from xlnmd.rates import RATE_MODELS
from xlnmd.rates.gaussian_fit import GaussianFamily
from xlnmd.rates.model import Drift, RateFamily, RateFit, RateModel, Setup
from xlnmd.rates.swaption_fit import SwaptionFit, fit_swaptions
from xlnmd.risk.shocks import Shock
from xlnmd.valuation.monte_carlo import MonteCarlo
from xlnmd.valuation.pricer import Pricer

Place = tuple[str | None, str | None]  # sheet and cell
Reporter = Callable[[str, float], None]  # told the task at hand and the share of it that is done


def silent(task: str, share: float) -> None:
    """The reporter for callers that show no progress."""


@dataclass(frozen=True, eq=False)
class Inputs:
    settings: Settings
    curves: CurveHistory
    book: Book
    products: Mapping[str, Product]
    history: Mapping[str, ProductHistory]  # by product
    parameters: Mapping[str, Values]  # the given ones, by rate model
    product_parameters: Mapping[tuple[str, str], Values]  # and by product and form
    steering: SteeringData
    own_shocks: tuple[Shock, ...] = ()
    swaptions: Quotes | None = None
    curves_place: Place = (None, None)
    places: Mapping[tuple[str, str], Place] = field(default_factory=dict)
    shown_settings: tuple[tuple[str, str], ...] = ()  # each setting's name and value, as a user types them
    warnings: tuple[str, ...] = ()
    reporter: Reporter = silent
    _rate_fits: dict[str, RateFit] = field(default_factory=dict, init=False)  # copies share these three
    _rate_models: dict[bool, RateModel] = field(default_factory=dict, init=False)
    _behaviours: dict[str, Behaviour] = field(default_factory=dict, init=False)

    def begin(self, task: str) -> Progress:
        self.reporter(task, 0.0)
        return partial(self.reporter, task)

    def place_of(self, name: str, product: str = "") -> Place:
        """The cell of a setting, or of a product's column; or where it would go."""
        return self.places.get((name, product), (None, None))

    def with_products(self, products: Mapping[str, Product]) -> "Inputs":
        """Other terms on the same estimates."""
        changed = copy(self)
        vars(changed).update(products=products, models=self.models, _behaviours={})
        vars(changed).pop("pricer", None)
        return changed

    def with_settings(self, **changes: Any) -> "Inputs":
        """Other settings on the same estimates, which they must not bear on."""
        changed = copy(self)
        vars(changed).update(settings=replace(self.settings, **changes), models=self.models)
        return changed

    def with_rate_model(self, name: str) -> "Inputs":
        return (
            self
            if name == self.settings.rate_model
            else replace(self, settings=replace(self.settings, rate_model=name))
        )

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the data and settings, as they were understood."""
        given = (self.shown_settings, self.products, self.parameters, self.product_parameters, self.own_shocks)
        digest = sha256(repr((given, self.steering, [(h.groups, h.own) for h in self.history.values()])).encode())
        series = [one for history in self.history.values() for one in (*history.rates.values(), history.volumes)]
        parts: list[Any] = [self.curves, self.book, *series, *filter(None, [self.swaptions])]
        for part in parts:
            for each in fields(part):
                plain = np.asarray(getattr(part, each.name))
                digest.update(repr(plain.tolist()).encode() if plain.dtype.kind in "OU" else plain.tobytes())
        return digest.hexdigest()[:12]

    @cached_property
    def past(self) -> CurveHistory:
        """The curves up to the valuation date; the last is today's."""
        return self.curves.between(self.curves.dates[0], self.settings.valuation_date)

    @cached_property
    def today(self) -> ZeroCurve:
        return self.past.curve(-1)

    @cached_property
    def window(self) -> CurveHistory:
        """The curves that estimates and historical scenarios may use."""
        return self.curves.between(self.settings.history_from, self.settings.history_to)

    def sample(self, paths: int, stream: int = 0) -> Sample:
        return Sample(paths, self.settings.seed, self.settings.sampling, stream)

    def given(self, model: str) -> Values:
        return self.parameters.get(model, {})

    @property
    def rate_family(self) -> RateFamily:
        return RATE_MODELS[self.settings.rate_model]

    @property
    def uses_swaptions(self) -> bool:
        return self.swaptions is not None and isinstance(self.rate_family, GaussianFamily)

    @cached_property
    def swaption_fit(self) -> SwaptionFit:
        assert self.swaptions and isinstance(self.rate_family, GaussianFamily)
        self.begin("Calibrating to swaptions")
        return fit_swaptions(self.rate_family, self.today, self.swaptions, self.given(self.settings.rate_model))

    def rate_model_is_given(self, drift: Drift = Drift.FORWARD) -> bool:
        """Whether it needs no history, because Parameters and the swaptions settle it."""
        implied = self.rate_family.needs(Drift.FORWARD) if self.uses_swaptions else ()
        return set(self.rate_family.needs(drift)) <= {*self.given(self.settings.rate_model), *implied}

    @cached_property
    def settled(self) -> Values:
        """The rate model's values that do not come from the history."""
        return {
            **self.given(self.settings.rate_model),
            **(self.swaption_fit.estimates.values if self.uses_swaptions else {}),
        }

    @property
    def rate_fit(self) -> RateFit:
        if (name := self.settings.rate_model) not in self._rate_fits:
            progress = self.begin(f"Calibrating {name}")
            self._rate_fits[name] = self.rate_family.fit(self.window, self.settled, False, progress)
        return self._rate_fits[name]

    def _build(self, name: str, values: Values) -> RateModel:
        setup = Setup(self.past, self.settings.curve_shift == "on", self.settings.square_root_scheme == "exact")
        return RATE_MODELS[name].build(values, setup)

    def rate_values(self, drift: Drift) -> Values:
        return self.settled if self.rate_model_is_given(drift) else self.rate_fit.estimates.values

    def rate_model(self, drift: Drift = Drift.FORWARD) -> RateModel:
        if (given := self.rate_model_is_given(drift)) not in self._rate_models:
            self._rate_models[given] = self._build(self.settings.rate_model, self.rate_values(drift))
        return self._rate_models[given]

    def concerns_about(self, name: str, values: Values) -> list[str]:
        """About the paths of a rate model with these values."""
        try:
            return self._build(name, values).concerns(self.today, self.settings.projection_months)
        except InputError as error:
            return [str(error).rstrip(".")]

    def rate_concerns(self, drift: Drift = Drift.FORWARD) -> list[str]:
        of_quotes = self.swaption_fit.estimates.concerns() if self.uses_swaptions else []
        of_history = [] if self.rate_model_is_given(drift) else self.rate_fit.concerns()
        return of_quotes + of_history + self.rate_model(drift).concerns(self.today, self.settings.projection_months)

    def rate_warnings(self, drift: Drift = Drift.FORWARD) -> list[str]:
        return _warnings(self.settings.rate_model, self.rate_concerns(drift))

    def shift_notes(self) -> list[str]:
        own, tenors = self.rate_model().own_curve(self.today), self.today.tenors
        note = (
            "The Curve shift is off, so products are valued on the model's own curve, which lies up to "
            f"{1e4 * np.abs(own.zero(tenors) - self.today.rates).max():.0f} basis points from today's."
        )
        return [] if own is self.today else [note]

    @cached_property
    def models(self) -> ProductModels:
        data = (self.past, self.window, self.products, self.history, self.product_parameters)
        return ProductModels(self.settings, *data, self.begin)

    def product_warnings(self, product: str) -> list[str]:
        return _warnings(product, self.models.concerns(product))

    def behaviour(self, name: str) -> Behaviour:
        return self.models.behaviour(self.products[name])

    @cached_property
    def held_products(self) -> list[str]:
        return self.book.products()

    @cached_property
    def pricer(self) -> Pricer:
        return self.pricer_of(self.book, self.settings.projection_months)

    def behaviours(self, book: Book) -> dict[str, Behaviour]:
        self._behaviours.update(
            {name: self.behaviour(name) for name in book.products() if name not in self._behaviours}
        )
        return self._behaviours

    @property
    def clock(self) -> Clock:
        return Clock(self.settings.valuation_date, self.settings.day_count)

    def pricer_of(self, book: Book, projection_months: int) -> Pricer:
        """A pricer for some of the book's positions, or for another projection length."""
        settings, monte_carlo = self.settings, None
        if book.renews.any():
            monte_carlo = MonteCarlo(self.rate_model(), settings.compounding, projection_months)
        forward = settings.floater_projection is FloaterProjection.FORWARD
        return Pricer(book, self.clock, self.today, forward, self.behaviours(book), monte_carlo)

    def periods_of(self, book: Book) -> Periods:
        costs = {name: product.cost for name, product in self.products.items()}
        return Periods.of(legs(book, self.clock, self.today, costs, self.settings.projection_months))

    def valuation_warnings(self) -> list[str]:
        """Concerns about the fits that the barwert rests on."""
        of_products = [warning for name in self.held_products for warning in self.product_warnings(name)]
        return self.rate_warnings() + self.shift_notes() + of_products if self.held_products else []


def _warnings(model: str, concerns: list[str]) -> list[str]:
    advice = (
        "Results that use this model are doubtful: check its data, choose another, or set its values in Parameters."
    )
    return [f"{model}: {'; '.join(concerns)}. {advice}"] if concerns else []
