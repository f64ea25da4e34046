"""An import, worked out in full before any cell is written."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xlnmd.errors import InputError
from xlnmd.sheets import schema
from xlnmd.sheets.cells import Grid, is_blank, key
from xlnmd.sheets.entries import Entries, Entry
from xlnmd.sheets.fields import Sheet
from xlnmd.sheets.read_settings import read_settings
from xlnmd.sheets.table import Log, Table
from xlnmd.sources import plain, publishers
from xlnmd.sources.content import Account, Choices, Records, Series
from xlnmd.sources.conversion import Conversion
from xlnmd.sources.merge import Merge
from xlnmd.sources.sheet import Source
from xlnmd.sources.text import File, decoded, fault, split

_Reader = Callable[[Source], Iterator[Series | Records]]
_FORMATS: dict[Callable[[Sequence[str]], bool], _Reader] = {  # the first that knows the header reads the file
    publishers.is_bundesbank: publishers.bundesbank,
    publishers.is_sdmx: publishers.sdmx,
    publishers.is_portal: publishers.portal,
    plain.is_sheet: plain.sheet,
    plain.is_curve: plain.curve,
    plain.is_dated: plain.dated,
}
_UNKNOWN = (
    "no header is found. xlnmd imports CSV files of the Bundesbank, the ECB and FRED, and plain ones with the "
    "columns of Curves (Date, 1Y, ...), Positions (Name, Side, Type, Notional, ...), History or Swaptions."
)


@dataclass(frozen=True)
class Plan:
    entries: Sequence[Entries]  # a sheet that the workbook lacks has its declared name
    account: Account


def plan(grids: Mapping[str, Grid], files: Sequence[File], choices: Choices, date1904: bool) -> Plan:
    """`grids` are the workbook's input sheets, by their declared names."""
    log, account = Log(), Account()
    settings = read_settings(grids.get(schema.SETTINGS.name), {}, log).values
    if log.problems:
        raise InputError(log.problems)
    found = [part for file in files for part in _read(file, choices, settings, log, account)]
    if log.problems:
        raise InputError(log.problems)
    account.warnings += log.warnings
    records = [part for part in found if isinstance(part, Records)]
    records += Conversion(settings, choices, account).records([part for part in found if isinstance(part, Series)])
    records.sort(key=lambda part: bool(part.months))  # so that a month finds the row of its last trading day
    entries = []
    for sheet in schema.SHEETS:
        if own := [part for part in records if part.sheet is sheet]:
            grid, header = _with_header(sheet, grids.get(sheet.name, Grid(sheet.name, [], date1904)))
            merge = Merge(sheet, grid, settings["Rate unit"] == "percent", choices.overwrite, account)
            for part in own:
                merge.add(part)
            merged = merge.entries()
            entries += [Entries(merged.sheet, [*header, *merged.cells], merged.context)] * bool(merged.cells)
    account.warnings += _unused_products(grids, records)
    return Plan(entries, Account(list(dict.fromkeys(account.findings)), list(dict.fromkeys(account.warnings))))


def _read(
    file: File, choices: Choices, settings: Mapping[str, Any], log: Log, account: Account
) -> list[Series | Records]:
    """Faults go to the log, so that those of all files come at once."""
    before = len(log.problems)
    try:
        table = split(file.name, decoded(file, log.warnings), lambda row: any(knows(row) for knows in _FORMATS))
        if table is None:
            raise fault(file.name, _UNKNOWN)
        source = Source(file.name, *table, choices, settings, log, account.findings)
        found = list(next(read for knows, read in _FORMATS.items() if knows(source.header))(source))
        if len(log.problems) == before and not any(p.values if isinstance(p, Series) else p.rows for p in found):
            raise fault(file.name, "there are no values below the header. Export or download the file again.")
    except InputError as error:
        log.problems += error.problems
        return []
    return found


def _with_header(sheet: Sheet, grid: Grid) -> tuple[Grid, list[Entry]]:
    """A sheet that is missing or empty gets one."""
    if not all(is_blank(cell) for row in grid.rows for cell in row):
        return grid, []
    names = [column.name for column in sheet.columns if column.required]
    return Grid(grid.name, [names], grid.date1904), [Entry(0, column, name) for column, name in enumerate(names)]


def _unused_products(grids: Mapping[str, Grid], records: Sequence[Records]) -> list[str]:
    table = Table(schema.PRODUCTS, grids.get(schema.PRODUCTS.name), False, Log())
    known = set(map(key, table.values("Product")))
    names = dict.fromkeys(row["Product"] for part in records if part.sheet is schema.HISTORY for row in part.rows)
    unused = ", ".join(f"'{name}'" for name in names if key(name) not in known)
    return [f"A run uses the history of {unused} once Products has a row of that name."] * bool(unused)
