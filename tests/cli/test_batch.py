import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests import books
from tests.packages import assert_sound, named_table
from xlnmd.cli import main
from xlnmd.cli.batch import books_in, in_parallel
from xlnmd.errors import InputError
from xlnmd.hosts import package


def test_folders_and_patterns_give_each_workbook_once(tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("a.xlsx", "B.XLSM", "~$a.xlsx", "notes.txt", "sub/c.xlsx"):
        (tmp_path / name).touch()
    found = books_in([tmp_path, tmp_path / "**" / "*.xlsx", tmp_path / "~$a.xlsx"])
    assert sorted(book.name for book in found) == ["B.XLSM", "a.xlsx", "c.xlsx"]
    with pytest.raises(InputError, match=r"no \.xlsx or \.xlsm workbook"):
        books_in([tmp_path / "z**"])


def test_lock_files_alone_are_no_success(tmp_path, capsys):
    locks = [tmp_path / "~$a.xlsx", tmp_path / "~$b.xlsx"]
    for lock in locks:
        lock.touch()
    for arguments in (locks, locks[:1], [tmp_path]):
        assert main(["run", *map(str, arguments)]) == 1
        assert "lock files" in capsys.readouterr().err


def test_parallel_jobs_give_the_same_lines_and_pass_a_bad_workbook(tmp_path, capsys):
    for name, months in (("a", 40), ("c", 60)):
        books.save(tmp_path / f"{name}.xlsx", books.small_bank(months))
    (tmp_path / "b.xlsx").write_bytes((tmp_path / "a.xlsx").read_bytes()[:999])
    lines = []
    for jobs in ("1", "2"):
        assert main(["run", str(tmp_path), "--json", "--jobs", jobs, "--out", str(tmp_path / jobs)]) == 1
        lines.append([json.loads(line) for line in capsys.readouterr().out.splitlines()])
    assert [line["status"] for line in lines[1]] == ["ok", "error", "ok"]
    assert [line.get("reports", {}).get("barwert") for line in lines[0]] == [
        line.get("reports", {}).get("barwert") for line in lines[1]
    ]
    assert_sound(tmp_path / "2" / "c.xlsx")


def threads_or_death(dies):
    return os._exit(1) if dies else os.environ["NUMBA_NUM_THREADS"]


def test_a_dead_process_loses_only_its_own_task_and_threads_are_shared():
    before = dict(os.environ)
    found = list(in_parallel(threads_or_death, [(False,), (True,), (True,), (False,)], jobs=2, threads=6))
    assert found == ["3", None, None, "3"]
    assert dict(os.environ) == before


DIES = """
import os, sys
from pathlib import Path
from xlnmd.cli import main

def dying(*arguments, real={0}):
    {1}
    os._exit(9)

{0} = dying
main(["run", sys.argv[1], "--analysis", "barwert"])
"""


@pytest.mark.parametrize(("where", "done"), [("os.fsync", False), ("Path.replace", False), ("Path.replace", True)])
def test_a_death_during_the_write_leaves_a_whole_workbook(tmp_path, where, done):
    book = books.save(tmp_path / "a.xlsx", books.one_day(books.RISING, [books.position("cash flow", maturity="1Y")]))
    old, script = book.read_bytes(), DIES.format(where, "real(*arguments)" * done)
    assert subprocess.call([sys.executable, "-c", script, book], cwd=Path(__file__).parents[2]) == 9
    if done:
        assert_sound(book)
        assert named_table(book, "xlnmd_barwert_positions")[1][0] == "cash flow"
    else:
        assert book.read_bytes() == old


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, run_json, monkeypatch):
    monkeypatch.setattr(package, "LARGEST", 1000)
    (error,) = run_json(books.save(tmp_path / "a.xlsx", books.small_bank()))["errors"]
    assert "unpacks to" in error["message"]
