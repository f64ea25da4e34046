"""From a cell to a value. A parser that cannot be sure raises Unreadable with the finding and the remedy."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, TypeVar

import numpy as np

from xlnmd.errors import suggestion
from xlnmd.market.dates import month_number
from xlnmd.market.history import month_ends
from xlnmd.market.tenor import Tenor
from xlnmd.risk.regulation import Sizes
from xlnmd.sheets import notation
from xlnmd.sheets.cells import Cell, Percent, key
from xlnmd.sheets.german import english, spellings

_SERIALS = (10_000, 110_000)  # 1927 to 2201; a smaller number is more likely a year or a term
_LONGEST = 1200  # months
_RHYTHMS = {
    word: months
    for months, words in (
        (1, "monthly monatlich"),
        (3, "quarterly vierteljährlich quartalsweise"),
        (6, "semiannual semi-annual halbjährlich"),
        (12, "annual yearly"),
    )
    for word in words.split()
}
_Value = TypeVar("_Value")


class Unreadable(Exception):
    pass


class Ambiguous(Unreadable):
    """The habits of its column may settle it."""


@dataclass(frozen=True)
class Context:
    percent: bool = False  # plain rates are in percent
    date1904: bool = False
    habits: frozenset[str] = frozenset()  # of notation, in the cell's column


Parser = Callable[[Cell, Context], Any]


def show(cell: Cell | np.datetime64) -> str:
    """A value as a message quotes it."""
    if isinstance(cell, dt.date | np.datetime64):
        return f"{np.array(cell, 'datetime64[D]').item():%d.%m.%Y}"
    if isinstance(cell, Percent):
        return f"{100 * cell:.10g}%"
    return f"{cell:.10g}" if isinstance(cell, float) else f"'{cell}'" if isinstance(cell, str) else str(cell)


def text(cell: Cell, _: Context) -> str:
    return cell.strip() if isinstance(cell, str) else show(cell)


def number(cell: Cell, context: Context, grouping: bool = True) -> float:
    """Without `grouping` the number is known to be small, so 1.250 cannot mean 1250."""
    if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        return cell if isinstance(cell, Percent) else float(cell)
    typed = key(cell) if isinstance(cell, str) else ""
    digits = typed.removesuffix("%")
    is_amount = grouping and digits == typed
    readings = notation.numbers(notation.without_euro(digits) if is_amount else digits)
    if not readings or not all(map(math.isfinite, readings.values())):
        raise Unreadable(f"{show(cell)} is not a number. Enter a number, without a unit.")
    if is_amount:
        doubt = f"the text {show(cell)} may have a decimal or a thousands separator. Enter it as a number."
        return _settled(readings, context, doubt)
    return min(readings.values(), key=abs) if digits == typed else Percent(min(readings.values(), key=abs) / 100)


def _settled(readings: Mapping[str, _Value], context: Context, doubt: str) -> _Value:
    usual = list(readings) if len(readings) == 1 else [habit for habit in readings if habit in context.habits]
    if len(usual) != 1:
        raise Ambiguous(doubt)
    return readings[usual[0]]


def decimal(cell: Cell, context: Context) -> float:
    return number(cell, context, grouping=False)


def rate(cell: Cell, context: Context) -> float:
    """A decimal rate. It stays a Percent if the cell settled its unit."""
    value = decimal(cell, context)
    return value / 100 if context.percent and not isinstance(value, Percent) else value


def date(cell: Cell, context: Context, month_end: bool = True) -> np.datetime64:
    """A month without a day means its end, or else its first day."""
    if isinstance(cell, dt.date):
        return np.datetime64(dt.date(cell.year, cell.month, cell.day))
    if isinstance(cell, int | float) and _SERIALS[0] <= cell <= _SERIALS[1]:
        return np.datetime64("1904-01-01" if context.date1904 else "1899-12-30") + int(cell)
    if isinstance(cell, str) and re.fullmatch(r"\d{5}", cell.strip()):
        return date(int(cell), context)
    if isinstance(cell, str) and (readings := notation.days(cell)):
        doubt = f"the text {show(cell)} may start with the day or the month. Enter it as a date, or as 31.12.2025."
        year, month, day = _settled(readings, context, doubt)
        with suppress(ValueError):
            found = np.datetime64(dt.date(year, month, 1 if day is None else day))
            return np.datetime64(str(month_ends(month_number(found)))) if month_end and day is None else found
    raise Unreadable(f"{show(cell)} is not a date. Enter it as a date, or as text such as 2025-12-31 or 31.12.2025.")


def tenor(cell: Cell, _: Context) -> Tenor:
    found = Tenor.parse(cell) if isinstance(cell, str) else None
    if not found or not 0 < found.months <= _LONGEST:
        raise Unreadable(f"{show(cell)} is not a tenor of up to 100 years. Write it with its unit, such as 3M or 10Y.")
    return found


def months(cell: Cell, context: Context) -> int:
    if english(cell) in _RHYTHMS:
        return _RHYTHMS[english(cell)]
    found = tenor(cell, context)
    if not found.is_whole_months:
        raise Unreadable(f"{show(cell)} is not a whole number of months. Use a tenor such as 1M, 3M or 1Y.")
    return round(found.months)


def date_or_tenor(cell: Cell, context: Context) -> np.datetime64 | Tenor:
    if isinstance(cell, str) and Tenor.parse(cell):
        return tenor(cell, context)
    try:
        return date(cell, context)
    except Ambiguous:
        raise
    except Unreadable:
        raise Unreadable(
            f"{show(cell)} is neither a date nor a tenor. Enter a date such as 31.12.2030, or a term such as 5Y."
        ) from None


def choice(options: Iterable[str]) -> Parser:
    by_key = {key(option): option for option in options}

    def parse(cell: Cell, _: Context) -> str:
        if (typed := english(cell)) in by_key:
            return by_key[typed]
        close = get_close_matches(str(cell).capitalize(), spellings(by_key.values()), n=1, cutoff=0.8)
        known = close if close and key(close[0]) not in by_key else by_key.values()
        raise Unreadable(f"{show(cell)} is not a choice here. {suggestion(str(cell), known)}")

    return parse


def several(options: Iterable[str]) -> Parser:
    one, every = choice(options), tuple(options)

    def parse(cell: Cell, context: Context) -> tuple[str, ...]:
        names = filter(None, re.split(r"[;,\s]+", text(cell, context)))
        return every if english(cell) == "all" else tuple(dict.fromkeys(one(name, context) for name in names)) or every

    return parse


def tenors(cell: Cell, context: Context) -> tuple[Tenor, ...]:
    parts = re.split(r";\s*|,\s+|(?<![\d\s])\s+", text(cell, context))
    return tuple(sorted({tenor(part, context) for part in parts}))


def whole(lowest: int, highest: int) -> Parser:
    def parse(cell: Cell, context: Context) -> int:
        value = number(cell, context)
        if not value.is_integer() or not lowest <= value <= highest:
            raise Unreadable(f"{show(cell)} is out of range. Enter a whole number from {lowest} to {highest}.")
        return int(value)

    return parse


def confidence(cell: Cell, context: Context) -> float:
    value = decimal(cell, context)
    if not 0.5 <= value < 1:
        raise Unreadable(f"{show(cell)} is not a confidence level. Enter a decimal from 0.5 to below 1, such as 0.99.")
    return float(value)


def positive(cell: Cell, context: Context) -> float:
    value = number(cell, context)
    if value <= 0 or isinstance(value, Percent):
        raise Unreadable(f"{show(cell)} is not a positive amount. Enter the amount itself.")
    return value


def between(lowest: float, highest: float) -> Parser:
    def parse(cell: Cell, context: Context) -> float:
        value = decimal(cell, context)
        if not lowest <= value <= highest:
            raise Unreadable(f"{show(cell)} is out of range. Enter a decimal from {lowest:g} to {highest:g}.")
        return float(value)

    return parse


def share(cell: Cell, context: Context) -> float:
    """From 0 to 100%, in the unit of rates."""
    value = rate(cell, context)
    if not 0 <= value <= 1:
        raise Unreadable(f"{show(cell)} means {100 * value:.6g}%. Enter a share from 0 to 100%, best with a % sign.")
    return value


def code(cell: Cell, context: Context) -> str:
    return text(cell, context).upper()


def sizes(cell: Cell, context: Context) -> Sizes:
    found = re.fullmatch(r"(\d{1,4}) ?[/;] ?(\d{1,4}) ?[/;] ?(\d{1,4})(?: ?bp)?", key(text(cell, context)))
    if not found:
        raise Unreadable(f"{show(cell)} is not three sizes. Enter parallel, short and long, as in 200/250/100.")
    return Sizes(*map(int, found.groups()))


def years(cell: Cell, context: Context) -> float:
    found = (Tenor.parse(cell) if isinstance(cell, str) else None) or Tenor(12 * decimal(cell, context))
    if not found.is_whole_months or found.months > _LONGEST:
        raise Unreadable(f"{show(cell)} is out of range. Enter up to 100 years, in whole months.")
    return found.years


def shocks(cell: Cell, context: Context) -> tuple[int, ...]:
    """A list in basis points. `+-` gives both directions, and carries on to later sizes that have no sign."""
    typed = key(text(cell, context)).replace("\N{PLUS-MINUS SIGN}", "+-").replace("+/-", "+-")
    if english(typed) == "none":
        return ()
    found: set[int] = set()
    both = False
    for item in re.findall(r"(?:[+-]+ ?)?[^\s,;]+", re.sub(r"bp|\b[au]nd\b", " ", typed)) or [typed]:
        match = re.fullmatch(r"(\+-|\+|-)? ?(\d{1,4})", item)
        if not match or not 0 < int(match[2]) <= 2000:
            raise Unreadable(
                f"{show(cell)} is not a list of shocks. Enter whole basis points from 1 to 2000, such as "
                "+-100, +-200 or -50; 150, or the word none."
            )
        both = match[1] == "+-" if match[1] else both
        found |= {int(match[2]), -int(match[2])} if both else {int((match[1] or "") + match[2])}
    return tuple(sorted(found))
