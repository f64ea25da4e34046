"""Plain CSV files, FRED's among them: series beside dates, one day's curve, or the columns of an input sheet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlnmd.market.tenor import Tenor
from xlnmd.sheets import parse, schema, units
from xlnmd.sheets.cells import Percent
from xlnmd.sheets.entries import Entered, Rate
from xlnmd.sheets.fields import Field, Sheet
from xlnmd.sheets.german import english, keys_among
from xlnmd.sheets.notation import days
from xlnmd.sheets.read_curves import svensson_columns, tenor_columns
from xlnmd.sheets.read_swaptions import read_swaptions
from xlnmd.sheets.table import Table
from xlnmd.sources import keys
from xlnmd.sources.content import Kind, Meaning, Records, Series
from xlnmd.sources.publishers import unknown
from xlnmd.sources.sheet import Source, day, refuse_large

_DATES = ("date", "month", "monat", "valuation date", "observation_date")
_IN_PERCENT = re.compile(r"[ _]*[(\[]?(?:(?<![a-z])in )?(?:%|(?<![a-z])(?:pct|percent|prozent))[)\]]?$", re.IGNORECASE)
_TERMS = {"maturity": False, "tenor": False, "maturity_years": True, "years": True, "jahre": True}  # is it in years?
_QUOTES = {"zero rate": Kind.ZERO, "spot rate": Kind.ZERO, "par rate": Kind.PAR, "swap rate": Kind.PAR}
_MARGINS = ("Spread", "Discount spread", "New margin")


def _names(header: Sequence[str]) -> list[str]:
    return keys_among([_IN_PERCENT.sub("", cell) for cell in header])


def _with_units(source: Source) -> Source:
    """A header such as `Rate in %` puts a % sign into each of its cells."""
    header = [_IN_PERCENT.sub("", cell) for cell in source.header]
    marked = {i for i, name in enumerate(header) if name != source.header[i]}
    rows = [[c + "%" if i in marked and c[-1:].isdigit() else c for i, c in enumerate(row)] for row in source.rows]
    rows[source.header_row] = header
    return replace(source, rows=rows)


def _in_percent(source: Source) -> bool:
    return (source.choices.unit or source.settings["Rate unit"]) == "percent"


def _check_unit(source: Source, table: Table, rates: Sequence[units.Entry]) -> None:
    """A plain file does not say whether its rates are in percent."""
    if source.choices.unit or all(isinstance(rate, Percent) for _, _, rate in rates):
        return
    source.findings.append(f"{source.name} states no unit, so its rates are read as {source.settings['Rate unit']}.")
    if units.look_decimal(table, rates):
        message = "the rates look like decimals, and the workbook is in percent. Give --unit decimal or --unit percent."
        table.fail(rates[0][0], rates[0][1], message)


def is_dated(header: Sequence[str]) -> bool:
    """A row that holds a date is a title."""
    return sum(map(bool, header)) > 1 and any(name in _DATES for name in _names(header)) and not any(map(days, header))


def dated(source: Source) -> Iterator[Series]:
    """Tenors make it a file of curves. Without any, each column is a product's rate or volume."""
    source = _with_units(source)
    names = _names(source.header)
    date = next(names.index(name) for name in _DATES if name in names)
    others = [i for i, name in enumerate(names) if name and i != date]
    known = {i: meaning for i in others if (meaning := keys.meaning_of(source.header[i].upper()))}
    fred = bool(known) or names[date] == "observation_date"
    found = source.dated(date, fred or _in_percent(source))
    meanings = _of_fred(source, others, known) if fred else _of_curves(source, others) or _of_products(source, others)
    source.left_out(i for i in others if i not in meanings)
    firsts = len(found.dates) > 1 and all(date and date[0].item().day == 1 for date in found.dates)
    rates: list[units.Entry] = []
    for column, meaning in meanings.items():
        series = found.series(column, meaning, fred and (firsts or keys.is_monthly(source.header[column].upper())))
        if meaning.kind is not Kind.VOLUME and not str(meaning.column).startswith("Tau"):
            rates += units.entries(column, [found.table.read(r, column, parse.rate) for r in range(len(found.table))])
        yield series
    if not fred:
        _check_unit(source, found.table, rates)


def _of_fred(source: Source, columns: Sequence[int], known: dict[int, Meaning]) -> dict[int, Meaning]:
    for column in set(columns) - set(known):
        if source.choices.product:
            known[column] = Meaning(Kind.RATE, source.choices.product)
        else:
            source.fail(source.header_row, column, unknown(source.header[column]))
    return known


def _of_curves(source: Source, columns: Sequence[int]) -> dict[int, Meaning]:
    found: dict[int, Meaning] = {}
    for column in columns:
        head = source.header[column]
        if parameter := next(iter(svensson_columns([head])), None):
            found[column] = Meaning(Kind.SVENSSON, parameter, family="plain")
        elif head[0].isdigit() or Tenor.parse(head):
            try:
                meaning = Meaning(Kind.CURVE, parse.tenor(head, parse.Context()))
                if meaning in found.values():
                    raise parse.Unreadable(f"the tenor {meaning.column} appears twice. Remove one of the columns.")
                found[column] = meaning
            except parse.Unreadable as fault:
                source.fail(source.header_row, column, str(fault))
    return found


def _of_products(source: Source, columns: Sequence[int]) -> dict[int, Meaning]:
    found: dict[int, Meaning] = {}
    for column in columns:
        head = source.header[column]
        product, _, last = re.sub(r"_(?=[^_ ]*$)", " ", head).rpartition(" ")
        kind = {"rate": Kind.RATE, "volume": Kind.VOLUME}.get(english(last))
        if product := (product if kind else head) or source.choices.product or "":
            found[column] = Meaning(kind or Kind.RATE, product)
        else:
            message = "the file does not say whose values these are. Add a column Product, or give --product."
            source.fail(source.header_row, column, message)
    return found


def _curve_columns(header: Sequence[str]) -> tuple[int, int] | None:
    names = _names(header)
    terms = [i for i, name in enumerate(names) if name in _TERMS]
    quotes = [i for i, name in enumerate(names) if name.replace("_", " ") in (*_QUOTES, "rate")]
    return (terms[0], quotes[0]) if terms and quotes and not {"notional", "name", "side"} & set(names) else None


def is_curve(header: Sequence[str]) -> bool:
    return _curve_columns(header) is not None


def curve(source: Source) -> Iterator[Series]:
    """A row for each tenor. The date stands in a column, or else in the file's name."""
    source = _with_units(source)
    names, (term, quote) = _names(source.header), _curve_columns(source.header) or (0, 0)
    date = next((i for i, name in enumerate(names) if name in _DATES), None)
    named = re.findall(r"(?<!\d)(?:\d{4}-\d\d-\d\d|\d\d\.\d\d\.\d{4})(?!\d)", source.name)
    if date is None and len(named) != 1:
        message = "the curve has no date. Add a column Date, or put it into the file's name, as in zero-2025-12-31.csv."
        source.fail(source.header_row, term, message)
        return
    source.left_out(set(range(len(names))) - {term, quote, date})
    rows, header, width = [row + [""] * (len(names) - len(row)) for row in source.rows], source.header, len(names)
    if date is None:
        source.log.warnings.append(f"{source.name} has no column of dates, so {named[0]} is taken from its name.")
        rows = [[*row[:width], named[0] * any(row), *row[width:]] for row in rows]
        rows[source.header_row], date = [*header, "Date"], width
    found = replace(source, rows=rows).dated(date, _in_percent(source))
    table, kind = found.table, _QUOTES.get(names[quote].replace("_", " "), Kind.CURVE)
    by_tenor: dict[Tenor, list[int]] = {}
    for row in range(len(table)):
        if tenor := table.read(row, term, _years if _TERMS[names[term]] else parse.tenor):
            by_tenor.setdefault(tenor, []).append(row)
        elif table.cell(row, quote) and not table.cell(row, term):
            table.fail(row, term, "the tenor is missing. Fill it in, or remove the row.")
    yield from (found.series(quote, Meaning(kind, tenor), rows=own) for tenor, own in by_tenor.items())
    _check_unit(source, table, units.entries(quote, [table.read(r, quote, parse.rate) for r in range(len(table))]))


def _years(cell: Any, context: parse.Context) -> Tenor:
    return parse.tenor(cell if Tenor.parse(cell) else f"{cell}Y", context)


def _sheet_of(header: Sequence[str]) -> Sheet | None:
    names = set(_names(header))
    if len({"name", "side", "type", "notional"} & names) > 2:
        return schema.POSITIONS
    if "product" in names and names & set(_DATES):
        return schema.HISTORY
    return schema.SWAPTIONS if "expiry" in names and any(map(Tenor.parse, header)) else None


def is_sheet(header: Sequence[str]) -> bool:
    return _sheet_of(header) is not None


def sheet(source: Source) -> Iterator[Records]:
    source, declared = _with_units(source), _sheet_of(source.header)
    assert declared
    header = source.header
    if declared is schema.HISTORY and "date" not in _names(header):
        header = ["Date" if english(name) in _DATES else name for name in header]
    table = source.table(declared, header, _in_percent(source))
    if not table.complete:
        return
    tenors = tenor_columns(table, "Expiry", "volatilities") if declared is schema.SWAPTIONS else {}
    table.keep_rows_with([*table.columns.values(), *tenors.values()])
    source.left_out(set(range(len(header))) - {*table.columns.values(), *tenors.values()})
    columns: dict[str | Tenor, list[Entered]] = {}
    months: set[np.datetime64] = set()
    for field in (field for field in declared.columns if field.name in table.columns):
        if field.name == "Date":
            dates = [table.read(row, "Date", day) for row in range(len(table))]
            columns["Date"], months = [d and d[0] for d in dates], {d[0] for d in dates if d and d[1]}
        else:
            columns[field.name] = [value_of(field, table.read(r, field.name, field.parser)) for r in range(len(table))]
        for row in (row for row in range(len(table)) if field.required and not table.cell(row, field.name)):
            table.fail(row, field.name, f"{field.name} is empty. Fill it in, or remove the row.")
    _check_rates(source, table, tenors)
    for tenor, column in tenors.items():
        columns[tenor] = [value_of(None, table.read(row, column, parse.rate)) for row in range(len(table))]
    rows = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    yield Records(source.name, declared, rows, frozenset(months))


def _check_rates(source: Source, table: Table, tenors: dict[Tenor, int]) -> None:
    def rates(column: str | int) -> list[units.Entry]:
        return units.entries(column, [table.read(row, column, parse.rate) for row in range(len(table))])

    for name in ("Rate", "Fixing", *_MARGINS):
        refuse_large(table, rates(name), units.LARGEST_MARGIN if name in _MARGINS else units.LARGEST_RATE)
    _check_unit(source, table, rates("Rate"))
    plain = [entry for column in tenors.values() for entry in rates(column) if not isinstance(entry[2], Percent)]
    if plain and not source.choices.unit:  # a Black volatility of 0.2 is a plausible normal one in percent
        table.fail(*plain[0][:2], "volatilities do not show their unit. Give --unit decimal or --unit percent.")
    elif tenors:
        read_swaptions(
            Table(table.sheet, table.grid, table.context.percent, source.log), source.settings["Volatility type"], None
        )


def value_of(field: Field | None, parsed: Any) -> Entered:
    """A parsed cell as a sheet holds it. No field means a tenor's column."""
    if parsed is None or isinstance(parsed, np.datetime64):
        return parsed
    if field is None or field.parser in (parse.rate, parse.share):
        return Rate(parsed)
    if field.parser is parse.months:
        return str(Tenor(parsed))
    return float(parsed) if isinstance(parsed, float) else str(parsed)
