"""A stored workbook of each format version, as its release wrote it. The data is simulated. Never rewrite one."""

import shutil
from pathlib import Path

import openpyxl
import pytest

import xlnmd
from tests.packages import assert_sound, named_table, parts

ANALYSES = ["calibration", "barwert", "risk", "deposits", "supervisory"]


@pytest.fixture(params=["format-1.xlsm"])
def stored(request):
    return Path(__file__).with_name(request.param)


def barwerts(rows):
    return {row[0]: row[rows[0].index("Barwert")] for row in rows[1:]}


def typed(sheet):
    cells = (cell for row in sheet for cell in row if cell.value is not None)
    return {cell.coordinate: getattr(cell.value, "text", cell.value) for cell in cells}


def test_it_runs_whole_and_gives_its_stored_values(stored, tmp_path):
    xlnmd.run_workbook(copy := shutil.copy(stored, tmp_path / stored.name), analyses=ANALYSES)
    assert_sound(copy)
    before, after = openpyxl.load_workbook(stored), openpyxl.load_workbook(copy)
    assert after.sheetnames == before.sheetnames
    assert set(before.defined_names) <= set(after.defined_names)
    for sheet in before:
        if not str(sheet["A2"].value).startswith("Written by xlnmd"):
            assert typed(after[sheet.title]) == typed(sheet)
    assert parts(copy)["xl/vbaProject.bin"] == parts(stored)["xl/vbaProject.bin"]
    old, new = (barwerts(named_table(path, "xlnmd_barwert_positions")) for path in (stored, copy))
    assert new == pytest.approx(old, rel=2e-4)  # leaves room for other random numbers


def test_its_own_macros_still_work(stored, office, tmp_path):
    office.load(shutil.copy(stored, tmp_path / stored.name))
    office.enter("Functions!L1", '=NMD_DISCOUNT(todays_curve;"1Y")')
    assert office.values("Functions!L1") == [[pytest.approx(1 / (1 + office.values("todays_curve")[3][1]))]]
    office.calculate_automatically(False)
    office.enter("Positions!D2", 2 * office.values("Positions!D2")[0][0])
    office.click("Guide", "Barwert")
    old, new = named_table(stored, "xlnmd_barwert_positions"), office.values("xlnmd_barwert_positions")
    assert barwerts(new)[old[1][0]] == pytest.approx(2 * barwerts(old)[old[1][0]])
