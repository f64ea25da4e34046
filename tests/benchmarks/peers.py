"""A deposit valued in vectorised NumPy from the textbook formulas. It shares no code with xlnmd.

A market is an iterator of months. Each gives the paths' discount factors, and a function from tenor to rates.
"""

import numpy as np
from scipy.integrate import solve_ivp

from tests.rules import RULES

G2 = {"a": 0.0558, "b": 0.5493, "sigma": 0.0093, "eta": 0.0138, "rho": -0.7}  # Luetke Schelhowe 2009, June 2006
ECM = {"p": 0.0029, "h": 0.4439, "phi": 0.1372, "omega0": 0.0377, "omega1": 0.027, "g_plus": 0.0603, "g_minus": 0.1723}
FLAT, RATE, REFERENCE, MONTHS = 0.04, 0.0183, 1.0, 120  # an annually compounded curve, and a 1Y reference rate
DT, BLOCK = 1 / 12, 16384  # blocks of this size are NumPy's fastest


def integral_variance(t, a, b, sigma, eta, rho):
    """Brigo and Mercurio (2006), 4.10."""

    def part(u, v):
        return (t + np.expm1(-u * t) / u + np.expm1(-v * t) / v - np.expm1(-(u + v) * t) / (u + v)) / (u * v)

    return sigma**2 * part(a, a) + eta**2 * part(b, b) + 2 * rho * sigma * eta * part(a, b)


class TwoFactors:
    """G2++ on the flat curve."""

    def __init__(self):
        a, b, sigma, eta, rho = G2.values()
        speeds, times, zero = np.array([a, b]), np.arange(MONTHS + 1) * DT, np.log1p(FLAT)
        total, variance = np.add.outer(speeds, speeds), integral_variance(times, **G2)
        diffusion = np.array([[sigma**2, rho * sigma * eta], [rho * sigma * eta, eta**2]])
        self.keep, self.noise = np.exp(-speeds * DT), np.linalg.cholesky(diffusion * -np.expm1(-total * DT) / total)
        self.shift, self.levels, self.weights = -zero * times - variance / 2, {}, {}
        for tenor in (0.25, REFERENCE, 5, 10):
            convexity = (integral_variance(times + tenor, **G2) - variance - integral_variance(tenor, **G2)) / 2
            self.levels[tenor] = zero + convexity / tenor
            self.weights[tenor] = -np.expm1(-speeds * tenor) / speeds / tenor

    def factors(self, normals, x=0.0, y=0.0):
        keep, noise = self.keep, self.noise
        for first, second in normals:
            x, y = keep[0] * x + noise[0, 0] * first, keep[1] * y + (noise[1, 0] * first + noise[1, 1] * second)
            yield x, y

    def market(self, factors, start=0, short=0.0):
        """From the month `start`, in which the factors' sum is `short`."""
        integral = 0.0
        for month, (x, y) in enumerate(factors, start + 1):
            before, short = short, x + y
            integral = integral + (before + short) * (DT / 2)

            def rate(tenor, month=month, x=x, y=y):
                return np.exp(self.levels[tenor][month] + self.weights[tenor][0] * x + self.weights[tenor][1] * y) - 1

            yield np.exp(self.shift[month] - self.shift[start] - integral), rate


def affine_market(model, random, paths):
    """Euler steps with full truncation, the cheapest scheme. `model` is data: the parameters and today's factors."""
    (drift, speeds, variances), weights = model.pricing, model.weights

    def riccati(_, terms):
        b = terms[1:]
        from_variance = variances @ b**2 / 2
        slopes = weights - speeds.T @ b - np.pad(from_variance[1:], (0, len(b) + 1 - len(variances)))
        return [from_variance[0] - model.constant - drift @ b, *slopes]

    a, *b = solve_ivp(riccati, (0, REFERENCE), np.zeros(len(weights) + 1), rtol=1e-9, atol=1e-12).y[:, -1]
    y, keep = np.repeat(model.state[:, None], paths, axis=1), np.eye(len(weights)) - speeds * DT
    short, integral = weights @ y, 0.0
    for month in range(1, MONTHS + 1):
        spread = np.sqrt(DT * variances[0, :, None] + DT * variances[1, :, None] * np.maximum(y[0], 0))
        y = keep @ y + drift[:, None] * DT + spread * random.standard_normal(y.shape)
        before, short = short, weights @ y
        integral = integral + (before + short) * (DT / 2)
        yield np.exp(-model.constant * month * DT - integral), lambda _, y=y: np.exp((b @ y - a) / REFERENCE) - 1


def deposit(market, state=(RATE, 0.0, FLAT, 0.0), form=None, floor=0.0):
    """Each path's value of one unit, and the ECM's state at the end."""
    p, h, phi, omega0, omega1, g_plus, g_minus = ECM.values()
    (rate, change, last, last_move), value = state, 0.0
    rule = form and RULES[form][0](RULES[form][1], FLAT)
    for discount, market_rate in market:
        value += rate * discount
        if rule:
            rate = np.maximum(rule(np.broadcast_to(rate, discount.shape), market_rate, 0), floor)
            continue
        now = market_rate(REFERENCE)
        move, gap = now - last, p + h * last - rate
        new = rate + phi * change + omega0 * move + omega1 * last_move + np.where(gap > 0, g_plus, g_minus) * gap
        new = np.maximum(new, floor)
        rate, change, last, last_move = new, new - rate, now, move
    return value * DT + discount, (rate, change, last, last_move)


def estimate(values):
    """The mean, and its standard error."""
    return values.mean(), values.std(ddof=1) / np.sqrt(len(values))


def _blocks(paths):
    return np.diff([*range(0, paths, BLOCK), paths])


def numpy_deposit(paths, form=None):
    random, model = np.random.default_rng(1), TwoFactors()
    draws = ((random.standard_normal((2, size)) for _ in range(MONTHS)) for size in _blocks(paths))
    return estimate(np.concatenate([deposit(model.market(model.factors(own)), form=form)[0] for own in draws]))


def numpy_affine_deposit(model, paths, last_market):
    random, state = np.random.default_rng(1), (RATE, 0.0, last_market, 0.0)
    return estimate(np.concatenate([deposit(affine_market(model, random, size), state)[0] for size in _blocks(paths)]))


def numpy_nested(outer, inner, horizon=12):
    """The deposit's value at the horizon in each scenario. All scenarios share their inner draws."""
    random, model, values = np.random.default_rng(1), TwoFactors(), []
    factors = list(model.factors(random.standard_normal((horizon, 2, outer, 1))))
    state, draws = deposit(model.market(factors))[1], random.standard_normal((MONTHS - horizon, 2, inner))
    for rows in np.array_split(np.arange(outer), outer * inner // BLOCK + 1):
        x, y = (factor[rows] for factor in factors[-1])
        market = model.market(model.factors(draws, x, y), horizon, x + y)
        values.append(deposit(market, [part[rows] for part in state])[0].mean(axis=1))
    return np.concatenate(values)
