"""`deposits`: every way to model each product, side by side (Thaller 2020, chapters 4 and 5; Krombach 2011, 4.2.2)."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlnmd.analyses import deposit_tables, gaps
from xlnmd.analyses.deposit_study import Description, Study
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Column, Mark, Report, Series, Table, Tone, Unit, column
from xlnmd.deposits import PASS_THROUGH_MODELS, runoff
from xlnmd.deposits.replication import LADDERS
from xlnmd.errors import Problem
from xlnmd.market.history import MonthlySeries


def lacks(inputs: Inputs, names: Sequence[str] = ()) -> list[Problem]:
    if not inputs.products:
        return [Problem("Products", None, "there is no product to examine. Add one, with its rates in History.")]
    problems = []
    for name in (name for name in inputs.products if not names or name in names):
        positive = (inputs.models.data(name).volume.values > 0).all()
        found = gaps.history_of(inputs, name, "APTM") or ("" if positive else gaps.volumes_of(inputs, name))
        problems += [Problem(*inputs.place_of("Product", name), f"{found}. Mend its rows in History.")] * bool(found)
    return problems


def run(inputs: Inputs) -> Report:
    studies = [Study(inputs, name) for name in inputs.products]
    progress, described = inputs.begin("Comparing deposit models"), {}
    for done, study in enumerate(studies, 1):
        described[study] = study.descriptions()
        progress(done / len(studies))
    t = deposit_tables
    makers = (
        t.core,
        t.replication,
        t.ladder,
        t.elasticity,
        t.oas,
        t.outflows,
        t.tests,
        t.run_off,
        t.cmb,
        t.references,
        t.filled,
        t.banks,
    )
    compared = t.comparison(described)
    charts = [chart for study, descriptions in described.items() for chart in _charts(study, descriptions)]
    findings = [_finding(study, compared) for study in studies]
    return Report([compared, *(make(studies) for make in makers)], charts, findings, warnings(described))


def warnings(described: Mapping[Study, Mapping[str, Description]]) -> list[str]:
    found = []
    for study, descriptions in described.items():
        doubts = [f"{method}: {d.remark}" for method, d in descriptions.items() if d.remark]
        found += [f"Doubtful fits for '{study.name}'. {'. '.join(doubts)}."] * bool(doubts)
        if missing := [method for method in (*PASS_THROUGH_MODELS, *study.replications) if method not in descriptions]:
            found.append(
                f"For '{study.name}', these lack history or volumes, or cannot meet the cap: {'; '.join(missing)}."
            )
        if not study.has_volume:
            found.append(f"The core and the run-off are left out: {gaps.volumes_of(study.inputs, study.name)}.")
    return found


def _finding(study: Study, compared: Table) -> str:
    rows = [row for row in compared.rows() if row["product"] == study.name and row["out_of_sample_bp"] is not None]
    if len(rows) < 2:
        return f"{study.name}: the history before the holdout is too short for a test out of sample."
    errors = {row["method"]: float(str(row["out_of_sample_bp"])) for row in rows}
    best = min(list(errors)[:-1], key=errors.__getitem__)
    return (
        f"{study.name}: from {np.datetime64(study.split + 1, 'M')} on, the best method is {best}, with an error of "
        f"{errors[best]:.1f} basis points. Holding the rate unchanged gives {errors['no change']:.1f}."
    )


def _charts(study: Study, descriptions: Mapping[str, Description]) -> list[Chart]:
    def years(series: MonthlySeries) -> Column:
        return column("year", "Year", Unit.NUMBER, 1970 + (series.span() + 1) / 12)

    data, time = study.data, years(study.data.customer)
    observed = column("observed", "Observed", Unit.PERCENT, study.observed)
    shown = [(m, tone) for m, tone in ((study.product.form, Tone.SECOND), (LADDERS, Tone.BAND)) if m in descriptions]
    modelled = [
        Series(time, column(m, m[0].upper() + m[1:], Unit.PERCENT, descriptions[m].fitted), tone) for m, tone in shown
    ]
    market = column("market", "Reference rate", Unit.PERCENT, data.market_in(study.months, data.reference))
    charts = [
        Chart(f"{study.name}: observed and modelled", Mark.LINE, "Year", "Rate", [Series(time, observed), *modelled]),
        Chart(
            f"{study.name}: elasticity diagram",
            Mark.LINE,
            "Reference rate; loops mean a lag",
            "Customer rate",
            [Series(market, observed)],
        ),
    ]
    if not study.has_volume:
        return charts
    volume, time, ahead = data.volume, years(data.volume), np.arange(61)
    cores = MonthlySeries(volume.months, runoff.core(volume))
    balances = [
        Series(time, column("volume", "Volume", Unit.MONEY, volume.at(volume.span()))),
        Series(time, column("core", "Core", Unit.MONEY, cores.at(volume.span())), Tone.SECOND),
    ]
    left = column("remaining", "Remaining", Unit.PERCENT, runoff.RunOff.of(volume).remaining(ahead))
    return [
        *charts,
        Chart(f"{study.name}: volume and core", Mark.LINE, "Year", "Balance", balances),
        Chart(
            f"{study.name}: run-off",
            Mark.LINE,
            "Months ahead",
            "Share that remains",
            [Series(column("month", "Month", Unit.NUMBER, 1.0 * ahead), left)],
        ),
    ]
