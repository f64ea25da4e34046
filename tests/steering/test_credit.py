"""Jarrow's model and the loss model, each against a simulation that shares no code with it."""

import numpy as np
import pytest
from scipy.stats import norm

from tests import books
from xlnmd.errors import InputError
from xlnmd.market.curve import ZeroCurve
from xlnmd.steering import jarrow
from xlnmd.steering.tranches import Pool, fair_spreads
from xlnmd.templates import papers

FLAT = ZeroCurve(np.ones(1), np.array([0.04]))
VALUES = {"a": 0.1, "sigma": 0.015, "lambda0": 0.01, "lambda1": 0.3, "lambda2": -0.02, "rho": 0.5, "z": 0.3}


def simulated_bonds(rate_move=0.0, index_move=0.0, paths=20_000, steps=250, years=5):
    """Each antithetic pair's riskless and risky discount factor."""
    a, sigma, constant, on_rate, on_index, rho, z = VALUES.values()
    random, dt = np.random.default_rng(1), years / steps
    x, index, rates, losses = np.full((2, paths), rate_move), np.full((2, paths), z + index_move), 0.0, 0.0
    for step in range(steps):
        first, second = np.array([[[1], [-1]]]) * random.standard_normal((2, 1, paths)) * dt**0.5
        later, moved = x * np.exp(-a * dt) + sigma * first, index + rho * first + (1 - rho**2) ** 0.5 * second
        rate = 0.04 + (sigma * np.expm1(-a * (step + 0.5) * dt) / a) ** 2 / 2 + (x + later) / 2
        rates, losses = (
            rates + rate * dt,
            losses + 0.6 * (constant + on_rate * rate + on_index * (index + moved) / 2) * dt,
        )
        x, index = later, moved
    return np.exp(-rates).mean(axis=0), np.exp(-rates - losses).mean(axis=0)


def test_jarrows_price_deltas_and_hedge_ratio_agree_with_a_simulation():
    ours = jarrow.risky_bonds(FLAT, np.array([5.0]), VALUES, 0.4)
    riskless, risky = simulated_bonds()
    assert ours.risky[0] == pytest.approx(risky.mean(), abs=4 * risky.std() / len(risky) ** 0.5)
    by_rate = [
        (moved - base).mean() / 1e-6 for moved, base in zip(simulated_bonds(1e-6), (riskless, risky), strict=True)
    ]
    assert ours.rate_delta[0] == pytest.approx(by_rate[1], rel=2e-4)
    assert ours.hedge_ratio[0] == pytest.approx(by_rate[1] / by_rate[0], rel=1e-4)
    per_point = (simulated_bonds(index_move=np.log(100.001 / 100) / 0.2)[1] - risky).mean() / 0.001
    assert ours.index_delta[0] == pytest.approx(per_point, rel=2e-4)


def test_derived_spreads_agree_with_simulated_defaults_and_average_to_the_credit_spread():
    pools = [Pool.of("A", False, 70, None, 0.01, 0.4, 0.2), Pool.of("B", False, 30, 0.018, None, 0.1, 0.3)]
    volumes, random, years = np.array([5.0, 5.0, 90.0]), np.random.default_rng(2), np.arange(1, 6)
    economy, losses = random.standard_normal((100_000, 1)), 0.0
    for volume, chance, loss, rho in ((70, 0.01, 0.6, 0.2), (30, 0.02, 0.9, 0.3)):
        chances = norm.cdf((norm.ppf(chance * years) - rho**0.5 * economy) / (1 - rho) ** 0.5)
        losses = losses + volume * loss * random.binomial(50_000, chances) / 50_000
    borne = np.clip(losses - np.array([0, 5, 10])[:, None, None], 0, volumes[:, None, None])
    paid = np.diff(borne, prepend=0) @ np.exp(-0.04 * years) / np.exp(-0.04 * years).sum() / volumes[:, None]
    ours = fair_spreads(pools, volumes, FLAT, 5)
    assert (np.abs(ours - paid.mean(axis=1)) < 4 * paid.std(axis=1) / 100_000**0.5).all()
    assert ours @ volumes == pytest.approx(70 * 0.006 + 30 * 0.018)


def test_on_a_flat_curve_a_floater_that_pays_its_credit_spread_has_a_market_value_near_par():
    loan = books.position("floating", notional=100, maturity="5Y", spread=0.015)
    spreads = [["Position", "Tenor", "Spread"], ["floating", "5Y", 0.015]]
    paths = books.tables_of(books.one_day({"1Y": 0.03}, [loan], **{"Credit spreads": spreads}), "margin")["paths"]
    assert list(paths.market_assets[:5]) == pytest.approx([100] * 5, abs=0.03)
    assert paths.assets[0] > 106


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Tranches", (3, 2), 90, "Tranches!C1: the tranches add up to 98, and the loans that they fund to 100"),
        ("Tranches", (2, 1), 1, "the rank 1 is given twice"),
        ("Loan pools", (1, 5), 140, "Loan pools!F2: 140 means 140%"),
        ("Loan pools", (1, 3), None, "needs a Spread or a Default probability"),
    ],
)
def test_a_structure_that_does_not_add_up_is_refused(sheet, cell, value, message):
    sheets = books.sheets_of(papers.margin())
    sheets[sheet][cell[0]][cell[1]] = value
    with pytest.raises(InputError, match=message):
        books.tables_of(sheets, "funding")


def test_a_recovery_outside_its_range_is_refused():
    with pytest.raises(InputError, match=r"Settings!B\d+: 40 is out of range"):
        books.tables_of(books.with_settings(books.sheets_of(papers.margin()), recovery=40), "margin")
