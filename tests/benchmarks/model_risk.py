"""Nested VaR, and Krombach's grid of six rate models and four pass-through models."""

from functools import partial

import numpy as np

from tests import books
from tests.benchmarks import deposit, peers
from tests.benchmarks.measure import agree, at_least, at_most, fastest, peak_memory, report, threads
from tests.rates import test_affine
from tests.rules import RULES
from xlnmd.analyses.model_grid import Grid
from xlnmd.market.scenarios import Scenarios

PATHS = 50_000
RATE_MODELS = ("CIR(1)", "CIR(2)", "CIR(3)", "EA1(2)", "EA1(3)", "EA2(3)")
FORMS = ("APTM", "MAPTM", "ECPTM", "SPTM")


def nested():
    """VaR and its standard error."""
    grid = Grid(books.inputs_of(deposit.sheets(compared_forms="ECM", study_scenarios=1000, inner_paths=1000)))
    var, error, _ = grid.nested(grid.rate_model("G2++")[0], [variant for variant, _ in grid.variants.values()])
    return var[0], error[0]


def numpy_nested():
    values = peers.numpy_nested(1000, 1000)
    resampled = np.random.default_rng(1).choice(values, (200, len(values)))
    return values.mean() - np.quantile(values, 0.01), np.quantile(resampled, 0.01, axis=1).std()


def run():
    agree("NumPy", nested(), numpy_nested())
    peer, one, two = fastest(numpy_nested, threads(1)(nested), threads(2)(nested), rounds=4)
    at_least("1,000 x 1,000 paths on one thread, times NumPy", peer / one, 15)
    report("On two threads", f"{peer / two:.1f}")
    peak_memory("Peak memory", "from tests.benchmarks.model_risk import nested; nested()")

    _base_values()


def _base_values():
    """With the default Sobol points. The other benchmarks check these rate models' and rules' answers."""
    sheets = deposit.sheets(compared_forms="; ".join(FORMS))
    sheets["Parameters"] = [
        ["Model", "Parameter", "Value", "Form"],
        *sheets["Parameters"][1:],
        *([name, *pair] for name in RATE_MODELS for pair in test_affine.MODELS[name].items()),
        *(["Sight", *pair, form] for form in FORMS for pair in RULES[form][1].items()),
    ]
    grid = Grid(books.inputs_of(sheets))
    models, variants = [grid.rate_model(name)[0] for name in RATE_MODELS], [v for v, _ in grid.variants.values()]

    def ours():
        scenarios, sample = Scenarios.shocks(grid.inputs.today), grid.inputs.sample(PATHS)
        return np.array([grid.pricer(model).value(variants, scenarios, sample).mean[:, 0] for model in models])

    assert np.isfinite(ours()).sum() == 24
    peer, one, two = fastest(partial(peers.numpy_deposit, PATHS), threads(1)(ours), threads(2)(ours), rounds=4)
    at_most("24 base values on one thread, in NumPy valuations of one", one / peer, 4)
    report("On two threads", f"{two / peer:.2f}")
