"""Numbers and dates that were typed as text, in German or English notation."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from xlnmd.sheets.cells import Cell, key

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_SIGNS = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"})
_EURO = re.compile(r"^([+-]?) ?(?:€|eur) ?| ?(?:€|euro?)$")

_TIME = r"(?:[ t]00:00(?::00)?)?"
_DATES = (
    re.compile(rf"(?P<y>\d{{4}})[-/](?P<m>\d\d?)(?:[-/](?P<d>\d\d?){_TIME})?"),
    re.compile(rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?(?P<y>\d{{4}}){_TIME}"),
    re.compile(r"(?P<m>\d\d?)/(?P<y>\d{4})"),
    re.compile(r"(?P<m>\d\d)\.(?P<y>(?:19|20|21)\d\d)"),
    re.compile(r"(?:(?P<d>\d\d?)\.?[ -]?)?(?P<m>[a-zä]+)\.?[ -](?P<y>\d{4})"),
)
_SLASHED = re.compile(rf"(\d\d?)/(\d\d?)/(\d{{4}}){_TIME}")
_MONTH_NAMES = (
    "january januar jänner", "february februar", "march märz maerz mrz", "april", "may mai", "june juni", "july juli",
    "august", "september sept", "october oktober", "november", "december dezember",
)  # fmt: skip
_MONTHS = {word: i for i, names in enumerate(_MONTH_NAMES, 1) for name in names.split() for word in (name, name[:3])}


class Day(NamedTuple):
    year: int
    month: int
    day: int | None


def numbers(text: str) -> dict[str, float]:
    """What a text without a % sign may mean, by the decimal mark that it then has; "" if it shows none."""
    digits = key(text).translate(_SIGNS)
    digits = f"-{digits[:-1]}" if digits.endswith("-") else digits
    digits, found = re.sub(r"^([+-]) ", r"\1", digits), {}
    if _PLAIN.fullmatch(digits):
        found[_mark(digits)] = float(digits.replace(",", "."))
    if grouped := _GROUPED.fullmatch(digits):
        plain = digits.replace(grouped[1], "")
        found[{".": ",", ",": "."}.get(grouped[1], _mark(plain))] = float(plain.replace(",", "."))
    return found


def _mark(digits: str) -> str:
    return next((mark for mark in ".," if mark in digits), "")


def without_euro(text: str) -> str:
    return _EURO.sub(r"\1", key(text).translate(_SIGNS), count=1)


def days(text: str) -> dict[str, Day]:
    """What a text may mean, by the order that it then has: "day" or "month" first, or "" if it shows none."""
    if slashed := _SLASHED.fullmatch(typed := key(text)):
        first, second, year = map(int, slashed.groups())
        found = {"day": Day(year, second, first), "month": Day(year, first, second)}
        return {"": found["day"]} if first == second else {order: d for order, d in found.items() if d.month <= 12}
    for match in filter(None, (pattern.fullmatch(typed) for pattern in _DATES)):
        month, day = _MONTHS.get(match["m"], 0) if match["m"].isalpha() else int(match["m"]), match.groupdict().get("d")
        return {"": Day(int(match["y"]), month, int(day) if day else None)}
    return {}


def habits(column: Iterable[Cell]) -> frozenset[str]:
    """The decimal marks and date orders that a column's unambiguous texts show."""
    texts = [without_euro(cell).removesuffix("%") for cell in column if isinstance(cell, str)]
    readings = (list(days(text) or numbers(text)) for text in texts)
    return frozenset(found[0] for found in readings if len(found) == 1)
