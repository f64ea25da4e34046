"""What a publisher's series is, by its key and title."""

import re

from xlnmd.market.tenor import Tenor
from xlnmd.sources.content import ANNUAL, CONTINUOUS, Kind, Meaning, Quoting

_BUNDESBANK_CURVE = re.compile(r"BBSIS\.[DM]\.I\.(ZST|ZAR)\.(\w+)\.EUR\.(\w+\.\w+\.\w+)\.(\w+)\..*")
_ECB_CURVE = re.compile(r"YC\.\w\.U2\.EUR\.4F\.(\w+)\.SV_C_YM\.(\w+)")
_RATE_STATISTICS = re.compile(r"(?:MIR|BBIM1)\.M\.\w+\.B\.\w+\.\w+\.(\w)\..*")  # the group says rate or volume
_OLDER_RATE_STATISTICS = re.compile(r"BBIB1\.M\..*|BBK01\.SU[D0]\d{3}")
_NO_PRODUCT = re.compile(r"new business( \(volumes\))?|neugeschäft(svolumina)?|SU[D0]\d{3}", re.IGNORECASE)
_SEMIANNUAL = Quoting("semiannual", 6)
_MONEY_MARKET = Quoting("simple ACT/360", 3, 365 / 360)


def is_monthly(key: str) -> bool:
    return bool(re.match(r"\w+\.M\.|BBK01\.SU|GS\d+M?$|IR3TIB01\w\wM", key))


def meaning_of(key: str, title: str = "", is_amount: bool = False) -> Meaning | None:
    """None for a series that is not known to be a curve, or a bank's rate or volume."""
    if found := _BUNDESBANK_CURVE.fullmatch(key):
        return _bundesbank_curve(*found.groups())
    if found := _ECB_CURVE.fullmatch(key):
        return _ecb_curve(*found.groups())
    if (found := _RATE_STATISTICS.fullmatch(key)) or _OLDER_RATE_STATISTICS.fullmatch(key):
        return Meaning(Kind.VOLUME if is_amount or (found and found[1] == "B") else Kind.RATE, _product(title) or key)
    if found := re.fullmatch(r"D?GS(\d+)(MO?)?", key):  # US Treasuries at constant maturity
        return Meaning(Kind.PAR, Tenor(int(found[1]) * (1.0 if found[2] else 12.0)), _SEMIANNUAL, "USD")
    if re.fullmatch(r"IR3TIB01(DE|EZ)M156N", key):
        return Meaning(Kind.ZERO, Tenor(3.0), _MONEY_MARKET, "EUR")
    return None


def _bundesbank_curve(curve: str, item: str, bonds: str, term: str) -> Meaning | None:
    if curve == "ZST" and re.fullmatch(r"B[0-3]|T[12]", item):
        name = ("Beta" if item[0] == "B" else "Tau") + item[1]
        return Meaning(Kind.SVENSSON, name, ANNUAL, "EUR", f"Bundesbank {bonds}")
    if item == "ZI" and re.fullmatch(r"R(\d\dXX|005X)", term):
        tenor = Tenor(6.0 if term == "R005X" else 12.0 * int(term[1:3]))
        return Meaning(Kind.ZERO if curve == "ZST" else Kind.PAR, tenor, ANNUAL, "EUR")
    return None


def _ecb_curve(bonds: str, item: str) -> Meaning | None:
    if re.fullmatch(r"BETA[0-3]|TAU[12]", item):
        return Meaning(Kind.SVENSSON, item.capitalize(), CONTINUOUS, "EUR", f"ECB {bonds}")
    if found := re.fullmatch(r"(SR|PY)_(?=\d)(?:(\d+)Y)?(?:(\d+)M)?", item):
        tenor = Tenor(12.0 * int(found[2] or 0) + int(found[3] or 0))
        return Meaning(Kind.ZERO if found[1] == "SR" else Kind.PAR, tenor, CONTINUOUS, "EUR")
    return None


def _product(title: str) -> str:
    """A title's first part says rate or volume. The rest names the product, and is the same for both."""
    parts = re.split(r" / | - ", " ".join(title.split()))
    return " / ".join(part for part in parts[1:] or parts if not _NO_PRODUCT.fullmatch(part))
