"""The interest and repayments of every position type, period by period, as shares of the notional."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from xlnmd.book.positions import Book, Kind
from xlnmd.book.schedule import Clock
from xlnmd.market.curve import Curve
from xlnmd.numerics import Floats, Ints


class Leg(NamedTuple):
    """Some positions with equally many periods. Shares [rows, periods] are paid at each period's end.

    Coupons at future customer rates are not among them: the Monte Carlo valuation adds those.
    """

    rows: Ints
    bounds: Floats  # [rows, periods + 1]; the running period starts today or earlier
    interest: Floats  # as far as it is known today
    principal: Floats  # a swap's two legs each have one, and they cancel
    floating: Floats | None = None  # the share that also earns the period's market rate


def legs(book: Book, clock: Clock, today: Curve, costs: Mapping[str, float], months: int) -> Iterator[Leg]:
    """Positions with a product renew for `months`; `today` supplies missing running fixings."""
    single = np.flatnonzero(book.is_(Kind.CASH_FLOW))
    ones = np.ones((len(single), 1))
    yield Leg(single, np.outer(clock.maturities(book, single), [0, 1]), 0 * ones, ones)
    for source in (_fixed(book, clock), _floating(book, clock, today), _tranches(book, costs, months)):
        for leg in source:
            yield _prepaid(leg, book.prepayment[leg.rows]) if book.prepayment[leg.rows].any() else leg


def _at_the_end(shape: tuple[int, ...], share: float = 1.0) -> Floats:
    principal = np.zeros(shape)
    principal[:, -1] = share
    return principal


def _fixed(book: Book, clock: Clock) -> Iterator[Leg]:
    for kind in (Kind.FIXED, Kind.ANNUITY, Kind.LINEAR, Kind.SWAP):
        coupons = book.rate if kind is Kind.SWAP else book.rate + book.spread
        for rows, bounds in clock.schedules(book, np.flatnonzero(book.is_(kind)), book.frequency):
            rates = coupons[rows, None] * np.diff(bounds)
            count = rates.shape[1]
            if kind is Kind.LINEAR:
                yield Leg(rows, bounds, rates * np.arange(count, 0, -1) / count, np.full(rates.shape, 1 / count))
            elif kind is Kind.ANNUITY:
                factors = np.cumprod(1 / (1 + rates), axis=1)
                to_come = np.cumsum(factors[:, ::-1], axis=1)[:, ::-1]
                payment = 1 / to_come[:, :1]
                interest = rates * payment * to_come / (factors * (1 + rates))
                yield Leg(rows, bounds, interest, payment - interest)
            else:
                yield Leg(rows, bounds, rates, _at_the_end(rates.shape))


def _floating(book: Book, clock: Clock, today: Curve) -> Iterator[Leg]:
    for kind, frequency, running, direction in (
        (Kind.FLOATING, book.frequency, book.rate - book.spread, 1.0),
        (Kind.SWAP, book.floating_frequency, book.fixing, -1.0),
    ):
        for rows, bounds in clock.schedules(book, np.flatnonzero(book.is_(kind)), frequency):
            accruals = np.diff(bounds)
            known, floating = book.spread[rows, None] * accruals, np.full(accruals.shape, direction)
            from_curve = np.expm1(-today.log_discount(accruals[:, 0]))
            known[:, 0] += np.where(np.isnan(running[rows]), from_curve, running[rows] * accruals[:, 0])
            floating[:, 0] = 0
            yield Leg(rows, bounds, direction * known, _at_the_end(known.shape, direction), floating)


def _tranches(book: Book, costs: Mapping[str, float], months: int) -> Iterator[Leg]:
    """Equal monthly tranches that renew until `months` and then run off (Krombach 2011, 4.1 and 4.19).

    Known today are the running tranches' coupons, the margin and servicing cost, and the repayments.
    """
    tranched, terms, renews = book.is_(Kind.REVOLVING, Kind.NON_MATURITY), book.tranches, book.renews
    for term, renewing in sorted(set(zip(terms[tranched], renews[tranched], strict=True))):
        rows = np.flatnonzero(tranched & (terms == term) & (renews == renewing))
        last = months if renewing else 1
        month = np.arange(1, last + term)
        outstanding = np.minimum((last + term - month) / term, 1)
        running = np.maximum((term + 1 - month) / term, 0)
        margins = book.spread[rows] - book.sign[rows] * np.array([costs.get(name, 0.0) for name in book.product[rows]])
        interest = (np.outer(book.rate[rows], running) + np.outer(margins, outstanding)) / 12
        bounds = np.broadcast_to(np.arange(last + term) / 12, (len(rows), last + term))
        yield Leg(rows, bounds, interest, np.broadcast_to((month >= last) / term, interest.shape))


def _prepaid(leg: Leg, yearly: Floats) -> Leg:
    """On each payment date, the customers who have left since the last one repay their balance at par."""
    staying = (1 - yearly[:, None]) ** leg.bounds.clip(min=0)
    before, balance = staying[:, :-1], 1 - np.cumsum(leg.principal, axis=1)
    principal = before * leg.principal - np.diff(staying) * balance
    floating = None if leg.floating is None else before * leg.floating
    return Leg(leg.rows, leg.bounds, before * leg.interest, principal, floating)
