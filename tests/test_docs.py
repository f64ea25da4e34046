import re
from pathlib import Path

import pytest

from docs.generate import refreshed

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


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
