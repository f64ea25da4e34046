"""One ECM deposit over 120 months: speed beside NumPy, QuantLib and C, precision and memory."""

from functools import partial
from itertools import count
from tempfile import TemporaryDirectory

from tests.benchmarks import compiled_peers, deposit, peers
from tests.benchmarks.measure import agree, at_least, at_most, fastest, peak_memory, report, threads
from xlnmd.numerics import sampling
from xlnmd.numerics.sampling import Sampling

PATHS, FEW = 2**18, 2**13


def run():
    pricer = deposit.pricer()
    ours, numpy = partial(deposit.value, pricer, PATHS), partial(peers.numpy_deposit, PATHS)
    quantlib = partial(compiled_peers.quantlib_deposit, FEW)
    agree("NumPy", ours(), plain := numpy())
    agree("QuantLib", ours(), quantlib())
    peer, by_quantlib, one, two = fastest(numpy, quantlib, threads(1)(ours), threads(2)(ours), rounds=5)
    report("G2++: NumPy, pseudo-random paths a second", f"{PATHS / peer:,.0f}")
    at_least("On one thread, times NumPy", peer / one, 12)
    at_least("On two threads, times NumPy", peer / two, 18)
    at_least("On one thread, times QuantLib", by_quantlib * PATHS / FEW / one, 50)
    _beside_c(ours)
    _precision(pricer, plain[1], peer)
    _affine()
    for kind in ("pseudo", "sobol"):
        code = f"from tests.benchmarks.deposit import *; value(pricer(), 5_000_000, Sampling({kind!r}))"
        peak_memory(f"Five million {kind} paths", code)


@threads(1)
def _beside_c(ours):
    with TemporaryDirectory() as folder:
        if in_c := compiled_peers.c_deposit(folder):
            agree("C", ours(), in_c(PATHS))
            own, limit = fastest(ours, partial(in_c, PATHS))
            at_most("On one thread, times as long as C", own / limit, 1.5)
        else:
            report("Not measured against C: there is no compiler", "")


@threads(1)
def _precision(pricer, numpy_error, numpy_seconds):
    """Each round has a new seed and finds its principal components anew, so that nothing is cached."""
    seeds, errors = count(1), []

    def anew():
        sampling._principal_components.cache_clear()
        errors.append(1e4 * deposit.value(pricer, 4096, Sampling.SOBOL, next(seeds))[1])

    (seconds,) = fastest(anew, rounds=20)
    error = (sum(error**2 for error in errors) / len(errors)) ** 0.5
    at_most("Standard error with the default settings, bp of notional", error, 0.1)
    report("NumPy's on as many paths, bp", f"{1e4 * numpy_error * (PATHS / 4096) ** 0.5:.1f}")
    at_least("To 0.1 bp on one thread, times NumPy", numpy_seconds * (1e4 * numpy_error / 0.1) ** 2 / seconds, 1000)


@threads(1)
def _affine(paths=2**17):
    pricer = deposit.affine_pricer()
    ours = partial(deposit.value, pricer, paths)
    numpy = partial(peers.numpy_affine_deposit, pricer.monte_carlo.model, paths, peers.FLAT)
    agree("NumPy", ours(), numpy())
    own, peer = fastest(ours, numpy, rounds=5)
    at_least("EA1(3) on one thread, times NumPy", peer / own, 8)
