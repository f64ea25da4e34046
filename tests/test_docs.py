import re
import shlex
import shutil
from pathlib import Path

import pytest

from docs.generate import refreshed
from xlnmd.cli import main
from xlnmd.templates.example import example
from xlnmd.templates.new import create
from xlnmd.templates.self_test import QUICK

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
NO_EXAMPLE = re.compile(r"BOOK|FUNCTION|HOST|\|")  # a synopsis, or the cluster, which has tests of its own


def commands(name):
    """Each line's arguments, and the output that the page shows for it."""
    found = re.findall(r"(?m)^    (\$ )?xlnmd (.*)(?(1)\n    (.*))", PAGES[name].read_text(encoding="utf-8"))
    return [(shlex.split(line, comments=True), shown) for _, line, shown in found if not NO_EXAMPLE.search(line)]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_up_to_date_and_its_links_lead_somewhere(name):
    text = PAGES[name].read_text(encoding="utf-8")
    assert text == refreshed(text), "run: python docs/generate.py"
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (PAGES[name].parent / target).exists()


def test_the_python_example_runs(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", PAGES["commands.md"].read_text(encoding="utf-8"), re.DOTALL)
    exec(code, {})
    assert "elasticity" in capsys.readouterr().out


@pytest.mark.parametrize("name", [name for name in PAGES if commands(name) and name != "importing.md"])
def test_a_pages_commands_run_on_the_example(name, tmp_path, monkeypatch, capsys):
    """The walk-through of importing.md needs the publishers' files, and runs beside their tests."""
    monkeypatch.chdir(tmp_path)
    if name != "README.md":
        create(Path("bank.xlsx"), content=example(QUICK))
        Path("banks").mkdir()
        shutil.copy("bank.xlsx", "banks")
    for arguments, shown in commands(name):
        capsys.readouterr()
        assert main(arguments) == 0, arguments
        assert not shown or capsys.readouterr().out.strip() == shown
