"""The peer's deposit, valued by xlnmd on the code path of a workbook."""

from tests.benchmarks import peers
from tests.books import deposit_inputs
from tests.rules import RULES
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics.sampling import Sample, Sampling, standard_error


def pricer(form=None):
    curve = {"1Y": peers.FLAT, "10Y": peers.FLAT}
    rule = RULES[form][1] if form else peers.ECM
    return deposit_inputs(curve, peers.G2, rule, peers.RATE, floor=0.0, model=form or "ECM").pricer


def value(pricer, paths, sampling=Sampling.PSEUDO, seed=1):
    """The value of one unit, and its standard error."""
    values = pricer.value(Scenarios.shocks(pricer.today), Sample(paths, seed, sampling))
    return values.mean[0, 0], standard_error(values.noise(0))[0]
