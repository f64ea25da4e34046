"""The History sheet."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from xlnmd.analyses.products import ProductHistory
from xlnmd.errors import suggestion
from xlnmd.market.history import CurveHistory, RateHistory
from xlnmd.sheets import units
from xlnmd.sheets.cells import key
from xlnmd.sheets.parse import show
from xlnmd.sheets.read_products import Catalogue
from xlnmd.sheets.read_settings import Chosen
from xlnmd.sheets.table import Table

_Rows = dict[np.datetime64, int]  # by date


def read_history(
    table: Table, catalogue: Catalogue, curves: CurveHistory | None, chosen: Chosen
) -> dict[str, ProductHistory]:
    """Each product's past rates and volumes, which may be none."""
    dates, names, rates, volumes, banks, groups = map(
        table.values, ("Date", "Product", "Rate", "Volume", "Bank", "Group")
    )
    units.refuse_large(table, units.entries("Rate", rates))
    rows: dict[str, dict[str, _Rows]] = {name: defaultdict(dict) for name in catalogue.names.values()}
    strangers: dict[str, int] = {}
    spellings: dict[str, str] = {}
    group_of: dict[str, str] = {}
    for row, (date, typed) in enumerate(zip(dates, names, strict=True)):
        if date is None or typed is None or (rates[row] is None and volumes[row] is None):
            continue
        bank = spellings.setdefault(key(banks[row]), banks[row])
        if groups[row] and group_of.setdefault(bank, key(groups[row])) != key(groups[row]):
            table.fail(row, "Group", f"the bank '{bank}' is in another group above. Give each bank one.")
        if (name := catalogue.names.get(key(typed))) is None:
            strangers.setdefault(typed, row)
        elif (first := rows[name][bank].setdefault(date, row)) != row:
            table.fail(
                row, "Date", f"'{name}' has a row for {show(date)} in {table.place(first, 'Date')[1]} too. Remove one."
            )
    for typed, row in strangers.items():
        table.warn(row, "Product", f"these rows are not used: {catalogue.unknown(typed)}")
    if curves is not None:
        _check_units(
            table, {f"{name} {bank}".strip(): own for name in rows for bank, own in rows[name].items()}, rates, curves
        )
    ours = spellings.get(key(chosen.values["Bank"]), chosen.values["Bank"])
    if ours and ours not in spellings.values() and any(spellings):
        table.log.problems.append(
            chosen.problem(
                "Bank", f"History has no bank '{ours}'. {suggestion(ours, filter(None, spellings.values()))}"
            )
        )

    def history(name: str) -> ProductHistory:
        by_bank = rows[name]
        own = (
            next((bank for bank in (ours, "") if bank in by_bank), None)
            if len(by_bank) > 1
            else next(iter(by_bank), "")
        )
        if own is None:
            message = f"'{name}' has rates of several banks, so their trimmed average stands for yours. Set the Bank."
            table.warn(min(next(iter(by_bank.values())).values()), "Bank", message)
        series = {bank: _series(found, rates) for bank, found in by_bank.items()}
        return ProductHistory(series, _series(by_bank.get(str(own), {}), volumes), group_of, own)

    return {name: history(name) for name in rows}


def _series(rows: _Rows, values: list[float | None]) -> RateHistory:
    dates = [date for date in sorted(rows) if values[rows[date]] is not None]
    return RateHistory(np.array(dates, "datetime64[D]"), np.array([values[rows[date]] for date in dates], float))


def _check_units(table: Table, rows: Mapping[str, _Rows], rates: list[float], curves: CurveHistory) -> None:
    """One product may really pay next to nothing, so that is only a warning while others look right."""
    suspects, paying = [], 0
    for name, by_date in rows.items():
        entries: list[units.Entry] = [(row, "Rate", rates[row]) for row in by_date.values() if rates[row]]
        paying += bool(entries)
        if units.look_decimal(table, entries):
            market = curves.between(min(by_date), max(by_date)).rates
            if (market > units.ORDINARY_LEVEL).any():
                suspects.append(units.small_message(table, entries, f"the rates of '{name}'"))
    for suspect in suspects:
        (table.fail if len(suspects) == paying else table.warn)(*suspect)
