"""Install, doctor and uninstall, in a home folder of their own. test_windows.py runs them on Windows Python."""

import sys
from pathlib import Path

import pytest

from xlnmd.cli import main
from xlnmd.installation import doctor, places, setup


@pytest.fixture(params=["linux", "darwin"])
def home(request, tmp_path, monkeypatch):
    monkeypatch.setattr(places, "SYSTEM", request.param)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    monkeypatch.setattr(places, "record", lambda: tmp_path / "data/xlnmd/installed.json")
    monkeypatch.setattr(setup, "cache_folder", lambda: tmp_path / "kernels")  # the real ones must stay
    monkeypatch.setattr(setup.job, "run", lambda _: (tmp_path / "kernels/compiled").mkdir(parents=True, exist_ok=True))
    return tmp_path


def tree(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def faults():
    return [
        finding.remedy for finding in doctor.examine() if finding.remedy and "LibreOffice Calc" not in finding.subject
    ]


def test_install_is_safe_to_repeat_and_uninstall_removes_just_what_it_added(home):
    neighbour = next(places.parts()).path.with_name("mine.txt")
    neighbour.parent.mkdir(parents=True)
    neighbour.write_text("mine")
    before = tree(home)
    assert main(["install"]) == 0
    once = tree(home)
    assert (main(["install"]), tree(home)) == (0, once)
    assert (main(["uninstall"]), tree(home)) == (0, before)
    assert (main(["uninstall"]), tree(home)) == (0, before)


def test_doctor_finds_a_missing_and_an_outdated_part(home):
    assert main(["doctor"]) == 1
    assert set(faults()) == {"It is missing. Run: xlnmd install"}
    main(["install"])
    assert faults() == []
    next(places.parts()).path.write_bytes(b"from an earlier version")
    assert ["another version" in remedy for remedy in faults()] == [True]
    main(["install"])
    assert faults() == []


def test_doctor_repeats_why_the_engine_does_not_start(home, monkeypatch):
    monkeypatch.setattr(places, "command", lambda _: [sys.executable, "-c", "import numbo"])
    assert any("No module named 'numbo'" in remedy for remedy in faults())


def test_doctor_names_the_package_that_libreoffice_lacks(home, monkeypatch):
    monkeypatch.setattr(places, "libreoffice_program", lambda: home / "office/program/soffice")
    assert any("libreoffice-script-provider-python" in finding.remedy for finding in doctor.examine())
