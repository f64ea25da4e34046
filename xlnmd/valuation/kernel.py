"""The path loop: one product's future flows on one block of paths, in many scenarios."""

from typing import NamedTuple

import numpy as np

from xlnmd.deposits.model import call_step
from xlnmd.deposits.volumes import TABLE_STEP, VolumeRule
from xlnmd.numerics import Floats, Ints, Singles
from xlnmd.numerics.compiler import inline, kernel


class Terms(NamedTuple):
    """What is the same in every scenario. Months count from the horizon."""

    step: int  # the address of the pass-through model's step
    coefficients: Floats
    taken: int  # how many of the tenors the step takes
    tenors: Ints  # their places among the departures
    term: int
    accruals: Ints  # for term 1: for how many months the rate of each month is paid; 0 between coupon dates
    margin: float
    volume: VolumeRule  # with nothing `added` if it is constant


class Tables(NamedTuple):
    """Each has one row for each scenario."""

    starts: Floats  # the model's state
    volumes: Floats
    scale: Floats  # [scenarios, tenors, months]: see `reference_terms`
    shift: Floats
    discounts: Floats


@inline
def _look_up(table: Floats, rate: float) -> float:
    place = min(max(rate / TABLE_STEP, 0.0), len(table) - 1.000001)
    return table[int(place)] + (place - int(place)) * (table[int(place) + 1] - table[int(place)])


@kernel
def add_coupon_values(
    deflators: Singles, departures: Singles, noise: Floats, sums: Floats, terms: Terms, tables: Tables
) -> None:
    """Add to sums [scenario, replicate] the discounted coupons of the tranches renewed from month 1 on.

    A tranche renewed in month k pays that month's customer rate in the months k + 1 to k + term. A volume above
    today's is a further deposit from one coupon date to the next. All scenarios share the paths.
    """
    paths, term, rule = deflators.shape[1], terms.term, terms.volume
    state, market = np.empty((tables.starts.shape[1], paths)), np.zeros((len(terms.tenors) + 1, paths))
    rate, annuity, value, volume = state[0], np.empty(paths), np.empty(paths), np.empty(paths)
    for scenario in range(len(sums)):
        discount = tables.discounts[scenario]
        for variable in range(len(state)):
            for j in range(paths):
                state[variable, j] = tables.starts[scenario, variable]
        for j in range(paths):
            annuity[j] = value[j] = 0.0
            volume[j] = tables.volumes[scenario]
        for month in range(1, term + 1):
            for j in range(paths):
                annuity[j] += discount[month] * deflators[month, j]

        for month in range(1, tables.scale.shape[2]):
            reference = market[0]
            for k in range(len(terms.tenors)):
                times, plus = tables.scale[scenario, k, month], tables.shift[scenario, k, month]
                reference, departure = market[k + (k >= terms.taken)], departures[terms.tenors[k], month]
                for j in range(paths):
                    reference[j] = times * departure[j] + plus
            for j in range(paths if len(noise) else 0):
                market[terms.taken, j] = noise[month, j]
            call_step(terms.step, terms.coefficients, state, market, paths)

            if len(rule.added):
                for j in range(paths):
                    volume[j] = rule.keep * volume[j] + rule.added[month]
                for j in range(paths if rule.pulls.shape[1] else 0):
                    volume[j] = max(
                        volume[j] + _look_up(rule.pulls[0], reference[j]) + _look_up(rule.pulls[1], rate[j]), 0.0
                    )
            length = terms.accruals[month] if term == 1 else term
            leaving, entering, now, then = (
                discount[month],
                discount[month + length],
                deflators[month],
                deflators[month + length],
            )
            if term > 1:
                for j in range(paths):
                    annuity[j] += entering * then[j] - leaving * now[j]
                    value[j] += rate[j] * annuity[j]
            elif length:
                for j in range(paths):
                    value[j] += rate[j] * (length * entering) * then[j]
                for j in range(paths if len(rule.added) else 0):
                    repaid = (12 + length * (rate[j] + terms.margin)) * entering * then[j]
                    value[j] += (volume[j] - 1) * (repaid - 12 * leaving * now[j])

        share = paths // sums.shape[1]
        for replicate in range(sums.shape[1]):
            total = 0.0
            for j in range(replicate * share, (replicate + 1) * share):
                total += value[j]
            sums[scenario, replicate] += total / (12 * term)
