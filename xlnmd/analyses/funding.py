"""`funding`: the bank as a CDO, and what new business does to its old creditors (Reichardt 2006, Table 4)."""

from collections.abc import Sequence

import numpy as np

from xlnmd.analyses import gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Chart, Column, Mark, Report, Series, Table, Tone, Unit, amount, column
from xlnmd.errors import Problem
from xlnmd.numerics import Floats
from xlnmd.steering.tranches import fair_spreads, price

_STAGES = (("spread", "Today"), ("separate_spread", "New pools alone"), ("pooled_spread", "All pools as one"))


def lacks(inputs: Inputs) -> list[Problem]:
    data = inputs.steering
    empty = [sheet for sheet, rows in (("Loan pools", data.pools), ("Tranches", data.tranches)) if not rows]
    message = "funding needs this sheet with a row for each. `xlnmd new` makes a template that has it."
    return data.faults_of("Loan pools", "Tranches") or [gaps.of_sheet(inputs, name, message) for name in empty[:1]]


def _mean(values: Floats | Sequence[float], weights: Floats | Sequence[float]) -> float:
    weights = np.asarray(weights)
    return float(np.asarray(values)[weights > 0] @ weights[weights > 0] / weights.sum()) if weights.sum() else np.nan


class Structure:
    """Spreads are [stages, tranches]: today, of the new pools alone, and of all pools as one."""

    def __init__(self, inputs: Inputs) -> None:
        pools, self.tranches, term = inputs.steering.pools, inputs.steering.tranches, inputs.settings.tranche_years
        self.old, self.new = np.array([(tranche.volume, tranche.new_volume) for tranche in self.tranches]).T
        funded = [[p for p in pools if not p.new], [p for p in pools if p.new], list(pools)]
        stages = zip(funded, (self.old, self.new, self.old + self.new), strict=True)
        self.derived = np.array([fair_spreads(own, volumes, inputs.today, term) for own, volumes in stages])
        self.given = np.array([[getattr(tranche, key) for tranche in self.tranches] for key, _ in _STAGES])
        self.spreads = np.where(np.isnan(self.given), self.derived, self.given)
        if not self.new.any():
            self.spreads[2] = np.where(np.isnan(self.given[2]), self.spreads[0], self.given[2])
        self.credit = [_mean([p.spread for p in own], [p.volume for p in own]) for own in funded]
        self.values = self.old * [price(paid, asked, inputs.today, term) for paid, asked in self.spreads[::2].T]
        self.gains = self.values - self.old

    def _in_bp(self, spreads: Floats, prefix: str = "") -> list[Column]:
        heads = ((f"{prefix}{key}_bp", f"{label} (bp)") for key, label in _STAGES)
        return [column(*head, Unit.NUMBER, 1e4 * own) for head, own in zip(heads, spreads, strict=True)]

    @property
    def names(self) -> Column:
        return column("tranche", "Tranche", Unit.TEXT, (tranche.name for tranche in self.tranches))

    def by_tranche(self) -> Table:
        columns = [
            self.names,
            column("volume", "Volume", Unit.MONEY, self.old),
            column("new_volume", "New volume", Unit.MONEY, self.new),
            *self._in_bp(self.spreads),
            column("value", "Value of the old issue afterwards", Unit.MONEY, self.values),
            column("gain", "Gain of its holders", Unit.MONEY, self.gains),
        ]
        note = "Funding spreads are in basis points (bp) over par rates: as given, or else from the loss model."
        return Table("tranches", "The tranches, from the first loss to the last", columns, note)

    def averages(self) -> Table:
        today, separate, pooled = self.spreads
        both = np.concatenate([self.old, self.new])
        cases = (
            ("Existing loans", self.old.sum(), self.credit[0], _mean(today, self.old)),
            ("New loans, funded alone", self.new.sum(), self.credit[1], _mean(separate, self.new)),
            ("New loans, funded in the pool", self.new.sum(), self.credit[1], _mean(pooled, self.new)),
            ("All loans, funded apart", both.sum(), self.credit[2], _mean([*today, *separate], both)),
            ("All loans, funded in the pool", both.sum(), self.credit[2], _mean([*today, *pooled], both)),
        )
        rows = [
            (name, size, 1e4 * credit, 1e4 * paid, 1e4 * (paid - credit)) for name, size, credit, paid in cases if size
        ]
        heads = [
            ("case", "Case", Unit.TEXT),
            ("volume", "Volume", Unit.MONEY),
            ("credit_spread_bp", "Credit spread (bp)", Unit.NUMBER),
            ("funding_spread_bp", "Funding spread (bp)", Unit.NUMBER),
            ("excess_bp", "Paid in excess (bp)", Unit.NUMBER),
        ]
        note = "In a fair market the two are equal. Old issues keep their coupons when new loans join the pool."
        return Table.of_rows("averages", "Average credit and funding spreads", heads, rows, note)

    def balance(self) -> Table:
        loans = self.old.sum() + self.new.sum()
        labels = ("Loans", "Old issues", "New issues", "Balancing item")
        heads = [(label.lower().replace(" ", "_"), label, Unit.MONEY) for label in labels]
        note = "What the old creditors gain, equity loses."
        row = (loans, self.values.sum(), self.new.sum(), -self.gains.sum())
        return Table.of_rows("balance", "The balance sheet at market values, afterwards", heads, [row], note)

    def loss_model(self) -> Table:
        note = (
            "Our addition: Reichardt only assumes his spreads. These pay for each tranche's expected loss if many "
            "small loans default together through one common factor. They hold no premium for risk or liquidity."
        )
        return Table(
            "loss_model", "Spreads from a one-factor loss model", [self.names, *self._in_bp(self.derived)], note
        )

    def warnings(self) -> list[str]:
        volumes = (self.old, self.new, self.old + self.new)
        return [
            f"The column {key.replace('_', ' ').capitalize()} averages {1e4 * paid:.1f} bp, and the loans that it "
            f"funds earn {1e4 * credit:.1f} bp. The method takes both as equal, so check the spreads."
            for (key, _), spreads, size, credit in zip(_STAGES, self.spreads, volumes, self.credit, strict=True)
            if abs((paid := _mean(spreads, size)) - credit) > 1e-4
        ]


def run(inputs: Inputs) -> Report:
    structure = Structure(inputs)
    tranches, gain = structure.by_tranche(), structure.gains.sum()
    findings = [f"The existing loans earn {1e4 * structure.credit[0]:.2f} basis points over par rates on average."]
    if structure.new.any():
        findings.append(
            f"The new loans take that to {1e4 * structure.credit[2]:.2f}. The old creditors "
            f"{'gain' if gain > 0 else 'lose'} {amount(abs(gain))}, which the bank's owners "
            f"{'pay' if gain > 0 else 'receive'}."
        )
    names = tranches["tranche"]
    spreads = [Series(names, tranches["spread_bp"]), Series(names, tranches["pooled_spread_bp"], Tone.SECOND)]
    charts = [
        Chart("Funding spreads before and after the new loans", Mark.COLUMNS, "Tranche", "Basis points", spreads, True),
        Chart("What the old creditors gain", Mark.COLUMNS, "Tranche", "Gain", [Series(names, tranches["gain"])], True),
    ]
    tables = [structure.averages(), tranches, structure.balance(), structure.loss_model()]
    return Report(tables, charts, findings, structure.warnings())
