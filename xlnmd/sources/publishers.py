"""The CSV formats of the Bundesbank, the ECB Data Portal and SDMX."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xlnmd.sheets.cells import key
from xlnmd.sheets.notation import numbers
from xlnmd.sources import keys
from xlnmd.sources.content import Kind, Meaning, Series
from xlnmd.sources.sheet import Dated, Source

_BUNDESBANK_KEY = re.compile(r"BB[A-Z0-9]{3}\.\S+")
_PORTAL_HEAD = re.compile(r"(.*) \((\w+(?:\.\w+){2,})\)")
_PERCENT = re.compile(r"%|pro[cz]ent|percent|^pc(pa)?$")
_MONEY = re.compile(r"(eur|euro|dm|usd|chf|gbp)\b.*")
_POWERS = {
    word: power
    for power, words in (
        (0, "one eins"),
        (3, "thousand thousands tausend"),
        (6, "million millions millionen"),
        (9, "billion billions milliarden"),
    )
    for word in words.split()
}


class _Heading(NamedTuple):
    key: str
    title: str = ""
    unit: str = ""
    multiplier: str = ""


def is_bundesbank(header: Sequence[str]) -> bool:
    return len(header) > 1 and not header[0] and bool(_BUNDESBANK_KEY.fullmatch(header[1]))


def bundesbank(source: Source) -> Iterator[Series]:
    """Below the keys stand their titles and properties, then the dates, and perhaps comments without a date."""
    rows = [row + [""] * (len(source.header) - len(row)) for row in source.rows]
    below = range(source.header_row + 1, len(rows))
    first = next((row for row in below if rows[row][0][:1].isdigit()), len(rows))
    about = {key(rows[row][0]): rows[row] for row in reversed(range(below.start, first))}
    comments = [row for row in below if not rows[row][0] and not any(map(numbers, rows[row]))]
    dated = source.dated(0, True, [*range(first), *comments])

    def stated(column: int, *names: str) -> str:
        return next((about[name][column] for name in names if name in about), "")

    for column, name in enumerate(source.header):
        if name and not name.endswith("_FLAGS"):
            said = (("",), ("unit", "einheit"), ("unit multiplier", "dimension"))
            yield from _series(source, dated, column, _Heading(name, *(stated(column, *names) for names in said)))


def is_portal(header: Sequence[str]) -> bool:
    return len(header) > 2 and key(header[0]) == "date" and any(map(_PORTAL_HEAD.fullmatch, header))


def portal(source: Source) -> Iterator[Series]:
    dated, heads = source.dated(0, True), list(map(_PORTAL_HEAD.fullmatch, source.header))
    for column, head in enumerate(heads):
        if head:
            yield from _series(source, dated, column, _Heading(head[2], head[1]))
    source.left_out(i for i, head in enumerate(heads) if i and not head and key(source.header[i]) != "time period")


def is_sdmx(header: Sequence[str]) -> bool:
    names = set(map(key, header))
    return {"time_period", "obs_value"} <= names and bool({"key", "dataflow"} & names)


def sdmx(source: Source) -> Iterator[Series]:
    """One row for each observation. Without a column KEY, the dimensions stand between DATAFLOW and the period."""
    at = {key(name): column for column, name in enumerate(source.header)}
    dated = source.dated(at["time_period"], True)

    def cell(row: int, name: str) -> str:
        return str(dated.table.cell(row, at[name]) or "") if name in at else ""

    rows = defaultdict(list)
    for row in range(len(dated.table)):
        if not (name := cell(row, "key")):
            dimensions = list(at)[at.get("dataflow", 0) + 1 : at["time_period"]]
            name = ".".join([re.sub(r".*:|\(.*", "", cell(row, "dataflow")), *(cell(row, d) for d in dimensions)])
        rows[name].append(row)
    for name, own in rows.items():
        said = (cell(own[0], about) or cell(own[0], f"bbk_{about}") for about in ("title", "unit", "unit_mult"))
        yield from _series(source, dated, at["obs_value"], _Heading(name, *said), own)


def _series(
    source: Source, dated: Dated, column: int, heading: _Heading, rows: Sequence[int] | None = None
) -> Iterator[Series]:
    unit, multiplier = key(heading.unit), key(heading.multiplier)
    is_amount, is_rate = bool(_MONEY.fullmatch(unit)), bool(_PERCENT.search(unit))
    meaning = keys.meaning_of(heading.key, heading.title, is_amount)
    if meaning is None and source.choices.product and (is_amount or is_rate or not unit):
        meaning = Meaning(Kind.VOLUME if is_amount else Kind.RATE, source.choices.product)
    power = int(multiplier) if re.fullmatch(r"\d", multiplier) else _POWERS.get(multiplier or "one")
    if meaning is None:
        source.fail(source.header_row, column, unknown(heading.key))
    elif power is None or (meaning.kind not in (Kind.VOLUME, Kind.SVENSSON) and (power or (unit and not is_rate))):
        stated = f"{heading.multiplier} {heading.unit}".strip()
        message = f"{heading.key} has the unit '{stated}', which xlnmd cannot convert. Save it as a plain CSV file."
        source.fail(source.header_row, column, message)
    else:
        if meaning.kind is Kind.VOLUME and not multiplier:
            source.log.warnings.append(f"{source.name} states no unit for its volumes, so they are taken as they are.")
        yield dated.series(column, meaning, keys.is_monthly(heading.key), 10.0**power, rows)


def unknown(name: str) -> str:
    return (
        f"{name} is not a series that xlnmd knows. If it is a customer rate or a volume, name its product with "
        "--product. If it is a zero rate, save it as a plain CSV file with the columns Date and its tenor."
    )
