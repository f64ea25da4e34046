"""`duration`: how sensitive each position and the book are, and to which tenors."""

import numpy as np

from xlnmd.analyses import barwert, gap_tables, gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Column, Figure, Mark, Report, Series, Table, Tone, Unit, amount, column, ratio
from xlnmd.analyses.sensitivities import key_tenors, parts_of, sensitivities
from xlnmd.book.positions import TOTAL, Kind
from xlnmd.numerics import Floats
from xlnmd.numerics.sampling import standard_error
from xlnmd.risk.duration import damping_factors, mean_changes, yields_and_durations

_ASSETS, _LIABILITIES, _SWAPS, _EQUITY = "Assets", "Liabilities", "Swaps", "Equity"
_MEASURES = (
    ("macaulay", "Macaulay duration"),
    ("modified", "Modified duration"),
    ("fisher_weil", "Fisher-Weil duration"),
    ("damped", "Damped duration"),
    ("convexity", "Convexity"),
)

lacks = gaps.valuation


def damping_columns(inputs: Inputs) -> list[Column]:
    tenors = key_tenors(inputs)
    return [
        column("tenor", "Tenor", Unit.TEXT, map(str, inputs.settings.key_rates)),
        column("mean_change", "Mean half-yearly change", Unit.PERCENT, mean_changes(inputs.window, tenors)),
        column("damping", "Damping factor", Unit.PRECISE, damping_factors(inputs.window, tenors)),
    ]


class Durations:
    """`weighted` holds each position's measures times its barwert, so that they add up."""

    def __init__(self, inputs: Inputs) -> None:
        inputs.begin("Measuring durations")
        self.inputs, self.tenors, parts = inputs, key_tenors(inputs), parts_of(inputs, inputs.book)
        self.found, self.damping = (
            sensitivities(inputs, parts, self.tenors),
            damping_factors(inputs.window, self.tenors),
        )
        value, slope, curvature, slopes, _ = self.found
        self.yields, macaulay = np.full((2, len(value)), np.nan)
        for rows, pricer in (part for part in parts if not part[1].monte_carlo):
            fixed = np.where(pricer.book.is_(Kind.FLOATING, Kind.SWAP), np.nan, value[rows])
            self.yields[rows], macaulay[rows] = yields_and_durations(*pricer.flows[:3], fixed)
        by_yield = np.where(np.isnan(macaulay), -slope, value * macaulay / [np.ones(len(value)), 1 + self.yields])
        self.weighted = np.column_stack([*by_yield, -slope, -slopes @ self.damping, curvature])

    def columns(self, value: Floats, weighted: Floats, noise: Floats, smallest: Floats) -> list[Column]:
        measures = ratio(weighted, value[:, None], smallest[:, None])
        return [
            column("barwert", "Barwert", Unit.MONEY, value),
            column("bpv", "Basis-point value", Unit.MONEY, -barwert.BP * weighted[:, 2]),
            *(column(*head, Unit.NUMBER, own) for head, own in zip(_MEASURES, measures.T, strict=True)),
            column(
                "standard_error",
                "Standard error of duration",
                Unit.PRECISE,
                ratio(standard_error(noise), np.abs(value), smallest),
            ),
        ]

    def positions(self) -> Table:
        book = self.inputs.book
        columns = self.columns(self.found.value, self.weighted, self.found.slope_noise, barwert.smallest_values(book))
        named = column("name", "Position", Unit.TEXT, book.name)
        return Table(
            "positions",
            "Positions",
            [named, *columns, column("yield", "Yield", Unit.PERCENT, self.yields)],
            detail=True,
        )

    def groups(self) -> Table:
        book, swap = self.inputs.book, self.inputs.book.is_(Kind.SWAP)
        sides = {_ASSETS: (book.sign > 0) & ~swap, _LIABILITIES: (book.sign < 0) & ~swap, _SWAPS: swap}
        groups = [
            *((name, np.flatnonzero(own)) for name, own in sides.items() if own.any()),
            (_EQUITY, np.arange(len(book))),
        ]
        groups += [(f"Portfolio {name}", rows) for name, rows in book.portfolios().items() if name != TOTAL]
        sums = (
            np.array([part[rows].sum(axis=0) for _, rows in groups])
            for part in (self.found.value, self.weighted, self.found.slope_noise)
        )
        smallest = np.array([np.inf if swap[r].all() else 1e-9 * np.abs(book.notional[r]).sum() for _, r in groups])
        note = (
            "Durations are in years. Macaulay and modified duration use a position's own yield, and Fisher-Weil the "
            "curve. Floaters, swaps and products have no fixed flows, so they enter all three with their effective "
            "duration: their response to a shock. Equity is the whole book."
        )
        names = column("name", "Part", Unit.TEXT, (name for name, _ in groups))
        return Table(
            "book", "Duration of the book", [names, *self.columns(next(sums), next(sums), next(sums), smallest)], note
        )

    def key_rates(self) -> Table:
        """Of each position."""
        book = self.inputs.book
        durations = ratio(-self.found.slopes, self.found.value[:, None], barwert.smallest_values(book)[:, None])
        named = zip(map(str, self.inputs.settings.key_rates), durations.T, strict=True)
        columns = [
            column("name", "Position", Unit.TEXT, book.name),
            *(column(n, n, Unit.NUMBER, own) for n, own in named),
        ]
        return Table("position_key_rates", "Key-rate durations (years)", columns, detail=True)

    def by_tenor(self) -> Table:
        inputs, slopes = self.inputs, self.found.slopes.sum(axis=0)
        duration = ratio(-slopes, self.found.value.sum(), 1e-9 * np.abs(inputs.book.notional).sum())
        columns = [
            *damping_columns(inputs),
            column("bpv", "Basis-point value", Unit.MONEY, barwert.BP * slopes),
            column("duration", "Key-rate duration of equity", Unit.NUMBER, duration),
        ]
        note = (
            "Each key rate moves alone, fading out to its neighbours. A damping factor says how far that rate moved in "
            "the last five years for each point of the 1Y rate. The damped duration weights the key rates with it."
        )
        return Table("key_rates", "Key rates and damping factors", columns, note)


def run(inputs: Inputs) -> Report:
    durations, book = Durations(inputs), inputs.book
    value, slope, swap = durations.found.value, durations.found.slope.sum(), book.is_(Kind.SWAP)
    smallest, warnings = 1e-9 * np.abs(book.notional).sum(), inputs.valuation_warnings()
    gap, own = (float(ratio(-slope, base, smallest)) for base in (value[(book.sign > 0) & ~swap].sum(), value.sum()))
    heads = [("duration_gap", "Duration gap", Unit.NUMBER), ("equity_duration", "Duration of equity", Unit.NUMBER)]
    note = "The gap is the assets' duration less the liabilities', weighted by their share of the assets' barwert."
    by_tenor, periods = durations.by_tenor(), inputs.periods_of(book.in_run_off())
    fixed = gap_tables.repricing_gap(book, periods)
    tables = [
        durations.groups(),
        Table.of_rows("gap", "Duration gap", heads, [(gap, own)], f"{note} Swaps are included."),
        by_tenor,
        fixed,
        gap_tables.elasticity_balance(inputs, periods),
        durations.positions(),
        durations.key_rates(),
    ]
    findings = [
        f"If all rates rise by one basis point, the book {'gains' if slope > 0 else 'loses'} "
        f"{amount(abs(slope) * barwert.BP)}."
        + f" Its duration gap is {gap:.2f} years." * (gap == gap)
        + f" Equity has a duration of {own:.1f} years." * (own == own)
    ]
    if np.isnan(own):
        warnings.append("The book's net value is zero, so equity has no duration. Use the basis-point value instead.")
    if np.isnan(durations.damping).any():
        warnings.append("There are no damping factors: they take 18 months of curves in which rates move. Add curves.")
    sides = [Series(fixed["years"], fixed["assets"]), Series(fixed["years"], fixed["liabilities"], Tone.SECOND)]
    charts = [
        Chart(
            "Basis-point value by key rate",
            Mark.COLUMNS,
            "Tenor",
            "Change per basis point",
            [Series(by_tenor["tenor"], by_tenor["bpv"])],
            True,
        ),
        Chart("Repricing gap", Mark.COLUMNS, "After so many years", "Still at a fixed rate", sides, True),
    ]
    figures = [Figure("Basis-point value", slope * barwert.BP, "Change in barwert if all rates rise by 0.01 points")]
    return Report(tables, charts, findings, warnings, figures)
