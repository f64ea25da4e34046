"""Functions of a table of positions. They give the numbers that a run on the same tables gives."""

from collections.abc import Callable

import numpy as np

from xlnmd.analyses import barwert as valuation
from xlnmd.analyses import gaps, risk, risk_tables
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Unit, column, ratio
from xlnmd.analyses.risk_tables import HISTORICAL, STOCHASTIC
from xlnmd.book.positions import TOTAL
from xlnmd.errors import Problem
from xlnmd.functions import doubts, tables
from xlnmd.functions.call import Call
from xlnmd.functions.declaration import (
    CURVE,
    CURVES,
    HISTORY,
    PARAMETERS,
    SETTINGS,
    Argument,
    Named,
    Rows,
    function,
    with_header,
)
from xlnmd.functions.reading import Reading, names_in
from xlnmd.numerics.sampling import standard_error
from xlnmd.risk.historical import Windows
from xlnmd.risk.revaluation import Revaluation
from xlnmd.sheets import schema
from xlnmd.sheets.table import Log, Table

BOOK = (
    Argument("positions", "A table like the Positions sheet, with its header.", True),
    Argument("products", "A table like the Products sheet. Only positions with a Product need it."),
    PARAMETERS,
    HISTORY,
    SETTINGS,
)
EXAMPLE = tuple(map(Named, ("all_curves", "all_positions", "all_products", "fit", "all_history", "all_settings")))


def read_book(call: Call, obstacles: Callable[[Inputs], list[Problem]] = gaps.valuation, valued: bool = True) -> Inputs:
    reading = Reading(call)
    products = tables.table(call["products"], schema.PRODUCTS) if call["products"] else None
    names = names_in(Table(schema.PRODUCTS, products, False, Log()), "Product")
    inputs = reading.inputs(
        obstacles,
        positions=tables.table(call["positions"], schema.POSITIONS),
        products=products,
        history=reading.history(*names if len(names) == 1 else ()),
    )
    if inputs.held_products and not products:
        call["products"].fail(f"the terms of '{inputs.held_products[0]}' are missing. Give a table like Products.")
    if valued:
        doubts.check_valuation(call, inputs)
    return inputs


@function(CURVE, *BOOK, example=(Named("todays_curve"), Named("two_loans")))
def cashflows(call: Call) -> Rows:
    """Each position's payments by time, from the bank's view. Variable rates follow today's forward rates."""
    inputs = read_book(call)
    positions, times, amounts = inputs.pricer.projected_flows()
    pairs, which = np.unique(np.column_stack([positions, times.round(12)]), axis=0, return_inverse=True)
    return with_header(
        [
            column("name", "Position", Unit.TEXT, inputs.book.name[pairs[:, 0].astype(int)]),
            column("years", "Years", Unit.NUMBER, pairs[:, 1]),
            column("amount", "Amount", Unit.MONEY, np.bincount(which.ravel(), amounts, len(pairs))),
        ]
    )


@function(CURVE, *BOOK, example=EXAMPLE)
def barwert(call: Call) -> Rows:
    """Each position's barwert and its standard error. Liabilities count negative, so the column adds up to the book."""
    inputs = read_book(call)
    values = valuation.shocked_values(inputs, ())
    return with_header(
        [
            column("name", "Position", Unit.TEXT, inputs.book.name),
            column("barwert", "Barwert", Unit.MONEY, values.mean[:, 0]),
            column("standard_error", "Standard error", Unit.MONEY, standard_error(values.noise(0))),
        ]
    )


@function(CURVE, *BOOK, example=EXAMPLE)
def elasticity(call: Call) -> Rows:
    """The percentage of barwert lost per percentage point of rate rise, for each position and the Total. The setting
    Shocks gives the columns."""
    inputs = read_book(call)
    book, shocks = inputs.book, inputs.settings.shocks
    if not shocks:
        call["settings"].fail('an elasticity needs a shock. Set Shocks, as in "Shocks=+-100".')
    rows = np.arange(len(book))
    values = valuation.shocked_values(inputs, shocks).summed([*rows[:, None], rows])
    smallest = np.append(valuation.smallest_values(book), 1e-9 * np.abs(book.notional).sum())
    noise = values.noise()
    errors = standard_error(noise[:, 1:] - noise[:, :1]) / np.abs(valuation.BP * np.array(shocks))
    largest = ratio(errors.max(axis=1), np.abs(values.mean[:, 0]), smallest)
    return with_header(
        [
            column("name", "Position", Unit.TEXT, [*book.name, TOTAL]),
            *(valuation.elasticity(values, i, shock, smallest) for i, shock in enumerate(shocks, 1)),
            column("standard_error", "Largest standard error", Unit.NUMBER, largest),
        ]
    )


def _outcomes(call: Call, *methods: str) -> tuple[Inputs, dict[str, Revaluation]]:
    def lacks(inputs: Inputs) -> list[Problem]:
        historical = gaps.valuation(inputs) + (gaps.historical_scenarios(inputs) if HISTORICAL in methods else [])
        return historical + (gaps.rate_model(inputs, inputs.settings.scenario_drift) if STOCHASTIC in methods else [])

    inputs, outcomes = read_book(call, lacks), {}
    if HISTORICAL in methods:
        windows = Windows.of(inputs.window, inputs.settings.risk_horizon)
        outcomes[HISTORICAL] = risk.historical(inputs, windows)
        call.warnings += risk.history_warnings(windows, inputs.settings.confidence)
    if STOCHASTIC in methods:
        doubts.check_rate_model(call, inputs, inputs.settings.scenario_drift)
        outcomes[STOCHASTIC] = risk.stochastic(inputs)
    call.warnings += risk.tail_warnings(outcomes, risk.yardstick_of(inputs))
    return inputs, outcomes


def _remark(call: Call, count: int) -> list[str | None]:
    return ["See NMD_WHY" if call.warnings else None] * count


def _value_at_risk(call: Call, method: str) -> Rows:
    inputs, outcomes = _outcomes(call, method)
    outcome, yardstick, portfolios = outcomes[method], risk.yardstick_of(inputs), inputs.book.portfolios()
    measures, errors = yardstick.measure(outcome.performances), outcome.standard_errors(yardstick)
    return with_header(
        [
            column("portfolio", "Portfolio", Unit.TEXT, portfolios),
            column("var", "VaR", Unit.MONEY, measures.var),
            column("es", "ES", Unit.MONEY, measures.es),
            column("performance", "Mean performance", Unit.MONEY, measures.performance),
            column("var_error", "Standard error of VaR", Unit.MONEY, errors.var),
            column("es_error", "Standard error of ES", Unit.MONEY, errors.es),
            column("tail", "Scenarios in the tail", Unit.COUNT, yardstick.tail(outcome.performances).sum(axis=1)),
            column("warnings", "Warnings", Unit.TEXT, _remark(call, len(portfolios))),
        ]
    )


@function(CURVES, *BOOK, example=EXAMPLE)
def var_historical(call: Call) -> Rows:
    """Value at risk and expected shortfall by historical simulation, for each portfolio and the Total."""
    return _value_at_risk(call, HISTORICAL)


@function(CURVE, *BOOK, example=EXAMPLE)
def var_stochastic(call: Call) -> Rows:
    """Value at risk and expected shortfall from the rate model's scenarios, for each portfolio and the Total."""
    return _value_at_risk(call, STOCHASTIC)


@function(CURVES, *BOOK, example=EXAMPLE)
def var_compare(call: Call) -> Rows:
    """Historical beside stochastic value at risk, with their difference split into drift, spread and shape."""
    inputs, outcomes = _outcomes(call, HISTORICAL, STOCHASTIC)
    yardstick, portfolios = risk.yardstick_of(inputs), list(inputs.book.portfolios())
    errors = np.hypot(*(outcome.standard_errors(yardstick).var for outcome in outcomes.values()))
    return with_header(
        [
            *risk_tables.difference(portfolios, outcomes, yardstick).columns,
            column("standard_error", "Standard error of the difference", Unit.MONEY, errors),
            column("warnings", "Warnings", Unit.TEXT, _remark(call, len(portfolios))),
        ]
    )
