"""The half-yearly balance-sheet and income simulation of Buehler and Herzog (1989), section III."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from xlnmd.market.curve import Curve
from xlnmd.numerics import Floats, sums
from xlnmd.steering.balance_sheet import LONGEST_SECURITY, Lines, Role, slice_rates, slice_times
from xlnmd.steering.immunisation import Condition, Outlook

_SHORT, _LONG = 0, 7  # the slices in which bank money can be raised: six months and four years


@dataclass(frozen=True)
class Rules:
    """As the settings of the same names."""

    tax_rate: float
    payout: float
    growth_factor: float
    other_income: float
    minimum_reserve: float
    liquidity_ratio: float
    capital_ratio: float
    borrowing_limit: float


class Date(NamedTuple):
    outlook: Outlook
    customer_rates: Floats  # by cohort
    product_flows: Floats  # now and at the outlook's tenors: fixed payments with the value and risk of the products


@dataclass
class Statement:
    """The balance sheet on a date after its trades, and the income of the half-year before it."""

    scale: float = 1.0  # of the customer business, against today's
    interest: float = 0.0
    other_income: float = 0.0
    valuation: float = 0.0  # write-downs, write-ups and realised gains on securities
    tax: float = 0.0
    payout: float = 0.0
    volumes: Floats = field(default_factory=lambda: np.zeros(len(Role)))  # by role, at book value
    reserve: float = 0.0
    equity: float = 0.0
    net_worth: float = 0.0
    gap_before: float = np.nan
    gap_after: float = np.nan
    trades: Floats = field(default_factory=lambda: np.zeros(3))  # what each step of the rebalancing moved
    short_of_capital: bool = False

    @property
    def assets(self) -> float:
        return self.reserve + self.volumes[[Role.SECURITIES, Role.BANK_LOANS, Role.LOANS]].sum()

    @property
    def debts(self) -> float:
        return self.volumes[[Role.BANK_MONEY, Role.FUNDS, Role.SWAP_PAID]].sum() - self.volumes[Role.SWAP_RECEIVED]


class Bank:
    """Cash follows the payments and equity the income statement. Only a right simulation balances."""

    def __init__(self, lines: Lines, rules: Rules, today: Curve) -> None:
        self.lines, self.rules = lines, rules
        self.nominal, self.interest, self.times = (
            lines.nominal.copy(),
            lines.interest.copy(),
            slice_times(lines.nominal.shape[1]),
        )
        self.written_down = np.maximum(self.nominal[Role.SECURITIES] - self._market_values(today), 0)
        self.equity = float(lines.sign @ self.nominal.sum(axis=1) - self.written_down.sum())
        self.cash = self.reserve = self.realised = 0.0
        self.scale = self.swap_scale = 1.0

    def run(
        self, dates: Sequence[Date], condition: Condition | None, plan: Sequence[Statement] = ()
    ) -> list[Statement]:
        """With a `plan`, customer business and other income are taken from it, so that runs differ by rates alone."""
        statements: list[Statement] = []
        for number, date in enumerate(dates):
            now = Statement()
            if statements:
                before = statements[-1]
                now.other_income = plan[number].other_income if plan else self.rules.other_income * before.assets / 2
                self._pass_half_year(now, date.outlook.curve)
                self.scale = now.scale = plan[number].scale if plan else self._grown(before)
            self._renew(date)
            now.short_of_capital = self._meet_constraints(date.outlook.curve)
            if condition and number < len(dates) - 1:
                self._rebalance(now, date, condition)
            statements.append(self._close(now, date))
        return statements

    def _volume(self, *roles: Role) -> float:
        return float(self.nominal[np.isin(self.lines.role, roles)].sum())

    def _worth(self, nominal: Floats, interest: Floats, weights: Floats) -> Floats:
        """Of slices, if a payment at each of their times counts with these weights."""
        return nominal * weights + interest / 2 * np.cumsum(weights)

    def _market_values(self, curve: Curve) -> Floats:
        return self._worth(self.nominal[Role.SECURITIES], self.interest[Role.SECURITIES], curve.discount(self.times))

    def _total(self, date: Date, weights: Callable[[Floats], Floats]) -> float:
        """Of all payments, each with the weight of its time."""
        slices = self._worth(self.nominal, self.interest, weights(self.times))[self.lines.cohort < 0]
        products = self.scale * date.product_flows @ weights(np.insert(date.outlook.tenors, 0, 0))
        return float(self.lines.sign[self.lines.cohort < 0] @ slices.sum(axis=1) + products)

    def _pass_half_year(self, now: Statement, curve: Curve) -> None:
        now.interest = float(self.lines.sign @ self.interest.sum(axis=1)) / 2
        self.cash += now.interest + now.other_income + float(self.lines.sign @ self.nominal[:, 0])
        for slices in (self.nominal, self.interest):
            slices[:, :-1], slices[:, -1] = slices[:, 1:].copy(), 0
        written_down = np.maximum(self.nominal[Role.SECURITIES] - self._market_values(curve), 0)
        revalued, self.written_down = self.written_down.sum() - written_down.sum(), written_down
        now.valuation = revalued + self.realised
        profit = now.interest + now.other_income + now.valuation
        now.tax = self.rules.tax_rate * max(profit, 0)
        now.payout = self.rules.payout * max(profit - now.tax, 0)
        self.cash -= now.tax + now.payout
        self.equity += profit - self.realised - now.tax - now.payout
        self.realised = 0.0

    def _grown(self, before: Statement) -> float:
        """Business grows with equity, as far as the Capital ratio allows."""
        growth = self.equity / before.equity - 1 if before.equity > 0 else 0.0
        needed = self.rules.capital_ratio * self.lines.nominal[self.lines.role == Role.LOANS].sum()
        scale = self.scale * (1 + self.rules.growth_factor * growth)
        return max(min(scale, self.equity / needed if needed else np.inf), 0.0)

    def _deal(self, line: int, amounts: Floats, rates: Floats) -> None:
        self.nominal[line] += amounts
        self.interest[line] += amounts * (rates + self.lines.margin[line])
        self.cash -= self.lines.sign[line] * amounts.sum()

    def _one(self, line: Role, slice_: int, amount: float, curve: Curve) -> None:
        self._deal(line, amount * (np.arange(len(self.times)) == slice_), slice_rates(curve, len(self.times)))

    def _renew(self, date: Date) -> None:
        """Each line is filled up to its planned volume. Old business cannot be cut."""
        lines, market = self.lines, slice_rates(date.outlook.curve, len(self.times))
        self.swap_scale = max(self.swap_scale, self.scale)  # or a swap's floating leg would shrink alone
        planned = lines.nominal.sum(axis=1) * np.where(lines.role >= Role.SWAP_RECEIVED, self.swap_scale, self.scale)
        for line, missing in enumerate(np.maximum(planned - self.nominal.sum(axis=1), 0)):
            rates = market if lines.cohort[line] < 0 else date.customer_rates[lines.cohort[line]]
            self._deal(line, missing * lines.renewal[line], rates)

    def _withdraw(self, line: Role, slice_: int, amount: float) -> None:
        """Undo some of a slice at its nominal value."""
        if amount > 0:
            self.interest[line, slice_] *= 1 - amount / self.nominal[line, slice_]
            self.nominal[line, slice_] -= amount
            self.cash += self.lines.sign[line] * amount

    def _meet_constraints(self, curve: Curve) -> bool:
        """Returns whether capital still falls short. Securities need none, so they replace loans to banks."""
        rules, funds = self.rules, self._volume(Role.FUNDS)
        self.cash -= rules.minimum_reserve * funds - self.reserve
        self.reserve = rules.minimum_reserve * funds
        excess = self._volume(Role.LOANS, Role.BANK_LOANS) - self.equity / max(rules.capital_ratio, 1e-12)
        self._withdraw(Role.BANK_LOANS, _SHORT, cut := min(max(excess, 0), self._volume(Role.BANK_LOANS)))
        liquid = self.cash + self.reserve + self._market_values(curve).sum() + self._volume(Role.BANK_LOANS)
        lacking = rules.liquidity_ratio * funds - (liquid - self.nominal[Role.BANK_MONEY, _SHORT])
        self._one(Role.BANK_MONEY, _LONG, max(lacking, 0), curve)
        self._one(Role.SECURITIES if self.cash > 0 else Role.BANK_MONEY, _SHORT, abs(self.cash), curve)
        return excess - cut > 1e-9 * self._volume(Role.LOANS)

    def _rebalance(self, now: Statement, date: Date, condition: Condition) -> None:
        """Figure 4: buy the security that helps most, with the money that costs least, in three steps."""
        outlook, weights = date.outlook, partial(date.outlook.weights, condition)
        now.gap_before = self._total(date, weights)  # the reserve earns nothing, so it is in no condition
        helps = -np.sign(now.gap_before) * weights(self.times)
        rates, remaining = slice_rates(outlook.curve, len(self.times)), abs(now.gap_before)
        of_new = self._worth(np.ones(len(rates)), rates, helps)
        bought = int(of_new[:LONGEST_SECURITY].argmax())
        for step, slice_, available, given_up in list(self._sources(outlook.curve, helps, rates)):
            if (gain := of_new[bought] - given_up) > 1e-12:
                amount = min(available, remaining / gain)
                self._raise(step, slice_, amount, outlook.curve)
                now.trades[step] += amount
                remaining -= amount * gain
        self._one(Role.SECURITIES, bought, now.trades.sum(), outlook.curve)
        now.gap_after = self._total(date, weights)

    def _sources(self, curve: Curve, helps: Floats, rates: Floats) -> Iterator[tuple[int, int, float, float]]:
        """Step, slice, the cash that it can raise, and the help that each unit of that gives up."""
        held, prices = self._worth(self.nominal, self.interest, helps), self._market_values(curve)
        sold = [(held[Role.SECURITIES, k] / prices[k], int(k)) for k in np.flatnonzero(prices > 0)]
        yield from ((0, k, prices[k], given_up) for given_up, k in sorted(sold))
        if (lent := self.nominal[Role.BANK_LOANS, _SHORT]) > 0:
            yield 1, _SHORT, lent, held[Role.BANK_LOANS, _SHORT] / lent
        owed = self._worth(np.ones(len(rates)), rates + self.lines.margin[Role.BANK_MONEY], helps)
        room = self.rules.borrowing_limit * self._volume(Role.LOANS) - self._volume(Role.BANK_MONEY)
        given_up, k = min((owed[k], k) for k in (_SHORT, _LONG))
        yield 2, k, max(room, 0), given_up

    def _raise(self, step: int, slice_: int, amount: float, curve: Curve) -> None:
        if step == 2:
            self._one(Role.BANK_MONEY, slice_, amount, curve)
        elif step == 1:
            self._withdraw(Role.BANK_LOANS, slice_, amount)
        elif amount > 0:
            share = min(amount / self._market_values(curve)[slice_], 1)
            gain = amount - share * (self.nominal[Role.SECURITIES, slice_] - self.written_down[slice_])
            for part in (self.nominal[Role.SECURITIES], self.interest[Role.SECURITIES], self.written_down):
                part[slice_] *= 1 - share
            self.cash, self.equity, self.realised = self.cash + amount, self.equity + gain, self.realised + gain

    def _close(self, now: Statement, date: Date) -> Statement:
        now.volumes = sums(self.lines.role, self.nominal.sum(axis=1), len(Role))
        now.volumes[Role.SECURITIES] -= self.written_down.sum()
        now.reserve, now.equity = self.reserve + self.cash, self.equity
        now.net_worth = now.reserve + self._total(date, date.outlook.curve.discount)
        return now
