"""Run every benchmark: python -m tests.benchmarks"""

from tests.benchmarks import monte_carlo

for benchmark in (monte_carlo,):
    print(f"\n{benchmark.__doc__}")
    benchmark.run()
