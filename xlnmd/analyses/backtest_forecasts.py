"""Today's book, moved back to each month of the history with only what was known then."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlnmd.analyses import gaps, risk
from xlnmd.analyses.inputs import Inputs, silent
from xlnmd.analyses.risk_tables import HISTORICAL, STOCHASTIC
from xlnmd.book.positions import Kind
from xlnmd.book.schedule import Clock
from xlnmd.market.dates import add_months, month_number
from xlnmd.numerics import Ints
from xlnmd.numerics.estimation import Values
from xlnmd.risk.historical import Changes, Windows
from xlnmd.risk.revaluation import Revaluation

_WARM_UP = 60  # months before the first forecast, unless Backtest from says otherwise
_INNER_PATHS = 32  # at most; their noise all but cancels between a scenario and today


class Forecast(NamedTuple):
    date: np.datetime64
    realised: float
    quantiles: Mapping[str, float]  # by method: the performance that is undercut at the VaR's probability
    doubtful: bool  # an estimate behind it is


@dataclass(frozen=True, eq=False)
class _Then(Inputs):
    """The book keeps its remaining terms, so its dates still count from the real valuation date."""

    real_clock: Clock | None = None

    @property
    def clock(self) -> Clock:
        assert self.real_clock
        return self.real_clock


def candidates(inputs: Inputs) -> tuple[Windows, Ints]:
    """The windows of the history, and the rows at which a forecast is due: each month's last."""
    windows, start = Windows.of(inputs.window, inputs.settings.risk_horizon), inputs.settings.backtest_from
    dates = inputs.window.dates
    months = month_number(dates)
    due = np.append(np.diff(months) > 0, True) & (months >= months[:1] + _WARM_UP if start is None else dates >= start)
    return windows, windows.starts[due[windows.starts]]


def _at(inputs: Inputs, date: np.datetime64) -> Inputs | None:
    """None if a non-maturity position has no customer rate in that month."""
    settings, book = inputs.settings, inputs.book
    first = settings.history_from
    if settings.backtest_window:
        first = max(first, add_months(np.array([date]), -settings.backtest_window)[0])
    rates = np.where(book.is_(Kind.FLOATING), np.nan, book.rate)
    for name in inputs.held_products:
        customer = inputs.history[name].customer(date)
        if len(inputs.models.data(name).customer.months):  # without any history, its given model starts from today's
            if not len(customer.months) or customer.months[-1] != month_number(date):
                return None
            rates[book.is_(Kind.NON_MATURITY) & (book.product == name)] = customer.values[-1]
    settings = replace(
        settings, scenarios=settings.study_scenarios, inner_paths=min(settings.inner_paths, _INNER_PATHS)
    )
    return _Then(
        replace(settings, valuation_date=date, history_from=first, history_to=date),
        inputs.curves,
        replace(book, rate=rates, fixing=np.nan * book.fixing),
        inputs.products,
        inputs.history,
        {**inputs.parameters, settings.rate_model: inputs.settled},
        inputs.product_parameters,
        inputs.steering,
        reporter=silent,
        real_clock=inputs.clock,
    )


def _estimates(then: Inputs) -> tuple[dict[str, Values], dict[tuple[str, str], Values], bool]:
    """What a fit on that day gives, as parameters for the days up to the next fit."""
    drift, models = then.settings.scenario_drift, then.models
    of_products: dict[tuple[str, str], Values] = {
        (name, form): models.estimates(name).values
        for name in then.held_products
        for form in ("", then.products[name].form)
    }
    doubtful = bool(then.rate_concerns(drift) or any(map(models.concerns, then.held_products)))
    return {then.settings.rate_model: then.rate_values(drift)}, of_products, doubtful


def forecasts(inputs: Inputs) -> Iterator[Forecast]:
    """From the first month in which both methods have the history that they need."""
    (windows, rows), settings = candidates(inputs), inputs.settings
    progress, yardstick, next_fit = inputs.begin("Rolling through the history"), risk.yardstick_of(inputs), -np.inf
    for done, row in enumerate(rows.tolist()):
        progress(done / len(rows))
        date = windows.history.dates[row]
        if (then := _at(inputs, date)) is None or gaps.historical_scenarios(then):
            continue
        if month_number(date) >= next_fit:
            if risk.lacks(then):
                continue
            of_rates, of_products, doubtful = _estimates(then)
            next_fit = float(month_number(date) + settings.refit_every)
        then = replace(then, parameters=of_rates, product_parameters=of_products)
        outcomes = {
            HISTORICAL: risk.historical(then, Windows.of(then.window, settings.risk_horizon)),
            STOCHASTIC: risk.stochastic(then),
        }
        came = windows.starting_at(row).scenarios(then.today, Changes.ABSOLUTE)
        realised = Revaluation(then.pricer, came, risk.inner_sample(then)).performances[-1, 0]
        quantiles = {method: float(yardstick.quantile(o.performances[-1])) for method, o in outcomes.items()}
        yield Forecast(date, realised, quantiles, doubtful)
