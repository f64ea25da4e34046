"""Excel, through xlwings.

Values go through xlwings in blocks. Formats and charts go through the add-in's macros: xlwings lacks most of a
chart, and Excel reads number formats from another process in the user's language.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from xlnmd.hosts import buttons
from xlnmd.hosts.live import Plain

ADD_IN = "xlnmd.xlam"


class Excel:
    def __init__(self, book: Any) -> None:
        self._book, self._app, self._name = book, book.app, book.name

    def values(self, sheet: str, rows: int | None = None) -> Sequence[Sequence[Any]]:
        if not self.do("IsWorksheet", sheet):
            return []
        cells = self._book.sheets[sheet]
        last = (rows, 1) if rows else (cells.used_range.last_cell.row, cells.used_range.last_cell.column)
        return cells.range((1, 1), last).options(ndim=2, err_to_str=True).value

    def put(self, sheet: str, rows: Sequence[Sequence[str | float | None]], top: int = 0, left: int = 0) -> None:
        quoted = [[f"'{value}" if isinstance(value, str) else value for value in row] for row in rows]
        self._book.sheets[sheet].range((top + 1, left + 1)).value = quoted

    def do(self, verb: str, *arguments: Plain) -> Any:
        return _macro(self._app, verb)(self._name, *arguments)

    def status(self, text: str) -> None:
        self._app.status_bar = text

    @contextmanager
    def undisturbed(self) -> Iterator[None]:
        with ExitStack() as restore:  # one by one, so that a failure of one spares the others
            restore.callback(setattr, self._app, "status_bar", False)
            if self._app.calculation == "manual":  # or a formula that is out of date would be read as it is
                self._app.calculate()
            for name, value in (("screen_updating", False), ("enable_events", False), ("calculation", "manual")):
                restore.enter_context(self._app.properties(**{name: value}))
            yield


def _macro(app: Any, name: str) -> Any:
    return app.macro(f"'{ADD_IN}'!Nmd{name}")


def press(app: Any) -> None:
    """Ask the add-in which button was pressed in which workbook, so that neither is part of a command."""
    book, action = app.books[_macro(app, "PressedBook")()], _macro(app, "PressedAction")()
    _macro(app, "Finish")(buttons.press(Excel(book), action or ""))
