"""From a call's arguments to Inputs, through the reader that workbooks use."""

import datetime as dt
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from xlnmd.analyses import report
from xlnmd.analyses.inputs import Inputs
from xlnmd.errors import InputError, Problem
from xlnmd.functions import tables
from xlnmd.functions.call import Call
from xlnmd.functions.declaration import Rows, with_header
from xlnmd.functions.tables import Placed, placed
from xlnmd.functions.times import NEEDS_DATE, Timeline
from xlnmd.rates import RATE_MODELS
from xlnmd.sheets import parse, schema, schema_steering
from xlnmd.sheets.cells import Cell, Grid, is_blank, key
from xlnmd.sheets.german import english
from xlnmd.sheets.read import read_inputs
from xlnmd.sheets.read_settings import read_settings
from xlnmd.sheets.table import Log, Table
from xlnmd.steering import jarrow

UNITS = ("decimal", "percent")
SOLE_PRODUCT = "Deposit"  # the name of a product that the arguments do not name
_AS_SETTINGS = {
    "compounding": "Compounding",
    "valuation_date": "Valuation date",
    "coupons": "Par frequency",
    "day_count": "Day count",
    "model": "Rate model",
    "models": "Compared models",
    "unit": "Rate unit",
}
_NO_DATE = dt.date(2000, 12, 31)  # stands in while nothing depends on the date


class Reading:
    def __init__(self, call: Call, fixed: Mapping[str, str] | None = None) -> None:
        """`fixed` holds settings that the function itself makes."""
        self.call, self._fixed = call, fixed or {}
        self._curve = call["curve"] or call["curves"]
        self._date1904 = self._curve.date1904
        self._settings = self._settings_grid()
        self._chosen = read_settings(self._settings, {}, log := Log(in_formula=True))
        if log.problems:
            raise InputError(log.problems)
        self.percent = self._chosen.values["Rate unit"] == "percent"
        self.scale = 100 if self.percent else 1  # of rates that are returned
        self.has_date = tables.is_dated(self._curve) or self._chosen.values["Valuation date"] is not None

    def _settings_grid(self) -> Grid:
        """An argument of its own overrules the same setting. Unlike a workbook's, the default unit is decimal, and
        the default rate model the one that the parameters are for.
        """
        own = {name: placed(self.call[argument]) for argument, name in _AS_SETTINGS.items() if self.call[argument]}
        own |= {name: (value, "") for name, value in self._fixed.items()}
        listed = tables.pairs(self.call["settings"], "Paths=8192; Seed=2")
        rows = [
            (name, value) for name, value in listed if english(name[0]) not in map(key, own) and not is_blank(value[0])
        ]
        rows += [((name, value[1]), value) for name, value in own.items()]
        if not any(english(name[0]) == "rate unit" for name, _ in rows):
            rows.append((("Rate unit", ""), (UNITS[0], "")))
        models = [name for name in names_in(self.parameters, "Model") if key(name) in map(key, RATE_MODELS)]
        if len(models) == 1 and not any(english(name[0]) == "rate model" for name, _ in rows):
            rows.append((("Rate model", ""), (models[0], "")))
        return tables.assembled(("Setting", "Value"), rows, self._date1904)

    def _curves(self) -> Grid:
        if tables.is_dated(self._curve):
            return Grid("", self._curve.rows, self._date1904, self._curve.place)
        today = self._chosen.values["Valuation date"]
        date = (_NO_DATE if today is None else today.item(), self._curve.place())
        return tables.single_curve(self._curve, Timeline(today, self._chosen.values["Day count"]), date)

    @cached_property
    def parameters(self) -> Table:
        given = self.call["parameters"]
        grid = tables.table(given, schema.PARAMETERS, ("Model", "Parameter", "Value")) if given else None
        return Table(schema.PARAMETERS, grid, False, Log())

    def history(self, product: str = SOLE_PRODUCT) -> Grid | None:
        """Rates without a Product column are those of this product."""
        given = self.call["history"]
        if not given:
            return None
        if not self.has_date:
            given.fail(f"a history needs a valuation date. {NEEDS_DATE}")
        grid = tables.table(given, schema.HISTORY, ("Date", "Rate"), ("Date", "Product", "Rate"))
        found = Table(schema.HISTORY, grid, False, Log())
        if "Product" in found.columns:
            return grid
        names = ["Product" if r == found.header_row else product for r in range(len(grid.rows))]
        rows = [[*row, name] if not all(map(is_blank, row)) else () for row, name in zip(grid.rows, names, strict=True)]
        return replace(grid, rows=rows)

    def products_in_parameters(self) -> list[str]:
        return [
            name
            for name in names_in(self.parameters, "Model")
            if key(name) not in map(key, (*RATE_MODELS, jarrow.NAME))
        ]

    def forms(self) -> dict[str, Cell]:
        """The pass-through model that `parameters` names for each product."""
        rows = range(len(self.parameters))
        return {key(self.parameters.cell(row, "Model")): self.parameters.cell(row, "Form") for row in reversed(rows)}

    def products(self, terms: Mapping[str, Mapping[str, Placed]]) -> Grid:
        """These products by name. Any other that `parameters` names gets a row too, so that it is still checked."""
        others = [name for name in self.products_in_parameters() if key(name) not in map(key, terms)]
        rows = {**terms, **{name: {"Reference": ("1Y", "")} for name in others}}
        forms = self.forms()
        rows = {name: {"Model": (forms.get(key(name)), ""), **row} for name, row in rows.items()}
        columns = ("Model", "Reference", "Floor", "Cap", "Cost", "Residuals", "Payment", "Volume model")
        place = (self.call["history"] or self.call["parameters"]).place()
        return tables.assembled(
            ("Product", *columns),
            [[(name, place), *(row.get(column, (None, "")) for column in columns)] for name, row in rows.items()],
        )

    def inputs(
        self,
        obstacles: Callable[[Inputs], list[Problem]] = lambda _: [],
        *,
        positions: Grid | None = None,
        products: Grid | None = None,
        history: Grid | None = None,
        swaptions: Grid | None = None,
    ) -> Inputs:
        if positions and not self.has_date:
            _refuse_dates(Table(schema.POSITIONS, positions, False, Log()))
        sheets = {
            schema.SETTINGS: self._settings,
            schema.CURVES: self._curves(),
            schema.POSITIONS: positions,
            schema.PRODUCTS: products or self.products({}),
            schema.HISTORY: history,
            schema.SWAPTIONS: swaptions,
            schema.PARAMETERS: self.parameters.grid if self.call["parameters"] else None,
        }
        for sheet in schema_steering.SHEETS:
            given = self.call[sheet.name.casefold().replace(" ", "_")]
            sheets[sheet] = tables.table(given, sheet) if given else None
        grids = {sheet.name: grid for sheet, grid in sheets.items() if grid}
        inputs = read_inputs(grids, {}, obstacles, log=Log(in_formula=True))
        self.call.warnings += inputs.warnings
        return inputs

    def shown(self, table: report.Table, rates: Collection[str]) -> Rows:
        """The columns of `rates` take the unit of the call; shares stay decimals."""
        return with_header(
            replace(c, values=[self.scale * v if isinstance(v, float) else v for v in c.values])
            if c.key in rates
            else c
            for c in table.columns
        )

    def timeline(self, inputs: Inputs) -> Timeline:
        return Timeline(inputs.settings.valuation_date if self.has_date else None, inputs.settings.day_count)


def names_in(table: Table, column: str) -> list[str]:
    """The distinct names in a column, each as it is first spelt."""
    names = [table.read(row, column, parse.text) for row in range(len(table))]
    return list({key(name): name for name in reversed(names) if name}.values())[::-1]


def _refuse_dates(positions: Table) -> None:
    for row in range(len(positions)):
        if isinstance(positions.read(row, "Maturity", parse.date_or_tenor), np.datetime64):
            message = 'a maturity date needs a day to count from. Give settings such as "Valuation date=2025-12-31".'
            raise InputError([Problem(*positions.place(row, "Maturity"), message)])
