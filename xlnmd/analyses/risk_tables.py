"""The tables of `risk`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Table, Unit, column
from xlnmd.market.tenor import Tenor
from xlnmd.rates.model import Drift
from xlnmd.risk.historical import Windows
from xlnmd.risk.measures import Yardstick, shape
from xlnmd.risk.revaluation import Revaluation

HISTORICAL, STOCHASTIC = "historical", "stochastic"
Outcomes = Mapping[str, Revaluation]

_QUANTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
_WORST = 10
_PORTFOLIO = ("portfolio", "Portfolio", Unit.TEXT)
_KEYS = (_PORTFOLIO, ("method", "Method", Unit.TEXT))
_MEASURES = (
    ("performance", "Mean performance", Unit.MONEY),
    ("var", "Value at risk (VaR)", Unit.MONEY),
    ("es", "Expected shortfall (ES)", Unit.MONEY),
)
_SHAPE = (
    ("skewness", "Skewness", Unit.NUMBER),
    ("excess_kurtosis", "Excess kurtosis", Unit.NUMBER),
    ("shapiro_w", "Shapiro-Wilk W", Unit.PRECISE),
    ("shapiro_p", "Shapiro-Wilk p-value", Unit.PRECISE),
)


def tables(inputs: Inputs, outcomes: Outcomes, yardstick: Yardstick, windows: Windows) -> list[Table]:
    portfolios = list(inputs.book.portfolios())
    errors = {method: np.array(outcome.standard_errors(yardstick)) for method, outcome in outcomes.items()}

    def rows(figures: Callable[[str, int], Sequence[Any]]) -> list[tuple[Any, ...]]:
        return [(name, method, *figures(method, i)) for i, name in enumerate(portfolios) for method in outcomes]

    def summary(method: str, portfolio: int) -> Sequence[Any]:
        performances = outcomes[method].performances[portfolio]
        mean, var, es = yardstick.measure(performances)
        rorac = mean / var if var > 0 and not outcomes[method].is_riskless(portfolio) else None
        meaningful = rorac is not None and (method, inputs.settings.scenario_drift) != (STOCHASTIC, Drift.FORWARD)
        return mean, var, es, rorac, meaningful, len(performances), yardstick.tail(performances).sum()

    return [
        Table.of_rows(
            "summary",
            "Performance and risk",
            [
                *_KEYS,
                *_MEASURES,
                ("rorac", "RORAC", Unit.PERCENT),
                ("rorac_meaningful", "RORAC is meaningful", Unit.FLAG),
                ("scenarios", "Scenarios", Unit.COUNT),
                ("tail_scenarios", "Scenarios in the tail", Unit.COUNT),
            ],
            rows(summary),
            "Performance is the gain over a riskless investment. RORAC, the return on risk-adjusted capital, is mean "
            "performance over VaR. Under the forward drift that mean is zero but for noise, so RORAC says nothing.",
        ),
        difference(portfolios, outcomes, yardstick),
        _worst(inputs, outcomes.get(HISTORICAL), windows),
        Table.of_rows(
            "quantiles",
            "Quantiles of performance",
            [*_KEYS, *((f"q{level:02d}", f"{level}%", Unit.MONEY) for level in _QUANTILES)],
            rows(lambda method, i: np.percentile(outcomes[method].performances[i], _QUANTILES).tolist()),
        ),
        Table.of_rows(
            "moments",
            "Shape of the performance distribution",
            [*_KEYS, ("standard_deviation", "Standard deviation", Unit.MONEY), *_SHAPE],
            rows(lambda m, i: shape(outcomes[m].performances[i] * (not outcomes[m].is_riskless(i)))),
            "A p-value below 0.05 speaks against a normal distribution. Overlapping historical periods make it "
            "smaller than it should be.",
        ),
        _normality(inputs, outcomes.get(HISTORICAL)),
        Table.of_rows(
            "standard_errors",
            "Monte Carlo standard errors",
            [*_KEYS, *_MEASURES],
            rows(lambda method, i: errors[method][:, i].tolist()),
            "The noise of the simulated scenarios and inner paths. "
            "That the history is itself a sample is not included.",
        ),
        _contributions(inputs, outcomes, yardstick),
    ]


def difference(portfolios: list[str], outcomes: Outcomes, yardstick: Yardstick) -> Table:
    rows = []
    if len(outcomes) == 2:
        both = outcomes[HISTORICAL].performances, outcomes[STOCHASTIC].performances
        historical, stochastic = (yardstick.measure(performances).var for performances in both)
        parts = yardstick.difference(*both)
        rows = list(zip(portfolios, historical, stochastic, stochastic - historical, *parts, strict=True))
    labels = {"historical_var": "Historical VaR", "stochastic_var": "Stochastic VaR", "difference": "Difference"}
    labels |= {part: f"Of which {part}" for part in ("drift", "spread", "shape")}
    note = (
        "Stochastic less historical. Drift comes from different mean performance, spread from different standard "
        "deviations, and shape from skew and fat tails."
    )
    heads = [_PORTFOLIO, *((key, label, Unit.MONEY) for key, label in labels.items())]
    return Table.of_rows("difference", "Why the methods differ", heads, rows, note)


def _worst(inputs: Inputs, historical: Revaluation | None, windows: Windows) -> Table:
    rows, ends = [], inputs.today.tenors[[0, -1]]
    if historical:
        performances, dates, quoted = historical.performances[-1], windows.history.dates, inputs.settings.compounding
        after = quoted.from_continuous(historical.scenarios.path[-1].zero(ends))
        moves = 1e4 * (after - quoted.from_continuous(inputs.today.zero(ends)))
        for i in np.argsort(performances, kind="stable")[:_WORST]:
            rows.append((dates[windows.starts[i]], dates[windows.ends[i]], performances[i], *moves[i]))
    heads = [
        ("from", "From", Unit.DATE),
        ("to", "To", Unit.DATE),
        ("performance", "Performance", Unit.MONEY),
        ("short_change_bp", f"{Tenor(12 * ends[0])} rate change (bp)", Unit.NUMBER),
        ("long_change_bp", f"{Tenor(12 * ends[1])} rate change (bp)", Unit.NUMBER),
    ]
    note = "The whole book, if today's curve moved as it did then. Changes are in basis points (bp)."
    return Table.of_rows("worst", "The worst historical periods", heads, rows, note)


def _normality(inputs: Inputs, historical: Revaluation | None) -> Table:
    """Luetke Schelhowe (2009), Table 3.4."""
    rows, tenors = [], inputs.today.tenors
    if historical:
        logs = historical.scenarios.path[-1].log_discount(tenors).T
        rows = [(str(Tenor(12 * tenor)), *shape(log)[1:]) for tenor, log in zip(tenors, logs, strict=True)]
    note = "The logarithms of the historical scenarios' discount factors. The Gaussian rate models take them as normal."
    heads = [("tenor", "Tenor", Unit.TEXT), *_SHAPE]
    return Table.of_rows("normality", "Are historical rate changes normal?", heads, rows, note)


def _contributions(inputs: Inputs, outcomes: Outcomes, yardstick: Yardstick) -> Table:
    book = inputs.book
    columns = [column("name", "Position", Unit.TEXT, book.name), column(*_PORTFOLIO, book.portfolio)]
    for method in (HISTORICAL, STOCHASTIC):
        values = outcomes[method].contributions(yardstick) if method in outcomes else np.full(len(book), np.nan)
        columns.append(column(method, method.capitalize(), Unit.MONEY, values))
    return Table("contributions", "Contribution to the book's expected shortfall", columns, detail=True)
