"""Option prices under the chosen rate model: in closed form, on the tree, or by Monte Carlo."""

import numpy as np

from xlnmd.analyses import risk
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.settings import ScenarioSource
from xlnmd.numerics import Floats
from xlnmd.numerics.sampling import standard_error
from xlnmd.rates.gaussian import Gaussian
from xlnmd.rates.model import Drift
from xlnmd.rates.options import Puts, gaussian_puts
from xlnmd.rates.tree import tree_put

_TREE_STEPS = 200


def price(inputs: Inputs, puts: Puts, calls: bool = False) -> tuple[float, float]:
    """All the options together, and the standard error. Calls follow by parity. Expiries are whole months."""
    model, today = inputs.rate_model(), inputs.today
    bonds, options = puts.bonds(today), range(len(puts.expiries))
    if not isinstance(model, Gaussian):
        replicates = np.array([_simulated(inputs, puts, option) for option in options]).T
    elif inputs.settings.scenario_source is ScenarioSource.TREE:
        replicates = np.array([[tree_put(model, today, puts, option, _TREE_STEPS) for option in options]] * 2)
    else:
        replicates = np.array([gaussian_puts(model, puts, bonds)] * 2)
    totals = (replicates + calls * (bonds.sum(axis=1) - 1)) @ today.discount(puts.expiries)
    return float(totals.mean()), float(standard_error(totals))


def _simulated(inputs: Inputs, puts: Puts, option: int) -> Floats:
    model, sample = inputs.rate_model(), risk.outer_sample(inputs)
    normals = sample.all_normals(model.shape(round(12 * puts.expiries[option])))
    curves = model.scenarios(inputs.today, normals, Drift.FORWARD).path[-1]
    return puts.payoffs(option, curves).reshape(sample.replicates, -1).mean(axis=1)
