"""How a fitted rate model is shown."""

from dataclasses import replace

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Column, Mark, Series, Table, Tone, Unit, column, ratio
from xlnmd.market.history import MonthlySeries, month_ends
from xlnmd.market.tenor import Tenor
from xlnmd.numerics import Floats
from xlnmd.rates.model import RateFit

_TONES = (Tone.FIRST, Tone.SECOND, Tone.BAND)


def mae_bp(observed: Floats, fitted: Floats) -> float:
    errors = np.abs(observed - fitted)[~np.isnan(observed)]
    return 1e4 * errors.mean() if errors.size else np.nan


def mape(observed: Floats, fitted: Floats) -> float:
    """Over the fitted rate, as in Krombach (2011). It means nothing where rates come near zero."""
    known = ~np.isnan(observed)
    return float(ratio(np.abs(observed - fitted), fitted.clip(min=0), 1e-3)[known].mean()) if known.any() else np.nan


def tenors(inputs: Inputs, fit: RateFit | None) -> Table:
    rows = []
    if fit:
        terms, observed = inputs.window.tenors, fit.observed.values
        for i, volatility in enumerate(inputs.rate_model().volatility(terms)):
            changes = np.diff(observed[:, i])
            changes = changes[~np.isnan(changes)]
            if len(changes) > 1:
                seen, pair = changes.std(ddof=1) * np.sqrt(12), (observed[:, i], fit.fitted[:, i])
                rows.append((str(Tenor(12 * terms[i])), 1e4 * seen, 1e4 * volatility, mae_bp(*pair), mape(*pair)))
    heads = [
        ("tenor", "Tenor", Unit.TEXT),
        ("observed_volatility_bp", "Observed volatility (bp)", Unit.NUMBER),
        ("model_volatility_bp", "Model volatility (bp)", Unit.NUMBER),
        ("mae_bp", "Mean absolute error (bp)", Unit.NUMBER),
        ("mape", "Mean relative error", Unit.PERCENT),
    ]
    note = (
        "Volatility is the standard deviation of monthly changes in the zero rate, in basis points (bp) a year; the "
        "model's is today's. The relative error is left out where rates come near zero."
    )
    return Table.of_rows("tenors", "The rate model by tenor", heads, rows, note)


def states(fit: RateFit | None) -> Table:
    months = fit.observed.months if fit else np.empty(0, np.int64)
    factors = enumerate(fit.states.T if fit else (), 1)
    columns = [column(f"factor_{i}", f"Factor {i}", Unit.PRECISE, values) for i, values in factors]
    return Table(
        "states", "Filtered factors", [column("month", "Month", Unit.DATE, month_ends(months)), *columns], detail=True
    )


def swaptions(inputs: Inputs) -> Table:
    rows, quotes = [], inputs.swaptions
    if quotes and inputs.uses_swaptions:
        fit = inputs.swaption_fit
        names = ([str(Tenor(12 * years)) for years in terms] for terms in (quotes.expiries, quotes.tenors))
        rows = list(zip(*names, 1e4 * fit.quoted, 1e4 * fit.modelled, 1e4 * (fit.modelled - fit.quoted), strict=True))
    heads = [
        ("expiry", "Expiry", Unit.TEXT),
        ("tenor", "Swap tenor", Unit.TEXT),
        ("quoted_bp", "Quoted normal volatility (bp)", Unit.NUMBER),
        ("model_bp", "Model's (bp)", Unit.NUMBER),
        ("error_bp", "Error (bp)", Unit.NUMBER),
    ]
    return replace(Table.of_rows("swaptions", "Swaptions: quoted and modelled", heads, rows), detail=True)


def swaption_chart(table: Table) -> Chart:
    order = column("quote", "Quote", Unit.NUMBER, np.arange(1.0, len(table["expiry"].values) + 1))
    series = [
        Series(order, replace(table["quoted_bp"], label="Quoted")),
        Series(order, replace(table["model_bp"], label="Model"), Tone.SECOND),
    ]
    return Chart(
        "Swaptions: quoted and modelled", Mark.LINE, "Quote, by expiry and then tenor", "Normal volatility (bp)", series
    )


def charts(inputs: Inputs, fit: RateFit, by_tenor: Table) -> list[Chart]:
    tenor, observed, modelled, *_ = by_tenor.columns
    volatilities = [Series(tenor, observed), Series(tenor, modelled, Tone.SECOND)]
    drawn = [Chart("Volatility by tenor", Mark.COLUMNS, "Tenor", "Basis points a year", volatilities)]
    years = _years(fit.observed)
    scores = ratio(fit.states - fit.states.mean(axis=0), fit.states.std(axis=0))
    factors = [
        Series(years, column(f"{i}", f"Factor {i + 1}", Unit.NUMBER, z), _TONES[i]) for i, z in enumerate(scores.T)
    ]
    drawn.append(Chart("Filtered factors", Mark.LINE, "Year", "Standard deviations from the mean", factors))
    quoted = inputs.settings.compounding.from_continuous
    for i in np.flatnonzero((~np.isnan(fit.observed.values)).any(axis=0))[[0, -1]]:
        title = f"{Tenor(12 * inputs.window.tenors[i])} zero rate: observed and fitted"
        history = MonthlySeries(fit.observed.months, quoted(fit.observed.values[:, i]))
        drawn.append(history_chart(title, history, quoted(fit.fitted[:, i])))
    return drawn


def _years(series: MonthlySeries) -> Column:
    return column("year", "Year", Unit.NUMBER, 1970 + (series.span() + 1) / 12)


def history_chart(title: str, observed: MonthlySeries, fitted: Floats) -> Chart:
    months, years = observed.span(), _years(observed)
    modelled = MonthlySeries(observed.months, fitted).at(months)
    series = [
        Series(years, column("observed", "Observed", Unit.PERCENT, observed.at(months))),
        Series(years, column("fitted", "Fitted", Unit.PERCENT, modelled), Tone.SHADOW),
    ]
    return Chart(title, Mark.LINE, "Year", "Rate", series)
