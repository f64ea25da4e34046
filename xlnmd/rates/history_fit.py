"""Estimate a rate model from the month-end curves of a history, by Kalman filter."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np

from xlnmd.market.history import CurveHistory, MonthlySeries
from xlnmd.market.tenor import Tenor
from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Parameter, Values
from xlnmd.numerics.kalman import StateSpace
from xlnmd.numerics.scoring import quasi_maximum_likelihood
from xlnmd.numerics.threads import Progress
from xlnmd.rates.model import RateFit

# A model fits as many tenors exactly as it has factors, so an error on its lower bound is no cause for doubt.
ERROR = Parameter("error", "Standard deviation of the fitting error", 0.0, 0.1, smallest=1e-6, harmless_bound=True)
Space = Callable[[Values, Floats], StateSpace]


@lru_cache(maxsize=256)
def tenor_error(tenor: float) -> Parameter:
    name = Tenor(12 * tenor)
    return Parameter(f"error_{name}".casefold(), f"{ERROR.meaning} at {name}", 0.0, 0.1, 1.0, ERROR.smallest, True)


def error_named(name: str) -> Parameter | None:
    tenor = Tenor.parse(name.removeprefix("error_")) if name.startswith("error_") else None
    return tenor_error(tenor.years) if tenor else ERROR if name == ERROR.name else None


def error_variances(values: Values, tenors: Floats) -> Floats:
    """A tenor's own, or else the common one; NaN if there is neither."""
    common = values.get(ERROR.name, np.nan)
    return np.array([max(values.get(tenor_error(tenor).name, common), 1e-8) ** 2 for tenor in tenors.tolist()])


def observed_rates(history: CurveHistory) -> MonthlySeries:
    monthly = history.monthly()
    return MonthlySeries(monthly.span(), monthly.at(monthly.span()))


def _moved_errors(names: Sequence[str], values: Values) -> list[Values]:
    """Each choice of the tenors that are fitted exactly is a peak of its own. These starts move that choice along."""
    errors, at = np.maximum([values[name] for name in names], 3e-5), np.arange(len(names))
    moves = [step * part for step in (-1, 1) for part in (at >= 0, at < len(at) / 2)] if len(names) > 2 else []
    return [{**values, **dict(zip(names, errors[np.clip(at + move, 0, at[-1])], strict=True))} for move in moves]


def fit_history(
    space_of: Space,
    parameters: Sequence[Parameter],
    starts: Sequence[Values],
    history: CurveHistory,
    given: Values,
    by_tenor: bool,
    progress: Progress | None,
) -> RateFit:
    """With one error for each tenor, unless a common one is given."""
    observed, tenors = observed_rates(history), history.tenors
    quoted = tenors[~np.isnan(observed.values).all(axis=0)].tolist()
    errors = list(map(tenor_error, quoted)) if by_tenor and ERROR.name not in given else [ERROR]
    parameters = [*parameters, *errors]
    estimates = quasi_maximum_likelihood(
        lambda values: space_of(values, tenors).filter(observed.values),
        parameters,
        given,
        [{error.name: 0.002 for error in errors} | dict(start) for start in starts],
        partial(_moved_errors, [error.name for error in errors if error.name not in given]),
        progress,
    )
    space = space_of(estimates.values, tenors)
    with np.errstate(all="ignore"):  # given parameters may be far off
        likelihoods, states, *_ = space.filter(observed.values)
        fitted = space.intercept + states @ space.loadings.T
    return RateFit(tuple(parameters), estimates, float(likelihoods.sum()), observed, fitted, states)
