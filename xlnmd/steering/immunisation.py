"""The four immunisation conditions of Buehler and Herzog (1989). Each payment counts as a position of its own."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlnmd.market.curve import Curve
from xlnmd.market.spreads import annual_par_rates
from xlnmd.numerics import Floats

POINT = 0.01
_FLAT_TERM = 4  # years; its par rate stands for the whole curve


class Condition(StrEnum):
    """Which net worth is to be kept, and under which move of rates."""

    PRESENT_DAMPED = "present damped"
    PRESENT_FLAT = "present flat"
    TERMINAL_DAMPED = "terminal damped"
    TERMINAL_FLAT = "terminal flat"


EQUATIONS = {
    Condition.PRESENT_FLAT: 9,
    Condition.PRESENT_DAMPED: 11,
    Condition.TERMINAL_DAMPED: 14,
    Condition.TERMINAL_FLAT: 15,
}


@dataclass(frozen=True)
class Outlook:
    curve: Curve
    tenors: Floats
    damping: Floats  # at these tenors
    years: float  # to the horizon of terminal net worth

    def weights(self, condition: Condition, times: Floats) -> Floats:
        """What 1 paid at each time adds to net worth, to first order, if rates rise by a point.

        A condition is met if the book's payments add up to zero with these weights. In (14) the horizon's term takes
        the horizon's damping factor, as the derivative of (12) has it; the printed form takes the position's.
        """
        horizon = self.years * (condition in (Condition.TERMINAL_DAMPED, Condition.TERMINAL_FLAT))
        if condition in (Condition.PRESENT_FLAT, Condition.TERMINAL_FLAT):
            growth = 1 + annual_par_rates(self.curve, _FLAT_TERM)[-1]
            return POINT * (horizon - times) * growth ** (horizon - times - 1)
        both = np.maximum(np.append(times, horizon), 1e-12)
        discounts = self.curve.discount(both)
        durations = both * np.interp(both, self.tenors, self.damping) * np.exp(-self.curve.zero(both))
        return POINT * discounts[:-1] / discounts[-1] * (durations[-1] - durations[:-1])
