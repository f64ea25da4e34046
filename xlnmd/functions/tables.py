"""Arguments as the sheets that the one reader knows. Every cell keeps its own address for messages."""

import re
from collections.abc import Sequence

import numpy as np

from xlnmd.functions.call import Given
from xlnmd.functions.times import Timeline
from xlnmd.market.tenor import Tenor
from xlnmd.sheets import parse
from xlnmd.sheets.cells import Cell, Grid, is_blank, key
from xlnmd.sheets.fields import Sheet
from xlnmd.sheets.german import english
from xlnmd.sheets.parse import Context, Unreadable, show

Placed = tuple[Cell, str]  # a cell and its address


def placed(given: Given) -> Placed:
    return given.cell, given.place()


def assembled(header: Sequence[Placed | str], rows: Sequence[Sequence[Placed]], date1904: bool = False) -> Grid:
    """A table of cells from anywhere."""
    table = [[(head, "") if isinstance(head, str) else head for head in header], *rows]
    return Grid("", [[cell for cell, _ in row] for row in table], date1904, lambda r, c: table[r][c][1])


def table(given: Given, sheet: Sheet, *bare_columns: Sequence[str]) -> Grid:
    """A range with a header; or without one, if it is as wide as one of the lists of columns.

    Stacked tables repeat their header, which is passed over.
    """
    names = {key(column.name) for column in sheet.columns}
    header = next((r for r, row in enumerate(given.rows) if names & set(map(english, row))), None)
    if header is not None:
        rows = [() if r > header and row == given.rows[header] else row for r, row in enumerate(given.rows)]
        return Grid("", rows, given.date1904, given.place)
    for columns in bare_columns:
        if len(columns) == given.shape[1]:
            return Grid("", [list(columns), *given.rows], given.date1904, lambda r, c: given.place(max(r - 1, 0), c))
    required = ", ".join(column.name for column in sheet.columns if column.required)
    given.fail(f"{given.name} has no header. Include the row that names the columns: {required} and so on.")


def pairs(given: Given, example: str) -> list[tuple[Placed, Placed]]:
    """Names and values, from two columns or from text like the example."""
    if given.shape == (1, 1):
        items = [item.split("=", 1) for item in re.split(r";(?=[^;=]*=)", str(given.cell).strip("; "))]
        if any(len(pair) != 2 for pair in items):
            given.fail(f'{show(given.cell)} is neither a unit nor {given.name}. Write "percent", or "{example}".')
        return [((name, given.place()), (value, given.place())) for name, value in items]
    heads = [(r, [english(cell) for cell in row]) for r, row in enumerate(given.rows)]
    found = ((r + 1, row.index("setting"), row.index("value")) for r, row in heads if {"setting", "value"} <= set(row))
    first, name, value = next(found, (0, 0, 1))
    if given and not first and given.shape[1] != 2:
        given.fail(f"{given.name} takes two columns: names and their values.")
    return [
        ((row[name], given.place(r, name)), (row[value], given.place(r, value)))
        for r, row in enumerate(given.rows[first:], first)
    ]


def is_dated(curve: Given) -> bool:
    """Whether it is a table like the Curves sheet."""
    return any(
        "date" in map(english, row) and any(_is_tenor(cell) or key(cell) == "beta0" for cell in row)
        for row in curve.rows[:20]
    )


def single_curve(given: Given, timeline: Timeline, date: Placed) -> Grid:
    """Two columns, or two rows, of tenor and rate as a history of one day."""
    height, width = given.shape
    across = height == 2 and (width > 2 or all(map(_is_tenor, given.rows[0])))
    if not across and width != 2:
        given.fail(
            f"the curve has {height} rows and {width} columns. Give two columns of tenor and zero rate, "
            "or a table with a header of Date and tenors."
        )
    header: list[Placed] = [("Date", given.place())]
    rates = [date]
    for i in range(width if across else height):
        at = ((0, i), (1, i)) if across else ((i, 0), (i, 1))
        tenor, rate = (given.rows[r][c] for r, c in at)
        if (is_blank(tenor) and is_blank(rate)) or (len(rates) == 1 and _is_header(tenor, rate)):
            continue
        if is_blank(tenor) or is_blank(rate):
            given.fail("a tenor and its rate belong together. Fill in this cell, or clear both.", *at[is_blank(rate)])
        years = given.read(timeline.years, *at[0])
        if years == 0:
            given.fail("the curve starts from a discount factor of 1 today. Leave out the tenor 0.", *at[0])
        header.append(
            (tenor if _is_tenor(tenor) else f"{np.format_float_positional(years, trim='-')}Y", given.place(*at[0]))
        )
        rates.append((rate, given.place(*at[1])))
    if len(rates) == 1:
        given.fail("the curve has a header but no rates. Widen the range.")
    return assembled(header, [rates], given.date1904)


def _is_tenor(cell: Cell) -> bool:
    return isinstance(cell, str) and Tenor.parse(cell) is not None


def _is_header(tenor: Cell, rate: Cell) -> bool:
    if _is_tenor(tenor) or not isinstance(rate, str) or re.match(r"\s*\d", str(tenor)):
        return False
    try:
        parse.decimal(rate, Context())
    except Unreadable:
        return True
    return False
