"""`margin`: what the customers earn the bank and what maturity transformation does, and the same at market values."""

import numpy as np

from xlnmd.analyses import gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.margin_paths import Business
from xlnmd.analyses.report import Chart, Figure, Mark, Report, Series, Table, Tone, Unit, amount, column
from xlnmd.book.positions import Kind
from xlnmd.errors import Problem
from xlnmd.numerics import Floats
from xlnmd.numerics.sampling import standard_error
from xlnmd.steering import jarrow

_JARROW_YEARS = np.array([1.0, 2, 3, 5, 7, 10])


def lacks(inputs: Inputs) -> list[Problem]:
    incomplete = lacks_jarrow(inputs) if inputs.given(jarrow.NAME) else []
    return gaps.valuation(inputs) + inputs.steering.faults_of("Credit spreads") + incomplete


def lacks_jarrow(inputs: Inputs) -> list[Problem]:
    missing = jarrow.missing(inputs.given(jarrow.NAME))
    return [
        Problem("Parameters", None, f"the model {jarrow.NAME} lacks {', '.join(missing)}. Add a row for each.")
    ] * bool(missing)


def positions(business: Business) -> Table:
    book, (rate, margin, present_value) = business.book, business.margins
    dealt = np.where(book.is_(Kind.SWAP, Kind.CASH_FLOW), np.nan, 1)
    columns = [
        column("name", "Position", Unit.TEXT, book.name),
        column("rate", "Rate, after costs", Unit.PERCENT, dealt * rate),
        column("matched_rate", "Matched market rate", Unit.PERCENT, dealt * (rate - book.sign * margin)),
        column("margin", "Margin", Unit.PERCENT, dealt * margin),
        column("margin_income", "Margin a year", Unit.MONEY, book.notional * margin),
        column("margin_value", "Margin present value", Unit.MONEY, present_value),
        column("standard_error", "Standard error", Unit.MONEY, standard_error(business.values.noise(0))),
    ]
    return Table("positions", "Positions", columns, detail=True)


def split(business: Business) -> Table:
    """Maturity transformation is measured against the one-month rate, which the net notional earns anyway."""
    book, margins, groups = business.book, business.margins, business.book.portfolios()
    short = 12 * np.expm1(business.inputs.today.zero(np.array([1 / 12]))[0] / 12)
    income, customer, on_equity = (
        book.sign * book.notional * margins.rate,
        book.notional * margins.margin,
        short * book.book_value,
    )
    figures = {
        ("income", "Net interest a year"): income,
        ("customer_margin", "Customer margin"): customer,
        ("transformation", "Maturity transformation"): income - customer - on_equity,
        ("on_equity", "Interest on the net notional"): on_equity,
        ("margin_value", "Margin present value"): margins.present_value,
    }
    columns = [column("portfolio", "Portfolio", Unit.TEXT, groups)]
    columns += [
        column(*head, Unit.MONEY, [own[rows].sum() for rows in groups.values()]) for head, own in figures.items()
    ]
    note = (
        "At today's rates and volumes. The customer margin is the gain against market deals with the same repayments, "
        "made today; for an old position it includes how rates have moved since. Maturity transformation is what those "
        f"deals earn over the one-month rate of {short:.2%}."
    )
    return Table("split", "Where the interest income comes from", columns, note)


def risky_bonds(inputs: Inputs, years: Floats) -> Table:
    rows = []
    if given := inputs.given(jarrow.NAME):
        rows = list(zip(years, *jarrow.risky_bonds(inputs.today, years, given, inputs.settings.recovery), strict=True))
    labels = ("Riskless bond", "Risky bond", "Delta to the short rate", "Delta to the index", "Hedge ratio")
    heads = [("years", "Years", Unit.NUMBER)]
    heads += [(key, label, Unit.PRECISE) for key, label in zip(jarrow.RiskyBonds._fields, labels, strict=True)]
    note = (
        f"Zero bonds that pay 1, from the rows for {jarrow.NAME} in Parameters. The hedge ratio is the number of "
        "riskless bonds to sell against the rate risk of a risky one."
    )
    return Table.of_rows("jarrow", "Jarrow's model of credit risk", heads, rows, note)


def run(inputs: Inputs) -> Report:
    inputs.begin("Working out margins")
    business = Business(inputs)
    sources, paths, (flows, worth) = split(business), business.paths(), business.over_funding()
    income, customer, transformation, _, present_value = (float(str(c.values[-1])) for c in sources.columns[1:])
    findings = [
        f"Of a net interest income of {amount(income)} a year, {amount(customer)} is customer margin and "
        f"{amount(transformation)} maturity transformation. The margins' present value is {amount(present_value)}."
    ]
    if over := worth["over_funding"].values[0]:
        findings.append(
            f"At market values, {amount(float(str(over)))} of that is a premium for expected credit losses."
        )
    year, names = paths["year"], sources["portfolio"]
    results = [Series(year, paths["result"]), Series(year, paths["market_result"], Tone.SECOND)]
    parts = [Series(names, sources["customer_margin"]), Series(names, sources["transformation"], Tone.SECOND)]
    charts = [
        Chart("Customer margin and maturity transformation", Mark.COLUMNS, "Portfolio", "Income a year", parts, True),
        Chart("Yearly result under both methods", Mark.COLUMNS, "Year", "Result", results, True),
    ]
    tables = [sources, business.defaults(), paths, flows, worth, risky_bonds(inputs, _JARROW_YEARS)]
    warnings = inputs.valuation_warnings()
    if any(inputs.book.renews[rows].any() for rows, _ in inputs.steering.credit_spreads.values()):
        warnings.append("Credit spreads are not used for positions with a Product. Give those a Cost in Products.")
    figures = [Figure("Margin present value", present_value, "Value of all margins over matched market deals")]
    return Report([*tables, positions(business), business.factors()], charts, findings, warnings, figures)
