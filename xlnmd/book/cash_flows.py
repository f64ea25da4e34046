"""The cash flows of every position type, from the bank's view."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from xlnmd.book.positions import Book, Kind
from xlnmd.book.schedule import Clock
from xlnmd.deposits.product import Product
from xlnmd.market.curve import Curve
from xlnmd.numerics import Floats, Ints


class CashFlows(NamedTuple):
    """One entry for each payment. A floating one pays `amount` times the interest from `fixing` to `time`.

    Coupons at future customer rates are not among them: the Monte Carlo valuation adds those.
    """

    position: Ints
    time: Floats
    amount: Floats
    fixing: Floats  # NaN where the amount is known


def cash_flows(book: Book, clock: Clock, today: Curve, products: Mapping[str, Product], months: int) -> CashFlows:
    """All flows. Positions with a product renew for `months`; `today` supplies missing running fixings."""
    single = np.flatnonzero(book.is_(Kind.CASH_FLOW))
    parts = [
        _flows(book, single, clock.maturities(book, single)[:, None], np.ones((len(single), 1))),
        *_fixed_legs(book, clock),
        *_floating_legs(book, clock, today),
        *_tranches(book, products, months),
    ]
    return CashFlows(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _flows(book: Book, rows: Ints, times: Floats, shares: Floats, fixings: Floats | float = np.nan) -> CashFlows:
    """Flows from shares [rows, payments] of each row's signed notional."""
    amounts = shares * (book.sign[rows] * book.notional[rows])[:, None]
    paid = amounts != 0
    columns = np.broadcast_arrays(rows[:, None], times, amounts, fixings)
    return CashFlows(*(column[paid] for column in columns))


def _fixed_legs(book: Book, clock: Clock) -> Iterator[CashFlows]:
    for kind in (Kind.FIXED, Kind.ANNUITY, Kind.LINEAR, Kind.SWAP):
        coupons = book.rate if kind is Kind.SWAP else book.rate + book.spread
        for rows, bounds in clock.schedules(book, np.flatnonzero(book.is_(kind)), book.frequency):
            shares = coupons[rows, None] * np.diff(bounds)
            count = shares.shape[1]
            if kind is Kind.FIXED:
                shares[:, -1] += 1
            elif kind is Kind.LINEAR:
                shares = (shares * np.arange(count, 0, -1) + 1) / count
            elif kind is Kind.ANNUITY:
                shares[:] = 1 / np.cumprod(1 / (1 + shares), axis=1).sum(axis=1, keepdims=True)
            yield _flows(book, rows, bounds[:, 1:], shares)


def _floating_legs(book: Book, clock: Clock, today: Curve) -> Iterator[CashFlows]:
    for kind, frequency, running, direction in (
        (Kind.FLOATING, book.frequency, book.rate - book.spread, 1.0),
        (Kind.SWAP, book.floating_frequency, book.fixing, -1.0),
    ):
        for rows, bounds in clock.schedules(book, np.flatnonzero(book.is_(kind)), frequency):
            accruals = np.diff(bounds)
            known = book.spread[rows, None] * accruals
            from_curve = np.expm1(-today.log_discount(accruals[:, 0]))
            known[:, 0] += np.where(np.isnan(running[rows]), from_curve, running[rows] * accruals[:, 0])
            if kind is Kind.FLOATING:
                known[:, -1] += 1
            yield _flows(book, rows, bounds[:, 1:], direction * known)
            yield _flows(book, rows, bounds[:, 2:], np.full_like(known[:, 1:], direction), bounds[:, 1:-1])


def _tranches(book: Book, products: Mapping[str, Product], months: int) -> Iterator[CashFlows]:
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
        costs = np.array([products[name].cost if name else 0.0 for name in book.product[rows]])
        margins = book.spread[rows] - book.sign[rows] * costs
        interest = (np.outer(book.rate[rows], running) + np.outer(margins, outstanding)) / 12
        yield _flows(book, rows, month / 12, interest + (month >= last) / term)


def par_rates(bonds: Book, clock: Clock, today: Curve) -> Floats:
    """The coupons at which these bonds are worth their notional, if they accrue from today."""
    rates = np.empty(len(bonds))
    for rows, bounds in clock.schedules(bonds, np.arange(len(bonds)), bonds.frequency):
        discounts = today.discount(bounds[:, 1:].ravel()).reshape(len(rows), -1)
        rates[rows] = (1 - discounts[:, -1]) / (np.diff(bounds.clip(min=0)) * discounts).sum(axis=1)
    return rates
