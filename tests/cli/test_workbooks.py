import json
import subprocess
import sys

import openpyxl
import pytest

from tests import books
from tests.packages import assert_sound, named_table
from xlnmd.cli import main
from xlnmd.templates.example import TRUE_RATE_MODEL

CONTRACT = {
    ("calibration", "parameters"): {"model", "parameter", "value", "standard_error"},
    ("calibration", "fit"): {"model", "converged", "log_likelihood", "mae_bp"},
    ("barwert", "positions"): {"name", "barwert", "standard_error"},
    ("risk", "summary"): {"portfolio", "method", "performance", "var", "es", "rorac"},
}


def test_json_has_a_line_for_each_workbook_and_one_failure_stops_no_other(tmp_path, capsys):
    good = books.save(tmp_path / "good.xlsx", books.small_bank())
    assert main(["run", str(tmp_path / "missing.xlsx"), str(good), "--json"]) == 1
    failed, done = map(json.loads, capsys.readouterr().out.splitlines())
    assert (failed["status"], set(failed["errors"][0])) == ("error", {"sheet", "cell", "message"})
    assert (done["workbook"], done["status"]) == (str(good), "ok")
    for (analysis, table), keys in CONTRACT.items():
        assert keys <= set(done["reports"][analysis][table][0])


def test_a_setting_for_one_run_is_used_and_not_saved(tmp_path, run_json):
    path = books.save(tmp_path / "bank.xlsx", books.small_bank())
    reports = run_json(path, "--set", "scenarios=64", "--analysis", "risk")["reports"]
    assert (list(reports), reports["risk"]["summary"][-1]["scenarios"]) == (["risk"], 64)
    assert openpyxl.load_workbook(path)["Settings"]["B3"].value == 200


@pytest.mark.parametrize("options", [["--set", "Paths"], ["--set", "Paths=few"], ["--analysis", "riks"], ["--jsn"]])
def test_wrong_usage_has_status_two(options):
    with pytest.raises(SystemExit, match="2"):
        main(["run", "bank.xlsx", *options])


def test_the_template_has_drop_downs_and_help_and_says_what_to_fill_in(tmp_path, capsys, run_json):
    path = tmp_path / "bank.xlsx"
    assert main(["new", str(path)]) == 0
    sheet = openpyxl.load_workbook(path)["Positions"]
    rules = sheet.data_validations.dataValidation
    assert {rule.promptTitle for rule in rules if rule.prompt} == {cell.value for cell in sheet[1]}
    assert '"asset,liability"' in {rule.formula1 for rule in rules}
    capsys.readouterr()
    assert {error["sheet"] for error in run_json(path)["errors"]} == {"Curves", "Positions"}


def test_new_never_replaces_a_file(tmp_path):
    (path := tmp_path / "bank.xlsx").write_text("mine")
    assert main(["new", str(path)]) == 1
    assert path.read_text() == "mine"


def test_the_demo_finds_the_model_that_its_history_was_simulated_from(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["demo"]) == 0
    assert "simulated data" in capsys.readouterr().out
    (path,) = tmp_path.iterdir()
    assert_sound(path)
    found = {row[1]: row[2:4] for row in named_table(path, "xlnmd_calibration_parameters") if row[0] == "G2++"}
    for name, truth in TRUE_RATE_MODEL.items():
        assert abs(found[name][0] - truth) < 3 * found[name][1]


def test_help_does_not_load_the_engine():
    command = [sys.executable, "-X", "importtime", "-m", "xlnmd", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "argparse" in imported
    assert "numpy" not in imported
