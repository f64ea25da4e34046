"""Net interest income on a constant balance sheet: what is repaid is lent or borrowed again at once."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from xlnmd.book.legs import Leg
from xlnmd.book.positions import Book, Kind
from xlnmd.book.schedule import Clock
from xlnmd.market.curve import Compounding, Curve
from xlnmd.numerics import Floats
from xlnmd.valuation.cohort import Cohort


@dataclass(frozen=True)
class Income:
    """Interest accrues evenly over its period. Methods return it for each of the next `years`."""

    today: Curve
    shocked: Curve  # of one scenario
    forward: bool  # later rates are its forward rates, or else its rates of today
    years: int

    def _rates(self, starts: Floats, terms: Floats) -> Floats:
        waits = starts * self.forward
        return self.shocked.forward(waits, waits + terms)[0]

    def _accrued(self, starts: Floats, ends: Floats, yearly: Floats) -> Floats:
        """[..., years] from amounts a year."""
        edges: Floats = np.arange(self.years + 1.0)
        return yearly[..., None] * np.diff(np.clip(edges, starts[..., None], ends[..., None]))

    def of_contracts(self, book: Book, clock: Clock, legs: Iterable[Leg]) -> Floats:
        """[positions, years]: all but the coupons at future customer rates."""
        income, (terms, margins) = np.zeros((len(book), self.years)), _renewal_terms(book, clock, self.today)
        resets = np.where(book.is_(Kind.SWAP), book.floating_frequency, book.frequency) / 12
        for leg in legs:
            row, period = np.nonzero(leg.bounds[:, :-1] < self.years)
            position, starts, ends = leg.rows[row], leg.bounds[row, period], leg.bounds[row, period + 1]
            lengths, interest = np.maximum(ends - starts, 1e-9), leg.interest[row, period]
            term, margin = terms[position], margins[position]
            if leg.floating is not None:
                interest = interest + leg.floating[row, period] * np.expm1(
                    lengths * self._rates(starts.clip(0), lengths)
                )
                term, margin = resets[position], book.spread[position]
            np.add.at(income, position, self._accrued(starts, ends, interest / lengths))

            repaid = np.flatnonzero((leg.principal[row, period] != 0) & (ends < self.years))
            renewed = self._renewed(ends[repaid], term[repaid], margin[repaid])
            np.add.at(income, position[repaid], leg.principal[row, period][repaid, None] * renewed)
        return income * (book.sign * book.notional)[:, None]

    def _renewed(self, times: Floats, terms: Floats, margins: Floats) -> Floats:
        """What one unit earns if it is rolled over from each time on."""
        earned = np.zeros((len(times), self.years))
        for rolls in range(12 * self.years):
            live = np.flatnonzero(times + rolls * terms < self.years)
            if not len(live):
                break
            starts, term = times[live] + rolls * terms[live], terms[live]
            earned[live] += self._accrued(
                starts, starts + term, _quoted(self._rates(starts, term), term) + margins[live]
            )
        return earned

    def of_cohort(self, cohort: Cohort, compounding: Compounding) -> Floats:
        """The coupons of one unit at the customer rates that the scenario's market rates bring about."""
        months = 12 * self.years
        times = np.arange(1, months) / 12
        rates = np.transpose([self._rates(times, np.full(len(times), tenor)) for tenor in cohort.behaviour.tenors])
        market = compounding.from_continuous(rates)
        coupons = cohort.coupons(cohort.behaviour.follow(cohort.rate, market[..., None])[0])[:months, 0]
        return (coupons * cohort.staying(months + 1)[1:]).reshape(self.years, 12).sum(axis=1)


def _quoted(rates: Floats, terms: Floats) -> Floats:
    """Simple interest up to a year, and annual compounding beyond."""
    periods = np.minimum(terms, 1)
    return np.expm1(periods * rates) / periods


def _renewal_terms(book: Book, clock: Clock, today: Curve) -> tuple[Floats, Floats]:
    """The term and margin of the fixed-rate business that replaces each position.

    Positions do not say how long they once ran, so the term is what remains today, and at least a month.
    """
    terms = np.fmax(clock.maturities(book, np.arange(len(book))), 1 / 12)
    todays = np.where(
        book.is_(Kind.SWAP, Kind.CASH_FLOW), 0, book.rate + book.spread - _quoted(today.zero(terms), terms)
    )
    return terms, np.where(np.isnan(book.new_margin), todays, book.new_margin)
