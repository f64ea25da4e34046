"""A deposit valued in vectorised NumPy from the textbook formulas. It shares no code with xlnmd."""

import numpy as np

from tests.rules import RULES

G2 = {"a": 0.0558, "b": 0.5493, "sigma": 0.0093, "eta": 0.0138, "rho": -0.7}  # Luetke Schelhowe 2009, June 2006
ECM = {"p": 0.0029, "h": 0.4439, "phi": 0.1372, "omega0": 0.0377, "omega1": 0.027, "g_plus": 0.0603, "g_minus": 0.1723}
FLAT, RATE, REFERENCE, MONTHS = 0.04, 0.0183, 1.0, 120  # an annually compounded curve, and a 1Y reference rate


def integral_variance(t, a, b, sigma, eta, rho):
    """Brigo and Mercurio (2006), 4.10."""

    def part(u, v):
        return (t + np.expm1(-u * t) / u + np.expm1(-v * t) / v - np.expm1(-(u + v) * t) / (u + v)) / (u * v)

    return sigma**2 * part(a, a) + eta**2 * part(b, b) + 2 * rho * sigma * eta * part(a, b)


def numpy_deposit(paths, seed=1, floor=0.0, block=16384, form=None):
    """The value of one unit, and its standard error. Blocks of this size are NumPy's fastest."""
    random = np.random.default_rng(seed)
    values = np.concatenate([_block(random, block, floor, form) for _ in range(paths // block)])
    return values.mean(), values.std(ddof=1) / np.sqrt(len(values))


def _block(random, paths, floor, form):
    a, b, sigma, eta, rho = G2.values()
    p, h, phi, omega0, omega1, g_plus, g_minus = ECM.values()
    dt, zero = 1 / 12, np.log1p(FLAT)
    speeds = np.array([a, b])
    total = np.add.outer(speeds, speeds)
    diffusion = np.array([[sigma**2, rho * sigma * eta], [rho * sigma * eta, eta**2]])
    noise = np.linalg.cholesky(diffusion * -np.expm1(-total * dt) / total)
    keep = np.exp(-speeds * dt)
    times = np.arange(MONTHS + 1) * dt
    variance = integral_variance(times, **G2)
    shift = -zero * times - variance / 2
    levels, weights = {}, {}
    for tenor in (0.25, REFERENCE, 5, 10):
        convexity = (integral_variance(times + tenor, **G2) - variance - integral_variance(tenor, **G2)) / 2
        levels[tenor], weights[tenor] = zero + convexity / tenor, -np.expm1(-speeds * tenor) / speeds / tenor

    def market_rate(tenor):
        return np.exp(levels[tenor][month] + weights[tenor][0] * x + weights[tenor][1] * y) - 1

    rule = form and RULES[form][0](RULES[form][1], FLAT)

    x, y, short, integral, value, change, last_move = np.zeros((7, paths))
    rate, market = np.full(paths, RATE), np.full(paths, FLAT)
    for month in range(1, MONTHS + 1):
        first, second = random.standard_normal((2, paths))
        x, y = keep[0] * x + noise[0, 0] * first, keep[1] * y + noise[1, 0] * first + noise[1, 1] * second
        before, short = short, x + y
        integral += (before + short) * (dt / 2)
        discount = np.exp(shift[month] - integral)
        value += rate * discount
        if rule:
            rate = np.maximum(rule(rate, market_rate, 0), floor)
            continue
        now = market_rate(REFERENCE)
        move, gap = now - market, p + h * market - rate
        new = rate + phi * change + omega0 * move + omega1 * last_move + np.where(gap > 0, g_plus, g_minus) * gap
        new = np.maximum(new, floor)
        rate, change, market, last_move = new, new - rate, now, move
    return value * dt + discount
