"""The charts of `risk`."""

from statistics import NormalDist

import numpy as np

from xlnmd.analyses.report import Chart, Mark, Series, Tone, Unit, column, ratio
from xlnmd.analyses.risk_tables import HISTORICAL, STOCHASTIC, Outcomes
from xlnmd.risk.measures import Yardstick

_TONES = {HISTORICAL: Tone.FIRST, STOCHASTIC: Tone.SECOND}
_BINS = 30
_QQ_SCORES = np.linspace(-3.5, 3.5, 57)


def charts(portfolios: list[str], outcomes: Outcomes, yardstick: Yardstick) -> list[Chart]:
    return [_losses(outcomes), _qq_plot(outcomes), _risk_and_return(portfolios, outcomes, yardstick)]


def _losses(outcomes: Outcomes) -> Chart:
    losses = {method: -outcome.performances[-1] for method, outcome in outcomes.items()}
    pooled = np.concatenate(list(losses.values()))
    margin = 1e-9 * max(np.abs(pooled).max(), 1)
    edges = np.linspace(pooled.min() - margin, pooled.max() + margin, _BINS + 1)
    x = column("loss", "Loss", Unit.MONEY, np.repeat(edges, 2))  # each edge twice, to draw the outline in steps
    series = []
    for method, sample in losses.items():
        shares = np.pad(np.repeat(np.histogram(sample, edges)[0] / len(sample), 2), 1)
        series.append(Series(x, column(method, method.capitalize(), Unit.PERCENT, shares), _TONES[method]))
    return Chart("Loss distribution of the book", Mark.LINE, "Loss", "Share of scenarios", series, headline=True)


def _qq_plot(outcomes: Outcomes) -> Chart:
    """A normal distribution lies on the diagonal; a fat loss tail falls below it on the left."""
    x = column("normal", "Normal", Unit.NUMBER, _QQ_SCORES)
    levels = np.array([NormalDist().cdf(score) for score in _QQ_SCORES])
    series = [Series(x, x, Tone.NEUTRAL)]
    for method, outcome in outcomes.items():
        sample = outcome.performances[-1]
        scores = ratio(np.quantile(sample, levels) - sample.mean(), sample.std(ddof=1))
        scores[np.minimum(levels, 1 - levels) * len(sample) < 0.5] = np.nan  # beyond the sample
        series.append(Series(x, column(method, method.capitalize(), Unit.NUMBER, scores), _TONES[method]))
    return Chart(
        "Quantile-quantile (QQ) plot", Mark.LINE, "Normal quantile", "Standard deviations from the mean", series
    )


def _risk_and_return(portfolios: list[str], outcomes: Outcomes, yardstick: Yardstick) -> Chart:
    names, series = column("portfolio", "Portfolio", Unit.TEXT, portfolios), []
    for method, outcome in outcomes.items():
        mean, var, _ = yardstick.measure(outcome.performances)
        x = column(f"{method}_var", f"VaR, {method}", Unit.MONEY, var)
        series.append(Series(x, column(method, method.capitalize(), Unit.MONEY, mean), _TONES[method], names))
    return Chart("Risk and return by portfolio", Mark.POINTS, "Value at risk", "Mean performance", series)
