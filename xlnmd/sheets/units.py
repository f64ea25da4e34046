"""Rates that look like the wrong unit. A cell that shows a % sign settles the matter, and is the way out."""

from collections.abc import Sequence

from xlnmd.sheets.cells import Percent
from xlnmd.sheets.parse import show
from xlnmd.sheets.table import Table

LARGEST_RATE = 0.3
LARGEST_MARGIN = 0.1
DECIMAL_READ_AS_PERCENT = 0.0015  # a rate of up to 15%, typed as a decimal, comes out below this
ORDINARY_LEVEL = 0.01  # beside market rates above this, a whole column so small is suspect
_NAMED = 5

Entry = tuple[int, str | int, float]  # row, column and the decimal rate that was read


def entries(column: str | int, rates: Sequence[float | None]) -> list[Entry]:
    """The rates whose unit could be mistaken: zero is zero in any."""
    return [(row, column, rate) for row, rate in enumerate(rates) if rate]


def _switch(table: Table, unit: str) -> str:
    return f'give "{unit}" as the last argument' if table.log.in_formula else f"set the Rate unit to {unit}"


def refuse_large(table: Table, rates: Sequence[Entry], largest: float = LARGEST_RATE) -> None:
    """Name the first few cells only, as a wrong unit spoils a whole sheet."""
    large = [entry for entry in rates if abs(entry[2]) >= (1 if isinstance(entry[2], Percent) else largest)]
    table.faulty.update(row for row, _, _ in large)
    for count, (row, column, rate) in enumerate(large[:_NAMED], 1):
        if isinstance(rate, Percent):
            remedy = "Correct the value, or remove the cell's % format."
        elif table.context.percent:
            remedy = "Enter percent, not basis points. If it is meant, type it with a % sign."
        else:
            remedy = f"If the rates are in percent, {_switch(table, 'percent')}. If it is meant, type it with a % sign."
        more = f" {len(large) - count} more cells look the same." if count == _NAMED < len(large) else ""
        found = f"{show(table.cell(row, column))} means {100 * rate:.6g}%, which looks like the wrong unit."
        table.fail(row, column, f"{found} {remedy}{more}")


def look_decimal(table: Table, rates: Sequence[Entry]) -> bool:
    """Whether there are plain rates in percent, and all are as small as decimals would be."""
    plain = [abs(rate) for _, _, rate in rates if not isinstance(rate, Percent)]
    return table.context.percent and bool(plain) and max(plain) < DECIMAL_READ_AS_PERCENT


def small_message(table: Table, rates: Sequence[Entry], what: str) -> tuple[int, str | int, str]:
    """The place and text for rates that `look_decimal`."""
    row, column, rate = max((e for e in rates if not isinstance(e[2], Percent)), key=lambda entry: abs(entry[2]))
    message = (
        f"{what} look like decimals, but are read as percent: the largest, {show(table.cell(row, column))}, "
        f"means {100 * rate:.6g}%. Enter percent, or {_switch(table, 'decimal')}. If they are meant, type them "
        "with a % sign."
    )
    return row, column, message


def refuse_small_shares(table: Table, column: str, shares: Sequence[float | None], below: float = 0.01) -> None:
    """Such as 0.9 for 90%, in a workbook in percent."""
    plain = [entry for entry in entries(column, shares) if not isinstance(entry[2], Percent)]
    if table.context.percent and plain and max(share for _, _, share in plain) < below:
        row, _, share = plain[0]
        message = f"{show(table.cell(row, column))} means {100 * share:.6g}%, as the unit is percent."
        table.fail(row, column, f"{message} Type it with a % sign, so that there is no doubt.")
