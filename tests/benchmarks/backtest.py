"""How often the backtest rejects a right model, and one with half the volatility: 200 histories of 30 years."""

import numpy as np

from tests.benchmarks.measure import report
from tests.books import tables_of
from tests.steering.simulated import MODEL, zero_bond_book

HISTORIES, MONTHS = 200, 420


def run():
    for name, share, count in (("The true model", 1, HISTORIES), ("Half its volatility", 0.5, HISTORIES // 10)):
        sheets = (zero_bond_book(MONTHS, seed, share * MODEL["sigma"]) for seed in range(count))
        found = [tables_of(own, "backtest")["summary"].iloc[1] for own in sheets]
        report(f"{name}: exceptions at 95%", f"{np.mean([v.exceptions / v.observations for v in found]):.1%}")
        for test in ("kupiec", "christoffersen"):
            report(f"Rejected at 5% by {test.title()}", f"{sum(v[f'{test}_p'] < 0.05 for v in found)} of {count}")
