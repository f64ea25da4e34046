"""The Settings sheet, and settings given for one run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from xlnmd.analyses.inputs import Place
from xlnmd.analyses.settings import Settings
from xlnmd.errors import Problem, suggestion
from xlnmd.market.tenor import Tenor
from xlnmd.risk.regulation import Sizes
from xlnmd.sheets import parse, schema
from xlnmd.sheets.cells import Cell, Fault, Grid, is_blank, key
from xlnmd.sheets.german import english
from xlnmd.sheets.parse import Context, Unreadable, show
from xlnmd.sheets.table import Log, Table, default_of

_FIELDS = {key(declared.name): declared for declared in schema.SETTING_FIELDS}


@dataclass
class Chosen:
    """Each setting's value by its name, and the cell of those that the sheet sets."""

    values: dict[str, Any]
    places: dict[str, tuple[str, str]] = field(default_factory=dict)
    free_row: Place = (None, None)  # where a missing setting would go

    def problem(self, name: str, message: str) -> Problem:
        sheet, cell = self.places.get(name, (schema.SETTINGS.name, None))
        return Problem(sheet, cell, message)

    def settings(self) -> Settings:
        by_attribute = {declared.attribute: self.values[declared.name] for declared in schema.SETTING_FIELDS}
        return Settings(**{f.name: by_attribute[f.name] for f in fields(Settings)})

    def shown(self) -> tuple[tuple[str, str], ...]:
        return tuple((name, _shown(name, value)) for name, value in self.values.items())


def _shown(name: str, value: Any) -> str:
    if value and _FIELDS[key(name)].parser is parse.months:
        return str(Tenor(value))
    if value is None or isinstance(value, Sizes):
        return "/".join(map(str, value or ()))
    if isinstance(value, tuple):
        return ", ".join(f"{item:+d}" if name == "Shocks" else str(item) for item in value) or "none"
    return show(value) if isinstance(value, float | np.datetime64) else str(value)


def parse_overrides(overrides: Mapping[str, Cell]) -> dict[str, Any]:
    """Settings for one run, by their declared names. They have no cell, so a fault is a ValueError."""
    parsed = {}
    for name, cell in overrides.items():
        if english(name) not in _FIELDS:
            raise ValueError(f"'{name}' is not a setting. {suggestion(name, (f.name for f in _FIELDS.values()))}")
        declared = _FIELDS[english(name)]
        try:
            if isinstance(cell, Fault):
                raise Unreadable(cell.message)
            parsed[declared.name] = default_of(declared) if is_blank(cell) else declared.parser(cell, Context())
        except Unreadable as fault:
            raise ValueError(f"{declared.name}: {fault}") from None
    return parsed


def read_settings(grid: Grid | None, overrides: Mapping[str, Cell], log: Log) -> Chosen:
    table, overridden = Table(schema.SETTINGS, grid, False, log), parse_overrides(overrides)
    chosen = Chosen({declared.name: default_of(declared) for declared in schema.SETTING_FIELDS} | overridden)
    for row, name in enumerate(table.values("Setting")):
        if name in chosen.places:
            table.fail(row, "Setting", f"{name} is already set in {chosen.places[name][1]}. Remove one of the rows.")
        elif name and name not in overridden:
            chosen.places[name] = table.place(row, "Value")
            value = table.read(row, "Value", _FIELDS[key(name)].parser)
            chosen.values[name] = chosen.values[name] if value is None else value
    chosen.free_row = table.next_place("Setting")
    if (version := chosen.values["Format version"]) > schema.FORMAT_VERSION:
        message = (
            f"the workbook has format {version}, and this xlnmd reads up to {schema.FORMAT_VERSION}. Upgrade xlnmd."
        )
        log.problems.append(chosen.problem("Format version", message))
    return chosen
