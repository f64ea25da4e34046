"""Make a new workbook, or the add-in."""

from io import BytesIO
from pathlib import Path
from typing import Any

import xlsxwriter

from xlnmd.errors import refusal
from xlnmd.hosts.excel import ADD_IN
from xlnmd.hosts.saving import replace_file
from xlnmd.templates import controls, self_test
from xlnmd.templates.add_in import add_in
from xlnmd.templates.example import example
from xlnmd.templates.function_sheet import FunctionSheet
from xlnmd.templates.input_sheets import GUIDE, Content, Template

_CLICK = "Then enable macros and click a button. The buttons need xlnmd to be installed, and see unsaved changes too."


def create(path: Path, with_example: bool = False, testing: bool = False, content: Content | None = None) -> None:
    suffix = path.suffix.casefold()
    if path.exists():
        raise refusal(f"{path} exists already, and is left as it is. Choose another name.")
    if suffix == ".xlam" and (path.name != ADD_IN or with_example or testing):
        raise refusal(f"Workbooks find the add-in by its name, and it holds no data. Run: xlnmd new {ADD_IN}")
    if suffix not in (".xlsx", ".xlsm", ".xlam"):
        raise refusal(f"{path.name} is not a workbook's name. Let it end in .xlsx, or in .xlsm for buttons.")
    if testing and suffix != ".xlsm":
        raise refusal("The self-test needs macros. Let its name end in .xlsm.")
    if suffix == ".xlam":
        replace_file(path, add_in())
        return
    stream = BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        template = Template(
            book, example(self_test.QUICK if testing else {}) if with_example or testing else content or Content()
        )
        if testing:
            _self_test(template)
        elif suffix == ".xlsm":
            _with_buttons(book, template, with_example)
        else:
            template.write(f"Then save and close it, and run: xlnmd run {path.name}")
    replace_file(path, stream.getvalue())


def _with_buttons(book: Any, template: Template, with_example: bool) -> None:
    row = template.write(_CLICK, controls.ROWS)
    controls.add_buttons(book, book.get_worksheet_by_name(GUIDE), row)
    controls.add_macros(book, controls.modules())
    if with_example:
        FunctionSheet(template).write()


def _self_test(template: Template) -> None:
    test = self_test.SelfTest(template)
    template.write(f"The buttons are on the sheet {self_test.NAME}.")
    test.write(FunctionSheet(template, with_values=False).write())
    controls.add_macros(template.book, controls.modules(self_test.first_lines()))
