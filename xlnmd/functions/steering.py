"""Functions that return a table of a steering analysis."""

import numpy as np

from xlnmd.analyses import backtest as backtesting
from xlnmd.analyses import benchmark as benchmarking
from xlnmd.analyses import duration as durations
from xlnmd.analyses import funding as funding_structure
from xlnmd.analyses import gap_tables, liquidity, strategy
from xlnmd.analyses import immunisation as immunising
from xlnmd.analyses import margin as margins
from xlnmd.analyses import model_risk as model_grid
from xlnmd.analyses.benchmark_field import Field, real_world
from xlnmd.analyses.margin_paths import Business
from xlnmd.analyses.report import Table, column
from xlnmd.analyses.strategy_sweeps import SWEEPS, Policies
from xlnmd.functions import doubts
from xlnmd.functions.books import BOOK, EXAMPLE, read_book
from xlnmd.functions.call import Call
from xlnmd.functions.curves import TIMES, Market
from xlnmd.functions.declaration import CURVE, CURVES, SETTINGS, Argument, Named, Rows, function, with_header
from xlnmd.functions.reading import Reading
from xlnmd.risk.exceptions import verdict
from xlnmd.sheets import parse

_CONTRACTS = (Named("todays_curve"), Named("two_loans"))
_ON_HISTORY = (Named("all_curves"), Named("zero_bond"), None, Named("rate_fit"), None)
_DEPOSIT = (Named("all_curves"), Named("one_deposit"), Named("one_product"), Named("rate_fit"), Named("all_history"))
_RATES = ("rate", "matched_rate", "margin", "yield", "asset_rate", "liability_rate", "break_even", "mean_change")


def _sheet(name: str, required: bool = False) -> Argument:
    return Argument(name.casefold().replace(" ", "_"), f"A table like the {name} sheet, with its header.", required)


def _shown(call: Call, table: Table) -> Rows:
    return Reading(call).shown(table, _RATES)


@function(CURVES, *BOOK, example=(*_DEPOSIT, "Compared models=G2++; Compared forms=ECM; APTM; Shocks=+200", "percent"))
def model_risk(call: Call) -> Rows:
    """Barwert, nested VaR and elasticities of one unit of each product, for every pair of the Compared models and
    Compared forms."""
    return _shown(call, model_grid.every_cell(model_grid.Results.of(read_book(call, model_grid.lacks, valued=False))))


@function(CURVE, *BOOK, example=(*_DEPOSIT, "percent"))
def value_neutral(call: Call) -> Rows:
    """For changes in the equilibrium's constant p, the share h at which each product keeps its barwert."""
    policies = Policies(inputs := read_book(call))
    if not policies.rows:
        call["positions"].fail("no position has a Product with the model ECM or APTM. Add one.")
    return _shown(call, strategy.trade_off(strategy.Bank(inputs), policies, SWEEPS[0]))


@function(CURVES, *BOOK, _sheet("Mixes"), example=(*_ON_HISTORY, "Scenarios=1024; Benchmarks=5Y", "percent"))
def benchmark(call: Call) -> Rows:
    """The book beside its mixes and moving ladders: performance, VaR, use of the VaR limit, and which are efficient."""
    inputs = real_world(read_book(call, benchmarking.lacks))
    doubts.check_rate_model(call, inputs, inputs.settings.scenario_drift)
    call.warnings += (field := Field(inputs)).warnings()
    return _shown(call, benchmarking.alternatives(field))


@function(CURVES, *BOOK, example=(*_ON_HISTORY, "Backtest from=2023-01-01", "percent"))
def backtest(call: Call) -> Rows:
    """Rolls both VaR methods through the history, and tests their exceptions."""
    report = backtesting.run(read_book(call, backtesting.lacks, valued=False))
    call.warnings += report.warnings
    return _shown(call, report.tables[0])


@function(
    Argument(
        "exceptions", "One column, oldest first: 1 or TRUE where the loss exceeded the VaR, else 0 or FALSE.", True
    ),
    Argument("confidence", "That of the VaR, as a decimal.", True),
    Argument("overlap", "How many rows one VaR's horizon covers. Default: 1, which is no overlap."),
    example=(Named("exceeded"), 0.9, 3),
)
def exception_tests(call: Call) -> Rows:
    """The tests of Kupiec and Christoffersen, and the traffic light, for any VaR's exceptions."""
    given, flag = call["exceptions"], parse.whole(0, 1)
    hits = given.each(lambda cell, context: cell if isinstance(cell, bool) else flag(cell, context))
    if given.shape[1] != 1 or not 2 <= len(hits) <= 10_000:
        given.fail("exceptions takes one column of 2 to 10000 values. Change the range.")
    terms = call["overlap"].one(parse.whole(1, 1000), 1), call["confidence"].one(parse.confidence)
    found = verdict(np.array(list(hits.values()), bool), np.array([row for row, _ in hits]), *terms)
    return with_header(column(*head, [figure]) for head, figure in zip(backtesting.VERDICT, found, strict=True))


@function(CURVE, *BOOK, example=EXAMPLE)
def funding_ratio(call: Call) -> Rows:
    """Long-term funding over long-term assets, with and without the non-maturity deposits."""
    inputs = read_book(call, lambda _: [], valued=False)
    return _shown(call, liquidity.funding_ratio(inputs, liquidity.profile_of(inputs)))


@function(
    CURVE,
    *BOOK,
    *map(_sheet, ("Spread scenarios", "Funding spreads", "Migration")),
    example=(*EXAMPLE, *map(Named, ("all_spread_scenarios", "all_funding_spreads", "all_migration"))),
)
def liquidity_var(call: Call) -> Rows:
    """The Liquidity VaR from spread scenarios, and from the migration of the setting Own rating."""
    inputs = read_book(call, liquidity.lacks, valued=False)
    if not (outcomes := liquidity.outcomes_of(inputs, liquidity.profile_of(inputs))):
        call["spread_scenarios"].fail(
            "there is nothing to go by. Give spread_scenarios, or funding_spreads and migration."
        )
    return _shown(call, liquidity.risk_table(inputs, outcomes))


@function(CURVE, *BOOK, example=_CONTRACTS)
def duration(call: Call) -> Rows:
    """Each position's Macaulay, modified, Fisher-Weil and damped duration, convexity and yield. Products get effective
    figures. The damped one takes a history of curves."""
    return _shown(call, durations.Durations(read_book(call)).positions())


@function(CURVE, *BOOK, example=(*_CONTRACTS, None, None, None, "Key rates=1Y 2Y 5Y"))
def key_rates(call: Call) -> Rows:
    """Each position's key-rate durations. The setting Key rates gives the columns."""
    return _shown(call, durations.Durations(read_book(call)).key_rates())


@function(CURVES, SETTINGS, example=(Named("all_curves"), "percent"))
def damping(call: Call) -> Rows:
    """Each key rate's mean half-yearly change in the last five years, and that as a multiple of the 1Y rate's."""
    inputs = Reading(call).inputs(immunising.lacks)
    return _shown(call, Table("damping", "", durations.damping_columns(inputs)))


@function(CURVE, *BOOK, example=_CONTRACTS)
def repricing_gap(call: Call) -> Rows:
    """The repricing gap (Zinsbindungsbilanz): what is still at a fixed rate after each year."""
    inputs = read_book(call, lambda _: [], valued=False)
    return _shown(call, gap_tables.repricing_gap(inputs.book, inputs.periods_of(inputs.book.in_run_off())))


@function(CURVES, *BOOK, example=EXAMPLE)
def immunisation(call: Call) -> Rows:
    """The book's distance from each of the four immunisation conditions, and the swap that meets it."""
    return _shown(call, immunising.conditions(read_book(call, immunising.lacks)))


@function(CURVE, *BOOK, example=_CONTRACTS)
def margin(call: Call) -> Rows:
    """Each position's matched market rate, its margin over that, and the margin's present value."""
    return _shown(call, margins.positions(Business(read_book(call))))


@function(CURVE, *BOOK, _sheet("Credit spreads"), example=_CONTRACTS)
def result_paths(call: Call) -> Rows:
    """The contracts' yearly result under the market-rate method and at market values."""
    return _shown(call, Business(read_book(call, margins.lacks)).paths())


@function(
    CURVE,
    TIMES,
    Argument("parameters", "Model, Parameter and Value, with the rows for the model Jarrow.", True),
    SETTINGS,
    example=(Named("todays_curve"), Named("terms"), Named("all_parameters")),
)
def jarrow(call: Call) -> Rows:
    """Risky zero bonds in Jarrow's model, with their deltas and the credit-adjusted hedge ratio. The setting Recovery
    applies."""
    market = Market(call, margins.lacks_jarrow)
    years = market.times(call["times"])
    return _shown(call, margins.risky_bonds(market.inputs, years[~np.isnan(years)]))


@function(
    CURVE,
    _sheet("Loan pools", True),
    _sheet("Tranches", True),
    SETTINGS,
    example=(Named("all_curves"), Named("all_loan_pools"), Named("all_tranches"), "percent"),
)
def tranches(call: Call) -> Rows:
    """Each tranche's funding spread before and after new loans, and what its old holders gain."""
    structure = funding_structure.Structure(Reading(call).inputs(funding_structure.lacks))
    call.warnings += structure.warnings()
    return _shown(call, structure.by_tranche())
