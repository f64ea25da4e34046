"""NMD_WHY. Calc does not tell a function which cell calls it, so a cell is matched by what its formula holds."""

from __future__ import annotations

from typing import Any

from .ranges import VALUE_ERROR, is_range

_KEPT = 2000
_UNKNOWN = "No NMD_ function has been calculated in that cell. Press Ctrl+Shift+F9."
_RELATIVE = (("Sheet", 16), ("Row", 4), ("Column", 1))  # com.sun.star.sheet.ReferenceFlags


class Notes:
    def __init__(self) -> None:
        self._notes: dict[tuple[Any, ...], str] = {}  # by document, function and arguments; the newest last

    def keep(self, document: Any, name: str, arguments: tuple[Any, ...], note: str) -> None:
        given = tuple(_corners(a) if is_range(a) else a for a in arguments if a not in (None, 0))
        call = (document.RuntimeUID, name, given)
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
        formula, owner = cell.Formula.upper(), document.RuntimeUID
        written = [_meaning(document, cell, token.Data) for token in cell.Tokens]
        written += [-value for value in written if isinstance(value, float)]
        best, found = (-_KEPT, 0), _UNKNOWN
        for (where, name, given), note in self._notes.items():
            if where == owner and f"{name}(" in formula and (note or not error):
                computed = sum(argument not in written for argument in given)
                if (fit := (-computed, len(given))) >= best:
                    best, found = fit, note and "Most likely: " * bool(computed) + note
        return found


def _corners(cells: Any) -> tuple[int, ...]:
    at = cells.RangeAddress
    return at.Sheet, at.StartRow, at.StartColumn, at.Sheet, at.EndRow, at.EndColumn


def _meaning(document: Any, cell: Any, token: Any) -> Any:
    """A number or text as it is, and a reference or name as the corners of its range."""

    def corner(reference: Any) -> tuple[int, ...]:
        return tuple(
            getattr(cell.CellAddress, axis) + getattr(reference, f"Relative{axis}")
            if reference.Flags & flag
            else getattr(reference, axis)
            for axis, flag in _RELATIVE
        )

    if hasattr(token, "Reference1"):
        return corner(token.Reference1) + corner(token.Reference2)
    if hasattr(token, "RelativeRow"):
        return corner(token) * 2
    if hasattr(token, "Index"):
        named = (name.ReferredCells for name in document.NamedRanges if name.TokenIndex == token.Index)
        return next((_corners(cells) for cells in named if cells), None)
    return token
