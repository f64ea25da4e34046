"""Run every benchmark: python -m tests.benchmarks"""

from tests.benchmarks import functions, monte_carlo, supervisory

for benchmark in (monte_carlo, functions, supervisory):
    print(f"\n{benchmark.__doc__}")
    benchmark.run()
