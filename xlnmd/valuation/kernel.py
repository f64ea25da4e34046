"""The path loop: one product's future coupons on one block of paths, in many scenarios."""

import numpy as np

from xlnmd.deposits.model import call_step
from xlnmd.numerics import Floats
from xlnmd.numerics.compiler import kernel


@kernel
def add_coupon_values(
    deflators: Floats,
    departures: Floats,
    sums: Floats,
    step: int,
    coefficients: Floats,
    starts: Floats,
    scale: Floats,
    shift: Floats,
    discounts: Floats,
    term: int,
) -> None:
    """Add to sums [scenario, replicate] the discounted coupons of the tranches renewed from month 1 on.

    A tranche renewed in month k pays that month's customer rate in the months k + 1 to k + term. Each
    scenario has its start state, reference-rate terms and discount factors; all share the paths.
    """
    paths = deflators.shape[1]
    state = np.empty((starts.shape[1], paths))
    rate, market, annuity, value = state[0], np.empty(paths), np.empty(paths), np.empty(paths)
    for scenario in range(len(starts)):
        discount = discounts[scenario]
        for variable in range(len(state)):
            for j in range(paths):
                state[variable, j] = starts[scenario, variable]
        for j in range(paths):
            annuity[j] = value[j] = 0.0
        for month in range(1, term + 1):
            for j in range(paths):
                annuity[j] += discount[month] * deflators[month, j]

        for month in range(1, scale.shape[1]):
            times, plus = scale[scenario, month], shift[scenario, month]
            for j in range(paths):
                market[j] = times * departures[month, j] + plus
            call_step(step, coefficients, state, market, paths)
            leaving, entering = discount[month], discount[month + term]
            if term == 1:
                for j in range(paths):
                    value[j] += rate[j] * entering * deflators[month + 1, j]
            else:
                for j in range(paths):
                    annuity[j] += entering * deflators[month + term, j] - leaving * deflators[month, j]
                    value[j] += rate[j] * annuity[j]

        share = paths // sums.shape[1]
        for replicate in range(sums.shape[1]):
            total = 0.0
            for j in range(replicate * share, (replicate + 1) * share):
                total += value[j]
            sums[scenario, replicate] += total / (12 * term)
