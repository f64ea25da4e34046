import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from tests.calc.office import python_with_uno, running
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


def needed(present, what):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


@pytest.fixture(scope="session")
def libreoffice():
    needed(shutil.which("soffice"), "LibreOffice")


@pytest.fixture(scope="session")
def scriptable(libreoffice):
    if sys.platform != "linux":
        pytest.skip("only on Linux can a test give LibreOffice and xlnmd a profile of their own")
    needed(python_with_uno(), "python3-uno")
    provider = Path(shutil.which("soffice")).resolve().with_name("pythonscript.py")
    needed(provider.exists(), "libreoffice-script-provider-python")


@pytest.fixture(scope="session")
def office(scriptable, tmp_path_factory):
    with running(tmp_path_factory.mktemp("office")) as started:
        yield started
