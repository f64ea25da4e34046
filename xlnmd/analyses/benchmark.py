"""`benchmark`: the book beside other funding mixes and moving ladders, within a VaR limit."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlnmd.analyses import risk
from xlnmd.analyses.benchmark_field import BEST, BOOK, Field, real_world
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Mark, Report, Series, Table, Tone, Unit, amount, column, ratio
from xlnmd.analyses.risk_tables import HISTORICAL
from xlnmd.analyses.sensitivities import parts_of, sensitivities
from xlnmd.errors import Problem
from xlnmd.numerics import Floats
from xlnmd.steering.benchmarks import dominators, par_swaps

_SWAP_YEARS = np.array([*range(1, 11), 12, 15, 20, 25, 30], float)
_HEADS = (
    ("name", "Name", Unit.TEXT),
    ("method", "Method", Unit.TEXT),
    ("performance", "Mean performance", Unit.MONEY),
    ("var", "Value at risk (VaR)", Unit.MONEY),
    ("var_error", "Standard error of VaR", Unit.MONEY),
    ("rorac", "RORAC", Unit.PERCENT),
    ("limit_use", "Use of the limit", Unit.PERCENT),
    ("realised", "Realised performance", Unit.MONEY),
    ("efficient", "Efficient", Unit.FLAG),
    ("dominated_by", "Beaten by", Unit.TEXT),
)


def lacks(inputs: Inputs) -> list[Problem]:
    return risk.lacks(real_world(inputs)) + inputs.steering.faults_of("Mixes")


def run(inputs: Inputs) -> Report:
    field = Field(real_world(inputs))
    drift, standing = field.inputs.settings.scenario_drift, alternatives(field)
    note = "Each part of the book on its own, compared with the other parts."
    portfolios = _standing(field, "portfolios", "The portfolios", dict.fromkeys(field.outcomes, field.portfolios), note)
    warnings = field.inputs.valuation_warnings() + field.inputs.rate_warnings(drift) + field.warnings()
    warnings += risk.tail_warnings(field.outcomes, field.yardstick)
    rows = standing.rows()
    charts = [_diagram(method, [row for row in rows if row["method"] == method]) for method in field.outcomes]
    return Report([standing, _weights(field), swaps(field), portfolios], charts, _findings(field, standing), warnings)


def alternatives(field: Field) -> Table:
    note = (
        f"Performance is the gain over a riskless investment; the stochastic method uses the "
        f"{field.inputs.settings.scenario_drift} drift. RORAC is mean performance over VaR. An alternative is "
        "efficient if none earns more for no more risk. A ladder invests the book's barwert, times its leverage. "
        "Realised performance needs curves after the valuation date."
    )
    return _standing(field, "alternatives", "The book and its alternatives", field.alternatives, note)


def _standing(field: Field, key: str, title: str, holdings: Mapping[str, Mapping[str, Floats]], note: str) -> Table:
    rows = []
    for method, held in holdings.items():
        if held:
            names, matrix = list(held), np.array(list(held.values()))
            (mean, var, _), errors = field.measures(method, matrix)
            use, rorac = (
                var / (field.inputs.settings.var_limit or np.nan),
                ratio(mean, np.maximum(var, 0), field.rounding),
            )
            figures = zip(mean, var, errors.var, rorac, use, matrix @ field.realised, strict=True)
            for name, own, beaten in zip(names, figures, dominators(mean, var), strict=True):
                rows.append((name, method, *own, beaten < 0, "" if beaten < 0 else names[beaten]))
    return Table.of_rows(key, title, _HEADS, rows, note)


def _weights(field: Field) -> Table:
    mixes = {BOOK: field.todays_mix, **{f"{BEST}, {m}": weights for m, weights in field.best.items()}}
    parts = field.inputs.steering.mixes.parts
    columns = [
        column("position", "Position", Unit.TEXT, parts),
        column("today", "Today", Unit.PERCENT, mixes.pop(BOOK)),
    ]
    for method in field.outcomes:
        weights = field.best.get(method, np.full(len(parts), np.nan))
        columns.append(column(method, f"Best, {method}", Unit.PERCENT, weights))
    note = "Of all splits of the positions in Mixes, the one with the best mean performance within the VaR limit."
    return Table("best_mix", "The best mix", columns, note)


def swaps(field: Field) -> Table:
    """Both sides are matched in their sensitivity to the zero rate of each swap's term."""
    inputs, rows = field.inputs, []
    if field.ladders:
        longest = max(inputs.pricer.flows.time.max(initial=0), field.ladder_book.term.max() / 12)
        years = _SWAP_YEARS[: np.searchsorted(_SWAP_YEARS, longest - 1e-9) + 1]
        hedges = par_swaps(12 * years, inputs.clock, inputs.today)
        of_book, of_ladders, of_swaps = (
            sensitivities(inputs, parts_of(inputs, book), years).equivalent_flows(inputs.today, years)[:, 1:]
            for book in (inputs.book, field.ladder_book, hedges)
        )
        for name, units in field.ladders.items():
            have, want = of_book.sum(axis=0), units @ of_ladders
            notionals = np.linalg.solve(of_swaps.T, want - have)
            rows += [(name, *row) for row in zip(hedges.name, have, want, notionals, hedges.rate, strict=True)]
    heads = [
        ("benchmark", "Benchmark", Unit.TEXT),
        ("term", "Term", Unit.TEXT),
        ("book_flow", "Cash flow of the book", Unit.MONEY),
        ("benchmark_flow", "Cash flow of the benchmark", Unit.MONEY),
        ("notional", "Swap notional", Unit.MONEY),
        ("rate", "Swap rate", Unit.PERCENT),
    ]
    note = (
        "A positive notional receives the fixed rate, and a negative one pays it. The cash flows are the fixed "
        "payments at these terms that carry the same rate risk, so a deposit counts only as far as its rate does not "
        "follow."
    )
    return Table.of_rows("swaps", "The swaps that take the book to each benchmark", heads, rows, note)


def _diagram(method: str, rows: Sequence[Mapping[str, object]]) -> Chart:
    series = []
    for label, tone, efficient in (("Efficient", Tone.FIRST, True), ("Beaten", Tone.SECOND, False)):
        if chosen := [row for row in rows if row["efficient"] is efficient]:
            x, y, names = (
                column(key, head, unit, [row[key] for row in chosen])
                for key, head, unit in (("var", "VaR", Unit.MONEY), ("performance", label, Unit.MONEY), _HEADS[0])
            )
            series.append(Series(x, y, tone, names))
    title = f"Risk and return, {method}"
    return Chart(title, Mark.POINTS, "Value at risk", "Mean performance", series, headline=method == HISTORICAL)


def _findings(field: Field, standing: Table) -> list[str]:
    findings, limit = [], field.inputs.settings.var_limit
    for row in (row for row in standing.rows() if row["name"] == BOOK):
        method, var = str(row["method"]), float(str(row["var"]))
        use = f", which is {var / limit:.0%} of the limit" if limit else ""
        beaten = "No alternative beats it" if row["efficient"] else f"'{row['dominated_by']}' beats it"
        how = f"{method} simulation" + f" on the {field.inputs.settings.scenario_drift} drift" * (method != HISTORICAL)
        findings.append(f"By {how} the book's VaR is {amount(var)}{use}. {beaten} on risk and return.")
    return findings
