"""The charts of `barwert`."""

from functools import cache

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Mark, Series, Table, Tone, Unit, column
from xlnmd.numerics import Floats

_FAN_PATHS = 2048
_FAN = {0.95: Tone.OUTER_BAND, 0.75: Tone.BAND, 0.5: Tone.FIRST, 0.25: Tone.BAND, 0.05: Tone.OUTER_BAND}
_LAST_YEAR = 20  # later cash flows share one column


def charts(inputs: Inputs, shocks: Table) -> list[Chart]:
    drawn = [_cash_flow_profile(inputs)]
    if inputs.settings.shocks:
        change = [Series(shocks.columns[0], shocks.columns[2])]
        title = "Change in barwert under parallel shocks"
        drawn.append(Chart(title, Mark.COLUMNS, "Shock in basis points", "Change", change, headline=True))
    return drawn + _fans(inputs)


def _cash_flow_profile(inputs: Inputs) -> Chart:
    positions, times, amounts = inputs.pricer.projected_flows()
    years = np.clip(np.ceil(times - 1e-9), 1, _LAST_YEAR + 1).astype(int) - 1
    asset, count = inputs.book.sign[positions] > 0, years.max(initial=0) + 1
    names = [str(year + 1) if year < _LAST_YEAR else "later" for year in range(count)]
    x = column("year", "Year", Unit.TEXT, names)
    series = [
        Series(x, column(label, label, Unit.MONEY, np.bincount(years, amounts * side, count)), tone)
        for label, side, tone in (
            ("Assets", asset, Tone.FIRST),
            ("Liabilities", ~asset, Tone.SECOND),
            ("Net", 1, Tone.NEUTRAL),
        )
    ]
    return Chart("Cash-flow profile, with variable rates projected", Mark.COLUMNS, "Year", "Cash flow", series)


def _fans(inputs: Inputs) -> list[Chart]:
    """Each reference rate, then each product's customer rate from its first position."""
    monte_carlo, sample = inputs.pricer.monte_carlo, inputs.sample(_FAN_PATHS)
    if not monte_carlo:
        return []
    cohorts = {c.behaviour.product.name: c for c in reversed(inputs.pricer.cohorts)}
    paths_of = cache(lambda tenor: monte_carlo.market_paths(inputs.today, tenor, sample))
    references = sorted({inputs.products[name].reference for name in inputs.held_products})
    return [_fan(f"Simulated {tenor} market rate", paths_of(tenor.years)) for tenor in references] + [
        _fan(
            f"{name}: simulated customer rate",
            monte_carlo.customer_paths(cohorts[name], list(map(paths_of, cohorts[name].behaviour.tenors))),
        )
        for name in inputs.held_products
    ]


def _fan(title: str, paths: Floats) -> Chart:
    years = column("years", "Years ahead", Unit.NUMBER, np.arange(len(paths)) / 12)
    quantiles = np.quantile(paths, list(_FAN), axis=1)
    series = [
        Series(years, column(f"{level}", "Median" if level == 0.5 else f"{level:.0%}", Unit.PERCENT, rates), tone)
        for (level, tone), rates in zip(_FAN.items(), quantiles, strict=True)
    ]
    return Chart(title, Mark.LINE, "Years ahead", "Rate, by quantile", series)
