"""Two views of the risk to interest income: the repricing gap (Zinsbindungsbilanz) and the elasticity balance."""

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Table, Unit, column, ratio
from xlnmd.book.periods import Periods, outstanding
from xlnmd.book.positions import TOTAL, Book, Kind
from xlnmd.numerics import Floats

_YEARS = np.array([0, 1, 2, 3, 4, 5, 7, 10, 15, 20], float)
_POINT = 0.01


def repricing_gap(book: Book, periods: Periods) -> Table:
    """`periods` are those of the book in run-off."""
    repaid = np.flatnonzero(periods.principal > 0)  # which leaves out a swap's floating leg
    position, ends = periods.position[repaid], periods.end[repaid]
    amounts = (book.notional * ~book.is_(Kind.FLOATING, Kind.NON_MATURITY))[position] * periods.principal[repaid]
    coupons = np.where(book.is_(Kind.CASH_FLOW), 0, np.nan_to_num(book.rate) + book.spread * ~book.is_(Kind.SWAP))
    assets, earned, liabilities, paid = (
        outstanding(ends, amounts * ((book.sign == side) * weight)[position], _YEARS)
        for side in (1, -1)
        for weight in (1, coupons)
    )
    gap, smallest = assets - liabilities, 1e-9 * np.abs(book.notional).sum()
    columns = [
        column("years", "After (years)", Unit.COUNT, _YEARS.astype(int)),
        column("assets", "Fixed-rate assets", Unit.MONEY, assets),
        column("asset_rate", "Their rate", Unit.PERCENT, ratio(earned, assets, smallest)),
        column("liabilities", "Fixed-rate liabilities", Unit.MONEY, liabilities),
        column("liability_rate", "Their rate", Unit.PERCENT, ratio(paid, liabilities, smallest)),
        column("gap", "Gap", Unit.MONEY, gap),
        column("income_change", "Yearly income at +1 point", Unit.MONEY, -_POINT * gap),
        column("break_even", "Break-even rate", Unit.PERCENT, ratio(earned - paid, gap, smallest)),
    ]
    note = (
        "What is still at a fixed rate, with the swaps' fixed legs. The gap is taken to be closed at the market rate, "
        "and at the break-even rate the fixed-rate business earns nothing."
    )
    return Table("repricing_gap", "Repricing gap", columns, note)


def _elasticities(inputs: Inputs, periods: Periods) -> tuple[Floats, Floats]:
    """The share of a market move that each position's average rate has followed after a year, and in the end."""
    book = inputs.book
    early = periods.by_position(periods.principal * (periods.reset <= 1 + 1e-9), len(book))
    late, rows = np.where(book.is_(Kind.SWAP), 0.0, 1.0), np.flatnonzero(book.renews)
    if len(rows):
        pricer = inputs.pricer_of(book.take(rows), 24)
        assert pricer.monte_carlo
        responses = (pricer.monte_carlo.response(cohort, inputs.today)[0][:12] for cohort in pricer.cohorts)
        shares = np.array([r[-c.term :].sum() / c.term for r, c in zip(responses, pricer.cohorts, strict=True)])
        which = pricer.exposure.indices
        early[rows], late[rows] = shares[which], [pricer.cohorts[i].behaviour.model.long_run_share() for i in which]
    return early, late


def elasticity_balance(inputs: Inputs, periods: Periods) -> Table:
    book, (early, late) = inputs.book, _elasticities(inputs, periods)
    rows = []
    groups = [(kind.value, book.is_(kind) & ~book.renews) for kind in Kind]
    groups += [(name, book.renews & (book.product == name)) for name in inputs.held_products]
    for sign, side in ((1, "asset"), (-1, "liability")):
        for name, members in groups:
            sizes = book.notional * (members & (book.sign == sign))
            if volume := sizes.sum():
                rows.append(
                    (name, side, volume, sizes @ early / volume, sizes @ late / volume, sign * _POINT * sizes @ early)
                )
    rows.append((TOTAL, "", None, None, None, sum(row[-1] for row in rows)))
    heads = [
        ("name", "Type or product", Unit.TEXT),
        ("side", "Side", Unit.TEXT),
        ("volume", "Volume", Unit.MONEY),
        ("elasticity", "Elasticity after a year", Unit.NUMBER),
        ("long_run", "Elasticity in the end", Unit.NUMBER),
        ("income_change", "Yearly income at +1 point", Unit.MONEY),
    ]
    note = (
        "Here, elasticity is the share of a market move that a position's own rate follows, with what matures renewed. "
        "The income is the yearly rate of change a year after the move."
    )
    return Table.of_rows("elasticity_balance", "Elasticity balance", heads, rows, note)
