"""A variable-rate product: its terms, and its behaviour once models are calibrated to it."""

from dataclasses import dataclass
from functools import cached_property
from zlib import crc32

import numpy as np

from xlnmd.deposits.model import PassThrough, call_step, compiled_step
from xlnmd.deposits.observations import Observations
from xlnmd.deposits.volumes import CONSTANT, VolumeRule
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
    category: str = ""  # this and the next three serve the supervisory approaches; NaN is estimated
    stable_share: float = np.nan
    pass_through: float = np.nan
    core_years: float = np.inf
    residuals: str = "no"  # whether they are simulated
    payment: int = 1  # months between a non-maturity position's coupons
    volume_model: str = CONSTANT


@dataclass(frozen=True)
class Behaviour:
    """A product's customer rate and volume from the valuation month on."""

    product: Product
    model: PassThrough
    data: Observations  # its market rates include the valuation month
    month: int  # the valuation month
    sigma: float = 0.0  # of the residuals
    volume: VolumeRule | None = None

    @cached_property
    def tenors(self) -> Floats:
        """Of the market rates that it takes. The last is the reference rate, which volumes follow."""
        tenors, reference = self.model.tenors(self.data.reference), self.data.reference
        return np.array([*tenors, *[reference] * (self.volume is not None and tenors[-1] != reference)])

    @cached_property
    def rule(self) -> tuple[int, Floats, int]:
        """The address of the model's step, its coefficients, and how many of the tenors it takes."""
        own = self.model.coefficients(self.product.residuals == "yes")
        coefficients = np.array([self.product.floor, self.product.cap, *own], dtype=float)
        return compiled_step(self.model.step).address, coefficients, len(self.model.tenors(self.data.reference))

    def noise(self, seed: list[int], shape: tuple[int, int]) -> Floats:
        """For a block of paths, if there is any. Products draw apart from each other."""
        if self.product.residuals != "yes":
            return np.empty((0, 0))
        return self.model.noise(np.random.default_rng([*seed, crc32(self.product.name.encode())]), shape, self.sigma)

    def follow(self, rate: float, market: Floats) -> tuple[Floats, Floats]:
        """Customer rates along market rates [months from 1, tenors, paths], and the last state [variables, paths].

        There is no noise here.
        """
        (step, coefficients, taken), (months, _, paths) = self.rule, market.shape
        state = np.repeat(self.model.start(rate, self.data, self.month)[:, None], paths, axis=1)
        rates, inputs = np.empty((months, paths)), np.zeros((months, taken + 1, paths))
        inputs[:, :taken] = market[:, :taken]
        _follow(step, coefficients, state, inputs, rates)
        return rates, state

    def replay(self, last: int) -> Floats:
        """The customer rate from its month up to `last`, given only the market rates that came."""
        first, months = self.data.customer.at(np.array([self.month]))[0], np.arange(self.month + 1, last + 1)
        market = np.transpose([self.data.market_in(months, tenor) for tenor in self.tenors])
        return np.insert(self.follow(first, market[..., None])[0], 0, first)


@kernel
def _follow(step: int, coefficients: Floats, state: Floats, market: Floats, rates: Floats) -> None:
    months, paths = rates.shape
    for month in range(months):
        call_step(step, coefficients, state, market[month], paths)
        for j in range(paths):
            rates[month, j] = state[0, j]
