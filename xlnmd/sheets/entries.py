"""Values on their way into a user's input sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isclose

import numpy as np

from xlnmd.errors import InputError, Problem
from xlnmd.sheets import parse
from xlnmd.sheets.cells import Cell, Grid, Percent, a1, as_shown, is_blank


class Rate(float):
    """A decimal, to be stored in the unit of its cell."""


Entered = str | float | np.datetime64 | None


@dataclass(frozen=True)
class Entry:
    row: int
    column: int
    value: Entered
    like: tuple[int, int] | None = None  # the cell whose look a new one may take


@dataclass(frozen=True)
class Entries:
    sheet: str
    cells: Sequence[Entry]
    context: parse.Context

    def stored(self, value: Entered, number_format: str) -> str | float | None:
        """What a cell of this format must hold to mean the value."""
        if isinstance(value, np.datetime64):
            first = np.datetime64("1904-01-01" if self.context.date1904 else "1899-12-30")
            return float((value - first) / np.timedelta64(1, "D"))
        if not isinstance(value, float):
            return value
        one = as_shown(1.0, number_format)
        unit = one if isinstance(one, Percent) else 0.01 if isinstance(value, Rate) and self.context.percent else 1
        return float(f"{value / unit:.15g}")

    def confirm(self, grid: Grid, outcome: str) -> None:
        """Read back what was written, as a run would."""
        for entry in self.cells:
            row = grid.rows[entry.row] if entry.row < len(grid.rows) else ()
            if not self._holds(row[entry.column] if entry.column < len(row) else None, entry.value):
                message = f"the cell does not give back what is written into it. Set its format to General. {outcome}"
                raise InputError([Problem(self.sheet, a1(entry.row, entry.column), message)])

    def _holds(self, cell: Cell, value: Entered) -> bool:
        if value is None or isinstance(value, str):
            return is_blank(cell) if value is None else cell == value
        parser = parse.rate if isinstance(value, Rate) else parse.number if isinstance(value, float) else parse.date
        try:
            return same(parser(cell, self.context), value)
        except parse.Unreadable:
            return False

    def taken(self, cells: str, by: str) -> InputError:
        return InputError([Problem(self.sheet, cells, f"the import would write here, but {by}. Nothing was changed.")])

    def protected(self) -> InputError:
        return InputError([Problem(self.sheet, None, "the sheet is protected. Unprotect it, and import again.")])


def same(one: object, other: object) -> bool:
    """Numbers may differ by the digits that a spreadsheet or a CSV file drops."""
    if isinstance(one, float) and isinstance(other, float):
        return isclose(one, other, rel_tol=1e-13, abs_tol=1e-11)
    return type(one) is type(other) and one == other
