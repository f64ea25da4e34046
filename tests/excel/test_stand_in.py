"""The stand-in offers nothing that xlwings' engines for Windows and macOS lack, and the host restores Excel."""

import ast
import inspect
from pathlib import Path

import pytest
import xlwings

from tests import books
from tests.excel import stand_in
from xlnmd.hosts import excel


@pytest.fixture
def app(tmp_path):
    return stand_in.excel_with(books.save(tmp_path / "it's a bank.xlsx", books.small_bank()))


def press(app, action):
    app.impl._macros.action = action
    excel.press(app)
    return app.impl._macros.message


def members(module, name):
    """The argument lists of a class's members, and which members have a setter."""
    tree = ast.parse(Path(xlwings.__file__).with_name(f"{module}.py").read_text(encoding="utf-8"))
    (found,) = (node for node in tree.body if getattr(node, "name", "") == name)
    methods = [node for node in found.body if isinstance(node, ast.FunctionDef)]
    setters = {m.name for m in methods if any(getattr(d, "attr", "") == "setter" for d in m.decorator_list)}
    stored = {n.attr for n in ast.walk(found) if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)}
    return dict.fromkeys(stored) | {m.name: m.args for m in methods}, setters


@pytest.mark.parametrize("engine", ["_xlwindows", "_xlmac"])
def test_every_member_of_the_stand_in_exists_in_the_real_engine(engine, app):
    book = app.impl.books._book
    sheet = book.sheets("Curves")
    for part in (app.impl, app.impl.books, book, book.sheets, sheet, sheet.used_range):
        name = type(part).__name__
        real = members("base_classes", name)[0] | members(engine, name)[0]
        for member in (member for member in dir(part) if not member.startswith("_") or member == "__call__"):
            assert member in real, f"{name}.{member}"
            if inspect.ismethod(getattr(part, member)) and not real[member].vararg:
                assert len(inspect.signature(getattr(part, member)).parameters) == len(real[member].args) - 1
    assert {"calculation", "screen_updating", "enable_events", "status_bar"} <= members(engine, "App")[1]


def test_every_macro_of_the_stand_in_exists_in_the_add_in():
    assert {name for name in dir(stand_in.Macros) if name.startswith("Nmd")} <= set(stand_in.signatures())


def test_cells_move_in_blocks_and_the_status_bar_shows_progress(app):
    assert press(app, "all") == ""
    assert app.impl._transfers == 6 + 7  # one for each sheet that is read or written
    assert {"xlnmd: Reading the workbook", "xlnmd: Writing Summary"} < set(app.impl._statuses)
    assert app.status_bar is False


@pytest.mark.parametrize("calculation", ["automatic", "manual", "semiautomatic"])
def test_excels_settings_come_back_after_it_fails_in_the_middle_of_writing(calculation, app):
    during = []

    def fail(*_):
        during.append((app.calculation, app.screen_updating, app.enable_events))
        raise OSError("Excel is out of resources")

    app.calculation, app.impl._macros.NmdChart = calculation, fail
    assert "Excel is out of resources" in press(app, "barwert")
    assert app.impl._calculated == (calculation == "manual")
    assert during == [("manual", False, False)]
    assert (app.calculation, app.screen_updating, app.enable_events, app.status_bar) == (calculation, True, True, False)
