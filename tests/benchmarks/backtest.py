"""How often the backtest rejects a right model, and one with half the volatility: 200 histories of 30 years."""

from statistics import NormalDist

import numpy as np

from tests.benchmarks.measure import report
from tests.books import tables_of
from tests.steering.simulated import MODEL, zero_bond_book
from xlnmd.risk.exceptions import verdict

HISTORIES, MONTHS = 200, 420


def run():
    for name, share, count in (("The true model", 1, HISTORIES), ("Half its volatility", 0.5, HISTORIES // 10)):
        sheets = (zero_bond_book(MONTHS, seed, share * MODEL["sigma"]) for seed in range(count))
        found = [tables_of(own, "backtest")["summary"].iloc[1] for own in sheets]
        report(f"{name}: exceptions at 95%", f"{np.mean([v.exceptions / v.observations for v in found]):.1%}")
        for test in ("kupiec", "christoffersen"):
            report(f"Rejected at 5% by {test.title()}", f"{sum(v[f'{test}_p'] < 0.05 for v in found)} of {count}")
    for count in (HISTORIES, 20 * HISTORIES):
        exact = [_with_the_exact_var(seed, found[0].observations) for seed in range(count)]
        for test in ("kupiec", "christoffersen"):
            rejected = sum(getattr(v, test) < 0.05 for v in exact)
            report(f"The closed-form VaR, rejected by {test.title()}", f"{rejected} of {count}")


def _with_the_exact_var(seed, forecasts):
    """On the history of that seed. It tells chance from a fault, and is quick enough for many more histories."""
    weights = np.exp(-MODEL["a"] * np.arange(3) / 12)
    moves = np.convolve(np.random.default_rng(seed).normal(size=MONTHS), weights / np.linalg.norm(weights), "valid")
    return verdict(moves[-forecasts:] > NormalDist().inv_cdf(0.95), np.arange(forecasts), 3, 0.95)
