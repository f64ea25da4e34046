"""The Swaptions sheet."""

import numpy as np

from xlnmd.market.curve import Curve
from xlnmd.market.swaptions import Quotes, VolatilityType
from xlnmd.sheets import parse
from xlnmd.sheets.parse import show
from xlnmd.sheets.read_curves import tenor_columns
from xlnmd.sheets.table import Table

_RANGES = {VolatilityType.NORMAL: (0.0002, 0.04), VolatilityType.BLACK: (0.02, 10.0)}  # of plausible volatilities


def read_swaptions(table: Table, kind: VolatilityType, today: Curve | None) -> Quotes | None:
    """None if there is no quote."""
    if not table.complete or not len(table.grid.rows) > table.header_row + 1:
        return None
    tenors = tenor_columns(table, "Expiry", "volatilities")
    table.keep_rows_with(list(tenors.values()))
    cells: list[tuple[int, int]] = []
    found, seen = [], dict[object, int]()
    for row, expiry in enumerate(table.values("Expiry")):
        if expiry and seen.setdefault(expiry, row) != row:
            table.fail(row, "Expiry", f"the expiry {expiry} appears twice. Remove one of the rows.")
        for tenor, column in tenors.items() if expiry else ():
            if (volatility := table.read(row, column, parse.rate)) is not None:
                cells.append((row, column))
                found.append((expiry.years, tenor.years, volatility))
    if not found:
        return None
    expiries, terms, volatilities = np.array(found).T.copy()
    quotes = Quotes(expiries, terms, volatilities, kind)
    lowest, highest = _RANGES[kind]
    for i in np.flatnonzero((quotes.volatilities < lowest) | (quotes.volatilities > highest))[:5]:
        row, column = cells[i]
        found_here = f"{show(table.cell(row, column))} means {100 * quotes.volatilities[i]:.6g}%"
        remedy = "Check the Volatility type and the Rate unit: 50 basis points are 0.5%."
        table.fail(row, column, f"{found_here}, which is no {kind} volatility. {remedy}")
    if kind is VolatilityType.BLACK and today:
        for i in np.flatnonzero(quotes.swaps.rates(today) <= 0)[:5]:
            message = "a Black volatility needs a positive forward swap rate, and this one is not. Use normal ones."
            table.fail(cells[i][0], cells[i][1], message)
    return quotes
