"""The book and the history, made ready for the four runs of the simulation."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from xlnmd.analyses import risk
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.sensitivities import PRODUCT_STEP, key_tenors, parts_of, sensitivities
from xlnmd.market.curve import Curve, ZeroCurve
from xlnmd.market.dates import month_number
from xlnmd.numerics import Floats, Ints
from xlnmd.risk.duration import damping_factors
from xlnmd.risk.historical import Changes, Windows
from xlnmd.risk.key_rates import Sensitivities
from xlnmd.steering.balance_sheet import Lines
from xlnmd.steering.immunisation import Condition, Outlook
from xlnmd.steering.simulation import Bank, Date, Rules, Statement
from xlnmd.valuation.pricer import cohorts_of

RUNS = ("1 constant rates", "2 historical rates", "3 constant, managed", "4 historical, managed")


def replayed(inputs: Inputs) -> Windows:
    """The one stretch of the history that the simulation replays, if it has one."""
    windows, first = Windows.of(inputs.window, 12 * inputs.settings.planning_years), inputs.settings.simulation_from
    starts = windows.starts
    if first is not None:
        starts = starts[month_number(inputs.window.dates[starts]) == month_number(first)]
    return windows.starting_at(int(starts[-1]) if len(starts) else -1)


def damping_on(inputs: Inputs, date: np.datetime64) -> Floats:
    return damping_factors(inputs.window.between(inputs.window.dates[0], date), key_tenors(inputs))


def fixed_payments(inputs: Inputs) -> tuple[Ints, Floats, Floats]:
    """Position, time and amount: the contracts' own, and for a product those with its value and key rates."""
    tenors, found = key_tenors(inputs), []
    for rows, pricer in parts_of(inputs, inputs.book):
        if pricer.monte_carlo:
            flows = sensitivities(inputs, [(rows, pricer)], tenors).equivalent_flows(inputs.today, tenors)
            found.append((np.repeat(rows, flows.shape[1]), np.tile([0, *tenors], len(rows)), flows.ravel()))
        else:
            position, time, amount = pricer.flows.repricing()
            found.append((rows[position], time, amount * np.exp(-pricer.book.discount_spread[position] * time)))
    position, time, amount = (np.concatenate(column) for column in zip(*found, strict=True))
    return position, time, amount


@dataclass(frozen=True)
class Runs:
    inputs: Inputs

    @cached_property
    def _lines(self) -> Lines:
        inputs, book = self.inputs, self.inputs.book
        cohorts, costs = np.full(len(book), -1), np.zeros(len(book))
        cohorts[book.renews] = cohorts_of(book, inputs.behaviours(book))[1].indices
        costs[book.renews] = [inputs.products[name].cost for name in book.product[book.renews]]
        name = inputs.settings.treasury_portfolio.casefold()
        treasury = np.isin(book.portfolio, [own for own in set(book.portfolio) if own and own.casefold() == name])
        periods = inputs.periods_of(book.in_run_off())
        return Lines.of(book, periods, treasury, cohorts, book.spread - book.sign * costs, inputs.today)

    def bank(self) -> Bank:
        rules = Rules(*(getattr(self.inputs.settings, field.name) for field in fields(Rules)))
        return Bank(self._lines, rules, self.inputs.today)

    def _products(self, path: list[Curve]) -> tuple[Floats, Floats]:
        """For each half-year, the cohorts' customer rates and the payments that stand for all products."""
        inputs, settings, tenors, months = (
            self.inputs,
            self.inputs.settings,
            key_tenors(self.inputs),
            range(0, len(path), 6),
        )
        if not inputs.held_products:
            return np.empty((len(months), 0)), np.zeros((len(months), 1 + len(tenors)))
        projection = max(settings.projection_months, months[-1] + 12)
        pricer, rates = inputs.pricer_of(inputs.book.take(np.flatnonzero(inputs.book.renews)), projection), []
        for cohort in pricer.cohorts:
            market = settings.compounding.from_continuous(np.array([c.zero(cohort.behaviour.tenors) for c in path[1:]]))
            rates.append(np.insert(cohort.behaviour.follow(cohort.rate, market[..., None])[0], 0, cohort.rate)[::6])
        found = [
            Sensitivities.of(pricer, risk.inner_sample(inputs), tenors, PRODUCT_STEP, path[1 : m + 1]) for m in months
        ]
        flows = [own.equivalent_flows(curve, tenors).sum(axis=0) for own, curve in zip(found, path[::6], strict=True)]
        return np.transpose(rates), np.array(flows)

    def _dates(self, path: list[Curve], damping: list[Floats]) -> list[Date]:
        """From a curve for each month, and damping factors for each half-year."""
        settings = self.inputs.settings
        years = settings.planning_years - np.arange(len(damping)) / 2 * (settings.planning_horizon == "fixed")
        outlooks = map(Outlook, path[::6], [key_tenors(self.inputs)] * len(years), damping, years)
        return list(map(Date, outlooks, *self._products(path)))

    @cached_property
    def _futures(self) -> tuple[list[Date], list[Date]]:
        """With constant rates, and with today's rates changing as they once did."""
        inputs, window = self.inputs, replayed(self.inputs)
        today, months = inputs.today, np.arange(0, window.months + 1, 6)
        path = window.scenarios(today, Changes.ABSOLUTE).path
        moved: list[Curve] = [ZeroCurve(today.tenors, curves.zero(today.tenors)[0]) for curves in path]
        ends = (month_number(inputs.window.dates[window.starts[0]]) + months + 1).astype("datetime64[M]")
        damping = [damping_on(inputs, end.astype("datetime64[D]") - 1) for end in ends]
        for later in range(1, len(damping)):  # a gap in the history leaves the last estimate in force
            damping[later] = damping[later - 1] if np.isnan(damping[later]).any() else damping[later]
        return self._dates([today] * len(path), damping[:1] * len(damping)), self._dates(moved, damping)

    @cached_property
    def _unmanaged(self) -> list[list[Statement]]:
        plan = self.bank().run(self._futures[0], None)
        return [plan, self.bank().run(self._futures[1], None, plan)]

    def under(self, condition: Condition) -> dict[str, list[Statement]]:
        managed = [self.bank().run(dates, condition, self._unmanaged[0]) for dates in self._futures]
        return dict(zip(RUNS, self._unmanaged + managed, strict=True))
