"""`rate-models`: every chosen term-structure model on the same history, ranked (Krombach 2011, Table 4.1)."""

from collections.abc import Mapping
from dataclasses import replace

from xlnmd.analyses import calibration, gaps, rate_tables
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Mark, Report, Series, Table, Unit, column
from xlnmd.errors import Problem
from xlnmd.market.tenor import Tenor
from xlnmd.rates import RATE_MODELS
from xlnmd.rates.model import RateFit


def lacks(inputs: Inputs) -> list[Problem]:
    return gaps.rate_fit(inputs, max(inputs.settings.compared_models, key=lambda n: RATE_MODELS[n].fewest_tenors))


def fits(inputs: Inputs) -> dict[str, RateFit]:
    """The best first. All have one error variance for each tenor, so that their likelihoods compare."""
    found = {
        name: RATE_MODELS[name].fit(inputs.window, inputs.given(name), True, inputs.begin(f"Calibrating {name}"))
        for name in inputs.settings.compared_models
    }
    return dict(sorted(found.items(), key=lambda item: -item[1].bic if item[1].bic == item[1].bic else float("inf")))


def ranking(inputs: Inputs, fitted: Mapping[str, RateFit]) -> Table:
    rows = [
        (
            name,
            rank,
            fit.bic,
            fit.log_likelihood,
            len(fit.parameters),
            rate_tables.mae_bp(fit.observed.values, fit.fitted),
            rate_tables.mape(fit.observed.values, fit.fitted),
            fit.estimates.converged,
            "; ".join(fit.concerns() + inputs.concerns_about(name, fit.estimates.values)),
        )
        for rank, (name, fit) in enumerate(fitted.items(), 1)
    ]
    heads = [
        ("model", "Model", Unit.TEXT),
        ("rank", "Rank", Unit.COUNT),
        ("bic", "BIC", Unit.NUMBER),
        ("log_likelihood", "Log-likelihood", Unit.NUMBER),
        ("parameters", "Parameters", Unit.COUNT),
        ("mae_bp", "Mean absolute error (bp)", Unit.NUMBER),
        ("mape", "Mean relative error", Unit.PERCENT),
        ("converged", "Converged", Unit.FLAG),
        ("remark", "Remark", Unit.TEXT),
    ]
    note = "The Bayesian information criterion (BIC) is the log-likelihood less a charge for each parameter."
    return Table.of_rows("ranking", "The models, best first", heads, rows, note)


def run(inputs: Inputs) -> Report:
    fitted = fits(inputs)
    ranked, names = ranking(inputs, fitted), column("model", "Model", Unit.TEXT, fitted)
    by_tenor = [
        Table(
            key,
            title,
            [names]
            + [
                column(
                    str(Tenor(12 * tenor)),
                    str(Tenor(12 * tenor)),
                    unit,
                    [measure(f.observed.values[:, i], f.fitted[:, i]) for f in fitted.values()],
                )
                for i, tenor in enumerate(inputs.window.tenors)
            ],
            detail=True,
        )
        for key, title, unit, measure in (
            ("mae", "Mean absolute error by tenor (bp)", Unit.NUMBER, rate_tables.mae_bp),
            ("mape", "Mean relative error by tenor", Unit.PERCENT, rate_tables.mape),
        )
    ]
    parameters = calibration.parameter_table({name: (fit.parameters, fit.estimates) for name, fit in fitted.items()})
    best = next(iter(fitted))
    behind = column(
        "behind", "BIC behind the best", Unit.NUMBER, [fitted[best].bic - fit.bic for fit in fitted.values()]
    )
    charts = [
        Chart(
            "How far each model is behind the best",
            Mark.COLUMNS,
            "Model",
            "Information criterion (BIC)",
            [Series(names, behind)],
            headline=True,
        ),
        Chart(
            "Mean absolute error",
            Mark.COLUMNS,
            "Model",
            "Basis points",
            [Series(names, ranked["mae_bp"])],
            headline=True,
        ),
    ]
    finding = (
        f"Of {len(fitted)} rate models, {best} describes the history best. A good fit to the past does not make its "
        "paths plausible, so compare the barwert under several."
    )
    warnings = [f"{row['model']}: {row['remark']}." for row in ranked.rows() if row["remark"]]
    return Report(
        [replace(ranked, columns=ranked.columns[:-1]), *by_tenor, replace(parameters, detail=True)],
        charts,
        [finding],
        warnings,
    )
