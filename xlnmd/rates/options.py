"""European options on coupon bonds, which covers swaptions, zero-bond options, caps and floors."""

import math
from typing import NamedTuple

import numpy as np

from xlnmd.market.curve import Curve
from xlnmd.numerics import Floats
from xlnmd.numerics.compiler import kernel
from xlnmd.rates.gaussian import Gaussian

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_FAR = 12.0  # standard deviations


class Puts(NamedTuple):
    """Each pays max(1 - bond, 0) at its expiry. A payer swaption is one; so is a caplet."""

    expiries: Floats
    terms: Floats  # of the bond's payments [options, payments], from the expiry
    coupons: Floats

    def bonds(self, today: Curve) -> Floats:
        """The forward value of each payment."""
        logs = today.log_discount((self.expiries[:, None] + self.terms).ravel()).reshape(self.terms.shape)
        return self.coupons * np.exp(logs - today.log_discount(self.expiries)[:, None])

    def payoffs(self, option: int, curves: Curve) -> Floats:
        return np.maximum(1 - curves.discount(self.terms[option]) @ self.coupons[option], 0)


def gaussian_puts(model: Gaussian, puts: Puts, bonds: Floats) -> Floats:
    """Forward prices, given `puts.bonds`.

    This is the usual integral over one factor of a closed form in the other, but along axes turned so that the
    closed form carries nearly all of the bond's variance. The integrand then stays smooth at a correlation of -1,
    and seven points are enough.
    """
    speeds, diffusion = np.resize(model.speeds, 2), np.zeros((2, 2))
    diffusion[: model.factors, : model.factors] = model.diffusion
    prices = np.empty(len(bonds))
    _puts(speeds, diffusion, puts.expiries, puts.terms, bonds, _NODES, _WEIGHTS / _WEIGHTS.sum(), prices)
    return prices


@kernel
def _decayed(speed: float, time: float) -> float:
    return -math.expm1(-speed * time) / speed if speed else time


@kernel
def _puts(
    speeds: Floats,
    diffusion: Floats,
    expiries: Floats,
    terms: Floats,
    bonds: Floats,
    nodes: Floats,
    weights: Floats,
    prices: Floats,
) -> None:
    a, b, count = speeds[0], speeds[1], terms.shape[1]
    along, across, value = np.empty(count), np.empty(count), np.empty(count)
    for o in range(len(prices)):
        xx = math.sqrt(diffusion[0, 0] * _decayed(2 * a, expiries[o]))
        yx = diffusion[0, 1] * _decayed(a + b, expiries[o]) / xx if xx else 0.0
        yy = math.sqrt(max(diffusion[1, 1] * _decayed(2 * b, expiries[o]) - yx * yx, 0.0))
        first, cos, sin = 0, 0.0, 0.0
        while first < count - 1 and not bonds[o, first]:
            first += 1
        for i in range(first, count):
            on_y = _decayed(b, terms[o, i])
            along[i], across[i] = _decayed(a, terms[o, i]) * xx + on_y * yx, on_y * yy
            cos, sin = cos + bonds[o, i] * along[i], sin + bonds[o, i] * across[i]
        size = math.hypot(cos, sin)
        prices[o] = 0.0 if size > 1e-14 else max(1 - bonds[o].sum(), 0.0)
        if size <= 1e-14:
            continue
        for i in range(first, count):
            along[i], across[i] = (along[i] * cos + across[i] * sin) / size, (across[i] * cos - along[i] * sin) / size
        edge = 0.0  # where the bond is worth 1
        for n in range(len(nodes)):
            for i in range(first, count):
                value[i] = bonds[o, i] * math.exp(-across[i] * (nodes[n] + 0.5 * across[i]))
            for _ in range(50):
                gap, slope = -1.0, 0.0
                for i in range(first, count):
                    worth = value[i] * math.exp(-along[i] * (edge + 0.5 * along[i]))
                    gap, slope = gap + worth, slope + worth * along[i]
                before, edge = edge, min(max(edge + gap / max(slope, 1e-300), -_FAR), _FAR)
                if abs(edge - before) < 1e-5:  # the price is flat in the edge
                    break
            price = math.erfc(edge / math.sqrt(2.0))
            for i in range(first, count):
                price -= value[i] * math.erfc((edge + along[i]) / math.sqrt(2.0))
            prices[o] += 0.5 * weights[n] * price
