"""Yield curves as functions of time. One object holds one curve, or one for each scenario."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from xlnmd.numerics import Floats, Ints


class Compounding(StrEnum):
    ANNUAL = "annual"
    CONTINUOUS = "continuous"

    def to_continuous(self, rates: Floats) -> Floats:
        return np.log1p(rates) if self is Compounding.ANNUAL else rates

    def from_continuous(self, rates: Floats) -> Floats:
        return np.expm1(rates) if self is Compounding.ANNUAL else rates


class Curve(ABC):
    """Methods take times [n] in years, and return [n] for one curve or [scenarios, n] for many."""

    @abstractmethod
    def log_discount(self, times: Floats) -> Floats: ...

    @abstractmethod
    def take(self, scenarios: Ints) -> "Curve":
        """The curves of some scenarios."""

    def discount(self, times: Floats) -> Floats:
        return np.exp(self.log_discount(times))

    def forward(self, starts: Floats, ends: Floats) -> Floats:
        """Continuously compounded forward rates."""
        return (self.log_discount(starts) - self.log_discount(ends)) / (ends - starts)

    def zero(self, times: Floats) -> Floats:
        """Continuously compounded zero rates."""
        return -self.log_discount(times) / times


@dataclass(frozen=True, eq=False)
class ZeroCurve(Curve):
    """Log-linear in discount factors from B(0) = 1. Past the last tenor the last forward rate holds."""

    tenors: Floats  # ascending, in years
    rates: Floats  # continuously compounded, [tenors] or [scenarios, tenors]

    @cached_property
    def _segments(self) -> tuple[Floats, Floats, Floats]:
        nodes, logs = np.insert(self.tenors, 0, 0.0), np.insert(-self.rates * self.tenors, 0, 0.0, axis=-1)
        return nodes, logs, np.diff(logs) / np.diff(nodes)

    def log_discount(self, times: Floats) -> Floats:
        (nodes, logs, slopes), left = self._segments, np.searchsorted(self.tenors[:-1], times)
        return logs[..., left] + slopes[..., left] * (times - nodes[left])

    def take(self, scenarios: Ints) -> Curve:
        return ZeroCurve(self.tenors, self.rates[scenarios])


@dataclass(frozen=True, eq=False)
class ShockedCurve(Curve):
    """One curve with each of several shocks added to its continuously compounded zero rates."""

    base: Curve
    shocks: Floats

    def log_discount(self, times: Floats) -> Floats:
        return self.base.log_discount(times) - np.outer(self.shocks, times)

    def take(self, scenarios: Ints) -> Curve:
        return ShockedCurve(self.base, self.shocks[scenarios])
