from itertools import product

import numpy as np
import pytest

from tests import books
from tests.books import tables_of, with_settings
from xlnmd.errors import InputError
from xlnmd.risk.measures import Yardstick
from xlnmd.steering.benchmarks import best_mix
from xlnmd.templates import papers

MIXES = [["Mix", "Position", "Weight"], ["Short", "Floater", 80], ["Short", "loan", 20]]


def alternatives(sheets, method="historical"):
    found = tables_of(sheets, "benchmark")["alternatives"]
    return found[found.method == method].set_index("name")


@pytest.mark.parametrize("seed", range(4))
def test_the_best_mix_is_as_good_as_a_brute_force_search(seed):
    random = np.random.default_rng(seed)
    corners = random.normal(size=(3, 3)) @ random.standard_t(4, (3, 200)) + random.uniform(0, 1, (3, 1))
    grid = np.array([(a, b, 200 - a - b) for a, b in product(range(201), repeat=2) if a + b <= 200]) / 200
    var, mean = -np.quantile(grid @ corners, 0.05, axis=1), (grid @ corners).mean(axis=1)
    limit = (var.min() + var[mean.argmax()]) / 2
    weights = best_mix(corners, Yardstick(0.95), limit, np.empty((0, 3)))
    assert -np.quantile(weights @ corners, 0.05) <= limit + 1e-9
    assert (
        mean[var <= limit].max() - 1e-6 <= (weights @ corners).mean() < mean[var <= limit].max() + 0.01 * np.ptp(mean)
    )


def test_a_mix_has_the_risk_of_a_book_that_holds_it():
    mixed, sheets = alternatives(books.small_bank() | {"Mixes": MIXES}).loc["Short"], books.small_bank()
    sheets["Positions"][1][3], sheets["Positions"][2][3] = 0.2 * 1.9e6, 0.8 * 1.9e6
    held = tables_of(sheets, "risk")["summary"].query("portfolio == 'Total'").iloc[0]
    assert (mixed["var"], mixed.performance) == pytest.approx((held["var"], held.performance))


def test_the_swaps_give_the_book_the_benchmarks_risk():
    sheets = with_settings(books.small_bank(), benchmarks="4 x gleitend 10 Jahre", scenario_drift="unchanged")
    before = tables_of(sheets, "benchmark")
    for swap in before["swaps"].itertuples():
        side = "asset" if swap.notional > 0 else "liability"
        sheets["Positions"].append([swap.term, side, "swap", abs(swap.notional), 100 * swap.rate, swap.term])
    start, after = before["alternatives"].query("method == 'stochastic'").iloc[0], alternatives(sheets, "stochastic")
    assert after["var"]["The book"] == pytest.approx(after["var"]["Moving 4x10Y"], rel=0.1)
    assert start["var"] != pytest.approx(after["var"]["Moving 4x10Y"], rel=0.3)
    assert tables_of(sheets, "benchmark")["swaps"].notional.abs().max() < 1e-3


def test_leverage_multiplies_what_a_ladder_earns_over_its_funding():
    found = alternatives(with_settings(books.small_bank(), benchmarks="3M; 10Y; 3x10Y")).performance
    assert found["Moving 3x10Y"] == pytest.approx(3 * found["Moving 10Y"] - 2 * found["Moving 3M"])


def test_the_best_mix_uses_the_limit_and_one_that_none_can_meet_is_said_so():
    sheets = with_settings(books.sheets_of(papers.funding_mix()), scenarios=256)
    found = alternatives(sheets)
    within = found[found.limit_use <= 1 + 1e-9]
    assert len(within) < len(found) and within.performance.idxmax() in ("Best mix", "IV")
    assert (
        "No mix meets the VaR limit of 1.0000" in tables_of(with_settings(sheets, var_limit=1), "benchmark")["warnings"]
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Short", "Loan", 30], "Mixes!C3: the weights of 'Short' add up to 110%"),
        (["Short", "Lone", 20], "Mixes!B3: 'Lone' is neither a Name nor a Portfolio"),
        (["Short", "Sight", 20], "assets or liabilities, not both"),
        (["Short", "Lending", 20], "share a position"),
    ],
)
def test_a_faulty_mix_stops_the_benchmark_and_nothing_else(row, message):
    sheets = books.small_bank() | {"Mixes": [*MIXES[:2], row]}
    with pytest.raises(InputError, match=message):
        tables_of(sheets, "benchmark")
    assert "The sheet Mixes is not used" in tables_of(sheets, "barwert")["warnings"]
