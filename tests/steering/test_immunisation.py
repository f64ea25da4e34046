from dataclasses import replace

import numpy as np
import pytest

from tests import books, real_data
from tests.books import position, tables_of, with_settings
from xlnmd.analyses.immunisation import conditions
from xlnmd.market.curve import ZeroCurve
from xlnmd.market.scenarios import Scenarios

YEARS = np.arange(1, 21) / 2
DAMPING = 1 / np.sqrt(np.maximum(YEARS, 1))
HELD = [
    position("annuity", notional=900, rate=0.05, maturity="10Y", frequency="6M"),
    position("fixed", notional=300, rate=0.04, maturity="8Y", portfolio="Treasury"),
    position("floating", side="liability", notional=700, maturity="5Y", frequency="6M"),
    position("fixed", side="liability", notional=300, rate=0.03, maturity="2Y"),
]


def bank(held=HELD, slope=0.0, moves=lambda back: back // 6 % 2, **settings):
    """Its rates move by these damping factors."""
    tenors = [f"{year}Y" for year in YEARS]
    curves = [[books.month_end(back), *(0.04 + slope * YEARS + 0.01 * DAMPING * moves(back))] for back in range(90)]
    sheets = books.one_day({}, held) | {"Curves": [["Date", *tenors], *curves]}
    return with_settings(sheets, key_rates="; ".join(tenors), **settings)


def change_in_net_worth(sheets, condition, move):
    inputs, horizon = books.inputs_of(sheets), np.array([5.0 * ("terminal" in condition)])
    rates = np.expm1(inputs.today.rates) + np.outer([0, move], DAMPING if "damped" in condition else 1)
    curves = ZeroCurve(YEARS, np.log1p(rates))
    values = inputs.pricer.value(Scenarios(inputs.today, (curves,), 2), inputs.sample(16)).mean.sum(axis=0)
    return np.diff(values / curves.discount(horizon)[:, 0])[0]


@pytest.mark.parametrize("condition", ["present flat", "present damped", "terminal damped", "terminal flat"])
def test_an_immunised_book_keeps_its_net_worth_to_first_order_and_an_unmanaged_one_does_not(condition):
    slope = 0.002 * ("damped" in condition)
    row = next(row for row in conditions(books.inputs_of(bank(slope=slope))).rows() if row["condition"] == condition)
    side = "asset" if row["notional"] > 0 else "liability"
    swap = position("swap", side=side, notional=abs(row["notional"]), rate=row["rate"], maturity="10Y")
    unmanaged = change_in_net_worth(bank(slope=slope), condition, 1e-5)
    small, double = (change_in_net_worth(bank([*HELD, swap], slope), condition, move) for move in (1e-5, 2e-5))
    assert unmanaged == pytest.approx(row["distance"] / 1000, rel=2e-4)
    assert abs(small) < 1e-4 * abs(unmanaged)
    assert double / small == pytest.approx(4, rel=0.01)


def test_one_half_year_of_the_simulation_matches_a_hand_calculation():
    held = [
        position("fixed", notional=1000, rate=0.05, maturity="5Y"),
        position("fixed", side="liability", notional=900, rate=0.03, maturity="5Y"),
    ]
    rules = {"tax_rate": 0.6, "payout": 0.05, "other_income": -0.01, "minimum_reserve": 0, "liquidity_ratio": 0}
    second = tables_of(bank(held, **rules), "immunisation")["statements"].iloc[1]
    profit = (50 - 27) / 2 - 5
    assert [second.interest, second.tax, second.payout] == pytest.approx([11.5, 0.6 * profit, 0.02 * profit])
    assert [second.equity, second.loans, second.funds] == pytest.approx(np.multiply([1, 10, 9], 100 + 0.38 * profit))


def test_a_managed_bank_loses_far_less_to_the_move_that_it_is_immunised_against():
    def moves(back):
        return back // 6 % 2 if back > 12 else 0.2 * (back < 12)

    sheets = bank(moves=moves, planning_years=1, borrowing_limit=5, growth_factor=0, tax_rate=0, payout=0)
    worth = tables_of(sheets, "immunisation")["statements"].query("years == 0.5").net_worth.to_numpy()
    assert worth[1] - worth[0] < -2
    assert abs(worth[3] - worth[2]) < 0.15 * abs(worth[1] - worth[0])


def test_the_three_steps_come_in_their_order_and_say_when_they_are_not_enough():
    lent = position("cash flow", notional=50, maturity="3M", portfolio="Treasury")
    owed = position("fixed", side="liability", notional=1100, rate=0.04, maturity="9Y")
    short = [position("floating", notional=1000, maturity="5Y"), HELD[1] | {"Maturity": "1Y"}, lent, owed]
    first = tables_of(bank(short, borrowing_limit=5, minimum_reserve=0), "immunisation")["statements"].iloc[22]
    assert first.sold == pytest.approx(6 / 1.04**0.5 + 306 / 1.04)  # its market value, with half-yearly coupons
    assert (first.not_lent, first.gap_after) == pytest.approx((50, 0), abs=0.1)
    assert first.borrowed > 100
    limited = tables_of(bank(short, borrowing_limit=0.1, minimum_reserve=0), "immunisation")
    assert limited["statements"].borrowed[22] == pytest.approx(100)
    assert "cannot supply the needed trade" in limited["warnings"]


def test_a_rolling_horizon_keeps_the_distance_that_a_fixed_one_lets_grow():
    def last_distance(horizon):
        found = tables_of(bank(condition="terminal flat", planning_horizon=horizon, growth_factor=0), "immunisation")
        return found["statements"].query("run == '3 constant, managed'").gap_before.to_numpy()

    fixed, rolling = last_distance("fixed"), last_distance("rolling")
    assert fixed[0] == rolling[0]
    assert fixed[-2] < rolling[-2] - 1


@pytest.mark.parametrize("start", ["2001-06", "2007-06", "2019-12"])
def test_the_balance_sheet_balances_and_keeps_its_constraints_on_the_german_history(start, shared):
    sheets = real_data.german_bank(shared)
    sheets["Positions"].append(["Swap", "liability", "swap", 1e8, 2.5, "7Y", None, None, "Treasury"])
    sheets["Parameters"] = books.given(**{"G2++": books.G2})
    found = tables_of(with_settings(sheets, simulation_from=start, paths=256, other_income=-0.01), "immunisation")
    rows = found["statements"]
    assets = rows.reserve + rows.bank_loans + rows.securities + rows.loans
    assert len(rows) == 44 and rows.equity.std() > 1e6
    assert list(assets) == pytest.approx(list(rows.bank_money + rows.funds + rows.equity), abs=0.001)
    assert list(rows.reserve) == pytest.approx(list(0.01 * rows.funds))
    assert (rows.reserve + rows.securities + rows.bank_loans >= 0.1 * rows.funds).all()


def test_a_book_without_equity_gets_the_conditions_and_a_reason_for_the_rest():
    found = tables_of(bank([HELD[1], HELD[3]]), "immunisation")
    assert "net value at notionals is zero or less" in found["warnings"]
    assert len(found["conditions"]) == 4


def test_products_enter_the_conditions_with_their_effective_duration():
    sheets = with_settings(books.small_bank(), compounding="continuous")
    inputs = books.inputs_of(sheets)
    flat = replace(inputs, curves=replace(inputs.curves, rates=inputs.curves.rates[:, :1] + 0 * inputs.curves.rates))
    down, up = flat.pricer.value(Scenarios.shocks(flat.today, [-1e-3, 1e-3]), flat.sample(256)).mean.sum(axis=0)
    expected = (up - down) / 2e-3 * 0.01 / np.exp(flat.today.rates[0])
    assert conditions(flat).rows()[0]["distance"] == pytest.approx(expected, rel=0.01)
