"""Rows into an input sheet. No cell of the user's moves: new rows go below the last, new columns to the right."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlnmd.errors import InputError, Problem
from xlnmd.market.tenor import Tenor
from xlnmd.sheets import parse, schema
from xlnmd.sheets.cells import Grid, a1, is_blank, key
from xlnmd.sheets.entries import Entered, Entries, Entry, Rate, same
from xlnmd.sheets.fields import Sheet
from xlnmd.sheets.read_curves import svensson_columns, tenor_columns
from xlnmd.sheets.table import MOST_ROWS, Log, Table, default_of, too_many_rows
from xlnmd.sources.content import Account, Records
from xlnmd.sources.plain import value_of
from xlnmd.sources.text import fault

Column = str | Tenor
_KEYS = {"Curves": ("Date",), "History": ("Date", "Product", "Bank"), "Positions": ("Name",), "Swaptions": ("Expiry",)}
_LAST_TRADING_DAY = np.timedelta64(4, "D")  # lies no further before its month's end
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14


@dataclass
class _Row:
    keys: Mapping[Column, Entered]
    number: int | None = None  # in the table; None if it is new
    imported: dict[Column, tuple[Entered, str]] = field(default_factory=dict)  # and the file that each value is from


class Merge:
    """One sheet. `add` takes rows from file after file, and `entries` says what to write."""

    def __init__(self, sheet: Sheet, grid: Grid, percent: bool, overwrite: bool, account: Account) -> None:
        self._overwrite, self._account, self._log = overwrite, account, Log()
        self._table = table = Table(sheet, grid, percent, self._log)
        self._fields = {column.name: column for column in sheet.columns}
        self._key_names, self._whole = _KEYS[sheet.name], sheet is schema.POSITIONS
        self._columns: dict[Column, int] = {**table.columns, **self._quoted_columns()}  # type: ignore[dict-item]
        table.keep_rows_with(list(self._columns.values()))
        self._rows: dict[Hashable, _Row] = {}
        seen: Counter[Hashable] = Counter()
        for number in range(len(table)):
            keys: dict[Column, Entered] = {name: self._held(number, name) for name in self._key_names}
            self._rows[self._identity(keys, seen)] = _Row(keys, number)
        if self._log.problems:
            raise InputError(self._log.problems)
        self._writes: list[tuple[_Row, Column, Entered]] = []
        self._clashes: dict[tuple[str, str], list[str]] = {}  # by the file, and the file or sheet that it differs from

    def _quoted_columns(self) -> dict[Column, int]:
        table, found = self._table, dict[Column, int]()
        if table.sheet in (schema.CURVES, schema.SWAPTIONS):
            found.update(svensson_columns(table.header).items())
            if any(isinstance(cell, str) and Tenor.parse(cell) for cell in table.header):
                found.update(tenor_columns(table, self._key_names[0], "rates").items())
        return found

    def _identity(self, values: Mapping[Column, Entered], seen: Counter[Hashable] | None) -> Hashable:
        """Positions may share a name, and are then matched in their order."""
        parts = tuple(v if isinstance(v := values.get(n), np.datetime64) else key(v or "") for n in self._key_names)
        if seen is None:
            return parts, 1
        seen[parts] += 1
        return parts, seen[parts]

    def _held(self, number: int | None, column: Column) -> Entered:
        """What the sheet holds. A cell that cannot be read is a fault."""
        if number is None or column not in self._columns:
            return None
        declared, at = self._fields.get(str(column)), self._columns[column]
        if str(column).startswith("Tau"):
            return self._table.read(number, at, parse.decimal)
        return value_of(declared, self._table.read(number, at, declared.parser if declared else parse.rate))

    def add(self, records: Records) -> None:
        dates, seen = self._dates_of_months() if records.months else {}, Counter[Hashable]()
        for values in records.rows:
            if (date := values.get("Date")) in records.months:
                values = {**values, "Date": dates.get(self._month(values), date)}
            rest = {c: v for c, v in values.items() if c not in self._key_names and (self._whole or v is not None)}
            if rest:
                keys: dict[Column, Entered] = {name: values.get(name) for name in self._key_names}
                row = self._rows.setdefault(self._identity(keys, seen if self._whole else None), _Row(keys))
                for column, value in rest.items():
                    self._set(row, column, value, records.file)
        if self._log.problems:
            raise InputError(self._log.problems)

    def _month(self, values: Mapping[Column, Any]) -> Hashable:
        return self._identity({**values, "Date": values["Date"].astype("datetime64[M]")}, None)

    def _dates_of_months(self) -> dict[Hashable, np.datetime64]:
        """The date that stands for each month: its last, unless daily curves break off before the month's end."""
        dated: list[Any] = sorted((r.keys for r in self._rows.values() if r.keys["Date"] is not None), key=_date)
        last = {self._month(keys): keys["Date"] for keys in dated}
        if self._table.sheet is schema.HISTORY or 1 < len(last) == len(dated):
            return last
        return {m: d for m, d in last.items() if (d + _LAST_TRADING_DAY + 1).item().month != d.item().month}

    def _set(self, row: _Row, column: Column, value: Entered, file: str) -> None:
        if column in row.imported:
            earlier, other = row.imported[column]
            if not self._agree(column, earlier, value):
                label = " ".join(parse.show(v) for v in row.keys.values() if v is not None)
                self._clash(file, other, f"{column} of {label} is {_shown(value)}, against {_shown(earlier)}")
            return
        row.imported[column] = value, file
        held = self._held(row.number, column)
        if row.number is not None and self._agree(column, held, value):
            return
        if row.number is not None and (held is not None or self._whole):
            cell = self._table.place(row.number, self._columns.get(column, self._key_names[0]))[1]
            self._clash(file, "", f"{cell} holds {_shown(held)} for {column}, and the file {_shown(value)}")
            if not self._overwrite:
                return
        if value is not None or held is not None:
            self._writes.append((row, column, value))

    def _agree(self, column: Column, one: Entered, other: Entered) -> bool:
        declared = self._fields.get(str(column))
        default = value_of(declared, default_of(declared)) if declared else None
        return same(*(default if value is None else value for value in (one, other)))

    def _clash(self, file: str, other: str, example: str) -> None:
        self._clashes.setdefault((file, other), []).append(example)

    def entries(self) -> Entries:
        table, self._account.warnings = self._table, [*self._account.warnings, *self._differences()]
        new = [row for row in self._rows.values() if row.number is None]
        if "Date" in self._key_names:
            new.sort(key=lambda row: (key(row.keys.get("Bank")), key(row.keys.get("Product")), _date(row.keys)))
        writes = [*((row, c, v) for row in new for c, v in row.keys.items() if v is not None), *self._writes]
        filled = [(r, c) for r, row in enumerate(table.grid.rows) for c, cell in enumerate(row) if not is_blank(cell)]
        used = set(self._columns.values())
        top, left = max(r for r, c in filled if c in used) + 1, max(c for _, c in filled) + 1
        missing = [column for column in dict.fromkeys(column for _, column, _ in writes) if column not in self._columns]
        missing.sort(key=lambda column: column.months if isinstance(column, Tenor) else 0)
        if len(self._rows) >= MOST_ROWS:
            raise InputError([too_many_rows(table.grid.name, len(self._rows) + 1)])
        if top + len(new) > _LAST_ROW or left + len(missing) > _LAST_COLUMN:
            raise InputError(
                [Problem(table.grid.name, None, "the sheet has no room. Clear its last rows and columns.")]
            )
        columns = self._columns | {column: at for at, column in enumerate(missing, left)}
        places = {id(row): at for at, row in enumerate(new, top)}
        cells = [Entry(table.header_row, columns[c], str(c), (table.header_row, max(used))) for c in missing]
        for row, column, value in writes:
            at = places[id(row)] if row.number is None else table.grid_row(row.number)
            like = (table.grid_row(len(table) - 1), columns[column]) if row.number is None and len(table) else None
            cells.append(Entry(at, columns[column], value, like))
        self._account.findings.append(self._summary(new, top, {str(c): columns[c] for c in missing}))
        return Entries(table.grid.name, cells, table.context)

    def _differences(self) -> Iterator[str]:
        sheet = self._table.grid.name
        for (file, other), examples in self._clashes.items():
            count = _counted(len(examples), "value")
            found = f"{file} differs from {other or sheet} in {count}. The first: {examples[0]}."
            if other == file:
                raise fault(file, f"the file contradicts itself: {examples[0]}. Remove one of them.")
            if self._whole and (other or not self._overwrite):  # a mix of old and new positions is no bank's book
                remedy = "Clear the sheet, or give --overwrite" if not other else "Leave one file out"
                raise InputError(
                    [Problem(sheet, None, f"{found} {remedy}; or rename positions that are not the same.")]
                )
            kept_or_not = "replaced." if self._overwrite else "kept; --overwrite replaces them."
            yield f"{found} The earlier file counts." if other else f"{found} The old values are {kept_or_not}"
        kept = sum(row.number is not None and not row.imported for row in self._rows.values())
        if self._whole and kept:
            yield f"{sheet} also keeps {_counted(kept, 'position')} that the import does not name."

    def _summary(self, new: list[_Row], top: int, columns: Mapping[str, int]) -> str:
        parts = []
        if new:
            dates = [_date(row.keys) for row in new if "Date" in row.keys]
            span = f", {parse.show(min(dates))} to {parse.show(max(dates))}" if dates else ""
            parts.append(f"added {_counted(len(new), 'row')} from row {top + 1} on{span}")
        if columns:
            header = self._table.header_row
            parts.append(f"added the columns {', '.join(columns)} from {a1(header, min(columns.values()))} on")
        if older := sum(row.number is not None for row, _, _ in self._writes):
            parts.append(f"wrote {_counted(older, 'value')} into existing rows")
        return f"{self._table.grid.name}: {'; '.join(parts) or 'nothing is new'}."


def _date(keys: Mapping[Column, Any]) -> np.datetime64:
    return keys["Date"]


def _counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def _shown(value: Entered) -> str:
    return "nothing" if value is None else f"{100 * value:.10g}%" if isinstance(value, Rate) else parse.show(value)
