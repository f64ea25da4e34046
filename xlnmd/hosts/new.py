"""Make a new workbook."""

from io import BytesIO
from pathlib import Path

import xlsxwriter

from xlnmd.errors import refusal
from xlnmd.hosts.saving import replace_file
from xlnmd.sheets.example import example
from xlnmd.sheets.template import Content, Template


def create(path: Path, with_example: bool = False) -> None:
    if path.exists():
        raise refusal(f"{path} exists already, and is left as it is. Choose another name.")
    if path.suffix.casefold() != ".xlsx":
        raise refusal(f"{path.name} is not a workbook's name. Let it end in .xlsx.")
    stream = BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        Template(book, example() if with_example else Content()).write(
            f"Then save and close it, and run: xlnmd run {path.name}"
        )
    replace_file(path, stream.getvalue())
