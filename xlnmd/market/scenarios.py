"""Scenarios: monthly paths of curves to a horizon. A shock is a scenario whose horizon is today."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlnmd.market.curve import Curve, ShockedCurve
from xlnmd.numerics import Floats, Ints


@dataclass(frozen=True)
class Scenarios:
    """`path[m]` holds every scenario's curve after m months, with time counted from that month."""

    today: Curve
    path: tuple[Curve, ...]
    count: int
    with_earlier_flows: bool = True  # whether payments up to the horizon count in a value

    @classmethod
    def shocks(cls, today: Curve, shocks: Sequence[float] = (0.0,)) -> "Scenarios":
        return cls(today, (ShockedCurve(today, np.array(shocks, dtype=float)),), len(shocks))

    @property
    def months(self) -> int:
        return len(self.path) - 1

    @property
    def horizon(self) -> float:
        return self.months / 12

    def take(self, scenarios: Ints) -> "Scenarios":
        return replace(self, path=tuple(curves.take(scenarios) for curves in self.path), count=len(scenarios))

    def unit_values(self, times: Floats) -> Floats:
        """What 1 paid at each time is worth at the horizon. Earlier payments earn today's forward rates."""
        early = np.minimum(times, self.horizon)
        carry = self.today.log_discount(early) - self.today.log_discount(np.array([self.horizon]))
        if not self.with_earlier_flows:
            carry[times <= self.horizon + 1e-9] = -np.inf
        return np.exp(carry + self.path[-1].log_discount(times - early))

    def floating_coupons(self, starts: Floats, ends: Floats, forward: bool) -> Floats:
        """The interest on 1 for each period, as it is known or projected at the horizon.

        A period that starts earlier was fixed on the path, between the curves of the months around it.
        A later one takes the horizon's forward rate, or else the horizon's current rate for its length.
        """
        waits = np.maximum(starts - self.horizon, 0) if forward else np.zeros_like(starts)
        logs = np.zeros((self.count, len(starts)))
        for month, curves in enumerate(self.path):
            weights = 1 - np.abs(np.minimum(12 * starts, self.months) - month)
            near = weights > 0
            wait, length = waits[near], (ends - starts)[near]
            logs[:, near] += weights[near] * (curves.log_discount(wait) - curves.log_discount(wait + length))
        return np.expm1(logs)
