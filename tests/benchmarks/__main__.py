"""Run every benchmark: python -m tests.benchmarks"""

from tests.benchmarks import functions, monte_carlo

for benchmark in (monte_carlo, functions):
    print(f"\n{benchmark.__doc__}")
    benchmark.run()
