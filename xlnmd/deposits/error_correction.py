"""ECM, the asymmetric error-correction model (Krombach 2011, 4.17), alone or jointly across products."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
from numba import carray

from xlnmd.deposits.model import PassThrough, PassThroughFit
from xlnmd.deposits.observations import Observations
from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.estimation import Estimates, Parameter, Values, least_squares

SHARE = Parameter("h", "Long-run share of the market rate", -1.0, 3.0)
SPEEDS = (
    Parameter("g_plus", "Share of the gap closed a month, upwards", 0.0, 2.0),
    Parameter("g_minus", "Share of the gap closed a month, downwards", 0.0, 2.0),
)


def equilibria(own: Floats, market: Floats, given: Values) -> list[tuple[float, float]]:
    """Intercepts and shares to start from. The kink at equilibrium makes local minima."""
    shares = [given["h"]] if "h" in given else [0.2, 0.5, 0.9]
    return [(p, h) for h in shares for p in np.quantile(own - h * market, [0.1, 0.5, 0.9])]


class ErrorCorrection(PassThrough):
    """A customer rate that closes its gap to p + h * market rate at two speeds."""

    NEEDS = "their rate and the two before it in both History and Curves"
    PARAMETERS = (
        Parameter("p", "Long-run rate at a market rate of zero", -0.1, 0.25, scale=0.01),
        SHARE,
        Parameter("phi", "Share of last month's own change", -2.0, 2.0),
        Parameter("omega0", "Share of this month's market change", -2.0, 2.0),
        Parameter("omega1", "Share of last month's market change", -2.0, 2.0),
        *SPEEDS,
    )

    @staticmethod
    def step(coefficients: Any, state: Any, market: Any, paths: int) -> None:
        floor, cap, p, h = coefficients[0], coefficients[1], coefficients[2], coefficients[3]
        phi, omega0, omega1 = coefficients[4], coefficients[5], coefficients[6]
        g_plus, g_minus = coefficients[7], coefficients[8]
        rows, inputs = carray(state, (4, paths)), carray(market, (2, paths))
        rate, change, last_market, last_move, reference, noise = (
            rows[0],
            rows[1],
            rows[2],
            rows[3],
            inputs[0],
            inputs[1],
        )
        for j in range(paths):
            now, before = reference[j], rate[j]
            move = now - last_market[j]
            gap = p + h * last_market[j] - before
            new = before + phi * change[j] + omega0 * move + omega1 * last_move[j] + noise[j]
            new += (g_plus if gap > 0 else g_minus) * gap
            new = floor if new < floor else new
            new = cap if new > cap else new
            rate[j], change[j], last_market[j], last_move[j] = new, new - before, now, move

    def start(self, rate: float, data: Observations, month: int) -> Floats:
        (change,), (move,) = data.recent(month, 1)
        return np.array([rate, change, data.market_in(np.array([month]), data.reference)[0], move])

    def is_explosive(self) -> bool:
        """Whether a gap grows, at either speed, while the market stands still."""
        _, _, phi, _, _, *speeds = self.values.values()
        return bool(np.abs(np.concatenate([np.roots([1, g - 1 - phi, phi]) for g in speeds])).max() > 1 + 1e-7)

    def long_run_share(self) -> float:
        _, h, phi, omega0, omega1, *speeds = self.values.values()
        return h if any(speeds) else (omega0 + omega1) / max(1 - phi, 1e-9)

    def predict(self, own: Floats, market: Floats) -> Floats:
        """The next customer rate from rates [lag, months]. It is the step without floor and cap."""
        p, h, phi, omega0, omega1, g_plus, g_minus = self.values.values()
        gap = p + h * market[1] - own[1]
        short_run = omega0 * (market[0] - market[1]) + omega1 * (market[1] - market[2])
        return own[1] + phi * (own[1] - own[2]) + short_run + np.where(gap > 0, g_plus, g_minus) * gap

    def slopes(self, own: Floats, market: Floats) -> Floats:
        """Of that prediction, by each parameter."""
        p, h, *_, g_plus, g_minus = self.values.values()
        gap, moves = p + h * market[1] - own[1], market[:2] - market[1:]
        speed = np.where(gap > 0, g_plus, g_minus)
        return np.array([speed, speed * market[1], own[1] - own[2], *moves, np.maximum(gap, 0), np.minimum(gap, 0)])

    @classmethod
    def usable_months(cls, data: Observations) -> int:
        return len(data.lagged(2)[0])

    @classmethod
    def fit(cls, data: Observations, given: Values) -> PassThroughFit:
        _, own, market = data.lagged(2)
        dynamics = {"phi": 0.2, "omega0": 0.1, "omega1": 0.1, "g_plus": 0.1, "g_minus": 0.1}
        starts = [{"p": p, "h": h, **dynamics} for p, h in equilibria(own[1], market[1], given)]
        estimates = least_squares(
            lambda values: 1e4 * (own[0] - cls(**values).predict(own, market)),
            cls.PARAMETERS,
            given,
            starts,
            slopes=lambda values: -1e4 * cls(**values).slopes(own, market),
        )
        return _fit_of(data, estimates)


def _fit_of(data: Observations, estimates: Estimates) -> PassThroughFit:
    (months, own, market), model = data.lagged(2), ErrorCorrection(**estimates.values)
    return PassThroughFit.normal(model, estimates, MonthlySeries(months, own[0]), model.predict(own, market))


def common_months(products: Mapping[str, Observations]) -> Ints:
    return reduce(np.intersect1d, [data.lagged(2)[0] for data in products.values()])


def fit_jointly(products: Mapping[str, Observations], given: Mapping[str, Values]) -> dict[str, PassThroughFit]:
    """Nonlinear seemingly unrelated regressions, by feasible GLS on the months that all products have."""
    months, alone = common_months(products), {n: ErrorCorrection.fit(data, given[n]) for n, data in products.items()}
    lagged = {name: data.lagged(2) for name, data in products.items()}
    rates = {n: [part[:, np.isin(own, months)] for part in parts] for n, (own, *parts) in lagged.items()}

    def joined(by_product: Mapping[str, Values]) -> dict[str, float]:
        return {f"{name}|{key}": value for name in products for key, value in by_product[name].items()}

    def of(name: str, values: Values) -> dict[str, float]:
        return {key.rpartition("|")[2]: value for key, value in values.items() if key.rpartition("|")[0] == name}

    def residuals(values: Values) -> Floats:
        return np.array([own[0] - ErrorCorrection(**of(n, values)).predict(own, m) for n, (own, m) in rates.items()])

    start = joined({name: fit.estimates.values for name, fit in alone.items()})
    covariance = residuals(start) @ residuals(start).T / len(months)
    whitening = np.linalg.inv(np.linalg.cholesky(covariance + 1e-14 * np.eye(len(products))))
    parameters = [replace(p, name=f"{name}|{p.name}") for name in products for p in ErrorCorrection.PARAMETERS]
    found = least_squares(lambda values: (whitening @ residuals(values)).ravel(), parameters, joined(given), [start])
    bounded = dict.fromkeys(found.on_bound, 0.0)
    return {
        name: _fit_of(
            data,
            Estimates(
                of(name, found.values), of(name, found.standard_errors), found.converged, tuple(of(name, bounded))
            ),
        )
        for name, data in products.items()
    }
