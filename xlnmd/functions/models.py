"""Functions that calibrate models, and the rates that a rate model simulates."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from xlnmd.analyses import gaps, rate_models, rate_tables, risk
from xlnmd.analyses.report import Value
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
from xlnmd.numerics.estimation import Estimates
from xlnmd.numerics.sampling import jackknife_variance
from xlnmd.rates import RATE_MODELS
from xlnmd.sheets import parse, schema
from xlnmd.sheets.cells import Cell, Grid, key
from xlnmd.sheets.german import english
from xlnmd.sheets.parse import Context, Unreadable, show
from xlnmd.sheets.table import Log, Table

_HEADER = ("Model", "Parameter", "Value", "Standard error", "Form", "Remark")
KEPT = Argument("parameters", "Values to hold fixed. Rows of other models are passed on, so that calibrations chain.")
HORIZONS = Argument("horizons", "One or many times ahead, in whole months: tenors such as 6M, or years.", True)
PRODUCTS = Argument(
    "products", "A table like the Products sheet, or just the reference rate's tenor, such as 1Y.", True
)
_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)


@function(
    CURVES,
    Argument("model", f"One of: {', '.join(RATE_MODELS)}. Default: the first."),
    KEPT,
    SETTINGS,
    example=(Named("all_curves"), "G2++", "percent"),
)
def calibrate_rates(call: Call) -> Rows:
    """Estimates a rate model from a curve history. Returns a parameter table with standard errors and remarks."""
    reading = Reading(call)
    inputs = reading.inputs(gaps.rate_fit)
    estimates = inputs.rate_fit.estimates
    return parameter_table(reading, {inputs.settings.rate_model: (estimates, inputs.rate_concerns())})


@function(
    CURVES,
    PARAMETERS.needed,
    SETTINGS,
    example=(Named("all_curves"), Named("rate_fit"), "History from=2025-01; Rate unit=percent"),
)
def rate_states(call: Call) -> Rows:
    """The factors of a rate model, as the Kalman filter finds them for each month of the history."""
    inputs = Reading(call).inputs(
        lambda found: gaps.rate_model(found) or ([] if len(found.window.dates) else gaps.rate_fit(found))
    )
    doubts.check_rate_model(call, inputs)
    month, *factors = rate_tables.states(inputs.rate_fit).columns
    return with_header([replace(month, values=[str(date)[:7] for date in month.values]), *factors])


@function(
    CURVES,
    Argument("models", 'The models to compare, such as "G2++; CIR(2)". Default: all, which takes about a minute.'),
    SETTINGS,
    example=(Named("all_curves"), "G2++; Hull-White", "percent"),
)
def rank_models(call: Call) -> Rows:
    """Estimates several rate models on one history, and ranks them by the Bayesian information criterion."""
    inputs = Reading(call).inputs(rate_models.lacks)
    return with_header(rate_models.ranking(inputs, rate_models.fits(inputs)).columns)


@function(
    CURVES,
    HISTORY.needed,
    PRODUCTS,
    KEPT,
    SETTINGS,
    example=(Named("all_curves"), Named("all_history"), Named("all_products"), Named("rate_fit"), "percent"),
)
def calibrate_deposit(call: Call) -> Rows:
    """Estimates how each product's customer rate follows the market. Returns a parameter table with standard
    errors and remarks."""
    reading = Reading(call)
    names, products, history = products_and_history(reading)
    inputs = reading.inputs(
        lambda found: [gap for name in names if name in found.products for gap in gaps.product_model(found, name)],
        products=products,
        history=history,
    )
    return parameter_table(
        reading,
        {name: (inputs.models.estimates(name), inputs.models.concerns(name)) for name in names},
        {name: inputs.products[name].form for name in names},
    )


def products_and_history(reading: Reading) -> tuple[list[str], Grid, Grid | None]:
    call = reading.call
    history = reading.history()
    if call["products"].shape == (1, 1):
        names = names_in(Table(schema.HISTORY, history, False, Log()), "Product")
        products = reading.products({name: {"Reference": tables.placed(call["products"])} for name in names})
    else:
        products = tables.table(call["products"], schema.PRODUCTS)
        names = names_in(Table(schema.PRODUCTS, products, False, Log()), "Product")
        history = reading.history(names[0]) if len(names) == 1 else history
    if not names:
        call["products"].fail("there is no product. Widen the ranges of history and products.")
    return names, products, history


def parameter_table(
    reading: Reading, fits: Mapping[str, tuple[Estimates, list[str]]], forms: Mapping[str, str] | None = None
) -> Rows:
    rows: list[tuple[Value, ...]] = [_HEADER, *_passed_on(reading.parameters, set(map(key, fits)))]
    for model, (estimates, concerns) in fits.items():
        doubt = f"{doubts.MARK}: {'; '.join(concerns)}" if concerns else ""
        reading.call.warnings += [f"{model}: {doubt}."] * bool(doubt)
        for name, value in estimates.values.items():
            error = estimates.standard_errors.get(name, np.nan)
            rows.append(
                (
                    model,
                    name,
                    value,
                    None if np.isnan(error) else error,
                    (forms or {}).get(model),
                    doubt or estimates.source(name),
                )
            )
    return rows


def _passed_on(given: Table, fitted: set[str]) -> Iterator[tuple[Value, ...]]:
    columns = {english(head): i for i, head in enumerate(given.header)}
    parsers = (parse.text, parse.text, parse.decimal, parse.decimal, parse.text, parse.text)
    for row in range(len(given)):
        if key(given.cell(row, "Model")) not in fitted:
            yield tuple(
                given.read(row, columns[key(head)], parser) if key(head) in columns else None
                for head, parser in zip(_HEADER, parsers, strict=True)
            )


@function(
    CURVE,
    PARAMETERS.needed,
    Argument("tenor", "The tenor of the zero rate, such as 1Y.", True),
    HORIZONS,
    Argument("levels", "Probabilities, as decimals. Default: 0.05, 0.25, 0.5, 0.75 and 0.95."),
    SETTINGS,
    example=(Named("todays_curve"), Named("fit"), "1Y", "2Y"),
)
def rate_quantiles(call: Call) -> Rows:
    """Quantiles of a future zero rate with their standard errors, from the stochastic scenarios of the rate model."""
    reading = Reading(call)
    inputs = reading.inputs(lambda found: gaps.rate_model(found, found.settings.scenario_drift))
    doubts.check_rate_model(call, inputs, inputs.settings.scenario_drift)
    tenor, levels = call["tenor"].one(parse.tenor), list(call["levels"].each(_level).values()) or _LEVELS
    quantiles = partial(np.quantile, q=levels)
    rows: list[tuple[Value, ...]] = [("Years ahead", "Level", "Rate", "Standard error")]
    for years in call["horizons"].each(parse.years).values():
        scenarios, size = risk.simulated_scenarios(inputs, round(12 * years))
        zero = scenarios.path[-1].zero(np.array([tenor.years]))[:, 0]
        rates = reading.scale * inputs.settings.compounding.from_continuous(zero)
        errors = np.sqrt(jackknife_variance(quantiles, rates, size))
        rows += [(years, *row) for row in zip(levels, quantiles(rates).tolist(), errors.tolist(), strict=True)]
    return rows


def _level(cell: Cell, context: Context) -> float:
    level = parse.decimal(cell, context)
    if not 0 < level < 1:
        raise Unreadable(f"{show(cell)} is not a probability. Enter a decimal between 0 and 1, such as 0.95.")
    return float(level)
