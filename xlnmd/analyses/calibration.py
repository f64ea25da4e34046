"""`calibration`: the rate model and each product's model, beside the history they describe."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlnmd.analyses import gaps, rate_tables
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Report, Series, Table, Tone, Unit, column
from xlnmd.deposits.model import RESIDUAL, PassThroughFit
from xlnmd.deposits.product import Behaviour
from xlnmd.deposits.volumes import VOLUME_MODELS
from xlnmd.errors import Problem
from xlnmd.numerics.estimation import Estimates, Parameter
from xlnmd.rates.model import RateFit

_Model = tuple[tuple[Parameter, ...], Estimates]


class _Quality(NamedTuple):
    """Blank where a model is given, and has no history to compare with."""

    log_likelihood: float | None = None
    bic: float | None = None
    mae_bp: float | None = None
    months: int = 0


def lacks(inputs: Inputs) -> list[Problem]:
    return gaps.rate_model(inputs) + [g for name in inputs.products for g in gaps.product_model(inputs, name)]


def run(inputs: Inputs) -> Report | None:
    rate_name, usable = inputs.settings.rate_model, not gaps.rate_model(inputs)
    rate_fit = inputs.rate_fit if usable and not gaps.rate_fit(inputs) else None
    models: dict[str, _Model] = {}
    rows, warnings, charts = [], [], []
    if usable:
        models[rate_name], quality = _rate_model(inputs, rate_fit)
        source = "fitted to swaptions; the error is in normal volatility" if inputs.uses_swaptions else ""
        rows.append(_row(rate_name, models[rate_name][1], quality, inputs.rate_concerns(), source))
        warnings += inputs.rate_warnings()
    for name in (name for name in inputs.products if not gaps.product_model(inputs, name)):
        fit = None if gaps.product_fit(inputs, name) else inputs.models.fit(name)
        models[name] = (_declared(inputs, name, fit), inputs.models.estimates(name))
        rows.append(_row(name, models[name][1], _quality(fit) if fit else _Quality(), inputs.models.concerns(name)))
        warnings += inputs.product_warnings(name)
        charts += [_product_chart(inputs, name, fit)] if fit else []
    if not models:
        return None

    tenors, quotes = (
        rate_tables.tenors(inputs, rate_fit),
        rate_tables.swaptions(inputs if usable else replace(inputs, swaptions=None)),
    )
    charts = (rate_tables.charts(inputs, rate_fit, tenors) if rate_fit else []) + charts
    charts = ([rate_tables.swaption_chart(quotes)] if quotes["expiry"].values else []) + charts
    findings = [_rate_finding(rate_name, tenors)] if rate_fit else []
    tables = [_fits(rows), parameter_table(models), tenors, rate_tables.states(rate_fit), quotes]
    return Report(tables, charts, findings, warnings)


def _declared(inputs: Inputs, name: str, fit: PassThroughFit | None) -> tuple[Parameter, ...]:
    volume = VOLUME_MODELS.get(inputs.products[name].volume_model)
    return (
        *inputs.models.form(name).PARAMETERS,
        RESIDUAL,
        *(fit.extras if fit else ()),
        *(volume.parameters if volume else ()),
    )


def _rate_model(inputs: Inputs, fit: RateFit | None) -> tuple[_Model, _Quality]:
    parameters = fit.parameters if fit else inputs.rate_family.parameters
    estimates = fit.estimates if fit else Estimates(dict(inputs.given(inputs.settings.rate_model)))
    if not inputs.uses_swaptions:
        return (parameters, estimates), _quality(fit)._replace(bic=fit.bic) if fit else _Quality()
    quoted = inputs.swaption_fit
    both = estimates | quoted.estimates
    return (parameters, both), _Quality(mae_bp=rate_tables.mae_bp(quoted.quoted, quoted.modelled))


def _quality(fit: RateFit | PassThroughFit) -> _Quality:
    months = (~np.isnan(fit.observed.values)).reshape(len(fit.fitted), -1).any(axis=1).sum()
    return _Quality(fit.log_likelihood, None, rate_tables.mae_bp(fit.observed.values, fit.fitted), months)


def _row(
    name: str, estimates: Estimates, quality: _Quality, concerns: list[str], source: str = ""
) -> tuple[object, ...]:
    remark = "; ".join(concerns) or source or ("estimated" if estimates.standard_errors else "given")
    return name, estimates.converged, *quality, remark


def _fits(rows: Sequence[tuple[object, ...]]) -> Table:
    heads = [
        ("model", "Model", Unit.TEXT),
        ("converged", "Converged", Unit.FLAG),
        ("log_likelihood", "Log-likelihood", Unit.NUMBER),
        ("bic", "BIC", Unit.NUMBER),
        ("mae_bp", "Mean absolute error (bp)", Unit.NUMBER),
        ("months", "Months used", Unit.COUNT),
        ("remark", "Remark", Unit.TEXT),
    ]
    note = (
        "The rate model is fitted to month-end curves; a product's model predicts its rate a month ahead. BIC is the "
        "log-likelihood less a charge for each parameter."
    )
    return Table.of_rows("fit", "Fit to the history", heads, rows, note)


def parameter_table(models: dict[str, _Model]) -> Table:
    rows = [
        (
            name,
            p.name,
            estimates.values[p.name],
            estimates.standard_errors.get(p.name),
            estimates.source(p.name),
            p.meaning,
        )
        for name, (parameters, estimates) in models.items()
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


def _rate_finding(name: str, tenors: Table) -> str:
    def span(key: str) -> str:
        values = [float(str(row[key])) for row in tenors.rows()]
        return f"{min(values, default=np.nan):.0f} to {max(values, default=np.nan):.0f}"

    return (
        f"The rate model, {name}, moves zero rates by {span('model_volatility_bp')} basis points a year, "
        f"depending on the tenor; the history shows {span('observed_volatility_bp')}."
    )


def _product_chart(inputs: Inputs, name: str, fit: PassThroughFit) -> Chart:
    """A month ahead almost any model fits. The valuation relies on the path from the market rate alone."""
    chart = rate_tables.history_chart(f"{name}: observed and fitted", fit.observed, fit.fitted)
    months = fit.observed.span()
    path = Behaviour(inputs.products[name], fit.model, inputs.models.data(name), months[0]).replay(months[-1])
    alone = column("path", "From the market rate alone", Unit.PERCENT, path)
    return replace(chart, series=[*chart.series, Series(chart.series[0].x, alone, Tone.BAND)])
