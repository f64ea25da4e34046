"""`immunisation`: how far net worth is from being safe against a rate move, and what keeping it safe would do."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from xlnmd.analyses import gaps
from xlnmd.analyses.immunisation_runs import RUNS, Runs, damping_on, fixed_payments, replayed
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Mark, Report, Series, Table, Tone, Unit, amount, column, ratio
from xlnmd.analyses.sensitivities import key_tenors
from xlnmd.book.positions import Kind
from xlnmd.errors import Problem
from xlnmd.market.tenor import Tenor
from xlnmd.risk.duration import damping_factors
from xlnmd.steering.balance_sheet import Role
from xlnmd.steering.benchmarks import par_swaps
from xlnmd.steering.immunisation import EQUATIONS, Condition, Outlook
from xlnmd.steering.simulation import Statement

Simulated = Mapping[str, Sequence[Statement]]  # by run
_CONDITION = ("condition", "Condition", Unit.TEXT)
_TONES = (Tone.NEUTRAL, Tone.SECOND, Tone.OUTER_BAND, Tone.FIRST)
_LINES: Mapping[str, tuple[str, Callable[[Statement], float]]] = {
    "reserve": ("Minimum reserve", lambda s: s.reserve),
    "bank_loans": ("Loans to banks", lambda s: s.volumes[Role.BANK_LOANS]),
    "securities": ("Securities", lambda s: s.volumes[Role.SECURITIES]),
    "loans": ("Customer loans", lambda s: s.volumes[Role.LOANS]),
    "bank_money": ("Bank money", lambda s: s.volumes[Role.BANK_MONEY]),
    "funds": ("Customer funds", lambda s: s.volumes[Role.FUNDS]),
    "equity": ("Equity", lambda s: s.equity),
    "imbalance": ("Assets less debts and equity", lambda s: s.assets - s.debts - s.equity),
    "net_worth": ("Net worth", lambda s: s.net_worth),
    "interest": ("Net interest", lambda s: s.interest),
    "other_income": ("Other income", lambda s: s.other_income),
    "valuation": ("Result on securities", lambda s: s.valuation),
    "tax": ("Tax", lambda s: s.tax),
    "payout": ("Payout", lambda s: s.payout),
    "gap_before": ("Distance before trades", lambda s: s.gap_before),
    "sold": ("Step 1: securities sold", lambda s: s.trades[0]),
    "not_lent": ("Step 2: not lent to banks", lambda s: s.trades[1]),
    "borrowed": ("Step 3: bank money raised", lambda s: s.trades[2]),
    "gap_after": ("Distance after trades", lambda s: s.gap_after),
}


def lacks(inputs: Inputs) -> list[Problem]:
    message = "the damping factors take 18 months of curves in which rates move. Add curves."
    undamped = np.isnan(damping_factors(inputs.window, key_tenors(inputs))).any()
    return gaps.valuation(inputs) + [Problem(*inputs.curves_place, message)] * bool(undamped)


def conditions(inputs: Inputs) -> Table:
    position, time, paid = fixed_payments(inputs)
    book, settings, tenors = inputs.book, inputs.settings, key_tenors(inputs)
    outlook = Outlook(inputs.today, tenors, damping_factors(inputs.window, tenors), settings.planning_years)
    swap = par_swaps(np.array([settings.hedge_tenor]), inputs.clock, inputs.today)
    _, swap_times, swap_flows = inputs.pricer_of(swap, 0).flows.repricing()
    sides, rows = np.where(book.is_(Kind.SWAP), 2, book.sign < 0)[position], []
    for condition, equation in EQUATIONS.items():
        parts = np.bincount(sides, paid * outlook.weights(condition, time), 3)
        notional = float(ratio(-parts.sum(), swap_flows @ outlook.weights(condition, swap_times), 1e-12))
        rows.append((condition, equation, *parts, parts.sum(), notional, swap.rate[0]))
    heads = [
        _CONDITION,
        ("equation", "Equation", Unit.COUNT),
        *((side.lower(), side, Unit.MONEY) for side in ("Assets", "Liabilities", "Swaps", "Distance")),
        ("notional", f"Notional of a {Tenor(settings.hedge_tenor)} swap", Unit.MONEY),
        ("rate", "Swap rate", Unit.PERCENT),
    ]
    note = (
        f"The change in net worth, today or in {settings.planning_years} years, if rates rise by a point: all alike on "
        "a flat curve, or the 1Y rate and the others by their damping factors. At a distance of zero the condition is "
        "met. The swap does that: a positive notional receives the fixed rate, and a negative one pays it."
    )
    return Table.of_rows("conditions", "The four conditions of Buehler and Herzog", heads, rows, note)


def _why_not_simulated(runs: Runs) -> str:
    inputs, window = runs.inputs, replayed(runs.inputs)
    if not len(window) or np.isnan(damping_on(inputs, inputs.window.dates[window.starts[0]])).any():
        return (
            f"it replays {inputs.settings.planning_years} years of curves, and needs 18 months before them. Add "
            "curves, or change Planning years or Simulation from."
        )
    if runs.bank().equity <= 1e-9 * np.abs(inputs.book.notional).sum():
        return "the book's net value at notionals is zero or less, so it has no equity to grow. Add all of its assets."
    return ""


def _unmet(statements: Sequence[Statement]) -> list[int]:
    return [i for i, s in enumerate(statements) if abs(s.gap_after) > 1e-9 * s.assets]


def _outcomes(inputs: Inputs, simulated: Mapping[Condition, Simulated]) -> Table:
    rows = [
        (
            condition if managed else "",
            name,
            run[-1].equity,
            run[-1].net_worth,
            min(s.net_worth for s in run),
            len(_unmet(run)),
        )
        for number, (condition, runs) in enumerate(simulated.items())
        for name, run in runs.items()
        if (managed := name in RUNS[2:]) or not number
    ]
    heads = [
        _CONDITION,
        ("run", "Run", Unit.TEXT),
        ("equity", "Equity at the end", Unit.MONEY),
        ("net_worth", "Net worth at the end", Unit.MONEY),
        ("lowest_net_worth", "Lowest net worth", Unit.MONEY),
        ("unmet", "Dates with the condition unmet", Unit.COUNT),
    ]
    window = replayed(inputs)
    dates = " to ".join(np.datetime_as_string(window.history.dates[[*window.starts, *window.ends]], "M"))
    note = (
        f"Historical rates are today's, changing as they did from {dates}. Managed runs trade securities and bank "
        "money every half-year. Equity is at book values. Net worth is at present values, but without accrued "
        "interest and with all payments on half-years, so it starts near the barwert and not at it."
    )
    return Table.of_rows("runs", "The balance sheet, simulated", heads, rows, note if simulated else "")


def _statements(simulated: Simulated) -> Table:
    heads = [("run", "Run", Unit.TEXT), ("years", "Years", Unit.NUMBER)]
    heads += [(key, label, Unit.MONEY) for key, (label, _) in _LINES.items()]
    rows = [
        (name, i / 2, *(figure(statement) for _, figure in _LINES.values()))
        for name, run in simulated.items()
        for i, statement in enumerate(run)
    ]
    table = Table.of_rows("statements", "Balance sheet and income, half-year by half-year", heads, rows)
    return Table(table.key, table.title, table.columns, detail=True)


def _charts(simulated: Simulated) -> list[Chart]:
    x, charts = column("years", "Years", Unit.NUMBER, np.arange(len(simulated[RUNS[0]])) / 2), []
    for label, figure in (_LINES["net_worth"], _LINES["equity"]):
        lines = (column(name, name, Unit.MONEY, map(figure, run)) for name, run in simulated.items())
        series = [Series(x, line, tone) for line, tone in zip(lines, _TONES, strict=True)]
        charts.append(Chart(f"{label} in the four runs", Mark.LINE, "Years", label, series, headline=True))
    return charts


def _limits(inputs: Inputs, simulated: Simulated) -> list[str]:
    warnings = [
        f"In run {name}, the balance sheet cannot supply the needed trade on {len(unmet)} of {len(run) - 1} dates, "
        f"first after {unmet[0] / 2:g} years, where a distance of {amount(run[unmet[0]].gap_after)} is left. Its "
        "securities, loans to banks and Borrowing limit are used up; a swap would close the rest."
        for name, run in simulated.items()
        if (unmet := _unmet(run))
    ]
    if short := [name for name, run in simulated.items() if any(statement.short_of_capital for statement in run)]:
        warnings.append(f"Equity falls short of the Capital ratio in run {' and '.join(name[0] for name in short)}.")
    if inputs.settings.treasury_portfolio.casefold() not in {name.casefold() for name in inputs.book.portfolio}:
        warnings.append("No position is in the Treasury portfolio, so the simulated bank starts without securities.")
    return warnings


def run(inputs: Inputs) -> Report:
    inputs.begin("Simulating the balance sheet")
    chosen = inputs.settings.condition
    distances, runs, warnings = conditions(inputs), Runs(inputs), inputs.valuation_warnings()
    at = list(EQUATIONS).index(chosen)
    distance, notional = (float(str(distances[key].values[at] or 0)) for key in ("distance", "notional"))
    findings = [
        f"Under the condition '{chosen}', a rise of one point changes net worth by {amount(distance)}. A "
        f"{Tenor(inputs.settings.hedge_tenor)} {'receiver' if notional > 0 else 'payer'} swap of "
        f"{amount(abs(notional))} takes that to zero."
    ]
    if reason := _why_not_simulated(runs):
        warnings.append(f"The simulation is left out: {reason}")
        return Report([distances, _outcomes(inputs, {}), _statements({})], [], findings, warnings)
    simulated = {condition: runs.under(condition) for condition in EQUATIONS}
    plan, exposed, cost, managed = (run[-1].net_worth for run in simulated[chosen].values())
    findings.append(
        f"After {inputs.settings.planning_years} years, the replayed rates change net worth by "
        f"{amount(exposed - plan)} if the bank is not managed, and by {amount(managed - cost)} if it is. If rates "
        f"stay as they are, managing it changes net worth by {amount(cost - plan)}."
        + " A safe present net worth earns the short rate, so its end value is not safe."
        * chosen.startswith("present")
    )
    tables = [distances, _outcomes(inputs, simulated), _statements(simulated[chosen])]
    return Report(tables, _charts(simulated[chosen]), findings, warnings + _limits(inputs, simulated[chosen]))
