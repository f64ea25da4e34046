"""Rewrite the generated parts of the manual from the declarations in the code: python docs/generate.py"""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from xlnmd.deposits import PASS_THROUGH_MODELS
from xlnmd.rates import RATE_MODELS
from xlnmd.sheets import schema

DOCS = Path(__file__).parent
_GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def _fields(kind: str, fields: Sequence[schema.Field]) -> str:
    def values(field: schema.Field) -> str:
        default = [] if field.default in (None, "") else [str(field.default)]
        return ", ".join(f"`{value}`" for value in field.choices or default)

    rows = ((f"**{f.name}**" if f.required else f.name, values(f), f.help) for f in fields)
    return _table((kind, "Values, default first", "Meaning"), rows)


def settings() -> str:
    return _fields("Setting", schema.SETTING_FIELDS)


def sheets() -> str:
    return "\n".join(f"### {s.name}\n\n{s.help}\n\n{_fields('Column', s.columns)}" for s in schema.SHEETS[1:])


def parameters() -> str:
    models = {name: family.parameters for name, family in RATE_MODELS.items()}
    models |= {name: model.PARAMETERS for name, model in PASS_THROUGH_MODELS.items()}
    rows = ((m, f"`{p.name}`", f"{p.lower:g} to {p.upper:g}", p.meaning) for m in models for p in models[m])
    return _table(("Model", "Parameter", "Range", "Meaning"), rows)


_PARTS: dict[str, Callable[[], str]] = {part.__name__: part for part in (settings, sheets, parameters)}


def refreshed(text: str) -> str:
    return _GENERATED.sub(lambda found: found[1] + _PARTS[found[2]]() + found[3], text)


if __name__ == "__main__":
    for page in DOCS.glob("*.md"):
        page.write_text(refreshed(page.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
