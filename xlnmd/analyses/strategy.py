"""`strategy`: the economic value of equity (EVE), and how another balance sheet or pricing policy would change it."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from xlnmd.analyses import barwert, gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Column, Mark, Report, Series, Table, Tone, Unit, amount, column, ratio
from xlnmd.analyses.strategy_sweeps import SHOCK, SWEEPS, Case, Policies, Sweep
from xlnmd.book.positions import Kind
from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.sampling import standard_error
from xlnmd.steering.pricing_policy import STEERABLE
from xlnmd.valuation.pricer import Values

_MOST_ITEMS = 20  # a larger book is grouped by product and type
_EQUITY = "Equity (EVE)"
_ELASTICITY = "Elasticity at +200 bp"

lacks = gaps.valuation


class Bank:
    """Scenarios are today's curve, the shock of the what-ifs, and then the Shocks."""

    def __init__(self, inputs: Inputs) -> None:
        book, self.inputs = inputs.book, inputs
        self.positions = barwert.shocked_values(inputs, [round(SHOCK / barwert.BP), *inputs.settings.shocks])
        self.total, self.smallest = self.positions.mean.sum(axis=0)[:2], 1e-9 * np.abs(book.notional).sum()
        names = book.name if len(set(book.name)) <= _MOST_ITEMS else np.where(book.renews, book.product, book.kind)
        keys = dict.fromkeys(zip(-book.sign, map(str, names), strict=True))
        self.items: dict[tuple[float, str], Ints] = {
            (-side, name): np.flatnonzero((book.sign == -side) & (names == name))
            for side, name in sorted(keys, key=lambda key: key[0])
        }
        self.values = self.positions.summed([*self.items.values(), np.arange(len(book))])
        self.volumes = np.array([book.book_value[rows].sum() for rows in self.items.values()])
        self.assets = book.book_value[book.sign > 0].sum()

    def elasticity(self, values: Floats) -> Floats:
        """Of values [..., base and shock] (4.20, 4.21)."""
        return ratio((values[..., 0] - values[..., 1]) / SHOCK, values[..., 0], self.smallest)


def balance_sheet(bank: Bank) -> Table:
    """Krombach (2011), Table 5.10."""
    volumes, values, book = np.append(bank.volumes, bank.volumes.sum()), bank.values, bank.inputs.book
    signs = np.array([*(side for side, _ in bank.items), 1])
    swaps = np.array([*(book.is_(Kind.SWAP)[rows].all() for rows in bank.items.values()), False])
    smallest = np.where(swaps, np.inf, bank.smallest)
    columns = [
        column("name", "Position", Unit.TEXT, [*(name for _, name in bank.items), _EQUITY]),
        column("side", "Side", Unit.TEXT, [*("asset" if side > 0 else "liability" for side, _ in bank.items), ""]),
        column("weight", "Share of total assets", Unit.PERCENT, ratio(signs * volumes, bank.assets, bank.smallest)),
        column("barwert", "Barwert", Unit.MONEY, values.mean[:, 0]),
        column("standard_error", "Standard error", Unit.MONEY, standard_error(values.noise(0))),
        column("per_unit", "Barwert per unit", Unit.PRECISE, ratio(values.mean[:, 0], volumes, bank.smallest)),
        *(barwert.elasticity(values, i, shock, smallest) for i, shock in enumerate(bank.inputs.settings.shocks, 2)),
    ]
    note = "The columns in basis points (bp) are elasticities: the percentage of barwert lost per point of rate rise."
    return Table("bank", "The bank at present values", columns, note)


def exchanges(bank: Bank) -> Table:
    """Figures 5.2 and 5.3. Values are linear in the volumes, so no new simulation is needed."""
    held = [(i, *key) for i, key in enumerate(bank.items) if abs(bank.volumes[i]) > bank.smallest]
    rows = []
    for (i, side, source), (j, other_side, target) in permutations(held, 2):
        if side == other_side and bank.assets > bank.smallest:
            per_unit = side * (bank.values.mean[j, :2] / bank.volumes[j] - bank.values.mean[i, :2] / bank.volumes[i])
            step, whole = (bank.total + moved * per_unit for moved in (bank.assets / 100, abs(bank.volumes[i])))
            change = float(bank.elasticity(step) - bank.elasticity(bank.total))
            rows.append((source, target, step[0] - bank.total[0], change, whole[0], float(bank.elasticity(whole))))
    heads = [
        ("from", "Move from", Unit.TEXT),
        ("to", "To", Unit.TEXT),
        ("eve_change", "EVE change per 1% of assets", Unit.MONEY),
        ("elasticity_change", "Elasticity change per 1% of assets", Unit.NUMBER),
        ("eve", "EVE if all is moved", Unit.MONEY),
        ("elasticity", "Elasticity if all is moved", Unit.NUMBER),
    ]
    table = Table.of_rows("exchanges", "Swaps between positions, at their present terms", heads, rows)
    return Table(table.key, table.title, table.columns, detail=True)


class Swept:
    """All products change their policy at once."""

    def __init__(self, bank: Bank, policies: Policies, sweep: Sweep, cases: Sequence[Case]) -> None:
        self.sweep, self.cases, self.names = sweep, cases, list(policies.today)
        values = policies.value(cases, [0, SHOCK], bank.inputs.sample(bank.inputs.settings.paths))
        self.values = values.mean.reshape(len(sweep.steps), len(self.names), 2)
        before = bank.positions.summed([np.concatenate(list(policies.rows.values()))])
        totals = bank.total + self.values.sum(axis=1) - before.mean[0, :2]
        self.eve, self.elasticity, self.own = totals[:, 0], bank.elasticity(totals), bank.elasticity(self.values)
        self.error = standard_error(self._noise(values) - before.noise(0))

    def _noise(self, values: Values) -> Floats:
        return values.noise(0).reshape(len(self.sweep.steps), len(self.names), -1).sum(axis=1)

    @property
    def steps(self) -> Column:
        unit = Unit.PERCENT if self.sweep.key == "p" else Unit.NUMBER
        return column("step", self.sweep.label, unit, map(float, self.sweep.steps))

    def by_product(self, prefix: str, label: str, unit: Unit, figures: Floats) -> list[Column]:
        return [
            column(f"{prefix}{n}", f"{label}, {n}", unit, own) for n, own in zip(self.names, figures.T, strict=True)
        ]


def _sweep_table(swept: Swept) -> Table:
    columns = [
        swept.steps,
        column("eve", "EVE", Unit.MONEY, swept.eve),
        column("standard_error", "Standard error of the change", Unit.MONEY, swept.error),
        column("elasticity", "Elasticity of EVE", Unit.NUMBER, swept.elasticity),
        *swept.by_product("elasticity of ", "Elasticity", Unit.NUMBER, swept.own),
    ]
    notes = {
        "p": "p is the customer rate in equilibrium at a market rate of zero.",
        "h": "h is the share of the market rate that reaches the customer in the end.",
        "asymmetry": "At 0 rates adjust as today, at -4 equally fast both ways, and above 0 with a wider difference.",
    }
    note = f"{notes[swept.sweep.key]} All products change at once. Elasticities are at +200 basis points."
    return Table(f"sweep_{swept.sweep.key}", f"Pricing policy: {swept.sweep.label.lower()}", columns, note)


def trade_off(bank: Bank, policies: Policies, sweep: Sweep) -> Table:
    """Krombach (2011), Table 5.11."""
    cases, offsets = policies.value_neutral(sweep)
    swept, name = Swept(bank, policies, sweep, cases), {"slow": "Other speed"}.get(sweep.offset, sweep.offset)
    solved = offsets.reshape(len(sweep.steps), -1)
    columns = [swept.steps, column("elasticity", "Elasticity of EVE", Unit.NUMBER, swept.elasticity)]
    if sweep.offset == "slow":
        fast = np.reshape([changes["fast"] for _, changes in policies.cases(sweep)], solved.shape)
        columns += swept.by_product("fast of ", "Given speed", Unit.PRECISE, fast)
    columns += swept.by_product(f"{sweep.offset} of ", name, Unit.PRECISE, solved)
    given = "The given speed is a loan's upwards and a deposit's downwards. " * (sweep.offset == "slow")
    note = (
        f"{given}Each product keeps its barwert. A blank means that nothing does that, and the product stays as it is."
    )
    return Table(f"neutral_{sweep.key}", f"Value-neutral {sweep.label.lower()}", columns, note)


def run(inputs: Inputs) -> Report:
    bank, policies = Bank(inputs), Policies(inputs)
    swaps, progress = exchanges(bank), inputs.begin("Varying the pricing policy")
    tables, charts = [balance_sheet(bank)], _exchange_charts(bank)
    for done, sweep in enumerate(SWEEPS if policies.rows else ()):
        progress(done / len(SWEEPS))
        plain, neutral = (
            _sweep_table(Swept(bank, policies, sweep, policies.cases(sweep))),
            trade_off(bank, policies, sweep),
        )
        tables += [plain, neutral]
        charts += _sweep_charts(sweep, plain, neutral)
    warnings = inputs.valuation_warnings()
    if kept := [name for name in inputs.held_products if inputs.models.form(name) not in STEERABLE]:
        warnings.append(f"The pricing policy of {', '.join(kept)} is not varied: that takes the model ECM or APTM.")
    return Report([*tables, swaps], charts, _findings(bank, swaps), warnings)


def _sweep_charts(sweep: Sweep, plain: Table, neutral: Table) -> list[Chart]:
    x, label = plain["step"], sweep.label.lower()
    kept = column("neutral", "If each product keeps its value", Unit.NUMBER, neutral["elasticity"].values)
    both = [Series(x, plain["elasticity"]), Series(x, kept, Tone.SECOND)]
    return [
        Chart(f"EVE by {label}", Mark.LINE, sweep.label, "EVE", [Series(x, plain["eve"])]),
        Chart(f"Elasticity by {label}", Mark.LINE, sweep.label, _ELASTICITY, both),
    ]


def _exchange_charts(bank: Bank) -> list[Chart]:
    """For the two largest positions of each side."""
    charts, names = [], [name for _, name in bank.items]
    for side in (1, -1):
        largest = [i for i in np.argsort(-side * bank.volumes)[:2] if side * bank.volumes[i] > bank.smallest]
        if len(largest) == 2 and bank.assets > bank.smallest:
            (i, j), units = largest, side * bank.values.mean[largest, :2] / bank.volumes[largest, None]
            moved = np.linspace(-abs(bank.volumes[j]), abs(bank.volumes[i]), 21)
            totals = bank.total + np.outer(moved, units[1] - units[0])
            x = column("moved", "Moved", Unit.PERCENT, moved / bank.assets)
            for title, y in (
                ("EVE", column("eve", "EVE", Unit.MONEY, totals[:, 0])),
                (_ELASTICITY, column("elasticity", "Elasticity", Unit.NUMBER, bank.elasticity(totals))),
            ):
                heading = f"{y.label}: {names[i]} into {names[j]}"
                charts.append(Chart(heading, Mark.LINE, "Share of total assets moved", title, [Series(x, y)], side > 0))
    return charts


def _findings(bank: Bank, swaps: Table) -> list[str]:
    eve, elasticity = bank.total[0], float(bank.elasticity(bank.total))
    if np.isnan(elasticity):
        return ["The economic value of equity is zero, so it has no elasticity."]
    findings = [
        f"The economic value of equity is {amount(eve)}. If rates rise by two points, it changes by "
        f"{amount(bank.total[1] - eve)}: an elasticity of {elasticity:.2f}."
    ]
    effects = [(float(str(row["eve_change"])), float(str(row["elasticity_change"] or 0)), row) for row in swaps.rows()]
    if free := [effect for effect in effects if effect[0] > 0 and effect[1] * elasticity < 0]:
        gain, change, row = max(free, key=lambda effect: abs(effect[1]))
        findings.append(
            f"{len(free)} swaps between positions raise that value and lower its risk. Moving 1% of total assets from "
            f"'{row['from']}' to '{row['to']}' adds {amount(gain)} and changes the elasticity by {change:+.2f}."
        )
    return findings
