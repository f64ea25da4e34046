"""The peers' deposit with its paths from QuantLib, and in C."""

import ctypes
import shutil
import subprocess
from pathlib import Path

import numpy as np
import QuantLib as ql

from tests.benchmarks import peers

# Without the last two, the compiler does not vectorise the square root and the comparisons.
C_FLAGS = ("-O3", "-march=native", "-fno-math-errno", "-fno-trapping-math")


def quantlib_deposit(paths):
    """QuantLib draws the factors, and NumPy does the rest."""
    uniforms = ql.UniformRandomSequenceGenerator(2 * peers.MONTHS, ql.UniformRandomGenerator(1))
    grid = ql.TimeGrid(peers.MONTHS / 12, peers.MONTHS)
    a, b, sigma, eta, rho = peers.G2.values()
    process, normals = ql.G2Process(a, sigma, b, eta, rho), ql.GaussianRandomSequenceGenerator(uniforms)
    generator, factors = ql.GaussianMultiPathGenerator(process, grid, normals), np.empty((peers.MONTHS, 2, paths))
    months = range(1, peers.MONTHS + 1)
    for number in range(paths):
        both = generator.next().value()
        for factor in range(2):
            factors[:, factor, number] = list(map(both[factor].value, months))
    return peers.estimate(peers.deposit(peers.TwoFactors().market(factors))[0])


def c_deposit(folder):
    """A function from a number of paths to the value and its standard error; None without a C compiler."""
    if not shutil.which("cc"):
        return None
    library, source = Path(folder, "deposit.so"), Path(__file__).with_name("deposit.c")
    subprocess.run(["cc", *C_FLAGS, "-shared", "-fPIC", "-o", library, source, "-lm"], check=True)
    function, model = ctypes.CDLL(str(library)).deposit, peers.TwoFactors()
    function.argtypes = [ctypes.c_int64, *[np.ctypeslib.ndpointer(float, flags="C")] * 4]
    of_rates = [*model.keep, *model.noise[np.tril_indices(2)], *model.weights[peers.REFERENCE]]
    terms = np.array([*of_rates, *peers.ECM.values(), peers.RATE, peers.FLAT])

    def value(paths):
        values = np.empty(paths + -paths % 256)
        function(paths, terms, model.shift, model.levels[peers.REFERENCE], values)
        return peers.estimate(values)

    return value
