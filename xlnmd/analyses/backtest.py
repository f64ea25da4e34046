"""`backtest`: both VaR methods rolled through the history, against what the book would really have made."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlnmd.analyses import backtest_forecasts, gaps
from xlnmd.analyses.backtest_forecasts import Forecast
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Mark, Report, Series, Table, Tone, Unit, column
from xlnmd.analyses.risk_tables import HISTORICAL, STOCHASTIC
from xlnmd.errors import InputError, Problem
from xlnmd.market.dates import month_number
from xlnmd.market.tenor import Tenor
from xlnmd.risk.exceptions import Verdict, verdict

_FEWEST = 12  # forecasts
_LEVEL = 0.05  # of the tests
_TIMES = {0: "not at all", 1: "once", 2: "twice"}
_METHODS = {HISTORICAL: Tone.FIRST, STOCHASTIC: Tone.SECOND}
VERDICT = (
    ("observations", "Forecasts", Unit.COUNT),
    ("exceptions", "Exceptions", Unit.COUNT),
    ("expected", "Expected", Unit.NUMBER),
    ("kupiec_p", "Kupiec p-value", Unit.PRECISE),
    ("independence_p", "Independence p-value", Unit.PRECISE),
    ("christoffersen_p", "Christoffersen p-value", Unit.PRECISE),
    ("zone", "Traffic light", Unit.TEXT),
)


def _too_few(inputs: Inputs, count: int) -> list[Problem]:
    message = (
        f"the history allows {count} forecasts, and a backtest takes {_FEWEST}. Each needs its outcome, and before it "
        "the curves and customer rates to estimate the models. Add history, or set an earlier Backtest from."
    )
    return [Problem(*inputs.curves_place, message)] if count < _FEWEST else []


def lacks(inputs: Inputs) -> list[Problem]:
    return gaps.valuation(inputs) + _too_few(inputs, len(backtest_forecasts.candidates(inputs)[1]))


def _in_sample(inputs: Inputs) -> dict[str, bool]:
    """Given values and today's swaptions may carry what was learnt later. Products need the rate model too."""
    of_rates = bool(inputs.settled)
    of_products = any(name in inputs.held_products for (name, _), given in inputs.product_parameters.items() if given)
    return {HISTORICAL: of_products or (of_rates and bool(inputs.held_products)), STOCHASTIC: of_products or of_rates}


def run(inputs: Inputs) -> Report:
    settings, made = inputs.settings, list(backtest_forecasts.forecasts(inputs))
    if problems := _too_few(inputs, len(made)):
        raise InputError(problems)
    dates, realised = np.array([f.date for f in made]), np.array([f.realised for f in made])
    bounds = {method: np.array([f.quantiles[method] for f in made]) for method in _METHODS}
    rounding = 1e-12 * np.abs(inputs.book.notional).sum()
    hits, months = {method: realised < bound - rounding for method, bound in bounds.items()}, month_number(dates)
    verdicts = {
        method: verdict(hit, months, settings.risk_horizon, settings.confidence) for method, hit in hits.items()
    }
    scores = {m: float(np.mean((1 - settings.confidence - hits[m]) * (realised - bounds[m]))) for m in _METHODS}
    in_sample = _in_sample(inputs)
    summary = Table.of_rows(
        "summary",
        "Exceptions and tests",
        [
            ("method", "Method", Unit.TEXT),
            ("in_sample", "In-sample", Unit.FLAG),
            ("mean_var", "Mean VaR", Unit.MONEY),
            ("score", "Quantile loss", Unit.MONEY),
            *VERDICT,
        ],
        [(m, in_sample[m], -bounds[m].mean(), scores[m], *verdicts[m]) for m in _METHODS],
        "An exception is a loss beyond the VaR. Kupiec tests their number, independence whether they cluster, and "
        "Christoffersen both; a p-value below 0.05 rejects the method. All allow for overlapping windows. The "
        "quantile loss punishes both a VaR that is too low and one that is too high, so less is better.",
    )
    columns = [
        column("date", "Forecast made on", Unit.DATE, dates),
        column("realised", "Realised", Unit.MONEY, realised),
    ]
    for method in _METHODS:
        columns.append(column(f"{method}_bound", f"Minus {method} VaR", Unit.MONEY, bounds[method]))
        columns.append(column(f"{method}_exception", f"{method.capitalize()} exception", Unit.FLAG, hits[method]))
    every = Table("forecasts", "Every forecast and the performance that followed", columns, detail=True)
    x = column("year", "Year", Unit.NUMBER, 1970 + (months + 1) / 12)
    series = [
        Series(x, every["realised"], Tone.NEUTRAL),
        *(Series(x, every[f"{m}_bound"], t) for m, t in _METHODS.items()),
    ]
    chart = Chart(
        "Realised performance against the VaR", Mark.LINE, "Year of the forecast", "Performance", series, True
    )
    worst = np.flatnonzero(hits[HISTORICAL] | hits[STOCHASTIC]).tolist()
    rows = [[c.values[row] for c in columns] for row in worst]
    listed = Table.of_rows("exceptions", "The exceptions", [(c.key, c.label, c.unit) for c in columns], rows)
    warnings = _warnings(inputs, made, in_sample)
    return Report([summary, listed, every], [chart], _findings(inputs, made, verdicts, scores), warnings)


def _findings(
    inputs: Inputs, made: Sequence[Forecast], verdicts: Mapping[str, Verdict], scores: Mapping[str, float]
) -> list[str]:
    first, last = (np.datetime_as_string(made[i].date, "M") for i in (0, -1))
    counts = " and ".join(
        f"the {method} VaR {_TIMES.get(v.exceptions, f'{v.exceptions} times')} ({v.zone})"
        for method, v in verdicts.items()
    )
    rejected = [method for method, v in verdicts.items() if min(v.kupiec, v.christoffersen) < _LEVEL]
    closer = min(scores, key=scores.__getitem__)
    judged = {0: "neither method", 1: f"the {''.join(rejected)} method only", 2: "both methods"}[len(rejected)]
    return [
        f"In {len(made)} forecasts over {Tenor(inputs.settings.risk_horizon)}, from {first} to {last}, today's book "
        f"would have exceeded {counts}. A right VaR is exceeded about {verdicts[HISTORICAL].expected:.1f} times.",
        f"The backtest rejects {judged}. By its quantile loss, the {closer} VaR was closer.",
    ]


def _warnings(inputs: Inputs, made: Sequence[Forecast], in_sample: Mapping[str, bool]) -> list[str]:
    settings, warnings = inputs.settings, []
    if marked := [method for method, flag in in_sample.items() if flag]:
        warnings.append(
            f"The backtest of the {' and the '.join(marked)} VaR is in-sample: it uses given parameters or today's "
            "swaptions, which were not known at the time. Clear them for a test without look-ahead."
        )
    if doubtful := sum(forecast.doubtful for forecast in made):
        warnings.append(
            f"{doubtful} of {len(made)} forecasts rest on an estimate that was doubtful at the time, as is usual on a "
            "short history. They are counted like the others."
        )
    if len(made) / settings.risk_horizon * (1 - settings.confidence) < 3:
        warnings.append(
            f"The backtest covers only {len(made) // settings.risk_horizon} separate periods, so at "
            f"{100 * settings.confidence:g}% it can reject only a very bad VaR. A lower Confidence gives a sharper "
            "test."
        )
    return warnings
