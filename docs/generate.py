"""Rewrite the generated parts of the manual from the declarations in the code: python docs/generate.py"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from xlnmd.deposits import PASS_THROUGH_MODELS
from xlnmd.functions import FUNCTIONS
from xlnmd.functions.declaration import WHY
from xlnmd.hosts.buttons import BUTTONS
from xlnmd.numerics.estimation import Parameter
from xlnmd.rates import RATE_MODELS
from xlnmd.risk.regulation import CATEGORIES, SHOCK_SETS, Sizes
from xlnmd.risk.shocks import supervisory_shocks
from xlnmd.sheets import german, schema
from xlnmd.sheets.fields import Field
from xlnmd.steering import jarrow

DOCS = Path(__file__).parent
_GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def _fields(kind: str, fields: Sequence[Field]) -> str:
    def values(field: Field) -> str:
        default = [] if field.default in (None, "") else [str(field.default)]
        return ", ".join(f"`{value}`" for value in field.choices or default)

    rows = ((f"**{f.name}**" if f.required else f.name, values(f), f.help) for f in fields)
    return _table((kind, "Values, default first", "Meaning"), rows)


def settings() -> str:
    return _fields("Setting", schema.SETTING_FIELDS)


def sheets() -> str:
    return "\n".join(f"### {s.name}\n\n{s.help}\n\n{_fields('Column', s.columns)}" for s in schema.SHEETS[1:])


def parameters() -> str:
    return _parameters({name: model.PARAMETERS for name, model in PASS_THROUGH_MODELS.items()})


def rate_parameters() -> str:
    return _parameters({name: family.parameters for name, family in RATE_MODELS.items()})


def jarrow_parameters() -> str:
    rows = ((f"`{p.name}`", "" if p.default is None else f"{p.default:g}", p.meaning) for p in jarrow.PARAMETERS)
    return _table(("Parameter", "Default", "Meaning"), rows)


def _parameters(models: Mapping[str, Sequence[Parameter]]) -> str:
    """A parameter that several models share stands once."""
    users: dict[Parameter, list[str]] = {}
    for name, declared in models.items():
        for parameter in declared:
            users.setdefault(parameter, []).append(name)
    rows = ((", ".join(users[p]), f"`{p.name}`", f"{p.lower:g} to {p.upper:g}", p.meaning) for p in users)
    return _table(("Models", "Parameter", "Range", "Meaning"), rows)


def german_names() -> str:
    return _table(("English", "German"), [*german.NAMES.items(), *((f"`{v}`", w) for v, w in german.VALUES.items())])


def shocks() -> str:
    codes = dict.fromkeys(code for sizes in SHOCK_SETS.values() for code in sizes)
    rows = ((code, *("/".join(map(str, sizes.get(code, ()))) for sizes in SHOCK_SETS.values())) for code in codes)
    return _table(("P/S/L in bp", *SHOCK_SETS), rows)


def categories() -> str:
    rows = (
        (f"`{name}`", f"{c.core_cap:.0%}", f"{c.years_cap:g}", f"{c.simplified:.2%}", f"{c.simplified_rising:.2%}")
        for name, c in CATEGORIES.items()
    )
    caps = ("Cap on the core; simplified core if short rates fall", "Cap in years")
    return _table(("Category", *caps, "Simplified core, baseline", "If short rates rise"), rows)


def multipliers() -> str:
    six = supervisory_shocks(Sizes(0, 0, 0))
    rows = ((s.name, *(f"{value:g}" for value in (s.prepayment, s.early_redemption, s.core))) for s in six)
    return _table(("Scenario", "Prepayment", "Early redemption", "Core share (unconfirmed)"), rows)


def buttons() -> str:
    return _table(("Button", "What it does or answers"), ((button.label, button.help) for button in BUTTONS))


def functions() -> str:
    """An argument that several functions share is explained once."""
    headings = [*FUNCTIONS.values(), WHY]
    uses = Counter((argument.name, argument.help) for heading in headings for argument in heading.arguments)
    shared = dict(reversed([argument for argument, count in uses.most_common() if count > 1]))
    text = "### Common arguments\n\n" + _table(("Argument", "Meaning"), ((f"`{n}`", shared[n]) for n in sorted(shared)))
    for heading in headings:
        own = "".join(f"- `{a.name}`: {a.help}\n" for a in heading.arguments if shared.get(a.name) != a.help)
        text += f"\n### {heading.name}\n\n`{heading}`\n\n{heading.help}\n" + (own and f"\n{own}")
    return text


_PARTS: dict[str, Callable[[], str]] = {
    part.__name__: part
    for part in (settings, sheets, parameters, rate_parameters, shocks, categories, multipliers, buttons, functions)
} | {"german": german_names, "jarrow_parameters": jarrow_parameters}


def refreshed(text: str) -> str:
    return _GENERATED.sub(lambda found: found[1] + _PARTS[found[2]]() + found[3], text)


if __name__ == "__main__":
    for page in DOCS.glob("*.md"):
        page.write_text(refreshed(page.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
