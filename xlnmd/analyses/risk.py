"""`risk`: how much the book can lose, by historical and by stochastic simulation, and why the two differ."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from xlnmd.analyses import gaps, risk_charts, risk_tables
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Figure, Report, amount
from xlnmd.analyses.risk_tables import HISTORICAL, STOCHASTIC
from xlnmd.analyses.settings import ScenarioSource
from xlnmd.errors import Problem
from xlnmd.market.dates import month_number
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics.sampling import Sample
from xlnmd.rates import tree
from xlnmd.rates.gaussian import Gaussian
from xlnmd.risk.historical import Windows
from xlnmd.risk.measures import Yardstick
from xlnmd.risk.revaluation import Revaluation

_FEWEST_IN_TAIL = 10
_INNER, _OUTER = 1, 2  # streams of random numbers, apart from the barwert's


def lacks(inputs: Inputs) -> list[Problem]:
    stochastic = gaps.rate_model(inputs, inputs.settings.scenario_drift)
    return gaps.valuation(inputs) + gaps.historical_scenarios(inputs) + stochastic


def run(inputs: Inputs) -> Report | None:
    settings = inputs.settings
    windows, yardstick = Windows.of(inputs.window, settings.risk_horizon), yardstick_of(inputs)
    outcomes, warnings = {}, inputs.valuation_warnings()
    if not gaps.historical_scenarios(inputs):
        outcomes[HISTORICAL] = historical(inputs, windows)
        warnings += history_warnings(windows, settings.confidence)
    if not gaps.rate_model(inputs, settings.scenario_drift):
        outcomes[STOCHASTIC] = stochastic(inputs)
        warnings += inputs.rate_warnings(settings.scenario_drift)
    if not outcomes:
        return None
    tables = risk_tables.tables(inputs, outcomes, yardstick, windows)
    findings, figures = _answer(inputs, outcomes, yardstick)
    charts = risk_charts.charts(list(inputs.book.portfolios()), outcomes, yardstick)
    return Report(tables, charts, findings, warnings + tail_warnings(outcomes, yardstick), figures)


def yardstick_of(inputs: Inputs) -> Yardstick:
    return Yardstick(inputs.settings.confidence, inputs.settings.var_reference)


def historical(inputs: Inputs, windows: Windows) -> Revaluation:
    scenarios = windows.scenarios(inputs.today, inputs.settings.historical_changes)
    progress = partial(inputs.reporter, "Historical simulation")
    return Revaluation(inputs.pricer, scenarios, inner_sample(inputs), progress=progress)


def stochastic(inputs: Inputs) -> Revaluation:
    scenarios, size = simulated_scenarios(inputs, inputs.settings.risk_horizon)
    progress = partial(inputs.reporter, "Stochastic simulation")
    return Revaluation(inputs.pricer, scenarios, inner_sample(inputs), size, progress)


def inner_sample(inputs: Inputs) -> Sample:
    return inputs.sample(inputs.settings.inner_paths, _INNER)


def outer_sample(inputs: Inputs) -> Sample:
    return inputs.sample(inputs.settings.scenarios, _OUTER)


def simulated_scenarios(inputs: Inputs, months: int) -> tuple[Scenarios, int]:
    """The scenarios, and how many of them form a replicate."""
    settings = inputs.settings
    model, outer = inputs.rate_model(settings.scenario_drift), outer_sample(inputs)
    if settings.scenario_source is ScenarioSource.TREE and isinstance(model, Gaussian):
        states = tree.walk(model, months, settings.scenarios, np.random.default_rng([settings.seed, _OUTER]))
        return model.scenarios_of(inputs.today, states, settings.scenario_drift), outer.size
    normals = outer.all_normals(model.shape(months))[..., : settings.scenarios]
    return model.scenarios(inputs.today, normals, settings.scenario_drift), outer.size


def history_warnings(windows: Windows, confidence: float) -> list[str]:
    history, warnings = windows.history, []
    incomplete = np.isnan(history.rates[windows.starts] + history.rates[windows.ends])
    if gapped := incomplete[:, ~incomplete.all(axis=0)].any(axis=1).sum():
        warnings.append(
            f"{gapped} of {len(windows)} historical changes lack a tenor, which takes the change of its neighbours."
        )
    per_month = np.unique(month_number(history.dates[windows.starts]), return_counts=True)[1]
    if (per_month == 1).sum() >= 12 and (per_month > 3).sum() >= 3:
        warnings.append(
            "The history is monthly in one part and more frequent in another. Every date gives one scenario, "
            "so the frequent part weighs more. Use one frequency, or set History from."
        )
    if windows.separate() * (1 - confidence) < 1 - 1e-9 and len(windows) * (1 - confidence) >= _FEWEST_IN_TAIL:
        warnings.append(
            f"The {len(windows)} historical changes overlap and cover only {windows.separate()} separate periods, "
            f"which is too few for a confidence of {100 * confidence:g}%: the tail may be a single episode."
        )
    return warnings


def tail_warnings(outcomes: Mapping[str, Revaluation], yardstick: Yardstick) -> list[str]:
    remedies = {HISTORICAL: "Add history", STOCHASTIC: "Raise Scenarios"}
    tails = {method: yardstick.tail(outcome.performances[-1]) for method, outcome in outcomes.items()}
    return [
        f"Only {tail.sum()} of {len(tail)} {method} scenarios lie in the tail, too few for a firm VaR and ES at "
        f"{100 * yardstick.confidence:g}%. {remedies[method]}, or lower the Confidence."
        for method, tail in tails.items()
        if tail.sum() < _FEWEST_IN_TAIL
    ]


def _answer(
    inputs: Inputs, outcomes: Mapping[str, Revaluation], yardstick: Yardstick
) -> tuple[list[str], list[Figure]]:
    months, level = inputs.settings.risk_horizon, f"{100 * yardstick.confidence:g}%"
    totals = {method: outcome.performances[-1] for method, outcome in outcomes.items()}
    measures = {method: yardstick.measure(total) for method, total in totals.items()}
    span, rest = f"{months} month{'s' * (months > 1)}", f"{100 - 100 * yardstick.confidence:.4g}%"
    losses = " and ".join(f"{amount(float(m.var))} by {method} simulation" for method, m in measures.items())
    findings = [f"Over {span}, with {level} confidence, the loss does not exceed {losses}."]
    if len(totals) == 2:
        findings.append(_explanation(*map(float, yardstick.difference(totals[HISTORICAL], totals[STOCHASTIC]))))
    figures = [
        Figure(f"Value at risk, {method}", float(m.var), f"Loss over {span} that is exceeded in {rest} of scenarios")
        for method, m in measures.items()
    ] + [
        Figure(f"Expected shortfall, {method}", float(m.es), f"Average loss in those {rest} of scenarios")
        for method, m in measures.items()
    ]
    return findings, figures


def _explanation(drift: float, spread: float, shape: float) -> str:
    total = drift + spread + shape
    lower = total < 0
    reasons = {
        f"it expects a {'better' if lower else 'worse'} result on average (drift)": drift,
        f"its results scatter {'less' if lower else 'more'} widely (spread)": spread,
        f"its extreme losses are {'rarer' if lower else 'more frequent'} for the same scatter (shape)": shape,
    }
    main = max(reasons, key=lambda reason: reasons[reason] * total)
    parts = (
        f"{name} {'takes off' if part < 0 else 'adds'} {amount(abs(part))}"
        for name, part in (("drift", drift), ("spread", spread), ("shape", shape))
    )
    return (
        f"The stochastic value at risk is {amount(abs(total))} {'below' if lower else 'above'} the historical one, "
        f"mainly because {main}. In all, {', '.join(parts)}."
    )
