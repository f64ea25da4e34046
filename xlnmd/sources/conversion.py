"""From series to rows of Curves and History, in the workbook's own conventions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import expm1
from typing import Any

import numpy as np

from xlnmd.market.construction import CurveType, svensson
from xlnmd.market.tenor import Tenor
from xlnmd.sheets import schema, units
from xlnmd.sheets.entries import Entered, Rate
from xlnmd.sheets.parse import show
from xlnmd.sheets.read_curves import SVENSSON
from xlnmd.sources.content import ANNUAL, CONTINUOUS, Account, Choices, Kind, Quoting, Records, Series
from xlnmd.sources.text import fault

_QUOTINGS = {quoting.words: quoting for quoting in (ANNUAL, CONTINUOUS)}
_DIGITS = 12  # of a computed decimal rate


class Conversion:
    def __init__(self, settings: Mapping[str, Any], choices: Choices, account: Account) -> None:
        self._settings, self._choices, self._account = settings, choices, account
        self._type, self._quoting = settings["Curve type"], _QUOTINGS[settings["Compounding"]]

    def records(self, found: Sequence[Series]) -> Iterator[Records]:
        families: dict[str, list[Series]] = defaultdict(list)
        for series in found:
            if series.meaning.currency not in ("", self._settings["Currency"]):
                self._account.warnings.append(
                    f"{series.file} holds {series.meaning.currency} rates, and the workbook's Currency is "
                    f"{self._settings['Currency']}."
                )
            if series.meaning.kind is Kind.SVENSSON:
                families[series.meaning.family].append(series)
        yield from map(self._svensson, families.values())
        yield from (self._curve(s) for s in found if s.meaning.kind in (Kind.CURVE, Kind.ZERO, Kind.PAR))
        yield from self._history([s for s in found if s.meaning.kind in (Kind.RATE, Kind.VOLUME)])

    def _history(self, found: Sequence[Series]) -> Iterator[Records]:
        for kind, name in ((Kind.RATE, "Rate"), (Kind.VOLUME, "Volume")):
            own = [series for series in found if series.meaning.kind is kind]
            if self._choices.product and len(products := {series.meaning.column for series in own}) > 1:
                message = f"--product names one product, and the files hold {len(products)}. Import them one by one."
                raise fault(own[-1].file, message)
            for series in own:
                product, cast = self._choices.product or str(series.meaning.column), Rate if name == "Rate" else float
                rows: list[dict[str | Tenor, Entered]] = [
                    {"Date": date, "Product": product, name: cast(value)} for date, value in series.values.items()
                ]
                yield Records(series.file, schema.HISTORY, rows, series.months)

    def _given(self, series: Series) -> Quoting:
        return series.meaning.quoting or _QUOTINGS.get(self._choices.compounding or "", self._quoting)

    def _curve(self, series: Series) -> Records:
        kind, quoting = series.meaning.kind, series.meaning.quoting
        if self._type is CurveType.SVENSSON or (self._type is CurveType.PAR and kind is Kind.ZERO):
            raise self._wrong_type(series, "par rates" if kind is Kind.PAR else "rates by tenor")
        if self._type is CurveType.PAR and quoting and quoting.months != self._settings["Par frequency"]:
            remedy = f"Set it to {Tenor(quoting.months)}." if quoting.months else "Import the spot rates instead."
            message = f"these par yields have {quoting.words} coupons, which is not the workbook's Par frequency."
            raise fault(series.file, f"{message} {remedy}")
        if self._type is CurveType.ZERO and kind is Kind.PAR:
            if not self._choices.as_zero:
                raise fault(
                    series.file,
                    "these are par yields, and the workbook's Curves hold zero rates. Set its Curve type to par, or "
                    "give --as-zero to take them for zero rates all the same.",
                )
            self._account.warnings.append(f"{series.file}: par yields are taken for zero rates, as you asked.")
        values = self._converted(series) if self._type is CurveType.ZERO else series.values
        rows: list[dict[str | Tenor, Entered]] = [
            {"Date": d, series.meaning.column: Rate(v)} for d, v in values.items()
        ]
        return Records(series.file, schema.CURVES, rows, series.months)

    def _converted(self, series: Series) -> Mapping[np.datetime64, float]:
        given, wanted = self._given(series), self._quoting
        if not (series.meaning.quoting or self._choices.compounding):
            self._account.findings.append(f"{series.file} states no compounding, so it is read as {wanted.words}.")
        if given == wanted:
            return series.values
        self._account.findings.append(f"{series.file}: {given.words} rates are converted to {wanted.words} ones.")
        rates = {date: given.continuous(rate) for date, rate in series.values.items()}
        return {date: round(expm1(rate) if wanted is ANNUAL else rate, _DIGITS) for date, rate in rates.items()}

    def _wrong_type(self, series: Series, holds: str) -> Exception:
        message = f"the file holds {holds}, which do not fit the workbook's Curve type {self._type}."
        return fault(series.file, f"{message} Import it into a workbook of another Curve type.")

    def _svensson(self, family: Sequence[Series]) -> Records:
        first, files = family[0], list(dict.fromkeys(series.file for series in family))
        name = first.file + f" and {len(files) - 1} more" * (len(files) > 1)
        if self._type is CurveType.PAR:
            raise self._wrong_type(first, "Svensson parameters")
        dates, parameters = self._parameters(name, family)
        months = frozenset(date for series in family for date in series.months)
        columns: dict[str | Tenor, list[Entered]] = {"Date": list(dates)}
        if self._type is CurveType.SVENSSON:
            if (given := self._given(first)) != self._quoting:
                message = f"the parameters give {given.words} rates, and cannot be converted."
                raise fault(
                    name, f"{message} Set the workbook's Compounding to {given.words}, or its Curve type to zero."
                )
            for column, values in zip(SVENSSON, parameters.T.tolist(), strict=True):
                columns[column] = list(map(float if column.startswith("Tau") else Rate, values))
        else:
            tenors = self._settings["Svensson tenors"]
            rates = svensson(parameters, np.array([tenor.years for tenor in tenors])).round(_DIGITS)
            for row, column in np.argwhere(~(np.abs(rates) < units.LARGEST_RATE))[:1]:
                found = f"on {show(dates[row])} the parameters give {rates[row, column]:.0%} for {tenors[column]}"
                raise fault(name, f"{found}. Check their unit, or take that tenor out of the Svensson tenors.")
            self._account.findings.append(f"{name}: the Svensson parameters become rates at the Svensson tenors.")
            for tenor, values in zip(tenors, rates.T.tolist(), strict=True):
                series = replace(first, file=name, values=dict(zip(dates, values, strict=True)))
                columns[tenor] = list(map(Rate, self._converted(series).values()))
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        return Records(name, schema.CURVES, rows, months)

    def _parameters(self, name: str, family: Sequence[Series]) -> tuple[list[np.datetime64], Any]:
        by_name: dict[object, dict[np.datetime64, float]] = {parameter: {} for parameter in SVENSSON}
        for series in family:
            known = by_name[series.meaning.column]
            for date, value in series.values.items():
                if known.setdefault(date, value) != value:
                    message = f"another file has another {series.meaning.column} for {show(date)}. Leave one out."
                    raise fault(series.file, message)
        if missing := [parameter for parameter in SVENSSON if not by_name[parameter]]:
            raise fault(name, f"a Svensson curve needs {', '.join(missing)} too. Import all six parameters at once.")
        each = list(map(set, by_name.values()))
        dates = sorted(set.intersection(*each))
        if lacking := set.union(*each) - set(dates):
            self._account.warnings.append(
                f"{name}: dates that lack one of the six parameters are left out: {len(lacking)}, "
                f"the last on {show(max(lacking))}."
            )
        return dates, np.array([[values[date] for values in by_name.values()] for date in dates]).reshape(-1, 6)
