"""How a non-maturity product's volume moves in the valuation, as a share of today's."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from xlnmd.deposits.observations import Observations
from xlnmd.deposits.runoff import RunOff
from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Estimates, Parameter, Values, least_squares

CONSTANT, RUN_OFF, TREND = "constant", "run-off", "trend"
TABLE_STEP = 1e-4
_TABLE_RATES = np.linspace(0, 3000 * TABLE_STEP, 3001)


class VolumeRule(NamedTuple):
    """volume(m) = keep * volume(m - 1) + added[m] + pulls[0](market rate) + pulls[1](customer rate), if positive.

    The pulls are tables from a rate of zero on, in steps of TABLE_STEP; there may be none.
    """

    keep: float
    added: Floats
    pulls: Floats = np.zeros((2, 0))

    def follow(self, market: Floats, customer: Floats) -> Floats:
        """Volumes along rates [months from 1, paths]."""
        volumes = np.ones((len(market) + 1, market.shape[1]))
        for month, rates in enumerate(zip(market, customer, strict=True), 1):
            pulled = sum(
                np.interp(r, _TABLE_RATES, table) for r, table in zip(rates, self.pulls, strict=True) if len(table)
            )
            volumes[month] = np.maximum(self.keep * volumes[month - 1] + self.added[month] + pulled, 0)
        return volumes[1:]


class VolumeModel(NamedTuple):
    parameters: tuple[Parameter, ...]
    fit: Callable[[Observations, Values], Estimates]
    rule: Callable[[Values, int], VolumeRule]  # for so many months


def _fit_run_off(data: Observations, given: Values) -> Estimates:
    found = {f"runoff_{name}": float(value) for name, value in RunOff.of(data.volume)._asdict().items()}
    return Estimates(found | dict(given), derived=tuple(name for name in found if name not in given))


def _run_off(values: Values, months: int) -> VolumeRule:
    return VolumeRule(0.0, RunOff(*(values[f"runoff_{name}"] for name in RunOff._fields)).remaining(np.arange(months)))


def _fit_trend(data: Observations, _: Values) -> Estimates:
    """The mean monthly change of the logarithm."""
    changes = np.diff(np.log(data.volume.values)) / np.diff(data.volume.months)
    growth = np.expm1(12 * np.average(changes, weights=np.diff(data.volume.months)))
    return Estimates(
        {"growth": float(growth)}, {"growth": float(12 * (1 + growth) * changes.std(ddof=1) / len(changes) ** 0.5)}
    )


def _reached(rates: Floats, values: Values, who: str) -> Floats:
    """The share of customers whose gamma-distributed threshold these rates have passed."""
    return gammainc(values[f"{who}_shape"], values[f"{who}_shape"] * np.maximum(rates, 0) / values[f"{who}_mean"])


_DYNAMICS = (
    Parameter("zeta", "Share of the volume's gap to its target closed a month", 1e-3, 1.0),
    Parameter("target", "Target of the volume, as a share of its trend", 0.0, 100.0),
    Parameter("leaving", "Monthly outflow once the market rate has passed every threshold", -1.0, 0.0, scale=0.01),
    Parameter("staying", "Monthly inflow once the customer rate has passed every threshold", 0.0, 1.0, scale=0.01),
)
_THRESHOLDS = (
    *(
        parameter
        for who in ("market", "customer")
        for parameter in (
            Parameter(f"{who}_mean", f"Customers' mean threshold for the {who} rate", 1e-4, 0.3),
            Parameter(f"{who}_shape", "The shape of its gamma distribution", 0.1, 1e3),
        )
    ),
    Parameter("level", "Today's volume, as a share of its trend", 1e-3, 100.0),
)


def _fit_factors(data: Observations, given: Values) -> Estimates:
    """The paper gives no method. Income, which the volume is a share of, is taken to be its exponential trend, and
    the thresholds to have the mean and variance of the positive rates in the history. The rest is least squares."""
    months, logs = data.volume.months, np.log(data.volume.values)
    share = MonthlySeries(months, np.exp(logs - np.polyval(np.polyfit(months, logs, 1), months)))
    series = np.array([share.values, share.at(months - 1), data.market.at(months), data.customer.at(months)])
    now, before, market, customer = series[:, ~np.isnan(series).any(axis=0)]
    derived = {"level": float(share.values[-1])}
    for who, rates in (("market", market), ("customer", customer)):
        positive = np.append(rates[rates > 0], 1e-4)
        derived |= {
            f"{who}_mean": max(positive.mean(), 1e-4),
            f"{who}_shape": np.clip(positive.mean() ** 2 / (positive.var() + 1e-12), 0.1, 1e3),
        }
    fixed = {name: float(given.get(name, value)) for name, value in derived.items()}
    out, back = _reached(market, fixed, "market"), _reached(customer, fixed, "customer")

    def residuals(values: Values) -> Floats:
        change = values["zeta"] * (values["target"] - before) + values["leaving"] * out + values["staying"] * back
        return 100 * (now - before - change)

    found = least_squares(
        residuals, _DYNAMICS, given, [{"zeta": 0.05, "target": 1.0, "leaving": -1e-3, "staying": 1e-3}]
    )
    names = tuple(name for name in fixed if name not in given)
    return Estimates(
        found.values | fixed, found.standard_errors, found.converged, found.on_bound, ("leaving", "staying"), names
    )


def _factors(values: Values, months: int) -> VolumeRule:
    pulls = [
        values["leaving"] * _reached(_TABLE_RATES, values, "market"),
        values["staying"] * _reached(_TABLE_RATES, values, "customer"),
    ]
    added = np.full(months, values["zeta"] * values["target"] / values["level"])
    return VolumeRule(1 - values["zeta"], added, np.array(pulls) / values["level"])


VOLUME_MODELS = {
    RUN_OFF: VolumeModel(
        (
            Parameter("runoff_drift", "Monthly drift of the volume's logarithm", -1.0, 0.0),
            Parameter("runoff_sigma", "Its monthly standard deviation", 0.0, 1.0),
            Parameter("runoff_floor", "The share that stays until the projection ends", 0.0, 1.0),
        ),
        _fit_run_off,
        _run_off,
    ),
    TREND: VolumeModel(
        (Parameter("growth", "Yearly growth of the volume", -0.99, 1.0),),
        _fit_trend,
        lambda values, months: VolumeRule(0.0, (1 + values["growth"]) ** (np.arange(months) / 12)),
    ),
    "SFA": VolumeModel(_DYNAMICS + _THRESHOLDS, _fit_factors, _factors),  # Thaller (2020), 4.10 and 4.11
}
