"""Functions of today's curve. Each result has the shape of its times."""

from collections.abc import Callable
from functools import partial

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Value
from xlnmd.book.cash_flows import par_rates
from xlnmd.book.positions import Book, Kind, Position
from xlnmd.errors import Problem
from xlnmd.functions.call import Call, Given
from xlnmd.functions.declaration import CURVE, Argument, Named, Rows, function
from xlnmd.functions.reading import Reading
from xlnmd.functions.times import Timeline
from xlnmd.market import construction
from xlnmd.market.dates import DayCount
from xlnmd.numerics import Floats
from xlnmd.sheets import parse
from xlnmd.sheets.cells import Cell, Percent, is_blank
from xlnmd.sheets.german import english

_WHEN = "years, tenors such as 6M, or dates"
TIMES = Argument("times", f"One or many: {_WHEN}.", True)
_CONVENTIONS = (
    Argument(
        "compounding", '"annual" (default) or "continuous", for the curve and for returned zero and forward rates.'
    ),
    Argument("valuation_date", "The day that dates count from. Default: the curve's last date, if it has dates."),
    Argument("day_count", '"30E/360" (default), "ACT/360" or "ACT/365". It applies to dates only.'),
)
_CURVE_AND_TIMES = (Named("todays_curve"), Named("terms"))


def _times(given: Given, timeline: Timeline) -> Floats:
    """In the shape of the range, with NaN for blanks and a header."""
    times = np.full(given.shape, np.nan)
    for at, years in given.each(timeline.years).items():
        times[at] = years
    return times


def _shaped(label: str, given: Given, timeline: Timeline, compute: Callable[..., Floats], *times: Floats) -> Rows:
    known, results = ~np.isnan(times[0]), np.full(times[0].shape, None)
    results[known] = compute(*(part[known] for part in times))
    rows: list[list[Value]] = results.tolist()
    if given.is_label(timeline.years):
        rows[0][0] = label
    return rows


class Market:
    def __init__(self, call: Call, obstacles: Callable[[Inputs], list[Problem]] = lambda _: []) -> None:
        self.reading = Reading(call)
        inputs = self.inputs = self.reading.inputs(obstacles)
        self.curve, self.settings, self.timeline = inputs.today, inputs.settings, self.reading.timeline(inputs)

    def times(self, given: Given) -> Floats:
        return _times(given, self.timeline)

    def quoted(self, rates: Floats) -> Floats:
        return self.reading.scale * self.settings.compounding.from_continuous(rates)

    def shaped(self, label: str, given: Given, compute: Callable[..., Floats], *times: Floats) -> Rows:
        return _shaped(label, given, self.timeline, compute, *times)


@function(CURVE, TIMES, *_CONVENTIONS, example=_CURVE_AND_TIMES)
def discount(call: Call) -> Rows:
    """Discount factors. The curve is log-linear between its tenors, and its last forward rate holds beyond them."""
    market = Market(call)
    return market.shaped("Discount factor", call["times"], market.curve.discount, market.times(call["times"]))


@function(CURVE, TIMES, *_CONVENTIONS, example=_CURVE_AND_TIMES)
def zero(call: Call) -> Rows:
    """Zero rates, in the curve's compounding."""
    market = Market(call)
    times = np.maximum(market.times(call["times"]), market.curve.tenors[0])  # the curve is flat up to there
    return market.shaped("Zero rate", call["times"], lambda t: market.quoted(market.curve.zero(t)), times)


@function(
    CURVE,
    Argument("starts", f"When each period starts, counted from today: {_WHEN}.", True),
    Argument("ends", "When each period ends, also counted from today. One start or end serves all.", True),
    *_CONVENTIONS,
    example=(Named("todays_curve"), "6M", Named("terms")),
)
def forward(call: Call) -> Rows:
    """Forward rates between two times, in the curve's compounding."""
    market = Market(call)
    longer, other = sorted((call["ends"], call["starts"]), key=lambda given: given.shape == (1, 1))
    if other.shape not in ((1, 1), longer.shape):
        other.fail("starts and ends differ in shape. Give as many of each, or a single start or end.")
    starts, ends = np.broadcast_arrays(market.times(call["starts"]), market.times(call["ends"]))
    unmatched = (np.isnan(starts) != np.isnan(ends)) & (other.shape != (1, 1))
    for row, column in np.argwhere(unmatched | (ends <= starts)):
        longer.fail("a period must have a start and a later end. Both count from today.", row, column)
    starts = np.where(np.isnan(ends), np.nan, starts)
    return market.shaped("Forward rate", longer, lambda a, b: market.quoted(market.curve.forward(a, b)), starts, ends)


@function(
    CURVE,
    Argument("maturities", f"One or many: {_WHEN}.", True),
    Argument("frequency", "The time between coupons, such as 6M. Default: 1Y."),
    *_CONVENTIONS,
    example=_CURVE_AND_TIMES,
)
def par(call: Call) -> Rows:
    """Par rates: the coupon at which a bond that starts today is worth its notional. Its first period may be short."""
    market, given, frequency = Market(call), call["maturities"], call["frequency"].one(parse.months, 12)
    times = market.times(given)
    for row, column in np.argwhere(times == 0):
        given.fail("a bond must mature after today. Enter a later maturity.", row, column)
    bonds = [
        Position("", 1, Kind.FIXED, 1, frequency=frequency, term=12 * end)
        if isinstance(end, float)
        else Position("", 1, Kind.FIXED, 1, frequency=frequency, maturity=end)
        for end in given.each(market.timeline.moment).values()
    ]
    rates = par_rates(Book.of(bonds), market.inputs.clock, market.curve)
    return market.shaped("Par rate", given, lambda _: market.reading.scale * rates, times)


@function(
    Argument("curve", "Two columns of tenor and par or swap rate.", True),
    Argument("coupons", "The time between coupons, such as 6M. Default: 1Y."),
    *_CONVENTIONS,
    example=(Named("todays_curve"),),
)
def bootstrap(call: Call) -> Rows:
    """The zero curve on which bonds at these par rates are worth par. The other functions take it as it stands."""
    reading = Reading(call, {"Curve type": "par"})
    inputs = reading.inputs()
    rates = reading.scale * inputs.settings.compounding.from_continuous(inputs.today.rates)
    return [("Years", "Zero rate"), *zip(inputs.today.tenors.tolist(), rates.tolist(), strict=True)]


@function(
    Argument("svensson", "One row or column: Beta0 to Beta3 in the unit of rates, then Tau1 and Tau2 in years.", True),
    Argument("times", "One or many: years, or tenors such as 6M.", True),
    example=(Named("svensson"), Named("terms")),
)
def svensson(call: Call) -> Rows:
    """Zero rates from Svensson parameters, in their unit and compounding: the Bundesbank's are annual, and the
    ECB's continuous."""
    given, times = call["svensson"], call["times"]
    cells = [
        (r, c)
        for r, row in enumerate(given.rows)
        for c, cell in enumerate(row)
        if not is_blank(cell) and not str(cell).strip()[:1].isalpha()
    ]
    if len(cells) != 6:
        given.fail(f"there are {len(cells)} numbers. Give four betas, and then two taus.")
    parsers = [partial(_in_unit, english(call["unit"].cell) == "percent")] * 4 + [parse.between(1e-6, 1e4)] * 2
    parameters = np.array([[given.read(parser, *at) for parser, at in zip(parsers, cells, strict=True)]])
    timeline = Timeline(None, DayCount.THIRTY_E_360)
    return _shaped(
        "Zero rate", times, timeline, lambda t: construction.svensson(parameters, t)[0], _times(times, timeline)
    )


def _in_unit(percent: bool, cell: Cell, context: parse.Context) -> float:
    value = parse.decimal(cell, context)
    return 100 * value if percent and isinstance(value, Percent) else value
