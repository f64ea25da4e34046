"""100,000 positions and 25 years of daily curves through the main job, against 10,000."""

import datetime as dt
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tests import books
from tests.benchmarks.measure import report

YEARS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30])


def daily_curves(random):
    """Level and slope revert to their means."""
    days = np.arange(np.datetime64(books.TODAY) - 25 * 365, np.datetime64(books.TODAY) + 1)
    rows, factors = [["Date", *(f"{years:g}Y" for years in YEARS)]], np.zeros(2)
    for day in days[np.is_busday(days)].tolist():
        factors = 0.999 * factors + random.normal(0, 0.04, 2)
        rates = 3.5 + factors[0] + (factors[1] - 1) * np.exp(-YEARS / 3) + random.normal(0, 0.01, len(YEARS))
        rows.append([day, *rates.round(4).tolist()])
    return rows


def bank(size):
    """Contracts of every kind that mature on any day of 30 years, and a sight deposit. All settings are defaults."""
    random, sheets = np.random.default_rng(1), books.small_bank()
    curves, positions = daily_curves(random), [sheets["Positions"][0], sheets["Positions"][-1]]
    for number in range(size - 1):
        kind = ("fixed", "annuity", "linear", "floating", "swap")[number % 5]
        terms = (int(random.integers(10**4, 10**6)), round(random.uniform(1, 5), 2))
        maturity = books.TODAY + dt.timedelta(int(random.integers(30, 30 * 365)))
        frequency, portfolio = ("1M", "3M", "6M", "1Y")[number % 4], f"Branch {number % 7}"
        side = "asset" if number % 3 else "liability"
        positions.append([f"Contract {number}", side, kind, *terms, maturity, frequency, None, portfolio])
    parameters = books.given(Sight=books.ECM)
    return sheets | {
        "Settings": [["Setting", "Value"]],
        "Curves": curves,
        "Positions": positions,
        "Parameters": parameters,
    }


def main_job(path):
    """Seconds, and the peak of memory in bytes."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "xlnmd", "run", path], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def run():
    if not hasattr(os, "wait4"):
        report("Not measured: this system does not tell a process's memory", "")
        return
    with TemporaryDirectory() as folder:
        runs = [main_job(books.save(Path(folder, f"{size}.xlsx"), bank(size))) for size in (10, 10_000, 100_000)]
    _, (small, _), (large, memory) = runs  # the first run compiles
    report("100,000 positions, seconds", f"{large:.0f}")
    report("Times as long as 10,000", f"{large / small:.1f}", "12", large / small <= 12)
    report("Peak memory, GB", f"{memory / 1e9:.2f}", "2", memory < 2e9)
