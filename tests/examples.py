"""The arguments of each function's example, read from the shipped workbook by openpyxl."""

from functools import cache
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import to_excel

from xlnmd.functions import FUNCTIONS
from xlnmd.functions.declaration import Named

WORKBOOKS = Path(__file__).parents[1] / "workbooks"


def value2(value):
    """A cell as Excel's Value2 gives it."""
    value = to_excel(value) if hasattr(value, "year") else value
    return float(value) if type(value) is int else value


@cache
def treasury():
    return openpyxl.load_workbook(WORKBOOKS / "treasury.xlsm", data_only=True)


def cells(sheet, address):
    found = treasury()[sheet][address.replace("$", "")]
    rows = found if any(map(str.isdigit, address)) else zip(*found, strict=True)
    return tuple(tuple(value2(cell.value) for cell in row) for row in rows)


def arguments(name):
    def of(argument):
        return cells(*next(treasury().defined_names[argument.name].destinations))

    return [of(argument) if isinstance(argument, Named) else argument for argument in FUNCTIONS[name].example]


@cache
def places():
    """Where each function's result stands on the sheet Functions."""
    sheet = openpyxl.load_workbook(WORKBOOKS / "treasury.xlsm")["Functions"]
    formulas = (cell.value for cell in sheet["A"] if hasattr(cell.value, "ref"))
    return {formula.text[1:].partition("(")[0]: formula.ref for formula in formulas}


def close_to(rows, **tolerance):
    """For comparing with `flat`."""
    return [value if isinstance(value, str) else pytest.approx(value, **tolerance) for value in flat(rows)]


def flat(rows):
    return ["" if value is None else value for row in rows for value in row]
