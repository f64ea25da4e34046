"""Supervisory scenarios: a shock for each term, the floor, and multipliers for what customers do."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from xlnmd.market.curve import Curve
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats, Ints
from xlnmd.risk import regulation
from xlnmd.risk.regulation import Sizes


@dataclass(frozen=True)
class Shock:
    name: str
    size: Callable[[Floats], Floats]  # added to the continuously compounded zero rate of each term
    prepayment: float = 1.0
    early_redemption: float = 1.0
    core: float = 1.0

    @property
    def short_end(self) -> float:
        return float(self.size(np.zeros(1))[0])


BASELINE = Shock("baseline", np.zeros_like)

# Weights of the parallel, short and long size; multipliers of prepayment, early redemption and the core share.
_SIX = {
    "parallel up": ((1, 0, 0), (0.8, 1.2, 0.8)),
    "parallel down": ((-1, 0, 0), (1.2, 0.8, 1.2)),
    "steepener": ((0, -0.65, 0.9), (0.8, 0.8, 1.2)),
    "flattener": ((0, 0.8, -0.6), (1.2, 1.2, 0.8)),
    "short up": ((0, 1, 0), (0.8, 1.2, 0.8)),
    "short down": ((0, -1, 0), (1.2, 0.8, 1.2)),
}
NAMES = tuple(_SIX)


def supervisory_shocks(sizes: Sizes) -> list[Shock]:
    def shape(weights: Sequence[float]) -> Callable[[Floats], Floats]:
        parallel, short, long = 1e-4 * np.multiply(weights, sizes)
        return lambda times: parallel + long + (short - long) * np.exp(-times / 4)

    return [Shock(name, shape(weights), *multipliers) for name, (weights, multipliers) in _SIX.items()]


@dataclass(frozen=True)
class Interpolated:
    """A user's shock: linear between its tenors and flat beyond them."""

    tenors: tuple[float, ...]
    sizes: tuple[float, ...]

    def __call__(self, times: Floats) -> Floats:
        return np.interp(times, self.tenors, self.sizes)


@dataclass(frozen=True, eq=False)
class FlooredCurve(Curve):
    """One curve under each shock. A rate that lies below the floor already is not lowered, nor lifted to it."""

    base: Curve
    shocks: Sequence[Shock]

    def log_discount(self, times: Floats) -> Floats:
        logs = self.base.log_discount(times)
        shocked = logs - times * np.array([shock.size(times) for shock in self.shocks])
        return np.minimum(shocked, np.maximum(logs, -times * regulation.floor(times)))

    def take(self, scenarios: Ints) -> Curve:
        return FlooredCurve(self.base, [self.shocks[i] for i in scenarios])


def scenarios(today: Curve, shocks: Sequence[Shock]) -> Scenarios:
    return Scenarios(today, (FlooredCurve(today, shocks),), len(shocks))
