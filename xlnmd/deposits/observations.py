"""What a product's models are estimated from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats, Ints

NO_SERIES = MonthlySeries(np.empty(0, np.int64), np.empty(0))


@dataclass(frozen=True)
class Observations:
    customer: MonthlySeries  # the bank's own rate
    market_of: Callable[[float], MonthlySeries]  # the zero rate of any tenor, in the workbook's compounding
    reference: float  # a tenor
    volume: MonthlySeries = NO_SERIES
    panel: Mapping[str, MonthlySeries] = field(default_factory=dict)  # every bank's rate, if there are several
    groups: Mapping[str, str] = field(default_factory=dict)  # by bank
    own: str | None = None  # which of them we are; None stands for their average

    @property
    def market(self) -> MonthlySeries:
        return self.market_of(self.reference)

    @property
    def banks(self) -> Mapping[str, MonthlySeries]:
        return self.panel or {"": self.customer}

    def until(self, month: int) -> "Observations":
        """Nothing later is known of customers."""
        panel = {bank: series.until(month) for bank, series in self.panel.items()}
        return replace(self, customer=self.customer.until(month), volume=self.volume.until(month), panel=panel)

    def lagged(self, lags: int, customer: MonthlySeries | None = None) -> tuple[Ints, Floats, Floats]:
        """The months in which both rates and these lags of each are known, and those rates [lag, months]."""
        customer, market = customer or self.customer, self.market
        own, reference = (
            np.array([s.at(customer.months - lag) for lag in range(lags + 1)]) for s in (customer, market)
        )
        known = ~np.isnan(own + reference).any(axis=0)
        return customer.months[known], own[:, known], reference[:, known]

    def stacked(self, lags: int) -> tuple[list[str], Ints, Floats, Floats]:
        """The same for all banks in a row: their names, each observation's bank, and the rates."""
        banks = {name: parts for name, series in self.banks.items() if len((parts := self.lagged(lags, series))[0])}
        months, own, market = zip(*banks.values(), strict=True)
        return list(banks), np.repeat(np.arange(len(banks)), list(map(len, months))), np.hstack(own), np.hstack(market)

    def recent(self, month: int, count: int) -> tuple[Floats, Floats]:
        """The last changes of the customer and the market rate, newest first. They are zero where unknown."""
        months = month - np.arange(count + 1)
        return np.nan_to_num(-np.diff(self.customer.at(months))), np.nan_to_num(-np.diff(self.market.at(months)))

    def market_in(self, months: Ints, tenor: float) -> Floats:
        """Gaps are bridged, and the first and last rate hold beyond the history."""
        series = self.market_of(tenor)
        return np.interp(months, series.months, series.values)

    def moving_average(self, months: Ints, tenor: float, length: int) -> Floats:
        """Krombach (2011), 4.11. NaN where the history does not reach back far enough."""
        series = self.market_of(tenor)
        if not len(series.months) or not len(months):
            return np.full(len(months), np.nan)
        means = self.market_in(months[:, None] - np.arange(length), tenor).mean(axis=1)
        return np.where((months - length + 1 >= series.months[0]) & (months <= series.months[-1]), means, np.nan)
