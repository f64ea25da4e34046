"""The Positions sheet."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlnmd.book.positions import TOTAL, Book, Kind, Position
from xlnmd.market.curve import ZeroCurve
from xlnmd.market.dates import add_months, month_number
from xlnmd.market.history import MonthlySeries
from xlnmd.market.tenor import Tenor
from xlnmd.sheets import schema, units
from xlnmd.sheets.cells import is_blank, key
from xlnmd.sheets.parse import show
from xlnmd.sheets.read_products import Catalogue
from xlnmd.sheets.table import Table

_WITH_PRODUCT = (Kind.NON_MATURITY, Kind.REVOLVING)
_WITHOUT_RATE = (Kind.FLOATING, Kind.CASH_FLOW)
_UNUSED = {  # a value here would be dropped without a word, and most likely means that the Type is wrong
    "Product": set(Kind) - set(_WITH_PRODUCT),
    "Fixing": set(Kind) - {Kind.SWAP},
    "Maturity": {Kind.NON_MATURITY},
    "Rate": {Kind.CASH_FLOW},
    "Spread": {Kind.CASH_FLOW},
    "New margin": {Kind.FLOATING, Kind.NON_MATURITY},
}
_EARLY = {"asset": "Prepayment", "liability": "Early redemption"}
_FAR_FROM_HISTORY = 0.01


@dataclass(frozen=True)
class Background:
    """What a position is checked against. Date and curve are None if they could not be read."""

    today: np.datetime64 | None
    curve: ZeroCurve | None
    catalogue: Catalogue
    customer_rates: Mapping[str, MonthlySeries]  # up to today


def read_positions(table: Table, background: Background) -> Book:
    columns = {column.name: table.values(column.name) for column in schema.POSITIONS.columns}
    _check_units(table, columns, background.curve)
    portfolios: dict[str, str] = {}
    unused: dict[tuple[str, Kind], int] = {}
    positions = []
    latest = None if background.today is None else add_months(np.asarray(background.today), 1200)
    for row in range(len(table)):
        cells = {name: values[row] for name, values in columns.items()}
        cells["Portfolio"] = portfolios.setdefault(key(cells["Portfolio"]), cells["Portfolio"])
        _check_terms(table, row, cells)
        _check_maturity(table, row, cells, background.today, latest)
        _link_product(table, row, cells, background)
        for name, kinds in _UNUSED.items():
            if cells[name] and cells["Type"] in kinds:
                unused.setdefault((name, cells["Type"]), row)
        cells["Product"] = cells["Product"] if cells["Type"] in _WITH_PRODUCT else ""
        if row not in table.faulty and (not cells["Product"] or cells["Product"] in background.catalogue.products):
            positions.append(_position(cells))
    for (name, kind), row in unused.items():
        table.warn(row, name, f"{name} is not used for positions of type {kind}. Check the Type, or clear the cell.")
    if table.complete and not len(table):
        table.fail_header("Name", "there are no positions. Add one row for each.")
    return Book.of(positions)


def _check_units(table: Table, columns: Mapping[str, list[Any]], curve: ZeroCurve | None) -> None:
    rates = units.entries("Rate", columns["Rate"])
    units.refuse_large(table, rates + units.entries("Fixing", columns["Fixing"]))
    margins = [
        entry for name in ("Spread", "Discount spread", "New margin") for entry in units.entries(name, columns[name])
    ]
    units.refuse_large(table, margins, units.LARGEST_MARGIN)
    for name in _EARLY.values():
        units.refuse_small_shares(table, name, columns[name], below=0.005)
    coupons = [entry for entry in rates if columns["Type"][entry[0]] is not Kind.NON_MATURITY]
    ordinary = curve is not None and curve.rates.max() > units.ORDINARY_LEVEL
    if ordinary and coupons and units.look_decimal(table, rates):
        table.fail(*units.small_message(table, rates, "the rates"))


def _check_terms(table: Table, row: int, cells: dict[str, Any]) -> None:
    kind = cells["Type"]
    outflow = kind is Kind.CASH_FLOW and cells["Side"] == "asset"
    if (cells["Notional"] or 0) < 0 and not outflow:
        table.fail(row, "Notional", "the notional is negative. Enter a positive amount: the Side gives the sign.")
    if kind and kind not in (*_WITHOUT_RATE, Kind.NON_MATURITY) and is_blank(table.cell(row, "Rate")):
        table.fail(row, "Rate", f"a position of type {kind} needs a Rate. Enter its coupon, or 0 if it has none.")
    for side, name in _EARLY.items():
        if cells[name] and kind in (Kind.SWAP, Kind.CASH_FLOW, Kind.NON_MATURITY):
            table.fail(row, name, f"a position of type {kind} cannot have {name}. Clear the cell.")
        elif cells[name] and cells["Side"] not in (side, None):
            table.fail(row, name, f"{name} is for the {side} side. Use the column {_EARLY[cells['Side']]}.")
    if key(cells["Portfolio"]) == key(TOTAL):
        table.fail(
            row, "Portfolio", f"'{TOTAL}' is the name of the whole book. Rename the portfolio, or leave it blank."
        )


def _check_maturity(table: Table, row: int, cells: dict[str, Any], today: np.datetime64 | None, latest: Any) -> None:
    kind, maturity = cells["Type"], cells["Maturity"]
    if kind in (None, Kind.NON_MATURITY):
        return
    if is_blank(table.cell(row, "Maturity")):
        table.fail(row, "Maturity", f"a position of type {kind} needs a Maturity. Enter a date, or a term such as 5Y.")
    elif (
        kind is Kind.REVOLVING
        and maturity is not None
        and not (isinstance(maturity, Tenor) and maturity.is_whole_months)
    ):
        table.fail(row, "Maturity", "revolving tranches need a term of whole months. Enter a tenor such as 5Y.")
    elif isinstance(maturity, np.datetime64) and today is not None and not today < maturity <= latest:
        relation = "before" if maturity < today else "on" if maturity == today else "over 100 years after"
        message = (
            f"maturity {show(maturity)} is {relation} the valuation date {show(today)}. "
            "Remove the row or correct the date."
        )
        table.fail(row, "Maturity", message)


def _link_product(table: Table, row: int, cells: dict[str, Any], background: Background) -> None:
    """Settle the product's name, and today's customer rate where History has to supply it."""
    kind, typed, catalogue = cells["Type"], cells["Product"], background.catalogue
    if kind not in _WITH_PRODUCT:
        return
    if not typed:
        if kind is Kind.NON_MATURITY and is_blank(table.cell(row, "Product")):
            table.fail(row, "Product", "a non-maturity position needs a Product. Name a row of the Products sheet.")
        return
    if key(typed) not in catalogue.names:
        table.fail(row, "Product", catalogue.unknown(typed))
        return
    name = cells["Product"] = catalogue.names[key(typed)]
    if background.today is None:
        return
    history = background.customer_rates[name]
    age = month_number(background.today) - history.months[-1] if len(history.months) else None
    if kind is Kind.REVOLVING:
        if age is not None and age > 3:
            table.warn(
                row, "Product", f"renewals start from the last rate of '{name}' in History, which is {age} months old."
            )
    elif is_blank(table.cell(row, "Rate")):
        if age == 0:
            cells["Rate"] = history.values[-1]
        else:
            table.fail(
                row,
                "Rate",
                f"today's customer rate is missing, and History has none for '{name}' this month. Enter it.",
            )
    elif age == 0 and row not in table.faulty and abs(cells["Rate"] - history.values[-1]) > _FAR_FROM_HISTORY:
        found = f"the rate of {cells['Rate']:.2%} is far from this month's {history.values[-1]:.2%} in History"
        table.warn(row, "Rate", f"{found}. Check both and their unit.")


def _position(cells: Mapping[str, Any]) -> Position:
    maturity = cells["Maturity"]
    return Position(
        name=cells["Name"],
        sign=1.0 if cells["Side"] == "asset" else -1.0,
        kind=cells["Type"],
        notional=cells["Notional"],
        rate=np.nan if cells["Rate"] is None else cells["Rate"],
        term=maturity.months if isinstance(maturity, Tenor) else np.nan,
        maturity=None if isinstance(maturity, Tenor) else maturity,
        frequency=cells["Frequency"],
        spread=cells["Spread"],
        product=cells["Product"],
        portfolio=cells["Portfolio"],
        floating_frequency=cells["Floating frequency"],
        fixing=np.nan if cells["Fixing"] is None else cells["Fixing"],
        discount_spread=cells["Discount spread"],
        prepayment=cells[_EARLY[cells["Side"]]],
        new_margin=np.nan if cells["New margin"] is None else cells["New margin"],
    )
