"""`barwert`: what each position and the book are worth, and how that moves with rates."""

from collections.abc import Sequence

import numpy as np

from xlnmd.analyses import barwert_charts, gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Column, Figure, Report, Table, Unit, amount, column, ratio
from xlnmd.book.positions import Book, Kind
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats
from xlnmd.numerics.sampling import standard_error
from xlnmd.valuation.pricer import Values

BP = 1e-4
_PROJECTION_YEARS = (1, 2, 3, 5, 7, 10, 15, 20)
_PROJECTION_PATHS = 4096  # at most: the table shows an effect of whole percents

lacks = gaps.valuation


def run(inputs: Inputs) -> Report:
    book, shocks = inputs.book, inputs.settings.shocks
    positions, groups = shocked_values(inputs, [1, *shocks] if shocks else []), book.portfolios()
    portfolios, smallest = positions.summed(list(groups.values())), smallest_values(book)
    net = np.array([book.book_value[rows].sum() for rows in groups.values()])
    least_net = np.array([1e-9 * np.abs(book.notional[rows]).sum() for rows in groups.values()])
    by_portfolio = Table(
        "portfolios",
        "Barwert by portfolio",
        [column("portfolio", "Portfolio", Unit.TEXT, groups), *_value_columns(portfolios, net, least_net)],
        "Assets count positive, liabilities negative. Net value is barwert less notional. The basis-point value "
        "is the change in barwert when all rates rise by 0.01 percentage points.",
    )
    name = column("name", "Position", Unit.TEXT, book.name)
    described = [
        name,
        column("portfolio", "Portfolio", Unit.TEXT, book.portfolio),
        column("type", "Type", Unit.TEXT, book.kind),
    ]
    by_shock = _shocks(portfolios, shocks, least_net[-1])
    tables = [
        by_portfolio,
        by_shock,
        _projection(inputs),
        Table("positions", "Positions", described + _value_columns(positions, book.book_value, smallest), detail=True),
        Table(
            "elasticities",
            "Elasticity of each position (% lost per point of rate rise)",
            [name, *(elasticity(positions, i, shock, smallest) for i, shock in enumerate(shocks, 2))],
            detail=True,
        ),
    ]
    findings, figures = _answer(portfolios, net[-1], shocks)
    charts = barwert_charts.charts(inputs, by_shock)
    return Report(tables, charts, findings, inputs.valuation_warnings(), figures)


def shocked_values(inputs: Inputs, shocks: Sequence[int]) -> Values:
    """Each position on today's curve, and then under each shock in basis points."""
    scenarios = Scenarios.shocks(inputs.today, BP * np.array([0, *shocks]))
    sample = inputs.sample(inputs.settings.paths)
    return inputs.pricer.value(scenarios, sample, progress=inputs.begin("Valuing the book"))


def smallest_values(book: Book) -> Floats:
    """Up to this size a position's relative change says nothing. A swap's value is zero by design."""
    return np.where(book.is_(Kind.SWAP), np.inf, 1e-9 * np.abs(book.notional))


def _basis_point_values(values: Values) -> Floats:
    return values.mean[:, 1] - values.mean[:, 0] if values.mean.shape[1] > 1 else np.nan * values.mean[:, 0]


def _value_columns(values: Values, notional: Floats, smallest: Floats) -> list[Column]:
    barwert, bpv = values.mean[:, 0], _basis_point_values(values)
    return [
        column("notional", "Notional", Unit.MONEY, notional),
        column("barwert", "Barwert", Unit.MONEY, barwert),
        column("standard_error", "Standard error", Unit.MONEY, standard_error(values.noise(0))),
        column("net_value", "Net value", Unit.MONEY, barwert - notional),
        column("bpv", "Basis-point value", Unit.MONEY, bpv),
        column("duration", "Duration (years)", Unit.NUMBER, ratio(-bpv / BP, barwert, smallest)),
    ]


def elasticity(values: Values, scenario: int, shock: int, smallest: Floats) -> Column:
    """Krombach (2011), 4.20."""
    change = values.mean[:, scenario] - values.mean[:, 0]
    key = f"{'up' if shock > 0 else 'down'}_{abs(shock)}"
    return column(key, f"{shock:+d} bp", Unit.NUMBER, ratio(-change / (shock * BP), values.mean[:, 0], smallest))


def _shocks(portfolios: Values, shocks: Sequence[int], smallest: float) -> Table:
    """The whole book under each shock (Krombach 2011, 4.21)."""
    values, noise = portfolios.mean[-1], portfolios.noise()[-1]
    changes = values[2:] - values[0]
    columns = [
        column("shock_bp", "Shock (basis points)", Unit.COUNT, shocks),
        column("barwert", "Barwert", Unit.MONEY, values[2:]),
        column("change", "Change", Unit.MONEY, changes),
        column("standard_error", "Standard error of the change", Unit.MONEY, standard_error(noise[2:] - noise[0])),
        column("elasticity", "Elasticity", Unit.NUMBER, ratio(-changes / BP / shocks, values[0], smallest)),
    ]
    note = "All rates move at once. Elasticity is the percentage of barwert lost per percentage point of rate rise."
    return Table("shocks", "The book under parallel shocks", columns, note)


def _projection(inputs: Inputs) -> Table:
    """The non-maturity positions of each product and side, valued for other projection lengths."""
    book, pricer, settings = inputs.book, inputs.pricer, inputs.settings
    rows, held = [], np.flatnonzero(book.is_(Kind.NON_MATURITY) & (book.notional > 0))
    if pricer.monte_carlo and len(held) and settings.shocks:
        part = book.take(held)
        keys = list(dict.fromkeys(zip(part.product, part.sign, strict=True)))
        groups = [np.flatnonzero((part.product == name) & (part.sign == sign)) for name, sign in keys]
        scenarios, sample = (
            Scenarios.shocks(inputs.today, [0, BP]),
            inputs.sample(min(settings.paths, _PROJECTION_PATHS)),
        )
        lengths, progress = (
            sorted({*_PROJECTION_YEARS, settings.projection_years}),
            inputs.begin("Varying the projection"),
        )
        for years in lengths:
            values = inputs.pricer_of(part, round(12 * years)).value(scenarios, sample, groups)
            errors, bpv = standard_error(values.noise(0)), _basis_point_values(values)
            for i, group in enumerate(groups):
                barwert = values.mean[i, 0]
                per_unit = barwert / part.book_value[group].sum()
                rows.append((i, keys[i][0], years, barwert, errors[i], per_unit, -bpv[i] / BP / barwert))
            progress(years / lengths[-1])
    heads = [
        ("product", "Product", Unit.TEXT),
        ("years", "Projection (years)", Unit.NUMBER),
        ("barwert", "Barwert", Unit.MONEY),
        ("standard_error", "Standard error", Unit.MONEY),
        ("per_unit", "Barwert as share of notional", Unit.PERCENT),
        ("duration", "Duration (years)", Unit.NUMBER),
    ]
    note = (
        "How long the volume is assumed to stay drives its value. "
        f"This run assumes {settings.projection_years:g} years."
    )
    return Table.of_rows(
        "projection", "Non-maturity products by projection length", heads, [r[1:] for r in sorted(rows)], note
    )


def _answer(portfolios: Values, notional: float, shocks: Sequence[int]) -> tuple[list[str], list[Figure]]:
    values, error = portfolios.mean[-1], standard_error(portfolios.noise(0))[-1]
    gap, precision = values[0] - notional, f" The simulation's standard error is {amount(error)}." if error else ""
    findings = [
        f"The book is worth {amount(values[0])}, which is {amount(abs(gap))} "
        f"{'above' if gap >= 0 else 'below'} its net notional.{precision}"
    ]
    figures = [Figure("Barwert", values[0], "Present value of the assets less that of the liabilities")]
    for shock in [shock for shock in shocks if abs(shock) == 200] or sorted(set(shocks[:1]) | set(shocks[-1:])):
        change = values[2 + shocks.index(shock)] - values[0]
        move = f"{'rise' if shock > 0 else 'fall'} by {abs(shock) / 100:g} percentage points"
        figures.append(Figure(f"Change at {shock:+d} basis points", change, f"If all rates {move} at once"))
    return findings, figures
