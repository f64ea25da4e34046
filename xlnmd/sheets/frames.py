"""pandas frames as grids, so that Python callers go through the same reader as a workbook."""

from typing import Any

import numpy as np
import pandas as pd

from xlnmd.sheets.cells import Cell, Grid, key
from xlnmd.sheets.fields import Sheet
from xlnmd.sheets.german import english


def grid_of(sheet: Sheet, frame: pd.DataFrame) -> Grid:
    """An index counts as a column if it has a declared name, or holds the dates of a sheet that lacks them."""
    declared, present = {key(column.name) for column in sheet.columns}, set(map(english, frame.columns))
    if "date" in declared - present and not isinstance(frame.index, pd.RangeIndex | pd.MultiIndex):
        frame = frame.rename_axis("Date")
    if (declared - present) & set(map(english, frame.index.names)):
        frame = frame.reset_index()
    rows: list[Any] = [frame.columns, *frame.itertuples(index=False, name=None)]
    return Grid(sheet.name, [[cell_of(value) for value in row] for row in rows])


def cell_of(value: Any) -> Cell:
    if isinstance(value, list | tuple | np.ndarray):
        return "; ".join(f"{item:+g}" if not isinstance(item, str) else item for item in value) or "none"
    if pd.isna(value):
        return None
    if isinstance(value, pd.Period):
        return value.end_time.date()
    if isinstance(value, np.datetime64):
        return pd.Timestamp(value).date()
    return value.item() if isinstance(value, np.generic) else value
