import json

import openpyxl
import pytest

from tests import books
from tests.packages import assert_sound, named_table
from xlnmd.cli import main


def save(path, amount):
    return books.save(path, books.one_day({"1Y": 0.25}, [books.position("cash flow", maturity="1Y", notional=amount)]))


@pytest.fixture
def batch(tmp_path, capsys):
    def run(*options):
        """The status of each line of JSON, and each row's status and barwert."""
        summary = tmp_path / "all.xlsx"
        main(["run", str(tmp_path), "--summary", str(summary), "--skip-unchanged", "--json", *map(str, options)])
        statuses = [json.loads(line)["status"] for line in capsys.readouterr().out.splitlines()]
        header, *rows = named_table(summary, "xlnmd_batch_workbooks")
        assert [row[1] for row in rows] == statuses
        assert_sound(summary)
        return [(row[1], row[header.index("Barwert")] and round(row[header.index("Barwert")], 9)) for row in rows]

    save(tmp_path / "a.xlsx", 100)
    save(tmp_path / "b.xlsx", "much")
    save(tmp_path / "c.xlsx", 500)
    return run


def test_each_workbook_has_a_row_and_only_changed_or_failed_ones_run_again(batch, tmp_path):
    assert batch() == [("ok", 80), ("error", None), ("ok", 400)]
    assert named_table(tmp_path / "all.xlsx", "xlnmd_batch_workbooks")[2][-1].startswith("Positions!D2: 'much' is not")
    before = (tmp_path / "a.xlsx").read_bytes()
    save(tmp_path / "c.xlsx", 1000)
    assert batch() == [("unchanged", 80), ("error", None), ("ok", 800)]
    assert batch() == [("unchanged", 80), ("error", None), ("unchanged", 800)]
    assert (tmp_path / "a.xlsx").read_bytes() == before
    assert batch("--set", "Seed=2")[0] == ("ok", 80)


def test_a_lost_copy_or_an_edited_figure_is_not_trusted_and_the_users_sheet_stays(batch, tmp_path):
    batch("--out", tmp_path / "out")
    (tmp_path / "out/a.xlsx").unlink()
    assert batch("--out", tmp_path / "out") == [("ok", 80), ("error", None), ("unchanged", 400)]
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    book["Batch"]["H8"], book.create_sheet("Mine")["A1"] = 1, "kept"
    book.save(tmp_path / "all.xlsx")
    assert batch("--out", tmp_path / "out")[2] == ("ok", 400)
    assert openpyxl.load_workbook(tmp_path / "all.xlsx")["Mine"]["A1"].value == "kept"


def test_a_summary_never_replaces_another_workbook(batch, tmp_path, capsys):
    before = (tmp_path / "a.xlsx").read_bytes()
    assert main(["run", str(tmp_path), "--summary", str(tmp_path / "a.xlsx")]) == 1
    assert "is not the summary of a batch" in capsys.readouterr().err
    assert (tmp_path / "a.xlsx").read_bytes() == before
