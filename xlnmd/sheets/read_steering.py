"""The sheets of the steering analyses.

A workbook may have a sheet of its own under one of these names, so a fault stops only the analyses that use it.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from xlnmd.analyses.steering_data import SteeringData
from xlnmd.book.positions import Book, Kind
from xlnmd.errors import Problem, suggestion
from xlnmd.market.spreads import Spreads
from xlnmd.numerics import Ints
from xlnmd.sheets import parse, units
from xlnmd.sheets import schema_steering as declared
from xlnmd.sheets.cells import is_blank, key
from xlnmd.sheets.fields import Sheet
from xlnmd.sheets.table import Log, Table
from xlnmd.steering.benchmarks import Mixes
from xlnmd.steering.tranches import Pool, Tranche

_ROUNDING = 1e-3  # of a sum of shares; published matrices are rounded
_DEFAULT = ("d", "default", "ausfall")


def read_steering(table_of: Callable[[Sheet, Log], Table], book: Book, recovery: float, log: Log) -> SteeringData:
    faults: dict[str, list[Problem]] = {}
    places = {}

    def read(sheet: Sheet, reader: Callable[..., Any], *more: Any) -> Any:
        table = table_of(sheet, own := Log(warnings=log.warnings, in_formula=log.in_formula))
        found, places[sheet.name] = reader(table, *more), table.place(None, sheet.columns[0].name)
        if own.problems:
            faults[sheet.name] = own.problems
            log.warnings.append(f"The sheet {sheet.name} is not used, as it has faults. {own.problems[0]}")
        return found

    ratings = read(declared.FUNDING_SPREADS, _spreads, "Rating", "Spread")
    pools = read(declared.LOAN_POOLS, _pools, recovery)
    return SteeringData(
        read(declared.MIXES, _mixes, book),
        ratings,
        read(declared.SPREAD_SCENARIOS, _scenarios),
        read(declared.MIGRATION, _migration, list(ratings)),
        read(declared.CREDIT_SPREADS, _credit_spreads, book),
        pools,
        read(declared.TRANCHES, _tranches, () if declared.LOAN_POOLS.name in faults else pools),
        faults,
        places,
    )


def _grouped(table: Table, column: str) -> dict[str, list[int]]:
    """The rows of each name, as it is first spelt."""
    spelt: dict[str, str] = {}
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(table.values(column)):
        if name is not None:
            rows.setdefault(spelt.setdefault(key(name), name), []).append(row)
    return rows


def _spread_values(table: Table, column: str) -> list[Any]:
    spreads = table.values(column)
    units.refuse_large(table, entries := units.entries(column, spreads))
    if units.look_decimal(table, [(row, at, 3 * spread) for row, at, spread in entries]):  # all below 0.05%
        table.fail(*units.small_message(table, entries, "the spreads"))
    return spreads


def _spreads(table: Table, names: str, column: str) -> dict[str, Spreads]:
    tenors, spreads, found = table.values("Tenor"), _spread_values(table, column), {}
    for name, rows in _grouped(table, names).items():
        points: dict[float, float] = {}
        for row in set(rows) - table.faulty:
            if tenors[row].years in points:
                table.fail(row, "Tenor", f"'{name}' has the tenor {tenors[row]} twice. Remove one of the rows.")
            points[tenors[row].years] = float(spreads[row])
        found[name] = Spreads.of(points)
    return found


def _rows_named(table: Table, row: int, name: str, book: Book) -> Ints:
    """A name goes before a portfolio."""
    for names in (book.name, book.portfolio):
        if spellings := [spelt for spelt in set(names) if key(spelt) == key(name)]:
            return np.flatnonzero(np.isin(names, spellings))
    known = list(filter(None, dict.fromkeys([*book.portfolio, *book.name])))
    remedy = suggestion(name, known) if len(known) < 30 else "Check its spelling."
    table.fail(row, "Position", f"'{name}' is neither a Name nor a Portfolio in Positions. {remedy}")
    return np.empty(0, np.int64)


def _parts(table: Table, book: Book) -> dict[str, Ints]:
    parts: dict[str, Ints] = {}
    for name, (row, *_) in _grouped(table, "Position").items():
        own = _rows_named(table, row, name, book)
        for other in (other for other, rows in parts.items() if np.isin(own, rows).any()):
            table.fail(row, "Position", f"'{name}' and '{other}' share a position. Name each position once.")
        parts[name] = own
    return parts


def _mixes(table: Table, book: Book) -> Mixes:
    parts, weights = _parts(table, book), table.values("Weight")
    part_of = {row: i for i, rows in enumerate(_grouped(table, "Position").values()) for row in rows}
    mixes, held = {}, np.concatenate([np.empty(0, np.int64), *parts.values()])
    for name, rows in _grouped(table, "Mix").items():
        if not table.faulty.intersection(rows):
            shares = np.bincount([part_of[row] for row in rows], [weights[row] for row in rows], len(parts))
            if abs(shares.sum() - 1) > _ROUNDING:
                message = f"the weights of '{name}' add up to {100 * shares.sum():.6g}%. Make them add up to 100%."
                table.fail(rows[-1], "Weight", message)
            else:
                mixes[name] = shares / shares.sum()
    if len(set(book.sign[held])) > 1 or book.is_(Kind.SWAP)[held].any():
        table.fail_header("Position", "a mix splits assets or liabilities, not both, and no swaps. Name one kind.")
    elif len(held) and book.notional[held].sum() <= 0:
        table.fail_header("Position", "these positions have no volume to split. Give one of them a Notional.")
    return Mixes(parts, mixes)


def _scenarios(table: Table) -> dict[str, tuple[float, Spreads]]:
    changes, chances, found = _spreads(table, "Scenario", "Change"), table.values("Probability"), {}
    units.refuse_small_shares(table, "Probability", chances)
    for name, rows in _grouped(table, "Scenario").items():
        given = {chances[row] for row in rows} - {None}
        if len(given) == 1:
            found[name] = float(given.pop()), changes[name]
        elif not table.faulty.intersection(rows):
            table.fail(rows[-1], "Probability", f"'{name}' has {len(given)} probabilities. Give it one.")
    if (total := sum(chance for chance, _ in found.values())) > 1 + 1e-9:
        table.fail_header("Probability", f"the probabilities add up to {100 * total:.6g}%. Keep them within 100%.")
    return found


def _migration(table: Table, ratings: list[str]) -> dict[str, dict[str, float]]:
    """By today's rating, the chance of each later one. What is missing from 1 is that of a default."""
    known, starts, found = {key(name): name for name in ratings}, _grouped(table, "Rating"), {}
    heads = {key(cell): at for at, cell in enumerate(table.header) if not is_blank(cell)}
    columns = {name: at for name, at in heads.items() if name in (*known, *map(key, starts), *_DEFAULT)}
    for name, at in columns.items():
        if name not in (*known, *_DEFAULT):
            table.fail_header(at, f"the rating '{table.header[at]}' has no Funding spreads. Add them on that sheet.")
    for name, (row, *again) in starts.items():
        chances = {to: float(table.read(row, at, parse.share) or 0) for to, at in columns.items()}
        if again:
            table.fail(again[0], "Rating", f"'{name}' has a row above. Remove one of the rows.")
        elif abs((total := sum(chances.values())) - 1) <= _ROUNDING:
            found[name] = {known[to]: chance / total for to, chance in chances.items() if to in known}
        elif row not in table.faulty:
            remedy = "Make it add up to 100%, with every column named as in Funding spreads, or D."
            table.fail(row, "Rating", f"the row of '{name}' adds up to {100 * total:.6g}%. {remedy}")
    return found


def _credit_spreads(table: Table, book: Book) -> dict[str, tuple[Ints, Spreads]]:
    spreads = _spreads(table, "Position", "Spread")
    return {name: (rows, spreads[name]) for name, rows in _parts(table, book).items()}


def _records(table: Table, spreads: tuple[str, ...]) -> dict[int, Mapping[str, Any]]:
    columns = {
        c.name: _spread_values(table, c.name) if c.name in spreads else table.values(c.name)
        for c in table.sheet.columns
    }
    return {
        r: {name: values[r] for name, values in columns.items()} for r in range(len(table)) if r not in table.faulty
    }


def _pools(table: Table, recovery: float) -> tuple[Pool, ...]:
    pools = []
    for row, cells in (records := _records(table, ("Spread",))).items():
        terms = [recovery if cells["Recovery"] is None else cells["Recovery"], cells["Correlation"]]
        terms[1] = 0.2 if terms[1] is None else terms[1]
        if cells["Spread"] is None and cells["Default probability"] is None:
            table.fail(row, "Spread", "the pool needs a Spread or a Default probability. Enter one of them.")
        elif 1 in (*terms, cells["Default probability"]) or (cells["Spread"] or 0) < 0:
            remedy = "Keep its Recovery, Correlation and Default probability below 100%, and its Spread above zero."
            table.fail(row, "Pool", f"the pool has no loss distribution. {remedy}")
        else:
            risk = (cells["Spread"], cells["Default probability"], *terms)
            pools.append(Pool.of(cells["Pool"], cells["Business"] == "new", cells["Volume"], *risk))
    for column in ("Recovery", "Correlation"):
        units.refuse_small_shares(table, column, [records.get(row, {}).get(column) for row in range(len(table))])
    if pools and not table.faulty and all(pool.new for pool in pools):
        table.fail_header("Business", "all pools are new. Add the existing loans.")
    return tuple(pools)


def _tranches(table: Table, pools: tuple[Pool, ...]) -> tuple[Tranche, ...]:
    spreads = ("Spread", "Separate spread", "Pooled spread")
    records = dict(sorted(_records(table, spreads).items(), key=lambda item: item[1]["Rank"]))
    old, new = (sum(pool.volume for pool in pools if pool.new is which) for which in (False, True))
    if table.faulty or not records or not old:
        return ()
    ranks: dict[int, int] = {}
    tranches, total = [], sum(cells["Volume"] for cells in records.values())
    for row, cells in records.items():
        added = cells["Volume"] * new / total if cells["New volume"] is None else cells["New volume"]
        if ranks.setdefault(cells["Rank"], row) != row:
            table.fail(row, "Rank", f"the rank {cells['Rank']} is given twice. Give each tranche its own.")
        if added < 0:
            table.fail(row, "New volume", "the volume is negative. Enter a positive amount, or 0.")
        given = (np.nan if cells[name] is None else float(cells[name]) for name in spreads)
        tranches.append(Tranche(cells["Tranche"], cells["Volume"], added, *given))
    for column, funds, loans in (("Volume", total, old), ("New volume", sum(t.new_volume for t in tranches), new)):
        if abs(funds - loans) > 1e-6 * old:
            found = f"the tranches add up to {funds:.10g}, and the loans that they fund to {loans:.10g}"
            table.fail_header(column, f"{found}. Make both equal.")
    return tuple(tranches)
