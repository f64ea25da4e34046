"""100,000 contracts, from the read book on: barwert beside QuantLib, and duration beside barwert."""

import datetime as dt
from dataclasses import replace

import numpy as np
import QuantLib as ql

from tests import books, quantlib
from tests.benchmarks import large_book
from tests.benchmarks.measure import at_least, at_most, fastest, threads
from xlnmd.analyses import barwert, duration

SIZE = 100_000
TODAY = quantlib.TODAY.to_date()


def bonds():
    """They mature on any day of 30 years, and pay yearly, half-yearly or quarterly."""
    random = np.random.default_rng(1)
    days, rates = random.integers(30, 30 * 365, SIZE).tolist(), random.uniform(0.01, 0.05, SIZE).tolist()
    return [(TODAY + dt.timedelta(days[i]), rates[i], (12, 6, 3)[i % 3]) for i in range(SIZE)]


def by_quantlib(terms):
    engine, calendar, values = ql.DiscountingBondEngine(quantlib.handle(books.RISING)), ql.NullCalendar(), []
    rules = (calendar, ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
    issue, periods = quantlib.TODAY - ql.Period("1Y"), {months: ql.Period(months, ql.Months) for months in (3, 6, 12)}
    for maturity, rate, months in terms:
        schedule = ql.Schedule(issue, ql.Date.from_date(maturity), periods[months], *rules)
        bond = ql.FixedRateBond(0, 1, schedule, [rate], quantlib.BASIS, ql.Unadjusted)
        bond.setPricingEngine(engine)
        values.append(bond.NPV())
    return np.array(values)


@threads(1)
def run():
    terms = bonds()
    held = [books.position("fixed", maturity=date, rate=rate, frequency=f"{months}M") for date, rate, months in terms]
    sheets = books.one_day(books.RISING, held)
    sheets["Curves"][1][0] = TODAY
    inputs = books.inputs_of(sheets)

    def ours():
        return barwert.shocked_values(replace(inputs), []).mean[:, 0]  # a copy has no cash flows yet

    np.testing.assert_allclose(ours(), by_quantlib(terms), atol=1e-9)
    (peer,), (own,) = fastest(lambda: by_quantlib(terms), rounds=2), fastest(ours)
    at_least("Barwert of bonds on one thread, times QuantLib", peer / own, 50)

    mixed = books.inputs_of(large_book.bank(SIZE))
    of_barwert, of_duration = fastest(*(lambda a=a: a.run(replace(mixed)) for a in (barwert, duration)), rounds=3)
    at_most("The analysis duration on contracts of every kind, times barwert", of_duration / of_barwert, 3)
