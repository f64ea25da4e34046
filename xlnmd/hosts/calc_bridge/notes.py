"""NMD_WHY. Calc does not tell a function which cell calls it, so a cell is matched by what its formula holds."""

from __future__ import annotations

from typing import Any

from .ranges import VALUE_ERROR, is_range

_KEPT = 2000
_UNKNOWN = "No NMD_ function has been calculated in that cell. Press Ctrl+Shift+F9."


class Notes:
    def __init__(self) -> None:
        self._notes: dict[tuple[Any, ...], str] = {}  # the newest last

    def keep(self, document: Any, name: str, arguments: tuple[Any, ...], note: str) -> None:
        ranges = frozenset(_corners(a.RangeAddress) for a in arguments if is_range(a))
        call = (document.RuntimeUID, name, ranges, tuple(a for a in arguments if isinstance(a, (str, float))))
        self._notes.pop(call, None)
        self._notes[call] = note
        if len(self._notes) > _KEPT:
            del self._notes[next(iter(self._notes))]

    def about(self, document: Any, cells: Any) -> str:
        if not is_range(cells):
            return "NMD_WHY takes a reference to the cell that holds the formula."
        cell = cells.getCellByPosition(0, 0)
        error = cell.getError()  # this also has the cell calculated first
        if error not in (0, VALUE_ERROR):
            return "That error is not xlnmd's: an argument is itself an error, or macros are disabled."
        formula, typed = cell.Formula.upper(), [token.Data for token in cell.Tokens]
        typed += [-value for value in typed if isinstance(value, float)]
        referred = [_corners(at) for at in cell.queryPrecedents(False).RangeAddresses]
        best, found = (-1, 0, 0), _UNKNOWN
        for (owner, name, ranges, plain), note in self._notes.items():
            inside = all(any(_within(one, other) for other in referred) for one in ranges)
            if owner == document.RuntimeUID and f"{name}(" in formula and inside and (note or not error):
                known = sum(value in typed for value in plain)
                if (fit := (len(ranges), known - len(plain), known)) >= best:
                    best, found = fit, note and "Most likely: " * (known < len(plain)) + note
        return found


def _corners(at: Any) -> tuple[int, int, int, int, int]:
    return at.Sheet, at.StartRow, at.StartColumn, at.EndRow, at.EndColumn


def _within(one: tuple[int, ...], other: tuple[int, ...]) -> bool:
    return one[0] == other[0] and other[1] <= one[1] <= one[3] <= other[3] and other[2] <= one[2] <= one[4] <= other[4]
