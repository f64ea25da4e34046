"""G2++ with one ECM deposit over 120 months: speed beside NumPy, precision and memory."""

import subprocess
import sys
from math import hypot
from unittest.mock import patch

import numba

from tests.benchmarks import deposit, peers
from tests.benchmarks.measure import fastest, report
from xlnmd.numerics.sampling import Sampling

PATHS = 2**18
FIVE_MILLION = """
from tests.benchmarks import deposit
deposit.value(deposit.pricer(), 5_000_000, deposit.Sampling({!r}))
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def run():
    pricer = deposit.pricer()
    (ours, our_error), (theirs, their_error) = deposit.value(pricer, PATHS), peers.numpy_deposit(PATHS)
    if abs(ours - theirs) > 4 * hypot(our_error, their_error):
        raise SystemExit(f"xlnmd gives {ours}, but NumPy gives {theirs} +- {their_error}")

    def on(threads):
        with patch.object(numba.config, "NUMBA_NUM_THREADS", threads):
            deposit.value(pricer, PATHS)

    peer, one, two = fastest(lambda: peers.numpy_deposit(PATHS), lambda: on(1), lambda: on(2))
    report("NumPy, pseudo-random paths a second", f"{PATHS / peer:,.0f}")
    report("xlnmd on one thread, times NumPy", f"{peer / one:.1f}", "8", peer / one >= 8)
    report("xlnmd on two threads, times NumPy", f"{peer / two:.1f}")

    error = 1e4 * deposit.value(pricer, 4096, Sampling.SOBOL)[1]
    report("Standard error with the default settings, bp of notional", f"{error:.2f}", "0.5", error < 0.5)
    report("NumPy's standard error on as many paths, bp", f"{1e4 * their_error * (PATHS / 4096) ** 0.5:.1f}")

    for sampling in ("pseudo", "sobol") if sys.platform == "linux" else ():
        output = subprocess.check_output([sys.executable, "-c", FIVE_MILLION.format(sampling)])
        megabytes = int(output) * 1024 / 1e6
        report(f"Peak memory for five million {sampling} paths, MB", f"{megabytes:.0f}", "500", megabytes < 500)
