"""Functions of one non-maturity product, whose terms are arguments."""

from collections.abc import Callable

import numpy as np

from xlnmd.analyses import barwert, gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.errors import InputError, Problem, suggestion
from xlnmd.functions import doubts, tables
from xlnmd.functions.call import Call, Given
from xlnmd.functions.declaration import CURVE, HISTORY, PARAMETERS, SETTINGS, Argument, Named, Rows, function
from xlnmd.functions.reading import SOLE_PRODUCT, Reading
from xlnmd.functions.tables import Placed, placed
from xlnmd.market.curve import ZeroCurve
from xlnmd.numerics import Floats
from xlnmd.numerics.sampling import standard_error
from xlnmd.sheets import parse, units
from xlnmd.sheets.cells import is_blank, key
from xlnmd.sheets.fields import Field, Sheet
from xlnmd.sheets.german import english
from xlnmd.sheets.parse import Context
from xlnmd.sheets.table import Log, Table

_TERM_NAMES, _SOME_TERMS = (
    ("Product", "Floor", "Cap", "Cost", "Notional", "Model", "Residuals", "Payment", "Volume model"),
    "Floor=0; Cost=0.2%",
)
_DEPOSIT = (
    CURVE,
    PARAMETERS.needed,
    Argument("rate", "Today's customer rate.", True),
    Argument("reference", "The tenor of the market rate that the product follows, as in its calibration.", True),
    Argument(
        "terms",
        f'Any of {", ".join(_TERM_NAMES)}, in two columns or as text such as "{_SOME_TERMS}". Product is needed if '
        "parameters has several. The default Notional is 1.",
    ),
)
_MARKET = Sheet("market", "", (Field("Rate", parse.rate, ""),))
_EXAMPLE = (Named("todays_curve"), Named("fit"), 0.006, "3M", "Product=Sight deposits; Floor=0")


def _terms(given: Given) -> dict[str, Placed]:
    terms: dict[str, Placed] = {}
    for (typed, place), value in tables.pairs(given, _SOME_TERMS):
        name = next((name for name in _TERM_NAMES if key(name) == english(typed)), None)
        if name in terms or (name is None and not (is_blank(typed) and is_blank(value[0]))):
            fault = "is given twice. Keep one." if name else f"is not a term. {suggestion(str(typed), _TERM_NAMES)}"
            raise InputError([Problem(None, place, f"{parse.show(typed)} {fault}")])
        if name and not is_blank(value[0]):
            terms[name] = value
    return terms


def _read(reading: Reading, obstacles: Callable[[Inputs], list[Problem]]) -> tuple[Inputs, str]:
    """A book of this one deposit, and the product's name."""
    call, names = reading.call, reading.products_in_parameters()
    terms = _terms(call["terms"]) | {"Reference": placed(call["reference"])}
    name = parse.text(terms["Product"][0], Context()) if "Product" in terms else names[0] if names else SOLE_PRODUCT
    if names and not call["history"] and key(name) not in map(key, names):
        call["terms"].fail(f"parameters has no product '{name}'. {suggestion(name, names)}")
    if len(names) > 1 and "Product" not in terms:
        call["parameters"].fail(f"there are several products. Choose one in terms, as in Product={names[0]}.")
    notional = terms.get("Notional", (1.0, ""))
    cells = [(name, ""), (name, ""), ("liability", ""), ("non-maturity", ""), notional, placed(call["rate"])]
    position = tables.assembled(("Name", "Product", "Side", "Type", "Notional", "Rate"), [cells])
    products, history = reading.products({name: terms}), reading.history(name)
    return reading.inputs(obstacles, positions=position, products=products, history=history), name


@function(*_DEPOSIT, HISTORY, SETTINGS, example=_EXAMPLE)
def deposit(call: Call) -> Rows:
    """The Monte Carlo barwert of a non-maturity deposit, and beside it its standard error. As a liability, the
    deposit counts negative."""
    inputs, _ = _read(Reading(call), gaps.valuation)
    doubts.check_valuation(call, inputs)
    values = barwert.shocked_values(inputs, ())
    return [(float(values.mean[0, 0]), float(standard_error(values.noise(0))[0]))]


@function(
    *_DEPOSIT,
    Argument(
        "market", "The reference rate of each coming month. Default: today's forward rates, for Projection years."
    ),
    HISTORY,
    SETTINGS,
    example=(*_EXAMPLE, None, None, "Projection years=1"),
)
def forecast(call: Call) -> Rows:
    """The customer rate month by month, along today's forward rates or along market rates of your own."""
    reading = Reading(call)
    inputs, name = _read(reading, lambda found: [g for p in found.held_products for g in gaps.product_model(found, p)])
    doubts.check_product(call, inputs, name)
    behaviour, rate = inputs.behaviour(name), inputs.book.rate[0]
    market = _own_market(reading, inputs.today) if call["market"] else _forward_market(inputs, behaviour.data.reference)
    if call["market"]:  # other tenors keep their distance from the reference rate
        spreads = inputs.today.zero(behaviour.tenors) - inputs.today.zero(np.array([behaviour.data.reference]))
        markets = market[:, None] + spreads
    else:
        markets = np.transpose([_forward_market(inputs, tenor) for tenor in behaviour.tenors])
    customer = behaviour.follow(rate, markets[..., None])[0][:, 0]
    if not (np.abs(customer) < 1).all():
        call["parameters"].fail(f"the rate of '{name}' explodes. Correct its parameters, or give a Floor and a Cap.")
    paths = reading.scale * np.array([[behaviour.data.market.values[-1], *market], [rate, *customer]])
    return [("Month", "Market rate", "Customer rate"), *((m, *rates) for m, rates in enumerate(paths.T.tolist()))]


def _forward_market(inputs: Inputs, tenor: float) -> Floats:
    times = np.arange(1, inputs.settings.projection_months + 1) / 12
    forwards = inputs.today.forward(times, times + tenor)
    return inputs.settings.compounding.from_continuous(forwards)


def _own_market(reading: Reading, today: ZeroCurve) -> Floats:
    given = reading.call["market"]
    rates = given.each(parse.rate, reading.percent)
    if min(given.shape) > 1 or len(rates) + given.is_label(parse.rate) < max(given.shape):
        given.fail("market takes one row or column with a rate for every month. Fill in its gaps.")
    cells = [[(given.rows[r][c], given.place(r, c))] for r, c in rates]
    table = Table(_MARKET, tables.assembled(["Rate"], cells), reading.percent, Log(in_formula=True))
    entries = units.entries("Rate", list(rates.values()))
    units.refuse_large(table, entries)
    if units.look_decimal(table, entries) and today.rates.max() > units.ORDINARY_LEVEL:
        table.fail(*units.small_message(table, entries, "the rates"))
    if table.log.problems:
        raise InputError(table.log.problems)
    return np.array(list(rates.values()))
