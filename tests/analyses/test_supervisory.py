"""Expected values are worked by hand from the regulations, with none of xlnmd's code."""

from math import exp, log

import pandas as pd
import pytest

import xlnmd
from tests import books
from tests.books import position
from tests.functions.calls import column, reason, rows
from xlnmd.risk import slotting
from xlnmd.risk.regulation import BUCKET_MIDPOINTS, CATEGORIES
from xlnmd.risk.shocks import BASELINE, NAMES

SETTINGS = {"Tier 1": 1000, "Compounding": "continuous", "Paths": 256}
STICKY = dict.fromkeys(books.ECM, 0.0)
PREPAYMENT = dict(zip(NAMES, (0.8, 1.2, 0.8, 1.2, 0.8, 1.2), strict=True))
REDEMPTION = dict(zip(NAMES, (1.2, 0.8, 0.8, 1.2, 1.2, 0.8), strict=True))
CORE = dict(zip(NAMES, (0.8, 1.2, 1.2, 0.8, 0.8, 1.2), strict=True))


def flat(rate):
    return {"1Y": rate, "30Y": rate}


def discount(rate, name, t, sizes=(0.02, 0.025, 0.01)):
    parallel, short, long = sizes[0], sizes[1] * exp(-t / 4), sizes[2] * (1 - exp(-t / 4))
    shocks = (parallel, -parallel, -0.65 * short + 0.9 * long, 0.8 * short - 0.6 * long, short, -short)
    shock = shocks[NAMES.index(name)] if name else 0
    return exp(-t * max(rate + shock, min(rate, min(0, -0.015 + 0.0003 * t))))


def run(sheets, analysis="supervisory"):
    frames = {name.lower().replace(" ", "_"): pd.DataFrame(t[1:], columns=t[0]) for name, t in sheets.items()}
    results = xlnmd.run(**frames | {"settings": dict(sheets["Settings"][1:])}, analyses=[analysis])
    return results[analysis], results.warnings


def book(rate, positions, **settings):
    return books.one_day(flat(rate), positions, SETTINGS | {k.replace("_", " "): v for k, v in settings.items()})


def deposit(rule=STICKY, rate=0.0, settings=None, category="retail transactional", **terms):
    held = {"Side": "liability", "Notional": 100}
    return books.deposit_book(
        flat(0.03), books.G2, rule, rate, SETTINGS | (settings or {}), held, category=category, **terms
    )


def changes(sheets, table="eve"):
    return list(run(sheets)[0][table].change)


def test_the_shocks_have_the_published_check_values():
    found = [
        rows("SHOCK", [[1, 0.05]], 3.5, name, "Currency=JPY")[0][0] for name in ("short up", "steepener", "flattener")
    ]
    assert [round(1e4 * shock, 1) for shock in found] == [41.7, 25.4, -1.6]


def test_the_simplified_baseline_is_the_annexs():
    annex = [30.77, 1.15, 2.31, *[3.46] * 3, *[6.92] * 2, *[13.85] * 3, *[0] * 8]
    assert 100 * slotting.simplified(CATEGORIES["retail transactional"], BASELINE) == pytest.approx(annex, abs=0.015)


@pytest.mark.parametrize("category", list(CATEGORIES.values())[:3])
def test_the_standardised_core_keeps_both_caps(category):
    shares = slotting.standardised(category, BASELINE, 1.0, 99)
    assert 1 - shares[0] == pytest.approx(category.core_cap)
    assert shares[1:] @ BUCKET_MIDPOINTS[1:] / category.core_cap == pytest.approx(category.years_cap, abs=1e-4)


@pytest.mark.parametrize("rate", [0.03, 0.0, -0.02], ids=["above the floor", "reaching it", "below it"])
def test_a_small_book_matches_a_calculation_by_hand(rate):
    held = [
        position("fixed", notional=1000, rate=0.04, maturity="3Y", prepayment=0.1),
        position("fixed", side="liability", notional=500, rate=0.01, maturity="2Y", early_redemption=0.2),
        position("floating", side="liability", notional=300, rate=0.02, maturity="5Y", frequency="6M"),
        position("revolving", notional=120, rate=0.06, maturity="2M"),
        position("cash flow", notional=50, maturity="25Y"),
    ]

    def value(name):
        stay, keep = 1 - 0.1 * PREPAYMENT.get(name, 1), 1 - 0.2 * REDEMPTION.get(name, 1)
        flows = [(1, 1000 * (1.04 - stay)), (2, 1000 * stay * (1.04 - stay)), (3, 1000 * stay**2 * 1.04)]
        flows += [
            (1, -500 * (1.01 - keep)),
            (2, -500 * keep * 1.01),
            (0.5, -303),
            (1 / 12, 60.6),
            (1 / 6, 60.3),
            (25, 50),
        ]
        return sum(amount * discount(rate, name, t) for t, amount in flows)

    found = run(book(rate, held))[0]
    assert list(found["eve"].scenario) == list(NAMES)
    assert list(found["eve"].change) == pytest.approx([value(name) - value(None) for name in NAMES], abs=1e-9)
    assert found["drivers"].change.sum() == pytest.approx(found["eve"].change.min())


def test_prepayment_applies_to_the_barwert_too_and_costs_nothing_at_par():
    loan = position("annuity", rate=exp(0.03) - 1, maturity="10Y", prepayment=0.15)
    floater = position("floating", maturity="10Y", frequency="3M", prepayment=0.15)
    found = run(book(0.03, [loan, floater, loan | {"Prepayment": 0}]), "barwert")[0]["positions"]
    assert list(found.barwert) == pytest.approx([1, 1, 1])
    assert found.duration[0] < 0.75 * found.duration[2]


def test_early_redemption_shrinks_a_renewing_products_simulated_coupons():
    held = {"Type": "revolving", "Maturity": "1M", "Prepayment": 0.2}
    sheets = books.deposit_book(flat(0.03), books.G2, STICKY, 0.05, {"Compounding": "continuous"}, held)
    left = [0.8 ** (month / 12) for month in range(120)] + [0]
    expected = sum((left[m] * (1 + 0.05 / 12) - left[m + 1]) * exp(-0.03 * (m + 1) / 12) for m in range(120))
    found = run(sheets, "barwert")[0]["positions"]
    assert abs(found.barwert[0] - expected) < 4 * found.standard_error[0] < 1e-4


def test_a_matched_book_changes_in_neither_test():
    kinds = [("fixed", "7M"), ("annuity", "8Y"), ("floating", "4Y"), ("revolving", "2Y"), ("swap", "5Y")]
    held = [position(k, side=side, rate=0.03, maturity=m) for k, m in kinds for side in ("asset", "liability")]
    sheets = book(0.02, held, Income_years=5)
    assert changes(sheets) + changes(sheets, "nii") == pytest.approx([0] * 16, abs=1e-12)


def test_income_equals_a_month_by_month_calculation():
    rule = STICKY | {"h": 0.5, "omega0": 0.2, "g_plus": 0.1, "g_minus": 0.3}
    sheets = deposit(rule, 0.012, {"Income years": 2}, floor=0.006, cost=0.01)
    held = [
        position("fixed", notional=60, rate=0.05, maturity="9M"),
        position("floating", notional=40, rate=0.035, maturity="5Y", frequency="3M", spread=0.01),
        position("non-maturity", side="liability", notional=100, rate=0.012, product="Sight"),
    ]
    sheets["Positions"] = books.table(held)

    def by_year(shock):
        market, last, customer, months = 0.03 + shock, 0.03, 0.012, []
        for month in range(24):
            renewed = 0.05 + (exp(0.75 * market) - exp(0.75 * 0.03)) / 0.75
            floating = 0.035 if month < 3 else 4 * (exp(market / 4) - 1) + 0.01
            months.append((60 * (0.05 if month < 9 else renewed) + 40 * floating - 100 * customer) / 12)
            gap = 0.5 * last - customer
            customer, last = max(customer + 0.2 * (market - last) + (0.1 if gap > 0 else 0.3) * gap, 0.006), market
        return [sum(months[:12]), sum(months[12:])]

    found = run(sheets)[0]["nii"]
    assert list(found.baseline) == pytest.approx(2 * by_year(0))
    assert list(found.baseline + found.change) == pytest.approx(by_year(0.02) + by_year(-0.02))


def ladder(name, core, years):
    edges = [0, 1 / 12, 0.25, 0.5, 0.75, 1, 1.5, *range(2, 11)]
    value = (1 - core) * discount(0.03, name, 0.0028)
    for start, end, midpoint in zip(edges, edges[1:], BUCKET_MIDPOINTS[1:], strict=False):
        value += core * (min(end, years) - min(start, years)) / years * discount(0.03, name, midpoint)
    return -100 * value


def test_deposits_three_ways_match_their_ladders():
    terms = {"stable share": 0.9, "pass-through": 0.25, "core years": 3}
    found, warnings = run(deposit(category="Retail non-transactional", **terms))
    simplified = [ladder(name, 0.7 if CORE[name] > 1 else 0.3769, 4.5) - ladder(None, 0.5385, 4.5) for name in NAMES]
    standardised = [ladder(name, min(0.675 * CORE[name], 0.7), 6) - ladder(None, 0.675, 6) for name in NAMES]
    own = [-100 * (discount(0.03, name, 5) - discount(0.03, None, 5)) for name in NAMES]
    for approach, expected in (("simplified", simplified), ("standardised", standardised), ("own", own)):
        assert list(found["approaches"][approach]) == pytest.approx(expected)
        sheets = deposit(settings={"Deposit approach": approach}, category="retail non-transactional", **terms)
        assert changes(sheets) == pytest.approx(expected)
    assert any("shortened from 10 to 5 years" in warning for warning in warnings)


def test_a_deposit_that_follows_the_market_needs_no_shortening():
    warnings = run(deposit(STICKY | {"h": 0.7, "omega0": 0.7, "g_plus": 1, "g_minus": 1}))[1]
    assert not any("shortened" in warning for warning in warnings)


def test_the_stable_share_is_what_the_deepest_fall_of_ten_years_left():
    volumes = [1.0] * 5 + [100.0] * 60 + [80.0] + [120.0] * 60  # the first months are too old to count
    history = [
        [books.month_end(len(volumes) - 1 - i), "Sight", volume] for i, volume in enumerate([900.0, *volumes[1:]])
    ]
    found = run(deposit(STICKY | {"h": 0.4, "g_plus": 0.1}) | {"History": [["Date", "Product", "Volume"], *history]})[0]
    assert list(found["deposits"].iloc[0][["stable_share", "standardised_core"]]) == pytest.approx([0.8, 0.48])


def test_a_floor_costs_the_bank_what_it_adds_to_the_barwert_and_most_when_rates_fall():
    rule, settings = books.ECM | {"p": -0.01}, {"Projection years": 5}
    option = run(deposit(rule, settings=settings, floor=0.0))[0]["options"].iloc[0]
    floored, free = (
        run(deposit(rule, settings=settings, **t), "barwert")[0]["positions"].barwert[0] for t in ({"floor": 0.0}, {})
    )
    assert option.baseline == pytest.approx(floored - free)
    assert option.parallel_down < option.baseline < option.parallel_up < 0


def test_repricing_flows_put_a_floater_on_its_next_reset_and_edges_count_as_inside():
    held = [
        position("floating", notional=100, rate=0.04, maturity="5Y", frequency="3M"),
        position("fixed", side="liability", notional=100, rate=0.02, maturity="2Y"),
        position("cash flow", notional=7, maturity="ON"),
    ]
    net = run(book(0.03, held))[0]["buckets"].set_index("bucket").net.round(9)
    assert dict(net[net != 0]) == {"ON": 7, "3M": 101, "1Y": -2, "2Y": -102}


def test_other_shock_sizes_and_a_users_scenario():
    zero = [position("cash flow", notional=1000, maturity="6Y")]
    basel, own = (
        changes(book(0.03, zero, **s))
        for s in ({"Shock_set": "Basel"}, {"Currency": "NOK", "Shock_sizes": "225/350/200"})
    )
    expected = [1000 * (discount(0.03, name, 6, (0.0225, 0.035, 0.02)) - exp(-0.18)) for name in NAMES]
    assert basel == own == pytest.approx(expected)
    twist = [["Scenario", "Tenor", "Shock"], ["Twist", "10Y", 900], ["Twist", "2Y", 100]]
    found = run(book(0.03, zero) | {"Shock scenarios": twist})[0]["eve"].iloc[-1]
    assert (found.scenario, log(found.change / 1000 + exp(-0.18)), found.outlier) == (
        "Twist",
        pytest.approx(-6 * 0.08),
        None,
    )


def test_the_verdict_turns_at_fifteen_percent():
    loss = 1000 * (exp(-0.3) - exp(-0.5))
    zero = [position("cash flow", notional=1000, maturity="10Y")]
    assert [run(book(0.03, zero, Tier_1=loss / share))[0]["eve"].outlier[0] for share in (0.149, 0.151)] == [
        False,
        True,
    ]


def test_what_is_missing_is_named_by_its_cell(tmp_path, run_json):
    sheets = deposit(category=None)
    sheets["Settings"] = [["Setting", "Value"], ["Rate unit", "decimal"], ["Currency", "EURO"]]
    errors = run_json(books.save(tmp_path / "bank.xlsx", sheets), "--analysis", "supervisory")["errors"]
    assert [(e["sheet"], e["cell"]) for e in errors] == [("Settings", "A4"), ("Settings", "B3"), ("Products", "C2")]
    assert ["Tier 1" in errors[0]["message"], "Did you mean 'EUR'" in errors[1]["message"]] == [True, True]


@pytest.mark.parametrize(
    ("held", "message"),
    [({"early_redemption": 0.1}, "Use the column Prepayment"), ({"prepayment": 5}, "means 500%")],
)
def test_a_misplaced_prepayment_is_refused(held, message):
    assert message in reason("BARWERT", [[1, 0.03]], books.table([position("fixed", rate=0.03, maturity="1Y", **held)]))


def test_the_functions_give_the_analysis_and_currencies_add_up_by_the_eu_rule():
    sheets = deposit(books.ECM, 0.01)
    found = run(sheets)[0]
    arguments = (
        *(sheets[name] for name in ("Curves", "Positions", "Products", "Parameters")),
        None,
        sheets["Settings"],
    )
    assert column(rows("EVE", *arguments), "Change") == list(found["eve"].change)
    assert column(rows("NII", *arguments), "Change") == list(found["nii"].change)
    assert column(rows("REPRICING", *arguments), "Net") == list(found["buckets"].net)
    table = [
        ["Currency", "a", "b", "c", "d"],
        ["EUR", -100, -60, 40, -10],
        ["USD", 40, -5, 0, 0],
        ["dkk", 100, 100, -10, 100],
    ]
    assert rows("AGGREGATE", table) == [["a", "b", "c", "d"], [-100 + 20 + 80, -65 + 60, 20 - 10, -10 + 50]]
    assert "of its own" in reason("AGGREGATE", [["EUR", 1], ["EUR", 2]])
