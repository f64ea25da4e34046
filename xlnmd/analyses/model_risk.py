"""`model-risk`: how much of a product's value and risk is the choice of model (Krombach 2011, 5.1)."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product as crossed

import numpy as np

from xlnmd.analyses import gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.model_grid import HORIZON, Cell, Grid
from xlnmd.analyses.report import Chart, Column, Figure, Mark, Report, Series, Table, Tone, Unit, amount, column, ratio
from xlnmd.deposits import LEGEND
from xlnmd.errors import Problem
from xlnmd.numerics import Floats
from xlnmd.risk.disagreement import madif, rank_correlations

_PRODUCT, _MODEL = ("product", "Product", Unit.TEXT), ("model", "Rate model", Unit.TEXT)
_NESTED = "Nested VaR"


def lacks(inputs: Inputs) -> list[Problem]:
    if not inputs.products:
        return [Problem("Products", None, "model risk is about products, and there is none. Add a row for each.")]
    if inputs.settings.projection_months <= HORIZON:
        message = "the nested VaR looks a year ahead, so the projection must be longer. Raise Projection years."
        return [Problem(*inputs.place_of("Projection years"), message)]
    return [gap for name in Grid(inputs).products for gap in gaps.volume_model(inputs, name)]


@dataclass(frozen=True)
class Results:
    grid: Grid
    cells: Sequence[Cell]
    concerns: Mapping[str, Sequence[str]]  # by rate model

    @classmethod
    def of(cls, inputs: Inputs) -> "Results":
        grid = Grid(inputs)
        found = {name: grid.under(name) for name in inputs.settings.compared_models}
        cells = [cell for own, _ in found.values() for cell in own]
        return cls(grid, cells, {name: concerns for name, (_, concerns) in found.items()})

    def cube(self, product: str, figure: Callable[[Cell], float] = lambda cell: cell.barwert) -> Floats:
        """[banks, rate models, forms]; the own bank comes first."""
        figures = [np.nan if cell.failure else figure(cell) for cell in self.cells if cell.holding.product == product]
        shape = (len(self.concerns), -1, len(self.grid.inputs.settings.compared_forms))
        return np.reshape(figures, shape).swapaxes(0, 1)


def run(inputs: Inputs) -> Report:
    results = Results.of(inputs)
    summary, pairs = _rank_tables(results)
    tables = [_ranges(results), heat_map(results), summary, replace(every_cell(results), detail=True), pairs]
    findings, figures = _answer(results)
    return Report(tables, _charts(results), findings, _warnings(results), figures)


def heat_map(results: Results) -> Table:
    grid, forms = results.grid, results.grid.inputs.settings.compared_forms
    own = np.array([results.cube(product)[0] for product in grid.products])
    low, high = (extreme.reduce(own, axis=(1, 2), keepdims=True) for extreme in (np.fmin, np.fmax))
    shades = np.where(high > low, ratio(2 * own - low - high, high - low), 0 * own).reshape(-1, len(forms))
    products, models = zip(*crossed(grid.products, results.concerns), strict=True)
    columns = [column(*_PRODUCT, products), column(*_MODEL, models)]
    for form, values, shade in zip(forms, own.reshape(-1, len(forms)).T.tolist(), shades.T.tolist(), strict=True):
        columns.append(Column(form, form, Unit.PRECISE, ["failed" if np.isnan(v) else v for v in values], shade))
    note = "Your own bank's, with a column for each pass-through model. Blue is a product's lowest, orange its highest."
    return Table("heat_map", "Barwert per unit of notional", columns, f"{note} {LEGEND}")


def _ranges(results: Results) -> Table:
    up = results.grid.shocks.index(200)
    figures: dict[str, Callable[[Cell], float]] = {
        "Barwert per unit": lambda cell: cell.barwert,
        "Elasticity at +200 bp": lambda cell: cell.elasticities[up],
        f"{_NESTED} per unit": lambda cell: cell.var,
    }
    rows = []
    for product, (label, figure) in crossed(results.grid.products, figures.items()):
        cube = results.cube(product, figure)
        banks, models, forms = cube.shape
        ranges = map(madif, (cube.reshape(banks, -1), cube.swapaxes(1, 2).reshape(-1, models), cube.reshape(-1, forms)))
        rows.append((product, label, np.fmin.reduce(cube[0], None), np.fmax.reduce(cube[0], None), banks, *ranges))
    heads = [
        _PRODUCT,
        ("figure", "Figure", Unit.TEXT),
        ("lowest", "Your lowest", Unit.PRECISE),
        ("highest", "Your highest", Unit.PRECISE),
        ("banks", "Banks", Unit.COUNT),
        ("madif", "MADIF", Unit.PRECISE),
        ("madif_rate_models", "MADIF of rate models", Unit.PRECISE),
        ("madif_forms", "MADIF of pass-through models", Unit.PRECISE),
    ]
    note = (
        "MADIF is the highest less the lowest figure across models, averaged over banks. The nested value at risk "
        "(VaR) is not that of the sheet Risk: it is the 1% loss of the value in 12 months against its mean, without "
        "the flows until then."
    )
    return Table.of_rows("ranges", "The range across models", heads, rows, note)


def _rank_tables(results: Results) -> tuple[Table, Table]:
    specifications = [
        " x ".join(pair) for pair in crossed(results.concerns, results.grid.inputs.settings.compared_forms)
    ]
    cubes = {product: results.cube(product).reshape(-1, len(specifications)) for product in results.grid.products}
    ranked = {f"Banks, {product}": cube for product, cube in cubes.items()}
    ranked |= {"Your products": np.array([cube[0] for cube in cubes.values()])}
    summary, pairs = [], []
    for name, figures in ranked.items():
        if found := rank_correlations(figures):
            both = np.array(list(found.values()))
            summary.append((name, len(found), *np.transpose([both.min(axis=0), np.median(both, axis=0)]).ravel()))
            pairs += [(name, specifications[i], specifications[j], *own) for (i, j), own in found.items()]
    of, tests = ("ranked", "Ranked", Unit.TEXT), ("Spearman", "Kendall")
    heads = [(f"{t.lower()}_{which}", f"{t}, {which}", Unit.NUMBER) for t in tests for which in ("lowest", "median")]
    note = "Do two models put banks or products in the same order by barwert? 1 means always. It takes at least three."
    named = [("first", "First model", Unit.TEXT), ("second", "Second model", Unit.TEXT)]
    each = Table.of_rows(
        "rank_pairs", "Rank correlations", [of, *named, *((t.lower(), t, Unit.NUMBER) for t in tests)], pairs
    )
    heads = [of, ("pairs", "Pairs of models", Unit.COUNT), *heads]
    return Table.of_rows("ranks", "Rank correlations", heads, summary, note), replace(each, detail=True)


def every_cell(results: Results) -> Table:
    shocks = results.grid.shocks
    heads = [
        _PRODUCT,
        ("bank", "Bank", Unit.TEXT),
        ("form", "Pass-through model", Unit.TEXT),
        _MODEL,
        ("barwert", "Barwert", Unit.PRECISE),
        ("standard_error", "Standard error", Unit.PRECISE),
        ("nested_var", _NESTED, Unit.PRECISE),
        ("nested_var_error", "Standard error of the VaR", Unit.PRECISE),
        ("nested_es", "Nested expected shortfall", Unit.PRECISE),
        *((f"{'up' if s > 0 else 'down'}_{abs(s)}", f"Elasticity at {s:+d} bp", Unit.NUMBER) for s in shocks),
        ("status", "Status", Unit.TEXT),
    ]
    rows = [
        (
            *(*cell.holding, cell.model, cell.barwert, cell.barwert_error, cell.var, cell.var_error, cell.es),
            *([None] * len(shocks) if cell.failure else cell.elasticities),
            f"failed: {cell.failure}" if cell.failure else "doubtful estimate" if cell.doubtful else "ok",
        )
        for cell in results.cells
    ]
    return Table.of_rows("grid", "Every combination, per unit of notional", heads, rows)


def _charts(results: Results) -> list[Chart]:
    products = results.grid.products
    x, charts = column(*_PRODUCT, products), []
    for title, figure in (("Barwert", lambda cell: cell.barwert), (_NESTED, lambda cell: cell.var)):
        own = np.array([results.cube(product, figure)[0].ravel() for product in products])
        series = [
            Series(x, column(label, label, Unit.PERCENT, extreme.reduce(own, axis=1)), tone)
            for label, extreme, tone in (("Lowest model", np.fmin, Tone.FIRST), ("Highest model", np.fmax, Tone.SECOND))
        ]
        charts.append(Chart(f"{title} across models", Mark.COLUMNS, "Product", "Share of notional", series, True))
    return charts


def _answer(results: Results) -> tuple[list[str], list[Figure]]:
    book, settings = results.grid.inputs.book, results.grid.inputs.settings
    findings, figures = [], []
    for product in results.grid.products:
        if np.isfinite(own := results.cube(product)[0]).sum() > 1:
            low, high, volume = np.nanmin(own), np.nanmax(own), book.notional[book.product == product].sum()
            by_rates, by_forms = np.nan_to_num([madif(own.T), madif(own)])
            findings.append(
                f"'{product}' is worth {low:.1%} to {high:.1%} of its notional, depending mostly on the "
                f"{'rate' if by_rates > by_forms else 'pass-through'} model."
                + f" On your volume, that range is {amount((high - low) * volume)}."
                * bool(volume)
            )
            meaning = f"Range of its barwert over {len(settings.compared_models) * len(settings.compared_forms)} models"
            figures += [Figure(f"Model risk, {product}", (high - low) * volume, meaning)] * bool(volume)
    return findings or ["Fewer than two models could be valued, so there is no range to show."], figures


def _warnings(results: Results) -> list[str]:
    failures = Counter(cell.failure for cell in results.cells if cell.failure)
    warnings = [f"{count} combinations failed: {reason}." for reason, count in failures.most_common(10)]
    warnings += [f"{name}: {'; '.join(concerns)}." for name, concerns in results.concerns.items() if concerns]
    if doubtful := sum(cell.doubtful and not cell.failure for cell in results.cells):
        warnings.append(
            f"{doubtful} of {len(results.cells)} combinations rest on a doubtful estimate. They count in the ranges, "
            "and the table of every combination marks them."
        )
    return warnings
