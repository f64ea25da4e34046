"""ECPTM, the error-correction pass-through model (Krombach 2011, 4.13), for one bank or a panel."""

from dataclasses import replace
from typing import Any

import numpy as np
from numba import carray

from xlnmd.deposits.model import PassThrough, PassThroughFit
from xlnmd.deposits.observations import Observations
from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Parameter, Values, least_squares

_LAGS = 3


class LinearCorrection(PassThrough):
    """The change of the rate follows three lags of itself and of the market's, and closes the gap to h * market.

    A panel has a fixed effect for each bank, and errors that follow an AR(1).
    """

    NEEDS = "their rate and the four before it in both History and Curves"
    PARAMETERS = (
        Parameter("mu", "Constant monthly change", -0.1, 0.1, scale=0.001),
        *(Parameter(f"phi{k}", f"Share of its own change at lag {k}", -2.0, 2.0) for k in range(1, _LAGS + 1)),
        *(Parameter(f"omega{k}", f"Share of the market change at lag {k}", -2.0, 2.0) for k in range(_LAGS + 1)),
        Parameter("g", "Share of the gap closed a month", 0.0, 2.0),
        Parameter("h", "Long-run share of the market rate", -5.0, 5.0),
        Parameter("rho", "Autocorrelation of a panel's errors", -0.99, 0.99, default=0.0),
        Parameter("effect", "The bank's own addition to mu, in a panel", -0.1, 0.1, default=0.0),
    )

    @staticmethod
    def step(coefficients: Any, state: Any, market: Any, paths: int) -> None:
        c, rows, inputs = coefficients, carray(state, (9, paths)), carray(market, (2, paths))
        floor, cap, mu, g, h, rho = c[0], c[1], c[2] + c[13], c[10], c[11], c[12]
        phi1, phi2, phi3, omega0, omega1, omega2, omega3 = c[3], c[4], c[5], c[6], c[7], c[8], c[9]
        rate, last, error, reference, noise = rows[0], rows[1], rows[2], inputs[0], inputs[1]
        own1, own2, own3, move1, move2, move3 = rows[3], rows[4], rows[5], rows[6], rows[7], rows[8]
        for j in range(paths):  # in short loops, as a long one has too many arrays to vectorise
            error[j] = rho * error[j] + noise[j]
        for j in range(paths):
            own3[j] = phi1 * own1[j] + phi2 * own2[j] + phi3 * own3[j] + error[j]
        for j in range(paths):
            move = reference[j] - last[j]
            own3[j] += omega0 * move + omega1 * move1[j] + omega2 * move2[j] + omega3 * move3[j]
            move3[j], move2[j], move1[j] = move2[j], move1[j], move
        for j in range(paths):
            new = rate[j] + mu + own3[j] + g * (h * last[j] - rate[j])
            new = floor if new < floor else new
            new = cap if new > cap else new
            own3[j], own2[j], own1[j], rate[j], last[j] = own2[j], own1[j], new - rate[j], new, reference[j]

    def start(self, rate: float, data: Observations, month: int) -> Floats:
        return np.concatenate(
            [[rate], data.market_in(np.array([month]), data.reference), [0], *data.recent(month, _LAGS)]
        )

    def is_explosive(self) -> bool:
        phi = np.array([self.values[f"phi{k}"] for k in range(1, _LAGS + 1)])
        levels = np.diff([0, *phi, 0]) + np.eye(_LAGS + 1)[0] * (1 - self.values["g"])
        return bool(np.abs(np.roots([1, *-levels])).max(initial=0) > 1 + 1e-7)

    def long_run_share(self) -> float:
        return self.values["h"]

    @staticmethod
    def _terms(own: Floats, market: Floats) -> Floats:
        """Rows: the rate's change and its lags, the market's changes, and last month's market and own rates."""
        return np.vstack([-np.diff(own, axis=0), -np.diff(market, axis=0), market[1], own[1]])

    @staticmethod
    def _errors(values: Values, terms: Floats) -> Floats:
        """Before the bank's effect."""
        phi, omega = [values[f"phi{k}"] for k in range(1, _LAGS + 1)], [values[f"omega{k}"] for k in range(_LAGS + 1)]
        return terms[0] - values["mu"] - [*phi, *omega, values["g"] * values["h"], -values["g"]] @ terms[1:]

    @classmethod
    def usable_months(cls, data: Observations) -> int:
        return len(data.lagged(_LAGS + 1)[0])

    @classmethod
    def fit(cls, data: Observations, given: Values) -> PassThroughFit:
        """Conditional least squares, which for a panel is the iterated Cochrane-Orcutt within estimator."""
        given = given if data.panel else {"rho": 0.0, **given}
        depth = _LAGS + 1 + bool(given.get("rho", 1))
        banks, bank, own, market = data.stacked(depth)
        counts = np.bincount(bank)
        now, before = cls._terms(own[: _LAGS + 2], market[: _LAGS + 2]), cls._terms(own[1:], market[1:])

        def innovations(values: Values) -> tuple[Floats, Floats]:
            errors = cls._errors(values, now)
            if depth > _LAGS + 1:
                errors = errors - values["rho"] * cls._errors(values, before)
            effects = np.bincount(bank, errors) / counts - errors.mean()
            return errors - effects[bank], effects / (1 - values["rho"])

        searched, start = cls.PARAMETERS[:-1], {p.name: 0.0 for p in cls.PARAMETERS} | {"g": 0.05, "h": 0.5}
        found = least_squares(
            lambda values: 1e4 * innovations(values)[0], searched, given, [start], absorbed=len(banks) - 1
        )
        effect = given.get(
            "effect", dict(zip(banks, innovations(found.values)[1], strict=True)).get(str(data.own), 0.0)
        )
        estimates = replace(
            found, values=found.values | {"effect": float(effect)}, derived=("effect",) * bool(data.panel)
        )
        months, mine, theirs = data.lagged(_LAGS + 1)
        fitted = mine[0] - cls._errors(found.values, cls._terms(mine, theirs)) + effect
        return PassThroughFit.normal(cls(**estimates.values), estimates, MonthlySeries(months, mine[0]), fitted)
