import pandas as pd
import pytest

import xlnmd
from tests import books


def frames():
    return {name.lower(): pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in books.small_bank().items()}


def test_frames_give_the_numbers_of_the_workbook(tmp_path):
    given = frames()
    given["settings"], given["curves"] = dict(given["settings"].to_numpy()), given["curves"].set_index("Date")
    ours, theirs = xlnmd.run(**given), xlnmd.run_workbook(books.save(tmp_path / "bank.xlsx", books.small_bank()))
    assert list(ours) == list(theirs) == ["calibration", "barwert", "risk"]
    for analysis, tables in theirs.items():
        for name, table in tables.items():
            pd.testing.assert_frame_equal(ours[analysis][name], table, check_exact=True)


def test_the_steering_sheets_go_by_their_names():
    given = frames() | {"settings": {"Paths": 64, "Scenarios": 64}, "analyses": ["benchmark"]}
    mixes = pd.DataFrame({"Mix": "Short", "Position": ["Floater", "Loan"], "Weight": [80, 20]})
    assert "Short" in set(xlnmd.run(**given, sheets={"Mixes": mixes})["benchmark"]["alternatives"].name)
    with pytest.raises(ValueError, match="Did you mean 'Mixes'"):
        xlnmd.run(**given, sheets={"mixs": mixes})


def test_a_bad_frame_names_its_cell():
    given = frames()
    given["positions"].loc[1, "Side"] = "left"
    with pytest.raises(xlnmd.InputError) as caught:
        xlnmd.run(**given | {"settings": None})
    assert [(problem.sheet, problem.cell) for problem in caught.value.problems] == [("Positions", "B3")]
