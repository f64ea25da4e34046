"""The command `call`."""

import json
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from xlnmd.errors import suggestion
from xlnmd.functions import FUNCTIONS
from xlnmd.functions.evaluation import Passed, evaluate


def call(options: Namespace) -> int:
    name = "NMD_" + options.function.upper().removeprefix("NMD_")
    try:
        if name not in FUNCTIONS:
            raise ValueError(f"'{options.function}' is not a function. {suggestion(name, FUNCTIONS)}")
        arguments = [Passed(_rectangle(_value(text))) for text in options.arguments]
    except ValueError as error:
        return options.refuse(str(error))
    answer = evaluate(name, arguments)
    if answer.note:
        print(answer.note, file=sys.stderr)
    if answer.rows is None:
        return 1
    print(json.dumps(answer.rows, allow_nan=False))
    return 0


def _value(text: str) -> Any:
    """JSON, the JSON in the file @name, or else bare text."""
    if text.startswith("@"):
        try:
            return json.loads(Path(text[1:]).read_bytes())
        except (OSError, ValueError) as error:
            raise ValueError(f"{text[1:]} cannot be read as JSON ({error})") from None
    try:
        return json.loads(text)
    except ValueError as error:
        if text.lstrip().startswith(("[", "{")):
            raise ValueError(f"'{text:.40}' is not valid JSON ({error})") from None
        return text


def _rectangle(value: Any) -> list[list[Any]]:
    """A flat list is one row, as in a spreadsheet. Objects are rows under a header, or else a list of pairs."""
    if isinstance(value, dict):
        rows = [list(pair) for pair in value.items()]
    elif not isinstance(value, list):
        rows = [[value]]
    elif value and all(isinstance(record, dict) for record in value):
        header = list(dict.fromkeys(name for record in value for name in record))
        rows = [header, *([record.get(name) for name in header] for record in value)]
    else:
        rows = value if all(isinstance(row, list) for row in value) else [value]
    if any(isinstance(cell, list | dict) for row in rows for cell in row):
        raise ValueError("an argument is a value, a list, or a list of rows; it cannot nest deeper")
    return rows
