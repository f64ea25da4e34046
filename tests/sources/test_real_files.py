"""The publishers' own downloads, and the manual's walk-through on them."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.packages import assert_sound, named_table
from xlnmd.cli import main
from xlnmd.sheets.cells import Grid
from xlnmd.sources.content import Choices
from xlnmd.sources.plan import plan
from xlnmd.sources.text import load

MANUAL = Path(__file__).parents[2] / "docs/importing.md"
NEEDS = {
    "DGS10": {"Curve type": "par", "Par frequency": "6M"},
    "swap_rates": {"Curve type": "par", "Rate unit": "decimal"},
    "black": {"Volatility type": "black"},
}


def planned(paths, settings=None, **choices):
    """The one sheet that they fill."""
    grid = Grid("Settings", [["Setting", "Value"], *map(list, (settings or {}).items())])
    (entries,) = plan({"Settings": grid}, list(map(load, paths)), Choices(**choices), False).entries
    columns = {}
    for entry in entries.cells:
        columns.setdefault(entry.column, {})[entry.row] = entry.value
    return pd.DataFrame({cells.pop(0): cells for cells in columns.values()}).sort_index()


def test_every_file_gives_all_of_its_rows(shared):
    paths = [path for path in sorted(shared.glob("data/*/*.csv")) if "svensson" not in path.name]
    assert len(paths) > 20
    for path in paths:
        settings = next((needs for word, needs in NEEDS.items() if word in path.name), {})
        found = planned([path], settings, unit="decimal" if "vols" in path.name else None)
        lines = path.read_text(encoding="utf-8").splitlines()
        dated = [line for line in lines if re.match(r'"?\d{4}-\d\d.*[,;]"?-?\d', line) and ",.," not in line]
        if dated:
            assert found.Date.nunique() == len(dated), path.name
        else:
            assert found.iloc[:, 1:].count().sum() >= len(lines) - 1, path.name


def test_the_svensson_parameters_give_the_rates_that_the_bundesbank_publishes(shared):
    """Those are rounded to 0.01, and the parameters to five decimals."""
    files = sorted(shared.glob("data/curves/bbk_svensson_*"))
    computed = planned(files, {"Svensson tenors": "6M 1Y 5Y 10Y"}).set_index("Date").resample("ME").last().iloc[:-1]
    for tenor, name in {"6M": "0.5y", "1Y": "1y", "5Y": "5y", "10Y": "10y"}.items():
        path = shared / f"data/curves/bbk_zero_{name}_monthly_de.csv"
        published = pd.read_csv(path, sep=";", decimal=",", skiprows=8, header=None, index_col=0)[1]
        assert np.abs(100 * computed[tenor] - published[computed.index.strftime("%Y-%m")].to_numpy()).max() < 0.006


def test_the_ecbs_rates_keep_their_discount_factors(shared):
    path = shared / "data/curves/ecb_aaa_spot_10Y_daily_portal.csv"
    continuous = pd.read_csv(path).iloc[:, 2].to_numpy() / 100
    assert (1 + planned([path])["10Y"].to_numpy(float)) ** -10 == pytest.approx(np.exp(-10 * continuous), rel=1e-10)


def test_the_walk_through_reaches_a_risk_report(shared, tmp_path, monkeypatch):
    text = MANUAL.read_text(encoding="utf-8").partition("## From nothing to a risk report")[2].partition("\n## ")[0]
    monkeypatch.chdir(tmp_path)
    for path in shared.glob("data/curves/bbk_svensson_*"):
        shutil.copy(path, f"svensson-{path.name.split('_')[2]}.csv")
    shutil.copy(shared / "data/deposits/bbk_SUD101_overnight_rate_en.csv", "SUD101.csv")
    *before, last = (shlex.split(command) for command in re.findall(r"(?m)^ {4,}xlnmd (.*)", text))
    assert [main(command) for command in before] == [0] * 3
    book = openpyxl.load_workbook("bank.xlsx")
    for sheet, table in re.findall(r"(?s)sheet (\w+):\n\n(.*?)\n\n", text):
        header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        for row in rows:
            typed = dict(zip(header, row, strict=True))
            book[sheet].append([typed.get(cell.value) or None for cell in book[sheet][1]])
    book.save("bank.xlsx")
    assert main(last) == 0
    assert_sound("bank.xlsx")
    header, *rows = named_table("bank.xlsx", "xlnmd_risk_summary")
    assert [row[:2] for row in rows] == [["Total", "historical"], ["Total", "stochastic"]]
    assert all(1e6 < row[3] < row[4] < 100e6 for row in rows), header
