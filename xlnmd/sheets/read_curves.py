"""The Curves sheet, and the dates in Settings that refer to it."""

import re
from collections.abc import Sequence

import numpy as np

from xlnmd.market.construction import CurveType, bootstrap, svensson
from xlnmd.market.dates import month_number
from xlnmd.market.history import CurveHistory
from xlnmd.market.tenor import Tenor
from xlnmd.numerics import Floats
from xlnmd.risk.historical import Changes
from xlnmd.sheets import parse, units
from xlnmd.sheets.cells import Cell, Fault, is_blank, key
from xlnmd.sheets.parse import Unreadable, show
from xlnmd.sheets.read_settings import Chosen
from xlnmd.sheets.table import Table

_Read = tuple[dict[Tenor, int], list[list[float | None]]]  # each tenor's column, and the rates by ascending tenor
SVENSSON = ("Beta0", "Beta1", "Beta2", "Beta3", "Tau1", "Tau2")
_STALE = np.timedelta64(7, "D")
_LEAP = 30  # a row or column this many times smaller than its neighbour is in another unit


def read_curves(table: Table, chosen: Chosen) -> CurveHistory | None:
    """The history, if it has a curve for the valuation date. Blank dates in `chosen` get their defaults."""
    reader = _svensson_rates if chosen.values["Curve type"] is CurveType.SVENSSON else _quoted_rates
    tenors, read = reader(table, chosen) if table.complete else ({}, [])
    if not tenors:
        return None
    columns, dates = [tenors[tenor] for tenor in sorted(tenors)], table.values("Date")
    entries = [units.entries(column, rates) for column, rates in zip(columns, read, strict=True)]
    units.refuse_large(table, sorted(entry for column in entries for entry in column))
    rates = np.array(read, dtype=float).T

    row_of: dict[np.datetime64, int] = {}
    for row, date in enumerate(dates):
        if date in row_of:
            table.fail(
                row, "Date", f"{show(date)} is also in {table.place(row_of[date], 'Date')[1]}. Remove one of the rows."
            )
        elif date is not None and not np.isnan(rates[row]).all():
            row_of[date] = row
    if not row_of:
        if not table.faulty:
            table.fail_header("Date", "there is no curve. Add at least one date with its zero rates.")
        return None
    rows = [row_of[date] for date in sorted(row_of)]
    _refuse_decimals(table, entries, rows, rates)
    years = np.array([tenor.years for tenor in sorted(tenors)])
    if chosen.values["Curve type"] is CurveType.PAR and not table.faulty:
        rates = _bootstrapped(table, chosen, years, rates, columns)
    # The clip only keeps rates that are already refused from breaking the remaining checks.
    history = CurveHistory(np.array(sorted(row_of)), years, rates[rows].clip(-0.99, 1), chosen.values["Compounding"])
    today = _settle_dates(table, chosen, history, rows)
    if today is not None:
        _check_today(table, rows[today], columns, history.rates[: today + 1])
        _check_relative(table, chosen, history, today, rows, columns)
    return None if today is None else history


def _quoted_rates(table: Table, _: Chosen) -> _Read:
    tenors = tenor_columns(table, "Date", "zero rates")
    columns = [tenors[tenor] for tenor in sorted(tenors)]
    table.keep_rows_with([table.columns["Date"], *columns])
    return tenors, [[table.read(row, column, parse.rate) for row in range(len(table))] for column in columns]


def _svensson_rates(table: Table, chosen: Chosen) -> _Read:
    """Every tenor's messages point at the first parameter."""
    found = svensson_columns(table.header)
    if missing := [name for name in SVENSSON if name not in found]:
        table.fail_header("Date", f"Svensson parameters need the columns {', '.join(missing)}. Add them.")
        return {}, []
    columns, tenors = list(found.values()), chosen.values["Svensson tenors"]
    table.keep_rows_with([table.columns["Date"], *columns])
    parsers = [parse.rate] * 4 + [parse.between(1e-6, 1e4)] * 2
    read = [[table.read(row, *pair) for pair in zip(columns, parsers, strict=True)] for row in range(len(table))]
    for row, values in enumerate(read):
        if 0 < values.count(None) < len(values) and row not in table.faulty:
            table.fail(row, columns[values.index(None)], "a Svensson curve needs all six parameters. Fill this one in.")
    rates = svensson(np.array(read, float).reshape(-1, len(columns)), np.array([tenor.years for tenor in tenors]))
    return dict.fromkeys(tenors, columns[0]), [[None if np.isnan(r) else r for r in row] for row in rates.T.tolist()]


def svensson_columns(header: Sequence[Cell]) -> dict[str, int]:
    heads = [key(cell).replace(" ", "").replace("_", "") for cell in header]
    return {name: heads.index(key(name)) for name in SVENSSON if key(name) in heads}


def _bootstrapped(table: Table, chosen: Chosen, years: Floats, par_rates: Floats, columns: list[int]) -> Floats:
    zeros = bootstrap(years, par_rates, chosen.values["Par frequency"] / 12)
    for row in np.flatnonzero((failed := np.isnan(zeros) & ~np.isnan(par_rates)).any(axis=1)).tolist():
        message = "no positive discount factor gives this par rate after the shorter ones. Check them."
        table.fail(row, columns[failed[row].argmax()], message)
    return chosen.values["Compounding"].from_continuous(np.where(failed, par_rates, zeros))


def tenor_columns(table: Table, first: str, content: str) -> dict[Tenor, int]:
    """A header that starts with a digit must be a tenor; any other text is the user's own column."""
    found: dict[Tenor, int] = {}
    before = len(table.log.problems)
    for column, cell in enumerate(table.header):
        if isinstance(cell, Fault):
            table.fail_header(column, cell.message)
        elif not is_blank(cell) and (re.match(r"\s*\d", str(cell)) or Tenor.parse(str(cell))):
            try:
                tenor = parse.tenor(cell, table.context)
            except Unreadable as fault:
                table.fail_header(column, str(fault))
                continue
            if found.setdefault(tenor, column) != column:
                table.fail_header(column, f"the tenor {tenor} appears twice. Remove one of the columns.")
    if not found and len(table.log.problems) == before:
        table.fail_header(
            first, f"no column is headed by a tenor. Add columns of {content} headed 3M, 1Y, 10Y and so on."
        )
    return found


def _refuse_decimals(table: Table, columns: list[list[units.Entry]], rows: list[int], rates: Floats) -> None:
    """Decimals in the whole sheet, or in one column or row that was pasted in."""
    everything = [entry for column in columns for entry in column]
    if units.look_decimal(table, everything):
        table.fail(*units.small_message(table, everything, "the rates"))
        return
    sizes = np.nan_to_num(np.abs(rates[rows]))
    for i in _leaps(sizes.max(axis=0)):
        if len(columns[i]) >= 12 and units.look_decimal(table, columns[i]):  # one short rate may well be tiny
            table.fail(*units.small_message(table, columns[i], "this tenor's rates"))
    for i in _leaps(sizes.max(axis=1)):
        in_row = [entry for entry in everything if entry[0] == rows[i]]
        if units.look_decimal(table, in_row):
            table.fail(*units.small_message(table, in_row, "this date's rates"))


def _leaps(sizes: Floats) -> list[int]:
    neighbours = np.maximum(np.append(sizes[1:], 0), np.insert(sizes[:-1], 0, 0))
    return np.flatnonzero((neighbours > _LEAP * sizes) & (neighbours > units.ORDINARY_LEVEL / 2)).tolist()


def _settle_dates(table: Table, chosen: Chosen, history: CurveHistory, rows: list[int]) -> int | None:
    """The index of today's curve."""
    values, dates, log = chosen.values, history.dates, table.log
    for name, default in (("Valuation date", dates[-1]), ("History from", dates[0])):
        values[name] = default if values[name] is None else values[name]
    today = values["Valuation date"]
    values["History to"] = today if values["History to"] is None else values["History to"]
    index = int(np.searchsorted(dates, today, side="right")) - 1
    monthly = index >= 0 and history.alone_in_month()[index] and month_number(dates[index]) == month_number(today)
    if index < 0 or not (monthly or today - dates[index] < _STALE):
        nearest = dates[np.abs(dates - today).argmin()]
        message = (
            f"{table.sheet.name} has no curve for {show(today)}; the nearest is of {show(nearest)}. "
            "Add one, or change the Valuation date."
        )
        log.problems.append(chosen.problem("Valuation date", message))
        return None
    if dates[index] != today:
        table.warn(
            rows[index], "Date", f"this curve of {show(dates[index])} stands in for the valuation date {show(today)}."
        )
    if values["History from"] > values["History to"]:
        message = (
            f"the history would start on {show(values['History from'])} and end on {show(values['History to'])}. "
            "Correct History from or History to."
        )
        log.problems.append(
            chosen.problem("History from" if "History from" in chosen.places else "History to", message)
        )
    if values["History to"] > today:
        log.warnings.append(
            f"History to ({show(values['History to'])}) is after the valuation date ({show(today)}), so estimates "
            "and scenarios look ahead: they use data that was not known then."
        )
    return index


def _check_today(table: Table, row: int, columns: list[int], past: Floats) -> None:
    for i in np.flatnonzero(np.isnan(past[-1]) & ~np.isnan(past).all(axis=0)):
        table.warn(row, columns[i], "today's curve has no rate for this tenor, so its other tenors stand in.")


def _check_relative(
    table: Table, chosen: Chosen, history: CurveHistory, today: int, rows: list[int], columns: list[int]
) -> None:
    if chosen.values["Historical changes"] is not Changes.RELATIVE:
        return
    used = (history.dates >= chosen.values["History from"]) & (history.dates <= chosen.values["History to"])
    used[today] = True
    if len(touching := np.argwhere(used[:, None] & (history.rates <= 0))):
        row, column = touching[0]
        message = (
            f"relative changes need rates above zero, and {len(touching)} are not, the first on "
            f"{show(history.dates[row])}. "
            "Set Historical changes to absolute, or narrow History from and History to."
        )
        table.fail(rows[row], columns[column], message)
