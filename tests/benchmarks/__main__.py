"""Run every benchmark: python -m tests.benchmarks"""

from tests.benchmarks import calibration, functions, monte_carlo, supervisory

for benchmark in (monte_carlo, calibration, functions, supervisory):
    print(f"\n{benchmark.__doc__}")
    benchmark.run()
