"""Calibration: a three-factor likelihood beside statsmodels, and 70 swaptions beside QuantLib."""

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.kalman_filter import MEMORY_CONSERVE, KalmanFilter

from tests import books, quantlib
from tests.benchmarks.measure import fastest, report
from xlnmd.market.swaptions import Quotes, VolatilityType
from xlnmd.numerics.kalman import StateSpace
from xlnmd.rates.gaussian_fit import G2
from xlnmd.rates.swaption_fit import fit_swaptions


def run():
    _likelihood()
    _swaptions()


def _likelihood():
    """424 months of ten tenors, as in Krombach (2011)."""
    random, tenors, speeds = np.random.default_rng(1), np.arange(1.0, 11), np.array([0.05, 0.4, 1.5])
    loadings, errors = -np.expm1(-np.outer(tenors, speeds)) / np.outer(tenors, speeds), np.linspace(1e-6, 1e-7, 10)
    transition, noise, start = np.diag(np.exp(-speeds / 12)), 1e-5 * np.eye(3), 1e-3 * np.eye(3)
    rates = np.cumsum(0.003 * random.standard_normal((424, 3)), axis=0) @ loadings.T + 5e-4 * random.standard_normal(
        (424, 10)
    )
    ours = StateSpace(np.zeros(10), loadings, errors, np.zeros(3), transition, noise[None], np.zeros(3), start)
    theirs = KalmanFilter(10, 3, tolerance=0, conserve_memory=MEMORY_CONSERVE)
    theirs.bind(rates.copy())
    theirs["design"], theirs["obs_cov"], theirs["selection"] = loadings, np.diag(errors), np.eye(3)
    theirs["transition"], theirs["state_cov"] = transition, noise
    theirs.initialize_known(np.zeros(3), start)
    if abs(ours.filter(rates)[0].sum() / theirs.loglike() - 1) > 1e-9:
        raise SystemExit("the likelihoods differ")
    peer, own = fastest(theirs.loglike, lambda: ours.filter(rates)[0].sum(), rounds=100)
    report("Three-factor likelihood, times statsmodels", f"{peer / own:.1f}", "10", peer / own >= 10)


def _swaptions():
    """Simulated quotes: a sloping plane with noise."""
    expiries, tenors = np.array([1, 2, 3, 4, 5, 7, 10]), np.arange(1, 11)
    volatilities = (
        0.0075 - 1e-4 * np.add.outer(expiries, 1.5 * tenors) + np.random.default_rng(1).normal(0, 1e-4, (7, 10))
    )
    matrix = pd.DataFrame(volatilities, [f"{e}Y" for e in expiries], [f"{t}Y" for t in tenors])
    quotes = Quotes(
        np.repeat(expiries, 10) * 1.0, np.tile(tenors, 7) * 1.0, volatilities.ravel(), VolatilityType.NORMAL
    )
    today, curve = books.deposit_inputs(books.RISING, books.G2, books.ECM, 0.01).today, quantlib.handle(books.RISING)
    fit, their_error = fit_swaptions(G2, today, quotes, {}), quantlib.calibrated_g2(curve, matrix)[1]
    if (error := np.sqrt(np.mean((fit.modelled - fit.quoted) ** 2))) > 1.001 * their_error:
        raise SystemExit(f"xlnmd's error is {error}, and QuantLib's {their_error}")
    peer, own = fastest(
        lambda: quantlib.calibrated_g2(curve, matrix), lambda: fit_swaptions(G2, today, quotes, {}), rounds=3
    )
    report("G2++ on 70 swaptions, times QuantLib", f"{peer / own:.1f}", "3", peer / own >= 3)
    report("Root mean squared error in bp: xlnmd, QuantLib", f"{1e4 * error:.2f}, {1e4 * their_error:.2f}")
