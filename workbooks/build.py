"""Build the shipped workbooks from the declarations and the VBA in xlnmd/templates: python workbooks/build.py"""

from pathlib import Path
from typing import Any

from xlnmd.templates import papers
from xlnmd.templates.new import create

SHIPPED: dict[str, dict[str, Any]] = {
    "treasury.xlsm": {"with_example": True},
    "template.xlsm": {},
    "self-test.xlsm": {"testing": True},
    "model-bank.xlsm": {"content": papers.model_bank()},
    "funding-mix.xlsm": {"content": papers.funding_mix()},
    "margin.xlsm": {"content": papers.margin()},
}


def build(folder: Path) -> None:
    for name, options in SHIPPED.items():
        (folder / name).unlink(missing_ok=True)
        create(folder / name, **options)


if __name__ == "__main__":
    build(Path(__file__).parent)
