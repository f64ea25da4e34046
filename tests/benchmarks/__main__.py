"""Run every benchmark: python -m tests.benchmarks"""

from tests.benchmarks import batch, calibration, functions, monte_carlo, pass_through, supervisory

for benchmark in (monte_carlo, pass_through, calibration, functions, supervisory, batch):
    print(f"\n{benchmark.__doc__}")
    benchmark.run()
