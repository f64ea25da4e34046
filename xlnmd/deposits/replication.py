"""Portfolios of fixed-rate investments whose yield follows a customer rate (Thaller 2020, 4.3; German practice)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlnmd.deposits.observations import Observations
from xlnmd.deposits.preparation import regress
from xlnmd.numerics import Floats, Ints

LADDERS = "moving ladders"
_SMOOTHING = (3, 6, 12)  # months


@dataclass(frozen=True)
class Instruments:
    """What can be bought. Yields [terms, months] are NaN where they are unknown."""

    yields: Floats
    years: Floats  # each one's average maturity
    floor: float = -np.inf  # of the replicated customer rate


@dataclass(frozen=True)
class Replication:
    weights: Floats
    margin: float  # the portfolio's yield less the customer rate
    instruments: Instruments

    @property
    def years(self) -> float:
        return float(self.weights @ self.instruments.years)

    @property
    def rates(self) -> Floats:
        """The replicated customer rate of each month."""
        return np.maximum(self.weights @ self.instruments.yields - self.margin, self.instruments.floor)


@dataclass(frozen=True)
class Market:
    """A product's history on consecutive months, and the terms on offer."""

    data: Observations
    months: Ints
    terms: Sequence[int]  # in months
    floor: float

    def _of(self, yields: Callable[[int], Floats], laddered: bool = False) -> Instruments:
        terms = np.array(self.terms)
        return Instruments(
            np.array([yields(term) for term in self.terms]), (terms + 1) / 24 if laddered else terms / 12
        )

    def smoothed(self, length: int = 1) -> Instruments:
        """Thaller (2020), 4.5 and 4.6."""
        return self._of(lambda term: self.data.moving_average(self.months, term / 12, length))

    def locked(self, phase: int) -> Instruments:
        """A rate of more than a year is held for its term."""

        def held(term: int) -> Floats:
            return self.data.moving_average(self.months - (self.months + phase) % term * (term > 12), term / 12, 1)

        return self._of(held)

    def ladders(self) -> Instruments:
        return self._of(lambda term: self.data.moving_average(self.months, term / 12, term), laddered=True)

    def _volumes(self) -> Floats:
        return np.interp(self.months, self.data.volume.months, self.data.volume.values)

    def with_volume(self, dynamic: bool) -> Instruments:
        """A change in volume can only be invested at today's rates. Either it is booked at those, across the
        ladder, or the ladder's price difference is charged to that month's margin."""
        volumes = self._volumes()
        new = np.diff(volumes, prepend=volumes[0]) / volumes

        def yields(term: int) -> Floats:
            left = np.arange(1, term + 1)
            curves = np.array([self.data.market_in(self.months, months / 12) for months in left]).T
            annuities = np.cumsum((1 + curves) ** (-left / 12), axis=1) / 12
            coupons, found = self.data.market_in(self.months[0] - term - 1 + left, term / 12), []
            for curve, annuity, share in zip(curves, annuities, new, strict=True):
                coupons = np.append(coupons[1:], curve[-1])
                coupons = coupons + share * (curve - coupons) * dynamic
                found.append(coupons.mean() - 12 * share * np.mean((coupons - curve) * annuity) * (not dynamic))
            return np.array(found) + 0 * self.data.moving_average(self.months, term / 12, term)

        return self._of(yields, laddered=True)

    def bardenhewer(self, last: int) -> Instruments:
        """Thaller (2020), 4.7 to 4.9. The volume's trend is laddered, and the rest lies in the shortest term."""
        spot, volumes, time = self.smoothed().yields, self._volumes(), self.months - self.months[0]
        rates = np.vstack([spot, self.data.customer.at(self.months)])
        known = ~np.isnan(rates).any(axis=0) & (self.months <= last)
        centred = rates[:, known] - rates[:, known].mean(axis=1, keepdims=True)
        constant, linear, square, *_ = regress(volumes[known], np.vstack([time[known], time[known] ** 2, centred]))[0]
        trend, ladders = (constant + linear * time + square * time**2) / volumes, self.ladders()
        return replace(ladders, yields=trend * ladders.yields + (1 - trend) * spot[0])


def replicate(instruments: Instruments, customer: Floats, cap: float) -> Replication | None:
    """The mix with the steadiest margin, without short positions and within the cap on its average maturity."""
    from scipy.optimize import minimize

    known, count = ~np.isnan(instruments.yields + customer).any(axis=0), len(instruments.years)
    if known.sum() < 12 + count or cap < instruments.years.min():
        return None
    yields, rates, floor = 100 * instruments.yields[:, known], 100 * customer[known], 100 * instruments.floor

    def cost(point: Floats) -> tuple[float, Floats]:
        unbounded = point[:-1] @ yields - point[-1]
        errors = np.maximum(unbounded, floor) - rates
        pulls = 2 * errors * (unbounded > floor) / len(rates)
        return float(np.mean(errors**2)), np.append(yields @ pulls, -pulls.sum())

    limits = [
        {"type": "eq", "fun": lambda point: point[:-1].sum() - 1},
        {"type": "ineq", "fun": lambda point: min(cap, 1e3) - point[:-1] @ instruments.years},
    ]
    search = partial(
        minimize, cost, jac=True, method="SLSQP", bounds=[(0, 1)] * count + [(None, None)], constraints=limits
    )
    starts = np.eye(count) if np.isfinite(floor) else np.eye(count)[:1]  # only a floor makes local minima
    found = [search(np.append(w, np.mean(w @ yields - rates)), options={"ftol": 1e-13, "maxiter": 500}) for w in starts]
    best = min((result for result in found if result.success), key=lambda result: result.fun, default=None)
    return None if best is None else Replication(best.x[:-1].round(9).clip(min=0), best.x[-1] / 100, instruments)


def replications(market: Market, last: int, cap: float) -> dict[str, Replication | None]:
    """Each method, fitted on the months up to `last`. None marks one that lacks data or cannot meet the cap."""
    customer = np.where(market.months <= last, market.data.customer.at(market.months), np.nan)
    fit, has_volume = partial(replicate, customer=customer, cap=cap), len(market.data.volume.until(last).months) > 12

    def error(found: Replication) -> float:
        return float(np.nanstd(found.rates - customer))

    smoothed = min(filter(None, (fit(market.smoothed(length)) for length in _SMOOTHING)), key=error, default=None)
    return {
        "Maes-Timmermans": fit(market.smoothed()),
        "Maes-Timmermans, moving averages": smoothed,
        "Maes-Timmermans, locked rates": _locked(market, fit, customer),
        "Maes-Timmermans, floor": fit(replace(market.smoothed(), floor=market.floor)),
        "Bardenhewer": fit(market.bardenhewer(last)) if has_volume and fit(market.smoothed()) else None,
        LADDERS: fit(market.ladders()),
        f"{LADDERS}, dynamic": fit(market.with_volume(True)) if has_volume else None,
        f"{LADDERS}, compensated": fit(market.with_volume(False)) if has_volume else None,
    }


def _locked(market: Market, fit: Callable[[Instruments], Replication | None], customer: Floats) -> Replication | None:
    """The mean of the weights over twelve dates on which the investments may have begun."""
    longest = max(market.terms)
    found = [one for phase in range(0, longest, -(-longest // 12)) if (one := fit(market.locked(phase)))]
    if not found:
        return None
    weights = np.mean([one.weights for one in found], axis=0)
    mixed = replace(found[0].instruments, yields=np.mean([one.instruments.yields for one in found], axis=0))
    margins = weights @ mixed.yields - customer
    return None if np.isnan(margins).all() else Replication(weights, float(np.nanmean(margins)), mixed)
