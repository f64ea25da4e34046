"""Cells as every host hands them over."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

_LITERAL = re.compile(r'"[^"]*"|\\.')
_LAYOUT = re.compile(r"[_*].|\[[^]]*\]")


class Percent(float):
    """A decimal that its cell shows as a percentage, so the Rate unit does not apply to it."""


@dataclass(frozen=True)
class Fault:
    """A cell that has no value to read."""

    message: str


UNSAVED_FORMULA = Fault("the formula has no saved value. Open the workbook in a spreadsheet, recalculate and save it.")

Cell = str | float | int | bool | dt.date | Fault | None


def error_cell(text: str) -> Fault:
    return Fault(f"the cell holds the error {text}. Mend its formula, or type a value.")


def as_shown(number: float, number_format: str) -> float:
    """A number, as a Percent if its format shows a % sign."""
    divisor = _percent_divisor(number_format)
    return Percent(number / divisor) if divisor else number


@lru_cache(maxsize=1024)
def _percent_divisor(number_format: str) -> int:
    """A bare % scales the number for display; a quoted one is only printed behind it."""
    if "%" in _LAYOUT.sub("", _LITERAL.sub("", number_format)):
        return 1
    return 100 if any("%" in literal for literal in _LITERAL.findall(number_format)) else 0


def a1(row: int, column: int, fixed: bool = False) -> str:
    """The address of a cell whose row and column count from zero."""
    letters, rest, dollar = "", column + 1, "$" * fixed
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{dollar}{letters}{dollar}{row + 1}"


@dataclass(frozen=True)
class Grid:
    """A sheet's cells from A1 on. Rows may differ in length."""

    name: str
    rows: Sequence[Sequence[Cell]]
    date1904: bool = False
    address: Callable[[int, int], str] = a1


def key(name: object) -> str:
    """A name as it is compared: letter case and stray spaces do not count."""
    return " ".join(str(name).split()).casefold()


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())
