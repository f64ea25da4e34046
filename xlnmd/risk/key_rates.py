"""How values move with the zero rates of a few tenors, and with all of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlnmd.market.curve import Curve
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.sampling import Sample
from xlnmd.valuation.pricer import Pricer


@dataclass(frozen=True, eq=False)
class MovedCurve(Curve):
    """Moves of continuously compounded zero rates, linear between the tenors and flat beyond them."""

    base: Curve
    tenors: Floats
    moves: Floats  # [scenarios, tenors]

    def log_discount(self, times: Floats) -> Floats:
        return self.base.log_discount(times) - times * np.array([np.interp(times, self.tenors, m) for m in self.moves])

    def take(self, scenarios: Ints) -> Curve:
        return MovedCurve(self.base, self.tenors, self.moves[scenarios])


class Sensitivities(NamedTuple):
    """Each has one row for each position."""

    value: Floats
    slope: Floats  # the first derivative by a parallel move
    curvature: Floats  # the second
    slopes: Floats  # [positions, tenors]
    slope_noise: Floats  # [positions, replicates]

    @classmethod
    def of(
        cls, pricer: Pricer, sample: Sample, tenors: Floats, step: float, path: Sequence[Curve] = ()
    ) -> "Sensitivities":
        """By central differences on common random numbers: today, or after a `path` of monthly curves."""
        up = step * np.vstack([np.ones(len(tenors)), np.eye(len(tenors))])
        moves = np.vstack([0 * tenors, up, -up])
        curves = [MovedCurve(c, tenors, moves * (month == len(path))) for month, c in enumerate([pricer.today, *path])]
        values = pricer.value(Scenarios(pricer.today, tuple(curves), len(moves), with_earlier_flows=not path), sample)
        base, risen, fallen = np.split(values.mean, [1, 1 + len(up)], axis=1)
        slopes, noise = (risen - fallen) / (2 * step), (values.noise(1) - values.noise(1 + len(up))) / (2 * step)
        curvature = (risen[:, 0] + fallen[:, 0] - 2 * base[:, 0]) / step**2
        return cls(base[:, 0], slopes[:, 0], curvature, slopes[:, 1:], noise)

    def equivalent_flows(self, curve: Curve, tenors: Floats) -> Floats:
        """The fixed payments [positions, now and at each tenor] that have the same value and slopes."""
        later = -self.slopes / (tenors * curve.discount(tenors))
        return np.column_stack([self.value - later @ curve.discount(tenors), later])
