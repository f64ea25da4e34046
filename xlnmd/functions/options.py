"""Functions that price interest-rate options under a rate model, and that calibrate one to swaptions."""

import numpy as np
from scipy.special import ndtr

from xlnmd.analyses import gaps, options, rate_tables, risk
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Value
from xlnmd.analyses.settings import ScenarioSource
from xlnmd.functions import doubts, tables
from xlnmd.functions.call import Call
from xlnmd.functions.declaration import CURVE, PARAMETERS, SETTINGS, Argument, Named, Rows, function, with_header
from xlnmd.functions.models import HORIZONS, KEPT, parameter_table
from xlnmd.functions.reading import Reading
from xlnmd.market.swaptions import Swaps
from xlnmd.market.tenor import Tenor
from xlnmd.numerics.sampling import jackknife_variance
from xlnmd.rates.gaussian import Gaussian
from xlnmd.rates.options import Puts
from xlnmd.sheets import parse, schema, units
from xlnmd.sheets.cells import key

_MODEL = (CURVE, PARAMETERS.needed)
_EXAMPLE = (Named("todays_curve"), Named("rate_fit"))
_EXPIRY = Argument("expiry", "When the option expires, in whole months: a tenor such as 6M, or years.", True)
_QUOTES = (
    CURVE,
    Argument("volatilities", "A table like the Swaptions sheet, with its header.", True),
    Argument("model", "G2++ (default) or Hull-White."),
    KEPT,
    SETTINGS,
)


def _kind(*choices: str) -> Argument:
    return Argument("kind", f'"{choices[0]}" (default) or "{choices[1]}".')


def _is_second(call: Call, *choices: str) -> bool:
    return call["kind"].one(parse.choice(choices), choices[0]) == choices[1]


def _modelled(call: Call) -> tuple[Reading, Inputs]:
    reading = Reading(call)
    inputs = reading.inputs(gaps.rate_model)
    doubts.check_rate_model(call, inputs)
    return reading, inputs


def _strike(reading: Reading) -> float:
    given = reading.call["strike"]
    strike = given.one(lambda cell, _: parse.rate(cell, parse.Context(reading.percent)))
    if abs(strike) >= units.LARGEST_RATE:
        given.fail(f"the strike means {100 * strike:.6g}%, which looks like the wrong unit. Type it with a % sign.")
    return float(strike)


@function(
    *_MODEL,
    _EXPIRY,
    Argument("tenor", "The term of the swap, whose fixed leg pays yearly.", True),
    Argument("strike", 'The fixed rate, or "ATM" for the forward swap rate.', True),
    _kind("payer", "receiver"),
    SETTINGS,
    example=(*_EXAMPLE, "5Y", "10Y", "ATM"),
)
def swaption(call: Call) -> Rows:
    """The price of a European swaption on a notional of 1, and beside it its standard error."""
    reading, inputs = _modelled(call)
    swaps = Swaps(np.array([call["expiry"].one(parse.years)]), np.array([call["tenor"].one(parse.years)]))
    strikes = swaps.rates(inputs.today) if key(call["strike"].cell) == "atm" else np.array([_strike(reading)])
    puts = Puts(swaps.expiries, swaps.terms, swaps.coupons(strikes))
    return [options.price(inputs, puts, _is_second(call, "payer", "receiver"))]


@function(
    *_MODEL,
    _EXPIRY,
    Argument("maturity", "When the zero bond pays 1, counted from today.", True),
    Argument("strike", "A price, such as 0.9.", True),
    _kind("call", "put"),
    SETTINGS,
    example=(*_EXAMPLE, "1Y", "5Y", 0.88),
)
def bond_option(call: Call) -> Rows:
    """The price of a European option on a zero bond, and beside it its standard error."""
    _, inputs = _modelled(call)
    expiry, maturity = (call[name].one(parse.years) for name in ("expiry", "maturity"))
    strike = call["strike"].one(parse.between(0.001, 3))
    if maturity <= expiry:
        call["maturity"].fail("the bond must mature after the option's expiry. Both count from today.")
    puts = Puts(np.array([expiry]), np.array([[maturity - expiry]]), np.array([[1 / strike]]))
    return [[strike * figure for figure in options.price(inputs, puts, not _is_second(call, "call", "put"))]]


@function(
    *_MODEL,
    Argument("maturity", "When the last period ends: a tenor such as 5Y, or years.", True),
    Argument("strike", "The cap's or floor's rate.", True),
    _kind("cap", "floor"),
    Argument("frequency", "The length of a period. Default: 6M."),
    SETTINGS,
    example=(*_EXAMPLE, "5Y", 0.03),
)
def cap(call: Call) -> Rows:
    """The price of a cap or floor on a notional of 1, and beside it its standard error. The first period, whose rate
    is known, is left out."""
    reading, inputs = _modelled(call)
    months, period = round(12 * call["maturity"].one(parse.years)), call["frequency"].one(parse.months, 6)
    if months % period or months <= period:
        call["maturity"].fail(f"the maturity must be two or more whole periods of {period} months.")
    expiries = np.arange(period, months, period) / 12
    terms = np.full((len(expiries), 1), period / 12)
    return [
        options.price(inputs, Puts(expiries, terms, 1 + _strike(reading) * terms), _is_second(call, "cap", "floor"))
    ]


@function(
    *_MODEL,
    HORIZONS,
    Argument("tenor", "The tenor of the zero rate. Default: ON."),
    SETTINGS,
    example=(*_EXAMPLE, Named("terms")),
)
def negative_rate(call: Call) -> Rows:
    """The probability that a zero rate is negative at each horizon, under the Scenario drift."""
    inputs = Reading(call).inputs(lambda found: gaps.rate_model(found, found.settings.scenario_drift))
    drift = inputs.settings.scenario_drift
    doubts.check_rate_model(call, inputs, drift)
    model, tenor = inputs.rate_model(drift), np.array([call["tenor"].one(parse.tenor, Tenor.parse("ON")).years])
    rows: list[tuple[Value, ...]] = [("Years ahead", "Probability", "Standard error")]
    for years in call["horizons"].each(parse.years).values():
        if isinstance(model, Gaussian) and inputs.settings.scenario_source is ScenarioSource.MODEL:
            mean, deviation = model.rate_distribution(inputs.today, round(12 * years), tenor[0], drift)
            rows.append((years, float(ndtr(-mean / deviation) if deviation else mean < 0), 0.0))
        else:
            scenarios, size = risk.simulated_scenarios(inputs, round(12 * years))
            below = (scenarios.path[-1].zero(tenor)[:, 0] < 0).astype(np.float64)
            rows.append((years, float(below.mean()), float(jackknife_variance(np.mean, below, size) ** 0.5)))
    return rows


def _quoted(reading: Reading) -> Inputs:
    given = reading.call["volatilities"]
    inputs = reading.inputs(swaptions=tables.table(given, schema.SWAPTIONS))
    if not inputs.uses_swaptions:
        given.fail("there is no quote, or the model is neither G2++ nor Hull-White.")
    if problems := gaps.rate_model(inputs):
        given.fail(problems[0].message)
    return inputs


@function(*_QUOTES, example=(Named("todays_curve"), Named("swaptions"), "Hull-White"))
def calibrate_swaptions(call: Call) -> Rows:
    """Fits G2++ or Hull-White to at-the-money swaptions. Returns a parameter table. The setting Volatility type
    says how they are quoted."""
    reading = Reading(call)
    inputs = _quoted(reading)
    estimates = inputs.swaption_fit.estimates
    return parameter_table(reading, {inputs.settings.rate_model: (estimates, estimates.concerns())})


@function(*_QUOTES, example=(Named("todays_curve"), Named("swaptions"), "Hull-White"))
def swaption_errors(call: Call) -> Rows:
    """Each swaption's quoted and modelled normal volatility, in basis points, after that fit."""
    inputs = _quoted(Reading(call))
    call.warnings += inputs.rate_warnings()
    return with_header(rate_tables.swaptions(inputs).columns)
