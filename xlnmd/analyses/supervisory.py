"""`supervisory`: the outlier tests of Delegated Regulation (EU) 2024/856. A calculation aid, and not a filing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlnmd.analyses import gaps, supervisory_tables
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Figure, Mark, Report, Series, Table, Tone, Unit, Value, amount, column
from xlnmd.analyses.settings import FloaterProjection
from xlnmd.analyses.supervisory_eve import Eve, by_behaviour, deposit_products, stable_share
from xlnmd.book.legs import legs
from xlnmd.errors import Problem, suggestion
from xlnmd.numerics import Floats
from xlnmd.risk import regulation
from xlnmd.risk.income import Income
from xlnmd.risk.regulation import CATEGORIES, SHOCK_SETS, Approach
from xlnmd.risk.shocks import BASELINE, NAMES, FlooredCurve, Shock, supervisory_shocks
from xlnmd.valuation.pricer import cohorts_of

_AID = "This is a calculation aid, and not a filing."


def lacks(inputs: Inputs) -> list[Problem]:
    message = "the outlier tests need the setting Tier 1. Enter the bank's Tier 1 capital, as an amount."
    capital = [Problem(*inputs.place_of("Tier 1"), message)] if inputs.settings.tier_1 is None else []
    return list(dict.fromkeys(capital + lacks_for_eve(inputs) + lacks_for_income(inputs)))


def lacks_shocks(inputs: Inputs) -> list[Problem]:
    settings, known = inputs.settings, SHOCK_SETS[inputs.settings.shock_set]
    message = (
        f"the {settings.shock_set} shock set has no currency '{settings.currency}'. "
        f"{suggestion(settings.currency, sorted(known))} Or give its shocks in the setting Shock sizes."
    )
    return (
        [] if settings.shock_sizes or settings.currency in known else [Problem(*inputs.place_of("Currency"), message)]
    )


def lacks_for_income(inputs: Inputs) -> list[Problem]:
    return lacks_shocks(inputs) + [gap for name in inputs.held_products for gap in gaps.product_model(inputs, name)]


def lacks_for_eve(inputs: Inputs) -> list[Problem]:
    problems = lacks_shocks(inputs) + gaps.valuation(inputs, inputs.book.in_run_off())
    for name in deposit_products(inputs.book):
        category = inputs.products[name].category
        if category not in CATEGORIES:
            found = f"'{category}' is not a Category" if category else f"the deposit '{name}' needs a Category"
            problems.append(Problem(*inputs.place_of("Category", name), f"{found}. {suggestion(category, CATEGORIES)}"))
        elif inputs.settings.deposit_approach is Approach.STANDARDISED:
            problems += _lacks_stable_share(inputs, name)
    return problems


def _lacks_stable_share(inputs: Inputs, name: str) -> list[Problem]:
    message = (
        f"the standardised approach needs the stable share of '{name}'. Enter its Stable share, or ten years of "
        "positive Volume in History."
    )
    lacking = CATEGORIES[inputs.products[name].category].core_cap and np.isnan(stable_share(inputs, name))
    return [Problem(*inputs.place_of("Stable share", name), message)] if lacking else []


def shocks_of(inputs: Inputs) -> list[Shock]:
    """The six, and then the user's."""
    settings = inputs.settings
    sizes = settings.shock_sizes or SHOCK_SETS[settings.shock_set][settings.currency]
    return [*supervisory_shocks(sizes), *inputs.own_shocks]


def incomes(inputs: Inputs, shocks: Sequence[Shock]) -> Floats:
    """Net interest income [positions, scenarios, years]."""
    settings, book = inputs.settings, inputs.book
    years, forward = settings.income_years, settings.floater_projection is FloaterProjection.FORWARD
    found = np.zeros((len(book), len(shocks), years))
    for rows, columns, part in by_behaviour(book, np.arange(len(book)), shocks):
        periods = list(legs(part, inputs.clock, inputs.today, {}, 12 * years + 1))  # servicing cost is no interest
        cohorts, exposure = cohorts_of(part, inputs.behaviours(part))
        for i in columns:
            income = Income(inputs.today, FlooredCurve(inputs.today, [shocks[i]]), forward, years)
            coupons = np.reshape([income.of_cohort(cohort, settings.compounding) for cohort in cohorts], (-1, years))
            found[rows, i] = income.of_contracts(part, inputs.clock, periods) + exposure @ coupons
    return found


def income_table(inputs: Inputs) -> Table:
    shocks = [BASELINE, *shocks_of(inputs)[:2], *inputs.own_shocks]
    return supervisory_tables.nii(inputs, shocks, incomes(inputs, shocks).sum(axis=0))


def run(inputs: Inputs) -> Report:
    inputs.begin("Supervisory scenarios")
    eve, approach = Eve(inputs, shocks_of(inputs)), inputs.settings.deposit_approach
    valued = eve.total(approach)
    worst = 1 + int(valued.values.sum(axis=0)[1 : 1 + len(NAMES)].argmin())
    by_scenario, by_year, buckets = (
        supervisory_tables.eve(eve, valued),
        income_table(inputs),
        supervisory_tables.buckets(eve),
    )
    tables = [
        by_scenario,
        replace(by_year, note=f"{by_year.note} {_AID}"),
        supervisory_tables.drivers(eve, valued, worst),
        supervisory_tables.approaches(eve),
        supervisory_tables.deposits(eve),
        supervisory_tables.options(eve, worst),
        buckets,
        supervisory_tables.positions(eve, valued),
    ]
    tested = [row for row in by_year.rows() if row["outlier"] is not None]
    verdicts = [
        _verdict("economic value of equity (EVE)", "EVE", by_scenario.rows()[worst - 1], regulation.EVE_LIMIT),
        _verdict(
            "next year's net interest income (NII)",
            "NII",
            min(tested, key=lambda row: float(str(row["change"]))),
            regulation.NII_LIMIT,
        ),
    ]
    findings, figures = [sentence for sentence, _ in verdicts], [figure for _, figure in verdicts]
    return Report(tables, _charts(by_scenario, buckets), findings, _warnings(eve), figures)


def _verdict(measure: str, short: str, row: dict[str, Value], limit: float) -> tuple[str, Figure]:
    change, share = float(str(row["change"])), float(str(row["share_of_tier_1"]))
    sentence = (
        f"In the worst supervisory scenario, {row['scenario']}, {measure} {'falls' if change < 0 else 'rises'} by "
        f"{amount(abs(change))}, or {abs(share):.1%} of Tier 1. "
        f"The bank is {'an' if row['outlier'] else 'not an'} outlier: the limit is a loss of {limit:.0%}."
    )
    return sentence, Figure(f"Worst change in {short}", change, f"Scenario {row['scenario']}; {share:.1%} of Tier 1")


def cap_note(eve: Eve) -> list[str]:
    settings = eve.inputs.settings
    note = (
        f"In the bank's own model, deposits would reprice after {eve.own_profile[-1]:.2f} years on average. To meet "
        f"the five-year cap, their projection is shortened from {settings.projection_years:g} to "
        f"{eve.own_months / 12:.3g} years."
    )
    return [note] if eve.own_months < settings.projection_months else []


def _warnings(eve: Eve) -> list[str]:
    inputs = eve.inputs
    of_products = [warning for name in inputs.held_products for warning in inputs.product_warnings(name)]
    warnings = (inputs.rate_warnings() if eve.book.renews.any() else []) + of_products + cap_note(eve)
    lacking = [gap for name in deposit_products(inputs.book) for gap in _lacks_stable_share(inputs, name)]
    return warnings + [f"The standardised approach is left out. {gap}" for gap in lacking]


def _charts(by_scenario: Table, buckets: Table) -> list[Chart]:
    scenario, share = by_scenario["scenario"], by_scenario["share_of_tier_1"]
    limit = column("limit", "Outlier limit", Unit.PERCENT, [-regulation.EVE_LIMIT] * len(share.values))
    changes = [Series(scenario, replace(share, label="Change")), Series(scenario, limit, Tone.NEUTRAL)]
    sides = [
        Series(buckets["bucket"], buckets[key], tone)
        for key, tone in (("assets", Tone.FIRST), ("liabilities", Tone.SECOND))
    ]
    return [
        Chart("Change in EVE by scenario", Mark.COLUMNS, "Scenario", "Share of Tier 1", changes, headline=True),
        Chart("Repricing cash flows", Mark.COLUMNS, "Bucket, up to", "Cash flow", sides),
    ]
