"""The tables of `deposits`. Each takes the rows of every product."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlnmd.analyses import gaps
from xlnmd.analyses.deposit_study import NEGATIVE_RATE, Description, Study
from xlnmd.analyses.report import Table, Unit
from xlnmd.deposits import LEGEND, preparation, runoff
from xlnmd.deposits.elasticity import constant_maturity_bond, fit_elasticity
from xlnmd.deposits.observations import Observations
from xlnmd.deposits.replication import LADDERS
from xlnmd.market.history import month_ends
from xlnmd.market.tenor import Tenor
from xlnmd.numerics import Floats

_Rows = Callable[[Study], Iterator[Sequence[Any]]]
_Head = tuple[str, str, Unit]
Maker = Callable[[Sequence[Study]], Table]
_BUCKETS, _HORIZONS = (1, 2, 3, 4, 6, 12, 24, 60), (1, 3, 6, 12)  # months, as in Thaller (2020)
_METHOD, _MONTHS = ("method", "Method", Unit.TEXT), ("months", "Months", Unit.COUNT)
_YEARS = ("years", "Average maturity (years)", Unit.NUMBER)


def _table(key: str, title: str, *heads: _Head, note: str = "", detail: bool = False) -> Callable[[_Rows], Maker]:
    def declare(rows: _Rows) -> Maker:
        def make(studies: Sequence[Study]) -> Table:
            found = [(study.name, *row) for study in studies for row in rows(study)]
            return replace(
                Table.of_rows(key, title, [("product", "Product", Unit.TEXT), *heads], found, note), detail=detail
            )

        return make

    return declare


def _rms_bp(errors: Floats) -> float:
    errors = errors[~np.isnan(errors)]
    return 1e4 * np.sqrt(np.mean(errors**2)) if len(errors) else np.nan


def comparison(described: Mapping[Study, Mapping[str, Description]]) -> Table:
    """Thaller (2020), 4.9."""
    rows: list[tuple[Any, ...]] = []
    for study, descriptions in described.items():
        later, seen = study.held_out, study.observed
        for method, d in descriptions.items():
            errors = (_rms_bp(d.fitted - seen), _rms_bp((d.forecast - seen)[later]), _rms_bp(d.fitted - d.early))
            mean = np.nanmean(d.fitted) if not np.isnan(d.fitted).all() else np.nan
            rows.append((study.name, method, *errors, d.when_negative, d.years, mean, "yes" if d.remark else ""))
        unchanged = _rms_bp(seen[later] - seen[~later][-1])
        rows.append((study.name, "no change", None, unchanged, None, None, None, np.nanmean(seen), ""))
    heads = [
        ("product", "Product", Unit.TEXT),
        _METHOD,
        ("in_sample_bp", "Error in sample (bp)", Unit.NUMBER),
        ("out_of_sample_bp", "Error out of sample (bp)", Unit.NUMBER),
        ("instability_bp", "Instability (bp)", Unit.NUMBER),
        ("when_negative", f"Rate if market is {NEGATIVE_RATE:.0%}", Unit.PERCENT),
        _YEARS,
        ("average_rate", "Average rate", Unit.PERCENT),
        ("doubtful", "Doubtful fit", Unit.TEXT),
    ]
    note = (
        "Root mean squared errors, in basis points (bp), of the rate that follows from market rates alone, without "
        "floor and cap. Instability is how far that rate moves when the holdout joins the fit. A product's last row "
        f"holds its rate at the start of the holdout, and shows the observed average. {LEGEND}"
    )
    return Table.of_rows("comparison", "The methods side by side", heads, rows, note)


def replication(studies: Sequence[Study]) -> Table:
    terms = studies[0].terms

    def rows(study: Study) -> Iterator[Sequence[Any]]:
        for method, mix in study.replications.items():
            if mix:
                yield (
                    method,
                    mix.margin,
                    1e4 * np.nanstd(mix.weights @ mix.instruments.yields - study.observed),
                    mix.years,
                    *mix.weights,
                )

    heads = [
        ("margin", "Margin", Unit.PERCENT),
        ("margin_deviation_bp", "Its standard deviation (bp)", Unit.NUMBER),
        _YEARS,
    ]
    weights = [(str(Tenor(term)), str(Tenor(term)), Unit.PERCENT) for term in terms]
    note = "The mix whose yield keeps the steadiest margin over the customer rate. A loan's margin is negative."
    return _table("replication", "Replicating portfolios", _METHOD, *heads, *weights, note=note)(rows)(studies)


@_table(
    "ladder",
    "The moving ladders as positions",
    ("name", "Name", Unit.TEXT),
    ("side", "Side", Unit.TEXT),
    ("type", "Type", Unit.TEXT),
    ("notional", "Notional", Unit.MONEY),
    ("rate", "Rate", Unit.PERCENT),
    ("maturity", "Maturity", Unit.TEXT),
    note="Copy these rows, from Name on, to Positions in place of the product. Each runs off in monthly tranches.",
)
def ladder(study: Study) -> Iterator[Sequence[Any]]:
    mix, book = study.replications[LADDERS], study.inputs.book
    net = float(book.book_value[book.product == study.name].sum()) or -1e6  # without positions, a deposit of a million
    for term, weight, yields in zip(study.terms, mix.weights, mix.instruments.yields, strict=True) if mix else ():
        if mix and weight:
            side = "asset" if net > 0 else "liability"
            yield (
                f"{study.name} {Tenor(term)}",
                side,
                "revolving",
                abs(net) * weight,
                yields[-1] - mix.margin,
                str(Tenor(term)),
            )


@_table(
    "elasticity",
    "Elasticity approach",
    ("tenor", "Reference", Unit.TEXT),
    ("lag", "Lag (months)", Unit.COUNT),
    ("floor", "Floor of the reference", Unit.PERCENT),
    ("elasticity", "Elasticity", Unit.NUMBER),
    ("standard_error", "Standard error", Unit.PRECISE),
    ("r_squared", "R squared", Unit.NUMBER),
    ("elastic", "Elastic core", Unit.PERCENT),
    ("inelastic", "Inelastic core", Unit.PERCENT),
    note="The elastic core follows the reference rate, the inelastic one a 3Y ladder. The rest is overnight.",
)
def elasticity(study: Study) -> Iterator[Sequence[Any]]:
    if rule := study.elasticity:
        share = np.clip(rule.elasticity, 0, 1) * study.core_share
        yield (
            str(Tenor(12 * rule.tenor)),
            rule.lag,
            rule.floor,
            rule.elasticity,
            rule.standard_error,
            rule.r_squared,
            share,
            study.core_share - share,
        )


@_table(
    "oas",
    "Option-adjusted spread",
    ("value", "Barwert as share of notional", Unit.PERCENT),
    ("without_options", "Without floor and cap", Unit.PERCENT),
    ("spread_bp", "Spread (bp)", Unit.NUMBER),
    ("standard_error_bp", "Standard error (bp)", Unit.NUMBER),
    note="The spread over the curve at which the simulated flows of the product's own model are worth their notional.",
)
def oas(study: Study) -> Iterator[Sequence[Any]]:
    if not gaps.rate_model(study.inputs) + gaps.product_model(study.inputs, study.name):
        value, free, spread, error = study.option_adjusted_spread()
        yield value, free, 1e4 * spread, 1e4 * error


@_table(
    "cmb",
    "Constant-maturity bond: key-rate durations",
    ("follows", "Follows", Unit.TEXT),
    ("value", "Value as share of notional", Unit.PERCENT),
    ("key_rate", "Key rate", Unit.TEXT),
    ("duration", "Duration (years)", Unit.NUMBER),
    ("zero_bond", "Share in that zero bond", Unit.PERCENT),
    detail=True,
)
def cmb(study: Study) -> Iterator[Sequence[Any]]:
    inputs = study.inputs
    rule, keys = (
        fit_elasticity(study.data, [t for t in inputs.window.tenors.tolist() if t >= 1], plain=True),
        inputs.today.tenors,
    )
    if rule:
        years = max(round(inputs.settings.projection_years), 1)
        value, durations = constant_maturity_bond(rule, inputs.today, inputs.settings.compounding, years, keys)
        for key, duration in zip(keys, durations, strict=True):
            yield str(Tenor(12 * rule.tenor)), value, str(Tenor(12 * key)), duration, duration / key


@_table(
    "core",
    "Core balance",
    ("volume", "Volume", Unit.MONEY),
    ("core", "Core", Unit.MONEY),
    ("share", "Core share", Unit.PERCENT),
    ("floor", "Floor of the run-off", Unit.PERCENT),
    note="The core is the last year's average less twice the standard deviation of all balances, so growth lowers it.",
)
def core(study: Study) -> Iterator[Sequence[Any]]:
    if study.has_volume:
        volume = study.data.volume
        yield volume.values[-1], study.core_share * volume.values[-1], study.core_share, runoff.RunOff.of(volume).floor


@_table(
    "runoff",
    "Run-off profile",
    ("months", "Bucket, up to months", Unit.COUNT),
    ("outflow", "Outflow", Unit.MONEY),
    ("remaining", "Remaining", Unit.PERCENT),
    detail=True,
)
def run_off(study: Study) -> Iterator[Sequence[Any]]:
    if study.has_volume:
        left = runoff.RunOff.of(study.data.volume).remaining(np.array(_BUCKETS))
        yield from zip(_BUCKETS, -np.diff(left, prepend=1) * study.data.volume.values[-1], left, strict=True)


@_table(
    "outflows",
    "Outflow scenarios, and the backtest of the run-off",
    _MONTHS,
    ("worst", "Worst seen", Unit.PERCENT),
    ("quantile", "90% quantile", Unit.PERCENT),
    ("scaled", "Scaled 99% quantile", Unit.PERCENT),
    ("outflow", "Largest of these", Unit.PERCENT),
    ("windows", "Backtest windows", Unit.COUNT),
    ("breaches", "Breaches", Unit.COUNT),
    ("p_value", "Binomial p-value", Unit.PRECISE),
    note="One window in ten should breach the run-off. A p-value below 0.05 says that there are too many, or too few.",
)
def outflows(study: Study) -> Iterator[Sequence[Any]]:
    for months in _HORIZONS if study.has_volume else ():
        scenarios = runoff.outflow_scenarios(study.data.volume, months)
        yield months, *scenarios, np.nanmax(scenarios), *runoff.backtest(study.data.volume, months, gaps.FEWEST_MONTHS)


@_table(
    "tests",
    "Unit roots and cointegration",
    ("test", "Test", Unit.TEXT),
    ("statistic", "Statistic", Unit.NUMBER),
    ("p_value", "p-value", Unit.PRECISE),
    note="Below 0.05, the augmented Dickey-Fuller (ADF) test finds a rate stationary, Engle-Granger a long-run tie.",
)
def tests(study: Study) -> Iterator[Sequence[Any]]:
    return ((name, *result) for name, result in preparation.unit_root_tests(study.data).items())


@_table(
    "references",
    "Choice of the reference rate",
    ("tenor", "Tenor", Unit.TEXT),
    ("r_squared", "R squared", Unit.PRECISE),
    ("best", "Best", Unit.FLAG),
    detail=True,
)
def references(study: Study) -> Iterator[Sequence[Any]]:
    tenors = study.inputs.window.tenors.tolist()
    fits = preparation.reference_fits(study.data, tenors)
    return ((str(Tenor(12 * t)), fit, fit == np.nanmax([*fits, -1])) for t, fit in zip(tenors, fits, strict=True))


@_table(
    "filled",
    "Filled gaps",
    ("bank", "Bank", Unit.TEXT),
    ("month", "Month", Unit.DATE),
    ("rate", "Rate", Unit.PERCENT),
    detail=True,
)
def filled(study: Study) -> Iterator[Sequence[Any]]:
    for bank, observed in study.inputs.models.observed(study.name).items():
        used = study.data.panel.get(bank, study.data.customer)
        added = ~np.isin(used.months, observed.months)
        yield from (
            (bank, month, rate) for month, rate in zip(month_ends(used.months[added]), used.values[added], strict=True)
        )


@_table(
    "banks",
    "Each bank's own fit, averaged without the outer 2.5%",
    ("parameter", "Parameter", Unit.TEXT),
    ("mean", "Trimmed mean", Unit.PRECISE),
    ("lowest", "Lowest", Unit.PRECISE),
    ("highest", "Highest", Unit.PRECISE),
    ("banks", "Banks", Unit.COUNT),
    detail=True,
)
def banks(study: Study) -> Iterator[Sequence[Any]]:
    data, form = study.data, study.inputs.models.form(study.name)
    alone = (Observations(series, data.market_of, data.reference) for series in data.panel.values())
    fits = [
        form.fit(one, {}).estimates
        for one in alone
        if form.usable_months(one) >= gaps.FEWEST_MONTHS and np.ptp(one.customer.values)
    ]
    for name in (p.name for p in form.PARAMETERS if p.default is None and fits):
        values = np.array([fit.values[name] for fit in fits])
        yield name, preparation.trimmed_mean(values), values.min(), values.max(), len(values)
