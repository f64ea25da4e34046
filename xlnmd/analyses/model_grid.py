"""One unit of each product of each bank, under every chosen rate model and pass-through model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlnmd.analyses import gaps, risk
from xlnmd.analyses.inputs import Inputs
from xlnmd.book.positions import Book, Kind, Position
from xlnmd.deposits.model import RESIDUAL
from xlnmd.errors import InputError, refusal
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Estimates, Values
from xlnmd.numerics.sampling import standard_error
from xlnmd.rates.model import Drift, RateModel
from xlnmd.risk.measures import Reference, Yardstick
from xlnmd.valuation.monte_carlo import MonteCarlo
from xlnmd.valuation.variants import Variant, VariantPricer

HORIZON = 12  # months; this and the yardstick are Krombach's (2011), 4.23
YARDSTICK = Yardstick(0.99, Reference.MEAN)
_AT_ONCE = 24  # variants; it bounds the memory of the nested simulation
_OF_THE_BANK = "effect"  # a model with this parameter shares all others across a panel


class Holding(NamedTuple):
    product: str
    bank: str
    form: str


@dataclass(frozen=True)
class Cell:
    """Amounts are per unit of notional, and positive on both sides. A failure leaves them NaN."""

    model: str
    holding: Holding
    failure: str = ""
    doubtful: bool = False
    barwert: float = np.nan
    barwert_error: float = np.nan
    var: float = np.nan
    var_error: float = np.nan
    es: float = np.nan
    elasticities: Sequence[float] = ()


def _reason(error: Exception) -> str:
    return str(error).partition(". ")[0].rstrip(".")


@dataclass(frozen=True)
class Grid:
    inputs: Inputs

    @cached_property
    def shocks(self) -> tuple[int, ...]:
        return tuple(sorted({*self.inputs.settings.shocks, 200}))

    @cached_property
    def products(self) -> list[str]:
        return self.inputs.held_products or list(self.inputs.products)

    def own_bank(self, product: str) -> str:
        own = self.inputs.history[product].own
        return "(average)" if own is None else own

    def _unit(self, product: str, bank: str) -> Book:
        """Like the product's largest position. Another bank starts from its own last rate."""
        book, last = self.inputs.book, self.inputs.settings.valuation_date
        rows, history = np.flatnonzero(book.renews & (book.product == product)), self.inputs.history[product]
        unit = Book.of([Position(product, -1.0, Kind.NON_MATURITY, 1.0, product=product)])
        if len(rows):
            unit = replace(book.take(rows[[book.notional[rows].argmax()]]), notional=np.ones(1))
        if bank == self.own_bank(product) and len(rows):
            return unit
        rates = history.customer(last) if bank == self.own_bank(product) else history.rates[bank].monthly(last)
        if not len(rates.values):
            raise refusal("it has no rate in History up to the valuation date")
        return replace(unit, rate=rates.values[-1:])

    def _estimates(self, holding: Holding) -> tuple[Estimates, float]:
        """And the residuals' standard deviation. Parameters holds those of the own bank."""
        (product, bank, form), models = holding, self.inputs.models
        own, data, kind = bank == self.own_bank(product), models.data(product), models.form(product, form)
        given: Values = models.given(product, form) if own else {}
        if set(models.needs(product, form)) <= set(given):
            return Estimates(kind(**given).values), given.get(RESIDUAL.name, 0.0)
        data = data if own else replace(data, customer=data.panel[bank], own=bank)
        if reason := gaps.history_of(self.inputs, product, form, data):
            raise refusal(reason)
        if not own and _OF_THE_BANK in kind().values and not gaps.history_of(self.inputs, product, form):
            given = {k: v for k, v in models.fit(product, form).estimates.values.items() if k != _OF_THE_BANK}
        fit = models.fit(product, form) if own else kind.fit(data, given)
        return fit.estimates, given.get(RESIDUAL.name, fit.sigma)

    def _variant(self, holding: Holding) -> tuple[Variant, bool]:
        (product, bank, form), inputs = holding, self.inputs
        unit, (estimates, sigma) = self._unit(product, bank), self._estimates(holding)
        behaviour = inputs.models.behaviour_with(inputs.products[product], form, estimates.values, sigma)
        if bank != self.own_bank(product):
            customer = inputs.history[product].rates[bank].monthly(inputs.settings.valuation_date)
            behaviour = replace(behaviour, data=replace(behaviour.data, customer=customer))
        return (unit, behaviour), bool(estimates.concerns()) or behaviour.model.is_explosive()

    @cached_property
    def variants(self) -> dict[Holding, tuple[Variant, bool] | str]:
        """Each with whether its estimate is doubtful; or why there is none."""
        found: dict[Holding, tuple[Variant, bool] | str] = {}
        for product in self.products:
            progress = self.inputs.begin(f"Calibrating {product}")
            banks = list(dict.fromkeys([self.own_bank(product), *self.inputs.models.data(product).panel]))
            for done, bank in enumerate(banks):
                progress(done / len(banks))
                for holding in (Holding(product, bank, form) for form in self.inputs.settings.compared_forms):
                    try:
                        found[holding] = self._variant(holding)
                    except (InputError, np.linalg.LinAlgError) as error:
                        found[holding] = _reason(error)
        return found

    def rate_model(self, name: str) -> tuple[RateModel, list[str]]:
        """With the concerns about it."""
        inputs = self.inputs.with_rate_model(name)
        if problems := gaps.rate_model(inputs):
            raise refusal(problems[0].message)
        return inputs.rate_model(), inputs.rate_concerns()

    def pricer(self, model: RateModel) -> VariantPricer:
        inputs, settings = self.inputs, self.inputs.settings
        return VariantPricer(
            inputs.clock, inputs.today, MonteCarlo(model, settings.compounding, settings.projection_months)
        )

    def nested(self, model: RateModel, variants: Sequence[Variant]) -> tuple[Floats, Floats, Floats]:
        """VaR, its standard error, and ES of the value at the horizon, which excludes earlier flows (4.22-4.24)."""
        inputs = self.inputs.with_settings(scenarios=self.inputs.settings.study_scenarios)
        outer = risk.outer_sample(inputs)
        normals = outer.all_normals(model.shape(HORIZON))[..., : outer.paths]
        scenarios = replace(model.scenarios(inputs.today, normals, Drift.FORWARD), with_earlier_flows=False)
        values = self.pricer(model).value(variants, scenarios, risk.inner_sample(inputs))
        _, var, es = YARDSTICK.measure(values.mean)
        return var, YARDSTICK.standard_errors(values.mean, values.noise(), outer.size).var, es

    def _valued(self, model: RateModel, blanks: Sequence[tuple[Cell, Variant]]) -> Iterator[Cell]:
        """Together if it can; one that explodes must not take the others with it."""
        inputs, variants, shocks = self.inputs, [variant for _, variant in blanks], 1e-4 * np.array(self.shocks)
        try:
            scenarios, sample = Scenarios.shocks(inputs.today, [0, *shocks]), inputs.sample(inputs.settings.paths)
            with np.errstate(all="ignore"):
                values, nested = self.pricer(model).value(variants, scenarios, sample), self.nested(model, variants)
        except InputError as error:
            if len(blanks) == 1:
                yield replace(blanks[0][0], failure=_reason(error))
            for blank in blanks if len(blanks) > 1 else ():
                yield from self._valued(model, [blank])
            return
        errors = standard_error(values.noise(0))
        for (cell, (unit, _)), own, error_of_value, var, var_error, es in zip(
            blanks, values.mean, errors, *nested, strict=True
        ):
            elasticities = (1 - own[1:] / own[0]) / shocks
            figures = (own[0] * unit.sign[0], error_of_value, var, var_error, es, elasticities)
            yield Cell(cell.model, cell.holding, "", cell.doubtful, *figures)

    def under(self, name: str) -> tuple[list[Cell], list[str]]:
        """One rate model's cells, and the concerns about it."""
        try:
            model, concerns = self.rate_model(name)
        except (InputError, np.linalg.LinAlgError) as error:
            return [Cell(name, holding, _reason(error)) for holding in self.variants], []
        cells = {
            holding: Cell(name, holding, found) for holding, found in self.variants.items() if isinstance(found, str)
        }
        blanks = [
            (Cell(name, holding, doubtful=found[1] or bool(concerns)), found[0])
            for holding, found in self.variants.items()
            if not isinstance(found, str)
        ]
        progress = self.inputs.begin(f"Valuing under {name}")
        for first in range(0, len(blanks), _AT_ONCE):
            progress(first / len(blanks))
            cells |= {cell.holding: cell for cell in self._valued(model, blanks[first : first + _AT_ONCE])}
        return [cells[holding] for holding in self.variants], concerns
