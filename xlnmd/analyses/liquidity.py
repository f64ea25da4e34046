"""`liquidity`: how much long-term business is funded short, and what dearer funding would cost."""

from collections.abc import Mapping

import numpy as np

from xlnmd.analyses import gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Figure, Mark, Report, Series, Table, Tone, Unit, amount, column, ratio
from xlnmd.errors import Problem, suggestion
from xlnmd.market.tenor import Tenor
from xlnmd.numerics import Floats
from xlnmd.steering.liquidity import FundingProfile, value_at_risk

_SCENARIOS, _MIGRATION = "spread scenarios", "rating migration"
Outcomes = Mapping[str, tuple[float, float]]  # each one's probability and loss


def lacks(inputs: Inputs) -> list[Problem]:
    data, rating = inputs.steering, inputs.settings.own_rating
    faults = data.faults_of("Funding spreads", "Spread scenarios", "Migration")
    if faults or not data.migration:
        return faults
    if (own := _own_rating(inputs)) is None:
        found = f"the Own rating '{rating}' has no row in Migration" if rating else "Migration needs the Own rating"
        return [Problem(*inputs.place_of("Own rating"), f"{found}. {suggestion(rating, data.migration)}")]
    if not any(name.casefold() == own.casefold() for name in data.funding_spreads):
        return [gaps.of_sheet(inputs, "Funding spreads", f"the Own rating '{own}' has no spreads. Add them.")]
    if not any(data.migration[own].values()):
        return [gaps.of_sheet(inputs, "Migration", f"a bank rated '{own}' defaults for certain. Correct its row.")]
    return []


def _own_rating(inputs: Inputs) -> str | None:
    return next((n for n in inputs.steering.migration if n.casefold() == inputs.settings.own_rating.casefold()), None)


def profile_of(inputs: Inputs) -> FundingProfile:
    book = inputs.book.in_run_off()
    return FundingProfile.of(book, inputs.periods_of(book), inputs.settings.long_term)


def funding_ratio(inputs: Inputs, profile: FundingProfile) -> Table:
    month, term = inputs.settings.long_term, Tenor(inputs.settings.long_term)
    assets, firm, rows = profile.assets[month], profile.contracts[month] + profile.equity, []
    for deposits, funds in (("stay", firm + profile.deposits[month]), ("leave at once", firm)):
        rows.append((deposits, funds, assets, float(ratio(funds, assets, 1e-9 * abs(profile.assets[0])))))
    heads = [
        ("deposits", "If non-maturity deposits", Unit.TEXT),
        ("funding", "Long-term funding", Unit.MONEY),
        ("assets", "Long-term assets", Unit.MONEY),
        ("ratio", "Funding ratio", Unit.PERCENT),
    ]
    note = (
        f"Long-term is what is still outstanding after {term}. Equity, the net notional, counts as funding. At 100% no "
        "long asset is funded short. Deposits that stay do so with today's volume for the Projection years."
    )
    return Table.of_rows("funding_ratio", "Funding ratio", heads, rows, note)


def outcomes_of(inputs: Inputs, profile: FundingProfile) -> dict[str, Outcomes]:
    data, found = inputs.steering, dict[str, Outcomes]()
    if data.spread_scenarios:
        moves = {
            name: (chance, profile.cost(move, inputs.today)) for name, (chance, move) in data.spread_scenarios.items()
        }
        rest = 1 - sum(chance for chance, _ in moves.values())
        found[_SCENARIOS] = ({"(no change)": (rest, 0.0)} if rest > 1e-9 else {}) | moves
    if own := _own_rating(inputs):
        costs = {name.casefold(): profile.cost(spreads, inputs.today) for name, spreads in data.funding_spreads.items()}
        row = data.migration[own]
        found[_MIGRATION] = {
            name: (chance / sum(row.values()), costs[name.casefold()] - costs[own.casefold()])
            for name, chance in row.items()
        }
    return found


def risk_table(inputs: Inputs, outcomes: Mapping[str, Outcomes]) -> Table:
    laws: dict[str, tuple[Floats, ...]] = {
        source: tuple(np.array(list(cases.values())).T) for source, cases in outcomes.items()
    }
    if len(laws) == 2:
        (chances, losses), (other_chances, other_losses) = laws.values()
        laws["both, independent"] = np.outer(chances, other_chances).ravel(), np.add.outer(losses, other_losses).ravel()
    confidence = inputs.settings.confidence
    rows = [(source, p @ losses, *value_at_risk(losses, p, confidence)) for source, (p, losses) in laws.items()]
    heads = [
        ("source", "Risk from", Unit.TEXT),
        ("expected", "Expected loss", Unit.MONEY),
        ("var", "Liquidity VaR", Unit.MONEY),
        ("es", "Expected shortfall", Unit.MONEY),
    ]
    note = (
        f"The present value of the extra spread on the funding gap that is not exceeded within a year, with "
        f"{100 * confidence:g}% confidence. Migration assumes that the bank does not default."
    )
    return Table.of_rows("liquidity_var", "Liquidity value at risk (VaR)", heads, rows, note)


def run(inputs: Inputs) -> Report:
    profile = profile_of(inputs)
    outcomes = outcomes_of(inputs, profile)
    ratios, risks = funding_ratio(inputs, profile), risk_table(inputs, outcomes)
    heads = [
        ("source", "Risk from", Unit.TEXT),
        ("outcome", "Outcome", Unit.TEXT),
        ("probability", "Probability", Unit.PERCENT),
        ("loss", "Loss", Unit.MONEY),
    ]
    rows = [(source, name, *case) for source, cases in outcomes.items() for name, case in cases.items()]
    years, funds = np.arange(len(profile.gap)) / 12, profile.contracts + profile.deposits + profile.equity
    x, lines = column("years", "Years", Unit.NUMBER, years), (profile.assets, funds, profile.gap)
    labels = {"assets": "Assets", "funding": "Funding and equity", "gap": "Gap"}
    columns = [column(*head, Unit.MONEY, line) for head, line in zip(labels.items(), lines, strict=True)]
    series = [Series(x, y, tone) for y, tone in zip(columns, (Tone.FIRST, Tone.NEUTRAL, Tone.SECOND), strict=True)]
    tables = [ratios, risks, Table.of_rows("outcomes", "Each outcome", heads, rows)]
    tables.append(Table("profile", "Capital outstanding", [x, *columns], detail=True))
    chart = Chart("Capital outstanding, and the funding gap", Mark.LINE, "Years", "Outstanding", series, headline=True)

    stay, leave = ratios["ratio"].values
    findings = [
        f"Long-term funding covers {stay:.0%} of the long-term assets, or {leave:.0%} without non-maturity deposits."
        if isinstance(stay, float)
        else "The book has no long-term assets, so it has no funding ratio.",
        f"The funding gap peaks at {amount(profile.gap.max())}, after {years[profile.gap.argmax()]:.1f} years."
        if profile.gap.max() > 1e-9 * abs(profile.assets[0])
        else "No asset outlasts its funding, so dearer funding costs nothing.",
    ]
    figures = [
        Figure(f"Liquidity VaR, {row['source']}", float(str(row["var"])), "Cost of dearer funding within a year")
        for row in risks.rows()
    ]
    missing = "There is no Liquidity VaR. Fill in Spread scenarios, or Funding spreads, Migration and the Own rating."
    return Report(tables, [chart], findings, [] if outcomes else [missing], figures)
