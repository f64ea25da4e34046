import json
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from xlnmd.cli import main

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    """Real data and published tables. Their terms are not confirmed, so they stay outside the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the real data in ../shared is not on this machine")
    return folder


@pytest.fixture
def run_json(capsys):
    """`xlnmd run --json` on one workbook."""

    def run(path, *options):
        status = main(["run", str(path), "--json", *map(str, options)])
        result = json.loads(capsys.readouterr().out)
        assert status == {"ok": 0, "error": 1}[result["status"]]
        return result

    return run


@pytest.fixture(scope="session")
def libreoffice():
    if not shutil.which("soffice"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
