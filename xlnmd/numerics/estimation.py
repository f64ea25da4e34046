"""Parameters with bounds, some of them given, and their estimation by multi-start least squares."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xlnmd.numerics import Flags, Floats

Values = Mapping[str, float]


@dataclass(frozen=True)
class Parameter:
    """A model's parameter with the range that it may take."""

    name: str
    meaning: str
    lower: float
    upper: float
    scale: float = 1.0  # its order of magnitude
    smallest: float | None = None  # if set, a search moves its logarithm, and not below this
    harmless_bound: bool = False  # an estimate that sits on a bound, or near it, is no concern
    default: float | None = None  # if set, a model whose other parameters are given needs no estimate of it


@dataclass(frozen=True)
class Estimates:
    """Every parameter's value. The estimated ones have a standard error, which is NaN if none exists."""

    values: dict[str, float]
    standard_errors: dict[str, float] = field(default_factory=dict)
    converged: bool = True
    on_bound: tuple[str, ...] = ()
    harmless: tuple[str, ...] = ()
    derived: tuple[str, ...] = ()  # read off the data, with no standard error

    def __or__(self, other: "Estimates") -> "Estimates":
        """Both together; the other's values hold."""
        values, errors = self.values | other.values, self.standard_errors | other.standard_errors
        lists = self.on_bound + other.on_bound, self.harmless + other.harmless, self.derived + other.derived
        return Estimates(values, errors, self.converged and other.converged, *lists)

    def source(self, name: str) -> str:
        return (
            "on a bound"
            if name in self.on_bound
            else "estimated"
            if name in (*self.standard_errors, *self.derived)
            else "given"
        )

    def concerns(self) -> list[str]:
        """What the reader of a result must know about this fit."""
        found = [] if self.converged else ["the search did not converge"]
        found += [
            f"{name} sits on a bound of its range, at {self.values[name]:.4g}"
            for name in self.on_bound
            if name not in self.harmless
        ]
        vague = [
            n
            for n, error in self.standard_errors.items()
            if np.isnan(error) and n not in (*self.on_bound, *self.harmless)
        ]
        return found + ([f"the history does not determine {', '.join(vague)}"] if vague else [])


class Search:
    """The free parameters in coordinates of similar size."""

    def __init__(self, parameters: Sequence[Parameter], given: Values) -> None:
        self.order, self.given = [p.name for p in parameters], given
        free = [p for p in parameters if p.name not in given]
        self.names, self._harmless = [p.name for p in free], tuple(p.name for p in free if p.harmless_bound)
        self.logarithmic = np.array([p.smallest is not None for p in free], dtype=bool)
        self.scale = np.array([p.scale for p in free])
        self.lower = self._coordinates(np.array([p.smallest or p.lower for p in free]))
        self.upper = self._coordinates(np.array([p.upper for p in free]))

    def _coordinates(self, values: Floats) -> Floats:
        return np.log(values, out=values / self.scale, where=self.logarithmic)

    def start(self, values: Values) -> Floats:
        return np.clip(self._coordinates(np.array([values[n] for n in self.names])), self.lower, self.upper)

    def values(self, point: Floats) -> dict[str, float]:
        free = np.exp(point, out=point * self.scale, where=self.logarithmic)
        values = {**self.given, **dict(zip(self.names, free.tolist(), strict=True))}
        return {name: values[name] for name in self.order}

    def inside(self, point: Floats) -> Flags:
        return np.minimum(point - self.lower, self.upper - point) > 1e-5

    def estimates(self, point: Floats, variances: Floats, converged: bool) -> Estimates:
        """`variances` belong to the coordinates inside their bounds."""
        values, inside = self.values(point), self.inside(point)
        errors = np.full(len(point), np.nan)
        errors[inside] = np.sqrt(variances)
        errors *= np.where(self.logarithmic, [values[name] for name in self.names], self.scale)
        on_bound = tuple(name for name, free in zip(self.names, inside, strict=True) if not free)
        return Estimates(
            values, dict(zip(self.names, errors.tolist(), strict=True)), converged, on_bound, self._harmless
        )


def least_squares(
    residuals: Callable[[Values], Floats],
    parameters: Sequence[Parameter],
    given: Values,
    starts: Sequence[Values],
    lags: int = 0,
    absorbed: int = 0,
    slopes: Callable[[Values], Floats] | None = None,
) -> Estimates:
    """Minimise the sum of squares, from which `absorbed` fixed effects may have been taken out.

    Standard errors are the classical ones, s^2 (J'J)^-1, or Newey and West's with so many `lags`.
    `slopes` gives the residuals' derivatives [parameters, residuals], and saves finding them by differences.
    """
    from scipy import optimize

    search = Search(parameters, given)
    if not search.names:
        return Estimates(search.values(np.empty(0)))
    free = np.isin(search.order, search.names)

    def derivatives(point: Floats) -> Floats:
        assert slopes
        return slopes(search.values(point))[free].T * np.where(search.logarithmic, np.exp(point), search.scale)

    options = {"jac": derivatives if slopes else "2-point", "bounds": (search.lower, search.upper), "ftol": 1e-10}
    fits = (
        optimize.least_squares(lambda point: residuals(search.values(point)), search.start(start), **options)
        for start in starts
    )
    best = min(fits, key=lambda fit: fit.cost)
    jacobian = best.jac[:, search.inside(best.x)]
    inverse, determined = pseudo_inverse(jacobian.T @ jacobian)
    variances = 2 * best.cost / max(len(best.fun) - jacobian.shape[1] - absorbed, 1) * inverse.diagonal()
    if lags:
        pulls = best.fun[:, None] * jacobian @ inverse
        variances = (pulls**2).sum(0)
        for lag in range(1, lags + 1):
            variances += 2 * (1 - lag / (lags + 1)) * (pulls[lag:] * pulls[:-lag]).sum(0)
    return search.estimates(best.x, np.where(determined, variances, np.nan), best.success)


def pseudo_inverse(information: Floats) -> tuple[Floats, Flags]:
    """The inverse on the directions that carry information, and which coordinates lie wholly in those."""
    information = np.nan_to_num(information)
    units = np.sqrt(np.maximum(information.diagonal(), 1e-12 * information.max(initial=1e-200)))
    sizes, axes = np.linalg.eigh(information / np.outer(units, units))
    kept = sizes > 1e-12 * sizes.max(initial=0.0)
    return (axes[:, kept] / sizes[kept]) @ axes[:, kept].T / np.outer(units, units), (axes[:, ~kept] ** 2).sum(1) < 1e-4
