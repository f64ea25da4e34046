"""The sheets Products, History and Parameters."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from xlnmd.analyses.inputs import Place
from xlnmd.deposits import PASS_THROUGH_MODELS
from xlnmd.deposits.product import Product
from xlnmd.errors import suggestion
from xlnmd.market.history import CurveHistory, RateHistory
from xlnmd.rates import RATE_MODELS
from xlnmd.rates.history_fit import error_named
from xlnmd.sheets import units
from xlnmd.sheets.cells import key
from xlnmd.sheets.parse import show
from xlnmd.sheets.table import Table

_OPTIONAL = ("Stable share", "Pass-through", "Core years")
Histories = dict[str, RateHistory]


class Catalogue:
    """The products by name, in any letter case. `names` includes those whose row has a fault."""

    def __init__(self, table: Table) -> None:
        self.names: dict[str, str] = {}
        self.products: dict[str, Product] = {}
        self.places: dict[tuple[str, str], Place] = {}  # by column and product
        self.banks: dict[str, str] = {}
        names, forms, references = (table.values(column) for column in ("Product", "Model", "Reference"))
        floors, caps, costs = (table.values(column) for column in ("Floor", "Cap", "Cost"))
        units.refuse_large(table, units.entries("Floor", floors) + units.entries("Cap", caps))
        units.refuse_large(table, units.entries("Cost", costs), units.LARGEST_MARGIN)
        categories = [
            key(category or "").replace("non transactional", "non-transactional")
            for category in table.values("Category")
        ]
        optional = {c.attribute: table.values(c.name) for c in table.sheet.columns if c.name in _OPTIONAL}
        units.refuse_small_shares(table, "Stable share", optional["stable_share"])
        units.refuse_small_shares(table, "Pass-through", optional["pass_through"])
        for row, name in enumerate(names):
            if name is None:
                continue
            floor, cap = -np.inf if floors[row] is None else floors[row], np.inf if caps[row] is None else caps[row]
            if floor > cap:
                table.fail(row, "Floor", "the Floor is above the Cap. Correct one of them.")
            if key(name) in self.names or key(name) in map(key, RATE_MODELS):
                table.fail(row, "Product", f"'{name}' is already the name of a product or a rate model. Rename it.")
            self.names.setdefault(key(name), name)
            if row not in table.faulty:
                cost = float(costs[row] or 0)
                given = {attribute: values[row] for attribute, values in optional.items() if values[row] is not None}
                terms = (forms[row], references[row], float(floor), float(cap), cost, categories[row])
                self.products[name] = Product(name, *terms, **given)
                self.places |= {(column.name, name): table.place(row, column.name) for column in table.sheet.columns}

    def unknown(self, name: str) -> str:
        remedy = suggestion(name, self.names.values()) if self.names else "Add it there."
        return f"'{name}' is not in Products. {remedy}"


def read_history(table: Table, catalogue: Catalogue, curves: CurveHistory | None) -> tuple[Histories, Histories]:
    """Each product's past rates and volumes, which may be none."""
    volumes = table.values("Volume")
    dates, names, rates, banks = (table.values(column) for column in ("Date", "Product", "Rate", "Bank"))
    units.refuse_large(table, units.entries("Rate", rates))
    rows: dict[str, dict[np.datetime64, int]] = {name: {} for name in catalogue.names.values()}
    strangers: dict[str, int] = {}
    panels: set[str] = set()
    for row, (date, typed) in enumerate(zip(dates, names, strict=True)):
        if date is None or typed is None or (rates[row] is None and volumes[row] is None):
            continue
        if (name := catalogue.names.get(key(typed))) is None:
            strangers.setdefault(typed, row)
        elif key(catalogue.banks.setdefault(name, banks[row])) != key(banks[row]):
            if name not in panels:
                table.fail(
                    row, "Bank", f"'{name}' has rates of several banks, and its model takes one. Keep one bank's rows."
                )
            panels.add(name)
        elif (first := rows[name].setdefault(date, row)) != row:
            table.fail(
                row, "Date", f"'{name}' has a row for {show(date)} in {table.place(first, 'Date')[1]} too. Remove one."
            )
    for typed, row in strangers.items():
        table.warn(row, "Product", f"these rows are not used: {catalogue.unknown(typed)}")
    if curves is not None:
        _check_units(table, rows, rates, curves)
    return {name: _series(own, rates) for name, own in rows.items()}, {
        name: _series(own, volumes) for name, own in rows.items()
    }


def _series(rows: Mapping[np.datetime64, int], values: list[float | None]) -> RateHistory:
    dates = [date for date in sorted(rows) if values[rows[date]] is not None]
    return RateHistory(np.array(dates, "datetime64[D]"), np.array([values[rows[date]] for date in dates], float))


def _check_units(
    table: Table, rows: Mapping[str, Mapping[np.datetime64, int]], rates: list[float], curves: CurveHistory
) -> None:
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


def read_parameters(table: Table, catalogue: Catalogue) -> dict[str, dict[str, float]]:
    """The given values by rate model or product."""
    models = {key(name): name for name in RATE_MODELS} | catalogue.names
    given: dict[str, dict[str, float]] = defaultdict(dict)
    columns = (table.values(column) for column in ("Model", "Parameter", "Value", "Form", "Bank"))
    for row, (typed, name, value, form, bank) in enumerate(zip(*columns, strict=True)):
        model = models.get(key(typed))
        if typed is not None and model is None:
            table.fail(
                row, "Model", f"'{typed}' is neither a rate model nor a product. {suggestion(typed, models.values())}"
            )
        product = catalogue.products.get(model or "")
        if model is None or name is None or (model not in RATE_MODELS and product is None):
            continue
        if product and (
            key(form) not in ("", key(product.form)) or key(bank) not in ("", key(catalogue.banks.get(model, bank)))
        ):
            table.warn(row, "Model", f"the row is not used, as its Form or Bank is not that of '{model}'.")
            continue
        parameters = PASS_THROUGH_MODELS[product.form].PARAMETERS if product else RATE_MODELS[model].parameters
        parameter = next((p for p in parameters if p.name == key(name)), None if product else error_named(key(name)))
        if parameter is None:
            table.fail(
                row, "Parameter", f"{model} has no parameter '{name}'. {suggestion(name, (p.name for p in parameters))}"
            )
        elif parameter.name in given[model]:
            table.fail(row, "Parameter", f"{parameter.name} of {model} is given twice. Remove one of the rows.")
        elif value is not None:
            given[model][parameter.name] = float(np.clip(value, parameter.lower, parameter.upper))
            if not parameter.lower <= value <= parameter.upper:
                remedy = f"Enter a decimal from {parameter.lower:g} to {parameter.upper:g}; 1% is 0.01."
                table.fail(row, "Value", f"{parameter.name} = {show(value)} is out of range. {remedy}")
    return dict(given)
