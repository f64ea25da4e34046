"""Alternatives to the book, and the choice between them (Luetke Schelhowe 2009, chapter 1)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlnmd.book.cash_flows import par_rates
from xlnmd.book.positions import Book, Kind, Position
from xlnmd.book.schedule import Clock
from xlnmd.market.curve import Curve
from xlnmd.market.history import CurveHistory
from xlnmd.market.tenor import Tenor
from xlnmd.numerics import Floats, Ints
from xlnmd.risk.measures import Yardstick

_SEED = 2009  # of the search; the setting Seed moves only the scenarios


@dataclass(frozen=True)
class Ladder:
    """Equal monthly tranches of one term, bought with `leverage` times the book's barwert."""

    months: int
    leverage: float = 1.0

    def __str__(self) -> str:
        return f"{self.leverage:g}x" * (self.leverage != 1) + str(Tenor(self.months))


def ladder(months: int, past: CurveHistory) -> Position:
    """One unit of it, whose tranches pay the rates of the months in which they were bought."""
    coupon = float(past.reference_rate(months / 12).values[-months:].mean())
    return Position(str(months), 1.0, Kind.REVOLVING, 1.0, coupon, months)


def par_swaps(months: Floats, clock: Clock, today: Curve) -> Book:
    """Receiver swaps of notional 1 that are worth nothing."""
    swaps = Book.of([Position(str(Tenor(term)), 1.0, Kind.SWAP, 1.0, term=term) for term in months.tolist()])
    return replace(swaps, rate=par_rates(swaps, clock, today))


@dataclass(frozen=True)
class Mixes:
    parts: Mapping[str, Ints]  # the rows of the book whose joint volume is split
    weights: Mapping[str, Floats]  # of the parts, in each mix

    def volumes(self, book: Book) -> Floats:
        return np.array([book.notional[rows].sum() for rows in self.parts.values()])

    def alone(self, book: Book) -> list[Book]:
        """Each part as it would be with the whole joint volume."""
        parts, joint = [book.take(rows) for rows in self.parts.values()], self.volumes(book).sum()
        sizes = [part.notional if part.notional.sum() else np.ones(len(part)) for part in parts]
        return [replace(part, notional=joint * size / size.sum()) for part, size in zip(parts, sizes, strict=True)]


def dominators(performance: Floats, var: Floats) -> Ints:
    """For each alternative, the best one that earns no less and risks no more, and beats it in one; or else -1."""
    rounding = 1e-9 * np.abs([performance, var]).max()
    gain, saving = performance - performance[:, None], var[:, None] - var
    beats = (np.minimum(gain, saving) >= -rounding) & (np.maximum(gain, saving) > rounding)
    return np.where(beats.any(axis=1), np.where(beats, performance - 1e-6 * var, -np.inf).argmax(axis=1), -1)


def best_mix(corners: Floats, yardstick: Yardstick, limit: float, known: Floats) -> Floats:
    """The weights with the best mean performance within a VaR limit; or with the least VaR, if none is within it.

    `corners` [parts, scenarios] holds the performances of the pure mixes. VaR is not convex, so the search is global.
    It starts from those and the `known` mixes, among others, and ends no worse than any of them.
    """
    from scipy.optimize import differential_evolution

    count, scale = len(corners), np.abs(corners).max() or 1.0

    def weights(points: Floats) -> Floats:
        positive = np.maximum(points, 0)  # so that the search reaches the edges, where a weight is zero
        positive = np.where(positive.any(axis=-1, keepdims=True), positive, 1)
        return positive / positive.sum(axis=-1, keepdims=True)

    def cost(points: Floats) -> Floats:
        mean, var, _ = yardstick.measure(weights(points.T) @ corners)
        return np.where(var <= limit, -mean, scale + var - limit) / scale

    starts = np.vstack([np.eye(count), known, np.random.default_rng(_SEED).dirichlet(np.full(count, 0.5), 12 * count)])
    options = {"tol": 0, "atol": 1e-8, "maxiter": 400, "polish": False, "vectorized": True, "updating": "deferred"}
    found = differential_evolution(cost, [(-0.2, 1)] * count, init=starts, rng=_SEED, **options)
    return weights(found.x)
