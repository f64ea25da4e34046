"""A variable-rate product: its terms, and its behaviour once a model is calibrated to it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlnmd.deposits.model import PassThrough, call_step, compiled_step
from xlnmd.market.history import MonthlySeries
from xlnmd.market.tenor import Tenor
from xlnmd.numerics import Floats
from xlnmd.numerics.compiler import kernel


@dataclass(frozen=True)
class Product:
    name: str
    form: str  # the name of its pass-through model
    reference: Tenor
    floor: float = -np.inf
    cap: float = np.inf
    cost: float = 0.0  # of servicing, per year and unit of volume
    category: str = ""  # this and the rest serve the supervisory approaches; NaN is estimated
    stable_share: float = np.nan
    pass_through: float = np.nan
    core_years: float = np.inf


@dataclass(frozen=True)
class Behaviour:
    """A product's customer rate from the valuation month on."""

    product: Product
    model: PassThrough
    customer: MonthlySeries  # the history of its rate
    market: MonthlySeries  # the history of its reference rate, which includes the valuation month
    month: int  # the valuation month

    @cached_property
    def rule(self) -> tuple[int, Floats]:
        """The address of the model's step and its coefficients, as `call_step` takes them."""
        values = [getattr(self.model, parameter.name) for parameter in self.model.PARAMETERS]
        coefficients = np.array([self.product.floor, self.product.cap, *values], dtype=float)
        return compiled_step(self.model.step).address, coefficients

    def start(self, rate: float) -> Floats:
        return self.model.start(rate, self.customer, self.market, self.month)

    def follow(self, rate: float, market: Floats) -> tuple[Floats, Floats]:
        """Customer rates along market rates [months from 1, paths], and the last state [variables, paths]."""
        state = np.repeat(self.start(rate)[:, None], market.shape[1], axis=1)
        rates = np.empty(market.shape)
        _follow(*self.rule, state, np.ascontiguousarray(market), rates)
        return rates, state


@kernel
def _follow(step: int, coefficients: Floats, state: Floats, market: Floats, rates: Floats) -> None:
    months, paths = market.shape
    for month in range(months):
        call_step(step, coefficients, state, market[month], paths)
        for j in range(paths):
            rates[month, j] = state[0, j]
