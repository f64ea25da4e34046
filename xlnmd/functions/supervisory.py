"""Functions of the supervisory outlier tests."""

import re

import numpy as np

from xlnmd.analyses import supervisory, supervisory_tables
from xlnmd.analyses.report import Value
from xlnmd.analyses.supervisory_eve import Eve
from xlnmd.functions import doubts
from xlnmd.functions.books import BOOK, EXAMPLE, read_book
from xlnmd.functions.call import Call
from xlnmd.functions.curves import TIMES, Market
from xlnmd.functions.declaration import CURVE, SETTINGS, Argument, Named, Rows, function, with_header
from xlnmd.numerics import Floats
from xlnmd.risk import regulation
from xlnmd.risk.shocks import NAMES, FlooredCurve
from xlnmd.sheets import parse
from xlnmd.sheets.cells import is_blank


def _eve_of(call: Call) -> Eve:
    inputs = read_book(call, supervisory.lacks_for_eve)
    found = Eve(inputs, supervisory.shocks_of(inputs))
    if inputs.settings.deposit_approach is regulation.Approach.OWN:
        call.warnings += supervisory.cap_note(found)
    return found


@function(CURVE, *BOOK, example=EXAMPLE)
def eve(call: Call) -> Rows:
    """The change in the economic value of equity under the six supervisory scenarios, and the outlier test if the
    settings have Tier 1."""
    found = _eve_of(call)
    return with_header(supervisory_tables.eve(found, found.total(found.inputs.settings.deposit_approach)).columns)


@function(CURVE, *BOOK, example=EXAMPLE)
def nii(call: Call) -> Rows:
    """The change in net interest income under the two parallel scenarios, on a constant balance sheet."""
    inputs = read_book(call, supervisory.lacks_for_income, valued=False)
    for name in inputs.held_products:
        doubts.check_product(call, inputs, name)
    return with_header(supervisory.income_table(inputs).columns)


@function(CURVE, *BOOK, example=EXAMPLE)
def repricing(call: Call) -> Rows:
    """The repricing cash flows in the 19 supervisory buckets."""
    return with_header(supervisory_tables.buckets(_eve_of(call)).columns)


@function(
    CURVE,
    TIMES,
    Argument("scenario", f"One of: {', '.join(NAMES)}.", True),
    SETTINGS,
    example=(Named("todays_curve"), Named("terms"), "steepener"),
)
def shock(call: Call) -> Rows:
    """How far a supervisory scenario moves the continuously compounded zero rate, after the floor. The settings
    Currency and Shock set choose the sizes."""
    market = Market(call, supervisory.lacks_shocks)
    chosen = supervisory.shocks_of(market.inputs)[NAMES.index(call["scenario"].one(parse.choice(NAMES)))]

    def move(times: Floats) -> Floats:
        return market.reading.scale * (FlooredCurve(market.curve, [chosen]).zero(times)[0] - market.curve.zero(times))

    return market.shaped("Change in rate", call["times"], move, np.maximum(market.times(call["times"]), 1e-9))


@function(
    Argument(
        "changes",
        "A row for each currency: its code, and then its change under each scenario, in the reporting currency. A "
        "header is repeated.",
        True,
    ),
    example=(Named("by_currency"),),
)
def aggregate(call: Call) -> Rows:
    """Adds up the changes of several currencies by the EU rule: losses in full, gains at 50%, and gains in DKK at
    up to 80% against losses in EUR."""
    given = call["changes"]
    if given.shape[1] < 2:
        given.fail("changes takes a column of currency codes, and at least one of amounts.")
    columns, rows = range(1, given.shape[1]), [r for r, row in enumerate(given.rows) if not all(map(is_blank, row))]
    codes = {r: str(given.rows[r][0]).strip().upper() for r in rows}
    headed = all(isinstance(given.rows[rows[0]][c], str) for c in columns) and not re.fullmatch(
        "[A-Z]{3}", codes[rows[0]]
    )
    by_currency: dict[str, int] = {}
    for row in rows[headed:]:
        if not re.fullmatch("[A-Z]{3}", codes[row]) or by_currency.setdefault(codes[row], row) != row:
            given.fail("each row needs a currency code of its own, such as EUR. Net a currency's changes first.", row)
    header: list[list[Value]] = [[str(given.rows[rows[0]][c]) for c in columns]] * headed
    totals = [
        regulation.aggregate({code: given.read(parse.number, r, c) for code, r in by_currency.items()}) for c in columns
    ]
    return [*header, totals]
