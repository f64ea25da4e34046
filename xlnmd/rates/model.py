"""What the valuation and the analyses ask of any term-structure model."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Protocol

import numpy as np

from xlnmd.market.curve import Compounding, Curve
from xlnmd.market.history import CurveHistory, MonthlySeries
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics import Floats, Singles
from xlnmd.numerics.estimation import Estimates, Parameter, Values
from xlnmd.numerics.sampling import PathShape
from xlnmd.numerics.threads import Progress

MONTH = 1 / 12
TELLING_TENORS = np.array([MONTH, 5.0])  # between them, their rates show the factors that matter


class Drift(StrEnum):
    """Where stochastic scenarios are centred."""

    FORWARD = "forward"
    UNCHANGED = "unchanged"
    ESTIMATED = "estimated"


class Paths(NamedTuple):
    """A block of risk-neutral paths as departures from the starting curve, so that all curves share it."""

    deflators: Singles  # [month, path]: the path's discount factor over the curve's
    departures: Singles  # [tenor, month, path]: see `reference_terms`


def reference_terms(forwards: Floats, compounding: Compounding) -> tuple[Floats, Floats]:
    """Scale and shift such that a path's reference rate is scale * departure + shift.

    Under continuous compounding a departure is the zero rate less the curve's forward rate; under annual
    compounding it is the exponential of that.
    """
    if compounding is Compounding.ANNUAL:
        return compounding.from_continuous(forwards) + 1, 0 * forwards - 1
    return 0 * forwards + 1, forwards


class RateModel(Protocol):
    def shape(self, months: int) -> PathShape:
        """The normals that a path of that length takes."""

    def simulator(
        self, months: int, tenors: Floats, compounding: Compounding
    ) -> Callable[[Singles, Floats | None], Paths]:
        """A function from normals [months, factors, paths] and one of `starts` to paths over the months 0 to `months`.

        Its next call on the same thread may overwrite them.
        """

    def starts(self, curves: Curve) -> Floats | None:
        """Each curve's factors [scenarios, factors] if they move the volatility; None if all can share their paths."""

    def own_curve(self, today: Curve) -> Curve:
        """The curve that products are valued on: today's, unless the model runs without its shift."""

    def own_scenarios(self, scenarios: Scenarios) -> Scenarios:
        """The same for scenarios."""

    def concerns(self, today: Curve, months: int) -> list[str]:
        """What the reader must know about paths of that length."""

    def scenarios(self, today: Curve, normals: Singles, drift: Drift) -> Scenarios:
        """The paths of whole curves that normals [months, factors, scenarios] drive."""

    def volatility(self, tenors: Floats) -> Floats:
        """The annualised standard deviation of monthly changes in zero rates."""


@dataclass(frozen=True)
class RateFit:
    """A model with how well it describes the curve history."""

    parameters: tuple[Parameter, ...]  # with the errors
    estimates: Estimates
    log_likelihood: float
    observed: MonthlySeries  # continuously compounded zero rates [months, tenors]
    fitted: Floats  # the same shape, from the filtered states
    states: Floats  # [months, factors]
    misfits: tuple[str, ...] = ()  # where the model cannot describe the history

    def concerns(self) -> list[str]:
        return [*self.misfits, *self.estimates.concerns()]

    @property
    def bic(self) -> float:
        """Higher is better (Krombach 2011, Table 4.1). Given parameters count too."""
        months = (~np.isnan(self.observed.values)).any(axis=1).sum()
        return self.log_likelihood - len(self.parameters) * float(np.log(months)) / 2


@dataclass(frozen=True)
class Setup:
    """What a model needs besides its parameters."""

    past: CurveHistory  # it ends with today's curve
    shifted: bool = True
    exact_roots: bool = False


class RateFamily(Protocol):
    """A kind of model, before its parameters are known."""

    @property
    def parameters(self) -> tuple[Parameter, ...]: ...

    @property
    def fewest_tenors(self) -> int: ...

    def needs(self, drift: Drift) -> tuple[str, ...]:
        """The parameters that valuation and scenarios use. The others only describe the history."""

    def build(self, values: Values, setup: Setup) -> RateModel: ...

    def fit(
        self, history: CurveHistory, given: Values, by_tenor: bool = False, progress: Progress | None = None
    ) -> RateFit:
        """`by_tenor` asks for one error variance for each tenor, which some models always have."""
