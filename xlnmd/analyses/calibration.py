"""`calibration`: the rate model and each product's model, beside the history they describe."""

from dataclasses import replace

import numpy as np

from xlnmd.analyses import gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Mark, Report, Series, Table, Tone, Unit, column
from xlnmd.deposits.model import PassThroughFit
from xlnmd.deposits.product import Behaviour
from xlnmd.errors import Problem
from xlnmd.market.history import MonthlySeries
from xlnmd.market.tenor import Tenor
from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Estimates, Parameter
from xlnmd.rates.model import RateFit

_Fit = RateFit | PassThroughFit
_Model = tuple[tuple[Parameter, ...], Estimates, _Fit | None]  # no fit: given, with no history to compare


def lacks(inputs: Inputs) -> list[Problem]:
    return gaps.rate_model(inputs) + [g for name in inputs.products for g in gaps.product_model(inputs, name)]


def run(inputs: Inputs) -> Report | None:
    rate_name, family = inputs.settings.rate_model, inputs.rate_family
    rate_fit = None if gaps.rate_fit(inputs) else inputs.rate_fit
    models: dict[str, _Model] = {}
    warnings = []
    if not gaps.rate_model(inputs):
        estimates = rate_fit.estimates if rate_fit else Estimates(dict(inputs.given(rate_name)))
        models[rate_name] = (family.parameters, estimates, rate_fit)
        warnings += inputs.rate_warnings()
    for name in (name for name in inputs.products if not gaps.product_model(inputs, name)):
        fit = None if gaps.product_fit(inputs, name) else inputs.product_fit(name)
        models[name] = (inputs.form(name).PARAMETERS, inputs.product_estimates(name), fit)
        warnings += inputs.product_warnings(name)
    if not models:
        return None

    tenors = _tenors(inputs, rate_fit)
    charts = _rate_charts(inputs, rate_fit, tenors) if rate_fit else []
    charts += [
        _product_chart(inputs, name, fit) for name, (_, _, fit) in models.items() if isinstance(fit, PassThroughFit)
    ]
    findings = [_rate_finding(rate_name, tenors)] if rate_fit else []
    return Report([_fits(models), _parameters(models), tenors], charts, findings, warnings)


def _mae_bp(observed: Floats, fitted: Floats) -> float:
    errors = np.abs(observed - fitted)[~np.isnan(observed)]
    return 1e4 * errors.mean() if errors.size else np.nan


def _fits(models: dict[str, _Model]) -> Table:
    rows = []
    for name, (_, estimates, fit) in models.items():
        quality = (fit.log_likelihood, _mae_bp(fit.observed.values, fit.fitted)) if fit else (None, None)
        months = (~np.isnan(fit.observed.values)).reshape(len(fit.fitted), -1).any(axis=1).sum() if fit else 0
        remark = "; ".join(estimates.concerns()) or ("estimated" if estimates.standard_errors else "given")
        rows.append((name, estimates.converged, *quality, months, remark))
    heads = [
        ("model", "Model", Unit.TEXT),
        ("converged", "Converged", Unit.FLAG),
        ("log_likelihood", "Log-likelihood", Unit.NUMBER),
        ("mae_bp", "Mean absolute error (bp)", Unit.NUMBER),
        ("months", "Months used", Unit.COUNT),
        ("remark", "Remark", Unit.TEXT),
    ]
    note = "The rate model is fitted to month-end curves; a product's model predicts its rate a month ahead."
    return Table.of_rows("fit", "Fit to the history", heads, rows, note)


def _parameters(models: dict[str, _Model]) -> Table:
    rows = [
        (
            name,
            p.name,
            estimates.values[p.name],
            estimates.standard_errors.get(p.name),
            estimates.source(p.name),
            p.meaning,
        )
        for name, (parameters, estimates, _) in models.items()
        for p in parameters
        if p.name in estimates.values
    ]
    heads = [
        ("model", "Model", Unit.TEXT),
        ("parameter", "Parameter", Unit.TEXT),
        ("value", "Value", Unit.PRECISE),
        ("standard_error", "Standard error", Unit.PRECISE),
        ("source", "Source", Unit.TEXT),
        ("meaning", "Meaning", Unit.TEXT),
    ]
    note = "Values are decimals. To keep one for later runs, copy its first three cells to the Parameters sheet."
    return Table.of_rows("parameters", "Parameters", heads, rows, note)


def _tenors(inputs: Inputs, fit: RateFit | None) -> Table:
    rows = []
    if fit:
        tenors, observed = inputs.window.tenors, fit.observed.values
        for i, volatility in enumerate(fit.model.volatility(tenors)):
            changes = np.diff(observed[:, i])
            changes = changes[~np.isnan(changes)]
            if len(changes) > 1:
                seen = changes.std(ddof=1) * np.sqrt(12)
                error = _mae_bp(observed[:, i], fit.fitted[:, i])
                rows.append((str(Tenor(12 * tenors[i])), 1e4 * seen, 1e4 * volatility, error))
    heads = [
        ("tenor", "Tenor", Unit.TEXT),
        ("observed_volatility_bp", "Observed volatility (bp)", Unit.NUMBER),
        ("model_volatility_bp", "Model volatility (bp)", Unit.NUMBER),
        ("mae_bp", "Mean absolute error (bp)", Unit.NUMBER),
    ]
    note = "Volatility is the standard deviation of monthly changes in the zero rate, in basis points (bp) a year."
    return Table.of_rows("tenors", "The rate model by tenor", heads, rows, note)


def _rate_finding(name: str, tenors: Table) -> str:
    def span(key: str) -> str:
        values = [float(str(row[key])) for row in tenors.rows()]
        return f"{min(values, default=np.nan):.0f} to {max(values, default=np.nan):.0f}"

    return (
        f"The rate model, {name}, moves zero rates by {span('model_volatility_bp')} basis points a year, "
        f"depending on the tenor; the history shows {span('observed_volatility_bp')}."
    )


def _rate_charts(inputs: Inputs, fit: RateFit, by_tenor: Table) -> list[Chart]:
    tenor, observed, modelled, _ = by_tenor.columns
    volatilities = [Series(tenor, observed), Series(tenor, modelled, Tone.SECOND)]
    charts = [Chart("Volatility by tenor", Mark.COLUMNS, "Tenor", "Basis points a year", volatilities)]
    quoted = inputs.settings.compounding.from_continuous
    for i in np.flatnonzero((~np.isnan(fit.observed.values)).any(axis=0))[[0, -1]]:
        title = f"{Tenor(12 * inputs.window.tenors[i])} zero rate: observed and fitted"
        history = MonthlySeries(fit.observed.months, quoted(fit.observed.values[:, i]))
        charts.append(_history_chart(title, history, quoted(fit.fitted[:, i])))
    return charts


def _product_chart(inputs: Inputs, name: str, fit: PassThroughFit) -> Chart:
    """A month ahead almost any model fits. The valuation relies on the path from the market rate alone."""
    chart, months = _history_chart(f"{name}: observed and fitted", fit.observed, fit.fitted), fit.observed.span()
    customer, market = inputs.product_series(name)
    behaviour, first = Behaviour(inputs.products[name], fit.model, customer, market, months[0]), fit.observed.values[0]
    path = behaviour.follow(first, np.interp(months[1:], market.months, market.values)[:, None])[0]
    alone = column("path", "From the market rate alone", Unit.PERCENT, np.insert(path, 0, first))
    return replace(chart, series=[*chart.series, Series(chart.series[0].x, alone, Tone.BAND)])


def _history_chart(title: str, observed: MonthlySeries, fitted: Floats) -> Chart:
    months = observed.span()
    years = column("year", "Year", Unit.NUMBER, 1970 + (months + 1) / 12)
    modelled = MonthlySeries(observed.months, fitted).at(months)
    series = [
        Series(years, column("observed", "Observed", Unit.PERCENT, observed.at(months))),
        Series(years, column("fitted", "Fitted", Unit.PERCENT, modelled), Tone.SHADOW),
    ]
    return Chart(title, Mark.LINE, "Year", "Rate", series)
