"""The quadrinomial tree for G2++ and Hull-White (Luetke Schelhowe 2009, 2.3.5).

Each factor lives on multiples of its volatility times the root of the step. It jumps by an even number of them
towards its mean, and one up or down. Where a strong correlation would make a probability negative, it is weakened.
"""

import math

import numpy as np

from xlnmd.market.curve import Curve
from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.compiler import inline, kernel
from xlnmd.rates.gaussian import Gaussian
from xlnmd.rates.model import MONTH
from xlnmd.rates.options import Puts

STEPS_A_MONTH = 30


@inline
def _branch(node: int, pull: float) -> tuple[int, float]:
    """The node below, and the chance of the one above it."""
    drift = -pull * node
    jump = 2 * math.floor(drift / 2 + 0.5)
    return node + jump - 1, (drift - jump + 1) / 2


@inline
def _both_up(x_up: float, y_up: float, correlation: float) -> float:
    return min(max(x_up * y_up + correlation / 4, x_up + y_up - 1, 0.0), x_up, y_up)


def _terms(model: Gaussian, step: float) -> tuple[Floats, float, Floats]:
    """Each factor's pull for a step, their correlation, and the spacing of their nodes."""
    volatilities = np.sqrt(model.diffusion.diagonal())
    correlation = model.diffusion[0, 1] / volatilities.prod() if model.factors == 2 and volatilities.all() else 0.0
    return (
        np.resize(model.speeds, 2) * step,
        float(correlation),
        np.pad(volatilities, (0, 2 - model.factors)) * step**0.5,
    )


def walk(model: Gaussian, months: int, count: int, random: np.random.Generator) -> list[Floats]:
    """Each month's factors [paths, factors] on random paths through the tree."""
    pulls, correlation, spacing = _terms(model, MONTH / STEPS_A_MONTH)
    nodes, states = np.zeros((count, 2), np.int64), [np.zeros((count, model.factors))]
    for _ in range(months):
        for _ in range(STEPS_A_MONTH):
            _move(pulls, correlation, random.random(count), nodes)
        states.append((nodes * spacing)[:, : model.factors])
    return states


@kernel
def _move(pulls: Floats, correlation: float, uniforms: Floats, nodes: Ints) -> None:
    for j in range(len(nodes)):
        (x, x_up), (y, y_up) = _branch(nodes[j, 0], pulls[0]), _branch(nodes[j, 1], pulls[1])
        both, u = _both_up(x_up, y_up, correlation), uniforms[j]
        nodes[j, 0], nodes[j, 1] = x + 2 * (u < x_up), y + 2 * (x_up - both <= u < x_up - both + y_up)


def tree_put(model: Gaussian, today: Curve, puts: Puts, option: int, steps: int) -> float:
    """The forward price, from the state prices at the expiry."""
    expiry = puts.expiries[option]
    pulls, correlation, spacing = _terms(model, expiry / steps)
    prices = _state_prices(pulls, correlation, spacing * expiry / steps, steps)
    reached = np.argwhere(prices > 0)
    states = ((2 * reached - steps) * spacing)[:, : model.factors]
    return float(np.average(puts.payoffs(option, model.curve(today, expiry, states)), weights=prices[prices > 0]))


@kernel
def _state_prices(pulls: Floats, correlation: float, rates: Floats, steps: int) -> Floats:
    """By forward induction, but for the shift. After t steps, index i is the node 2 i - t."""
    prices = np.ones((1, 1))
    for t in range(steps):
        later = np.zeros((t + 2, t + 2))
        for i in range(t + 1):
            for k in range(t + 1):
                (x, x_up), (y, y_up) = _branch(2 * i - t, pulls[0]), _branch(2 * k - t, pulls[1])
                both, price = _both_up(x_up, y_up, correlation), prices[i, k]
                price *= math.exp(-rates[0] * (2 * i - t) - rates[1] * (2 * k - t))
                row, column = min(max((x + t + 1) // 2, 0), t), min(max((y + t + 1) // 2, 0), t)
                later[row + 1, column + 1] += price * both
                later[row + 1, column] += price * (x_up - both)
                later[row, column + 1] += price * (y_up - both)
                later[row, column] += price * (1 - x_up - y_up + both)
        prices = later
    return prices
