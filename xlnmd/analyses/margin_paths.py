"""The contracts under the market-rate method and at market values, year by year (Reichardt 2006, Tables 1 to 3)."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Table, Unit, column
from xlnmd.book.positions import Kind
from xlnmd.market.scenarios import Scenarios
from xlnmd.market.spreads import annual_par_rates, credit_curve
from xlnmd.numerics import Floats
from xlnmd.steering.margins import Margins, Payments, matched_funding

_YEAR = ("year", "Year", Unit.COUNT)


class Business:
    """The book on the riskless curve, whatever its Discount spreads."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.book = inputs, replace(inputs.book, discount_spread=np.zeros(len(inputs.book)))
        self.periods, self._pricer = (
            inputs.periods_of(self.book),
            inputs.pricer_of(self.book, inputs.settings.projection_months),
        )
        self.values = self._pricer.value(Scenarios.shocks(inputs.today), inputs.sample(inputs.settings.paths))
        self.margins = Margins.of(self.book, self.periods, self.values.mean[:, 0], inputs.today)

    @cached_property
    def last_year(self) -> int:
        flows = self._pricer.flows
        return int(np.ceil(flows.time[~self.book.renews[flows.position]].max(initial=1) - 1e-9))

    @cached_property
    def payments(self) -> Payments:
        inputs, group, curves = self.inputs, np.full(len(self.book), -1), []
        for number, (rows, spreads) in enumerate(inputs.steering.credit_spreads.values()):
            group[rows] = number
            curves.append(credit_curve(inputs.today, spreads, self.last_year))
        return Payments(self._pricer.flows, inputs.today, curves, group, inputs.book.discount_spread).of(
            ~self.book.renews
        )

    def factors(self) -> Table:
        """Table 1b."""
        years: Floats = np.arange(1.0, self.last_year + 1)
        riskless, rows = self.inputs.today.discount(years), []
        for name, curve in zip(self.inputs.steering.credit_spreads, self.payments.credit, strict=True):
            shares = curve.discount(years)
            rows += [(name, *row) for row in zip(years.astype(int), riskless, riskless * shares, shares, strict=True)]
        labels = {"riskless": "Riskless", "risky": "Risky", "expected_share": "Expected share"}
        heads = [("position", "Position", Unit.TEXT), _YEAR, *((*head, Unit.PRECISE) for head in labels.items())]
        return replace(Table.of_rows("discount_factors", "Discount factors", heads, rows), detail=True)

    def paths(self) -> Table:
        """Table 2."""
        book, years, contracts = self.book, range(self.last_year + 1), ~self.book.renews
        sides = (self.payments.of(book.sign > 0), self.payments.of(book.sign < 0))
        (assets, market_assets), (debts, market_debts) = (np.array([s.values(year) for year in years]).T for s in sides)
        cash, interest = self.payments.cash(-book.book_value[contracts].sum(), self.last_year)
        margins = [
            self.margins.remaining(book, self.periods, self.inputs.today, year)[contracts].sum() for year in years
        ]
        figures = {
            ("result", "Result, market-rate method"): np.diff(assets + debts + cash, prepend=0),
            ("market_result", "Result, market values"): np.diff(market_assets + market_debts + cash, prepend=0),
            ("assets", "Assets, market-rate method"): assets,
            ("liabilities", "Liabilities, market-rate method"): debts,
            ("market_assets", "Assets, market values"): market_assets,
            ("market_liabilities", "Liabilities, market values"): market_debts,
            ("cash", "Cash"): cash,
            ("cash_interest", "Interest on cash"): interest,
            ("margin_value", "Margin present value left"): np.array(margins),
        }
        note = (
            "The contracts run off, without the products, and the curve stays as it is. Cash funds the rest at the "
            "one-year rate. The market-rate method books all margins in year 0. Market values discount with the "
            "Credit spreads, and book a risk premium as it is earned."
        )
        columns = [column(*_YEAR, years), *(column(*head, Unit.MONEY, own) for head, own in figures.items())]
        return Table("paths", "The yearly result under both methods", columns, note)

    def over_funding(self) -> tuple[Table, Table]:
        """Table 3, and its present values."""
        loans, today = self.payments.of((self.book.sign > 0) & ~self.book.is_(Kind.SWAP)), self.inputs.today
        contractual, discounts = loans.amounts(0), today.discount(loans.flows.time)
        expected = contractual * loans.expected_shares(0)
        flows, values = (
            np.array([np.bincount(loans.years - 1, weight * own, self.last_year) for own in (contractual, expected)])
            for weight in (1, discounts)
        )
        labels = (("contractual", "Contractual"), ("expected", "Expected"), ("over_funding", "Over-funding"))
        columns = [
            column(*_YEAR, range(1, self.last_year + 1)),
            *(column(*head, Unit.MONEY, own) for head, own in zip(labels, [*flows, flows[0] - flows[1]], strict=True)),
            column("par_rate", "Par rate", Unit.PERCENT, annual_par_rates(today, self.last_year)),
            column("funding", "Matched funding", Unit.MONEY, matched_funding(values[0], today)),
            column("expected_funding", "Of the expected flows", Unit.MONEY, matched_funding(values[1], today)),
        ]
        note = (
            "Matched funding is the amount to raise today for each term, at its par rate, that these flows just repay."
        )
        totals = [*values.sum(axis=1), (values[0] - values[1]).sum()]
        worth = "Funding the contractual flows raises more than the expected ones repay. That is the over-funding."
        return (
            Table("flows", "The assets' cash flows and their matched funding", columns, note),
            Table.of_rows(
                "over_funding", "Their present values", [(*head, Unit.MONEY) for head in labels], [totals], worth
            ),
        )

    def defaults(self) -> Table:
        """Section IV.1."""
        inputs, book, periods, rows = self.inputs, self.book, self.periods, []
        year, recovery = inputs.settings.default_year, inputs.settings.recovery
        running = periods.balance * (periods.start <= year + 1e-9) * (periods.end > year + 1e-9)
        nominals = book.notional * periods.by_position(running, len(book))
        accrued = book.notional * self.margins.rate * periods.by_position(running * (year - periods.start), len(book))
        margins = self.margins.remaining(book, periods, inputs.today, year)
        for number, (name, (_, spreads)) in enumerate(inputs.steering.credit_spreads.items()):
            own = (self.payments.group == number) & (book.sign > 0) & ~book.renews & ~book.is_(Kind.SWAP)
            if (nominal := nominals[own].sum()) > 0:
                value, market = np.array(self.payments.of(own).values(year)) - accrued[own].sum()
                margin, term = margins[own].sum(), periods.end[own[periods.position]].max()
                losses = (value - margin - nominal, value - nominal, market - nominal)
                worth = (value, market, value - margin, nominal + margin, margin)
                premium = book.notional[own].sum() * spreads.at(np.array([term]))[0]
                rows.append((name, (1 - recovery) * nominal, *losses, *worth, premium))
        labels = {
            "nominal_loss": "Nominal loss",
            "market_loss": "Market loss left behind",
            "valuation_loss": "Valuation loss, market-rate method",
            "market_valuation_loss": "Valuation loss, market values",
            "value": "Loan, market-rate method",
            "market_value": "Loan, market value",
            "funding_value": "Its matched funding",
            "replacement_value": "A new loan at its margin",
            "margin_value": "Margin present value",
            "premium": "Yearly premium to insure it",
        }
        note = (
            f"Each loan in Credit spreads defaults at the end of year {year}, with a recovery of {recovery:.0%}. Its "
            "funding stays, and has changed in value since: that market loss is left even after the nominal is "
            "replaced."
        )
        heads = [("position", "Position", Unit.TEXT), *((*head, Unit.MONEY) for head in labels.items())]
        return Table.of_rows("default", "What a default leaves behind", heads, rows, note)
