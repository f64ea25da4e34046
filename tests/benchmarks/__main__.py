"""Run every benchmark, or the named ones: python -m tests.benchmarks [NAME]..."""

import sys
from importlib import import_module

NAMES = """monte_carlo instructions pass_through model_risk contracts calibration functions supervisory start_up batch
large_book backtest"""

for name in sys.argv[1:] or NAMES.split():
    benchmark = import_module(f"tests.benchmarks.{name}")
    print(f"\n{benchmark.__doc__}")
    benchmark.run()
