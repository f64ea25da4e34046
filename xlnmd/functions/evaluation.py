"""The one way in for every host: bind the arguments, look in the cache, compute."""

import pickle
from collections.abc import Sequence
from hashlib import sha256
from io import BytesIO
from typing import Any, NamedTuple

from cachetools import LRUCache

from xlnmd.errors import InputError, refusal, suggestion, unexpected
from xlnmd.functions import FUNCTIONS
from xlnmd.functions.call import Call, Given, Origin, trimmed
from xlnmd.functions.declaration import UNIT, Function, Rows
from xlnmd.functions.reading import UNITS
from xlnmd.sheets.german import english
from xlnmd.sheets.survey import cells_of

_CACHED_CELLS = 1_000_000
_CELLS_PER_ENTRY = 100  # what an entry's key and note count as
_LISTED = 10  # a cell has room for no more faults or warnings


class Passed(NamedTuple):
    """An argument as a host hands it over."""

    values: Sequence[Sequence[Any]]
    origin: Origin | None = None
    survey: str = ""


class Answer(NamedTuple):
    rows: Rows | None  # None for a failure
    note: str  # its reason, or the warnings


def _size(answer: Answer) -> int:
    return _CELLS_PER_ENTRY + sum(map(len, answer.rows or ()))


_cache: LRUCache[bytes, Answer] = LRUCache(_CACHED_CELLS, getsizeof=_size)


def evaluate(name: str, arguments: Sequence[Passed | None], date1904: bool = False) -> Answer:
    """It never raises. None stands for an argument that was left out."""
    try:
        digest = _digest((name, arguments, date1904))
        if (answer := _cache.get(digest)) is None:
            answer = _answer(name, arguments, date1904)
            if _size(answer) <= _CACHED_CELLS:
                _cache[digest] = answer
    except Exception as error:
        return Answer(None, str(unexpected(error)))
    return answer


def _digest(content: Any) -> bytes:
    pickler = pickle.Pickler(stream := BytesIO())
    pickler.fast = True  # no memo, which would tell equal texts from identical ones
    pickler.dump(content)
    return sha256(stream.getbuffer()).digest()


def _answer(name: str, arguments: Sequence[Passed | None], date1904: bool) -> Answer:
    try:
        if name not in FUNCTIONS:
            raise refusal(f"This version of xlnmd has no function {name}. {suggestion(name, FUNCTIONS)}")
        call = _bind(FUNCTIONS[name], arguments, date1904)
        rows = FUNCTIONS[name].compute(call)
    except InputError as error:
        return Answer(None, _listed([str(problem) for problem in error.problems]))
    return Answer(rows, _listed([f"Warning: {warning}" for warning in dict.fromkeys(call.warnings)]))


def _listed(lines: Sequence[str]) -> str:
    more = [f"There are {len(lines) - _LISTED} more."] if len(lines) > _LISTED else []
    return "\n".join([*lines[:_LISTED], *more])


def _bind(function: Function, arguments: Sequence[Passed | None], date1904: bool) -> Call:
    """The unit is always the last argument that is given, so a later release can add others before it."""
    cells = [trimmed(cells_of(passed.values, passed.survey)) if passed else [] for passed in arguments]
    count = max((i for i, rows in enumerate(cells, 1) if rows), default=0)
    if count > len(function.arguments):
        raise refusal(f"There are too many arguments for {function}.")
    declared = list(function.arguments[:count])
    for i, (argument, passed) in enumerate(zip(declared[:-1], arguments, strict=False)):
        if passed and not argument.required and not passed.origin and cells[i] == [[0]]:
            cells[i] = []  # LibreOffice passes 0 for an argument that is skipped
    last = [cell for row in cells[count - 1] for cell in row] if count else []
    if len(last) == 1 and english(last[0]) in UNITS and not declared[-1].required:
        declared[-1] = UNIT
    call = Call(
        {
            argument.name: Given(argument.name, rows, passed.origin if passed else None, date1904)
            for argument, rows, passed in zip(declared, cells, arguments, strict=False)
        }
    )
    if faults := [fault for given in call.arguments.values() for fault in given.faults()]:
        raise InputError(faults)
    for argument in function.arguments:
        if argument.required and not call[argument.name]:
            call[argument.name].fail(f"the argument is empty or missing. {argument.help}")
    return call
