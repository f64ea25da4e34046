"""Simulated histories of customer rates."""

from functools import cache

import numpy as np

from tests.rules import RULES
from xlnmd.deposits.observations import Observations
from xlnmd.market.history import MonthlySeries

LEVEL, RATE, PAST = 0.03, 0.016, 130


def market(months):
    """By tenor, from month 1 on. Before that it stands at LEVEL."""

    @cache
    def of(tenor):
        random, time = np.random.default_rng(round(12 * tenor)), np.arange(1, months + 1)
        rates = LEVEL + 0.02 * np.sin(time / (8 + 4 * tenor)) + 0.002 * random.standard_normal(months)
        return MonthlySeries(np.arange(1 - PAST, months + 1), np.concatenate([np.full(PAST, LEVEL), rates]))

    return of


def rates(form, market_of, noise):
    """[months, banks], for noise of that shape."""
    rule, values = RULES[form]
    step, path = rule(values, LEVEL), [np.full(noise.shape[1], RATE)]
    for month, drawn in enumerate(noise, PAST):
        path.append(step(path[-1], lambda tenor, month=month: market_of(tenor).values[month], drawn))
    return np.array(path[1:])


def noise(form, months, banks=1, seed=5):
    random = np.random.default_rng(seed)
    return random.logistic(size=(months, banks)) if "SPTM" in form else random.normal(0, 1e-4, (months, banks))


def history(form, drawn, **more):
    """The first bank is our own."""
    market_of, months = market(len(drawn)), np.arange(1, len(drawn) + 1)
    banks = {f"B{i}": MonthlySeries(months, own) for i, own in enumerate(rates(form, market_of, drawn).T)}
    return Observations(banks["B0"], market_of, 1.0, panel=banks if len(banks) > 1 else {}, own="B0", **more)
