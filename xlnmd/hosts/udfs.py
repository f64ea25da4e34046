"""The worksheet functions as xlwings UDFs. The add-in calls them in xlwings' COM server, on Windows.

Each takes a context and then the values of its arguments. The context holds the calling cell, whether its workbook
counts dates from 1904, and for each range a line with its sheet, row and column, followed by its survey. A failure
returns False, which the add-in turns into #VALUE!.
"""

from collections.abc import Callable
from typing import Any

import xlwings as xw
from cachetools import LRUCache

from xlnmd.functions import FUNCTIONS
from xlnmd.functions.declaration import WHY, Heading
from xlnmd.functions.evaluation import Passed, evaluate

_notes: LRUCache[str, str] = LRUCache(10_000)  # by cell


def _udf(heading: Heading, compute: Callable[..., Any]) -> Any:
    def udf(context, *arguments):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN002, ANN202
        return compute(heading.name, context, arguments)  # xlwings would take annotations for converters

    udf.__name__, udf.__doc__ = heading.name, heading.help
    xw.arg("context", ndim=1)(udf)
    xw.arg("arguments", ndim=2, err_to_str=True)(udf)
    return xw.func(category="xlnmd")(udf)


def _evaluate(name: str, context: list[Any], arguments: tuple[Any, ...]) -> Any:
    caller, date1904, *ranges = context
    passed = [_passed(values, about) for values, about in zip(arguments, ranges, strict=True)]
    rows, note = evaluate(name, passed, bool(date1904))
    if Passed([["#VALUE!"]]) not in passed or not _notes.get(caller):  # else keep the reason of the function within
        _notes[caller] = note
    return False if rows is None else [list(row) for row in rows]


def _passed(values: Any, about: str | None) -> Passed | None:
    if not about:
        return None if values is None else Passed(values)
    origin, _, survey = about.partition("\n")
    sheet, row, column = origin.rsplit("\t", 2)
    return Passed(values, (sheet, int(row), int(column)), survey)


def _why(_: str, context: list[Any], __: tuple[Any, ...]) -> str:
    """Here the context names the cell that is asked about."""
    return _notes.get(context[0], "No NMD_ function has been calculated in that cell. Press Ctrl+Alt+F9.")


globals().update({name: _udf(function, _evaluate) for name, function in FUNCTIONS.items()}, NMD_WHY=_udf(WHY, _why))
