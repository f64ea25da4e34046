"""What tells a row of totals from a position that is named like one."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from xlnmd.sheets import parse
from xlnmd.sheets.cells import Cell, is_blank, key
from xlnmd.sheets.german import english
from xlnmd.sheets.notation import habits

_SUM = r"(zwischen|gesamt|bilanz)?summe\b.*|gesamtergebnis|(sub|grand )total\b.*|sum"
_TOTAL = r"((ins)?gesamt|total)\b"
_LABEL = re.compile(rf"{_SUM}|{_TOTAL}.*")
_PLAIN = re.compile(rf"{_SUM}|{_TOTAL}( (assets|liabilities|aktiva?|passiva?))? ?:?")


def is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_LABEL.fullmatch(key(cell)))


def is_plain(cells: Iterable[Cell]) -> bool:
    """Whether a label says total and nothing else: Total SE is a company."""
    return any(isinstance(cell, str) and _PLAIN.fullmatch(key(cell)) for cell in cells)


class Sums:
    """Running sums of a column of amounts, without its totals: gross, net, and of each side."""

    def __init__(self, amounts: Sequence[Cell], sides: Sequence[Cell], totals: Sequence[int]) -> None:
        self._cells, context = amounts, parse.Context(habits=habits(amounts))
        self._values = np.array([_amount(cell, context) for cell in amounts])
        counted = np.nan_to_num(self._values)
        counted[list(totals)] = 0
        owed = counted * np.array([english(side) == "liability" for side in sides])
        self._running = np.insert(np.cumsum([counted, counted - 2 * owed, counted - owed, owed], axis=1), 0, 0, axis=1)

    def explain(self, row: int) -> bool:
        """Whether the row has no amount, or the sum of some rows right above or below it."""
        runs = np.abs(self._running - self._running[:, [row]])
        return is_blank(self._cells[row]) or bool(np.isclose(runs, abs(self._values[row]), 1e-9, 0.005).any())


def _amount(cell: Cell, context: parse.Context) -> float:
    try:
        return parse.number(cell, context)
    except parse.Unreadable:
        return np.nan
