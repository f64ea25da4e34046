"""A workbook's buttons, and the macros behind them and its functions."""

from collections.abc import Mapping
from io import BytesIO
from typing import Any

from xlnmd.analyses.job import ANALYSES
from xlnmd.hosts.buttons import BUTTONS
from xlnmd.hosts.package import Package
from xlnmd.sheets.page import PALE, RULE, Area, Style
from xlnmd.sheets.xlsx import properties
from xlnmd.templates import macros

_PER_ROW = 5
ROWS = 3 + 2 * -(-len(BUTTONS) // _PER_ROW)  # that the buttons take
CHOSEN = "chosen"  # the action of the button beside the drop-down
LABELS = {button.action: button.label for button in BUTTONS} | {CHOSEN: "Run this analysis"}
_CHOICE = "chosen_analysis"  # the drop-down's defined name
_WIDTH, _GAP = 150, 9  # pixels


def macro_of(action: str) -> str:
    return "Run" + action.title().replace("-", "")


def modules(first_lines: Mapping[str, str] | None = None) -> dict[str, str]:
    """`first_lines` holds, by action, what a button does before its work."""

    def macro(action: str) -> str:
        named = f'CStr(ActiveSheet.Range("{_CHOICE}").Value)' if action == CHOSEN else macros.literal(action)
        return f"Public Sub {macro_of(action)}()\n{(first_lines or {}).get(action, '')}    NmdButton {named}\nEnd Sub\n"

    return {
        "NmdLink": macros.source("NmdLink"),
        "NmdFunctions": macros.functions_module(),
        "NmdButtons": macros.module("NmdButtons", "What the buttons call.", map(macro, LABELS)),
    }


def add_macros(book: Any, sources: macros.Modules) -> None:
    project = Package(macros.with_modules(None, ".xlsm", sources)).parts["xl/vbaProject.bin"]
    book.add_vba_project(BytesIO(project), is_stream=True)


def add_buttons(book: Any, sheet: Any, row: int, chosen: str = "barwert", without: str = "") -> None:
    """The sheet's first column must be as wide as a button."""
    last = row + ROWS - 2
    for i, (action, label) in enumerate(item for item in LABELS.items() if item[0] != without):
        at, place = (last, 1) if action == CHOSEN else (row + 2 * (i // _PER_ROW), i % _PER_ROW)
        look = {"caption": label, "description": label, "width": _WIDTH, "height": 26 if action == CHOSEN else 34}
        sheet.insert_button(at, 0, {"macro": macro_of(action), "x_offset": _GAP + place * (_WIDTH + _GAP), **look})
    sheet.set_row_pixels(last, 26)
    box = book.add_format(properties(Style(fill=PALE)) | {"border": 1, "border_color": RULE})
    sheet.write_string(last, 0, chosen, box)
    prompt = {"input_title": "Analysis", "input_message": "Choose one, and click the button beside it."}
    # A later xlnmd may know more analyses, so other names may be typed.
    sheet.data_validation(
        last, 0, last, 0, {"validate": "list", "source": list(ANALYSES), "show_error": False} | prompt
    )
    book.define_name(_CHOICE, f"={Area(sheet.name, last, 0).reference}")
