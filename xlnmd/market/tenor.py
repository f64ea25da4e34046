"""Terms such as 3M or 10Y."""

import re
from dataclasses import dataclass

_MONTHS_IN = {"d": 12 / 365, "w": 7 * 12 / 365, "m": 1.0, "y": 12.0, "t": 12 / 365, "j": 12.0}
_PATTERN = re.compile(r"(\d+(?:[.,]\d+)?)\s*([dwmytj]|(?:day|week|month|year)s?|(?:tag|monat|jahr)e?|wochen?)")


@dataclass(frozen=True, order=True)
class Tenor:
    """A term of exactly months / 12 years. A day is 1 / 365 of a year."""

    months: float

    @classmethod
    def parse(cls, text: str) -> "Tenor | None":
        """The tenor that the text names, or None."""
        text = text.strip().casefold()
        match = _PATTERN.fullmatch("1d" if text in ("on", "o/n") else text)
        return cls(float(match[1].replace(",", ".")) * _MONTHS_IN[match[2][0]]) if match else None

    @property
    def years(self) -> float:
        return self.months / 12

    @property
    def is_whole_months(self) -> bool:
        return self.months >= 1 and abs(self.months - round(self.months)) < 1e-9

    def __str__(self) -> str:
        if self.is_whole_months:
            months = round(self.months)
            return f"{months}M" if months % 12 else f"{months // 12}Y"
        days = self.years * 365
        if abs(days - round(days)) > 1e-9:
            return f"{self.years:g}Y"
        return "ON" if round(days) == 1 else f"{round(days)}D"
