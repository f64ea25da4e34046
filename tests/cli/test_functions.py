import json

import pytest

from xlnmd.cli import main

CURVE = '[["1Y", 0.02], ["5Y", 0.02]]'


@pytest.mark.parametrize(
    "arguments",
    [
        ["NMD_DISCOUNT", CURVE, "2"],
        ["discount", '{"1Y": 2, "5Y": 2}', "2Y", "null", "percent"],
        ["discount", '[{"Date": "2025-12-31", "1Y": 0.02}]', '"2027-12-31"', '"annual"'],
        ["discount", "@curve.json", "[2]"],
    ],
)
def test_call_takes_json_and_prints_rows(arguments, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "curve.json").write_text(CURVE)
    assert main(["call", *arguments]) == 0
    assert json.loads(capsys.readouterr().out) == [[pytest.approx(1.02**-2)]]


def test_a_failure_has_status_one_and_its_reason_on_standard_error(capsys):
    assert main(["call", "NMD_DISCOUNT", CURVE, "-1"]) == 1
    printed = capsys.readouterr()
    assert (printed.out, printed.err.startswith("times: -1 is not a time")) == ("", True)


@pytest.mark.parametrize("arguments", [["NMD_DISCOUT"], ["zero", "[[1,"], ["zero", "[[[1]]]"], ["zero", "@none.json"]])
def test_wrong_usage_has_status_two(arguments):
    with pytest.raises(SystemExit, match="2"):
        main(["call", *arguments])
