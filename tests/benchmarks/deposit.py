"""The peer's deposit, valued by xlnmd on the code path of a workbook."""

from tests import books
from tests.benchmarks import peers
from tests.rules import RULES
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics.sampling import Sample, Sampling, standard_error
from xlnmd.templates import papers


def sheets(form=None, **settings):
    curve, rule = {"1Y": peers.FLAT, "10Y": peers.FLAT}, RULES[form][1] if form else peers.ECM
    book = books.deposit_book(curve, peers.G2, rule, peers.RATE, floor=0.0, model=form or "ECM")
    return books.with_settings(book, **settings)


def pricer(form=None):
    return books.inputs_of(sheets(form)).pricer


def affine_pricer():
    """The model bank's EA1(3), without a shift."""
    book = sheets(rate_model="EA1(3)", curve_shift="off")
    book["Curves"] = [["Date", *(f"{year}Y" for year in range(1, 11))], [books.TODAY, *[peers.FLAT] * 10]]
    book["Parameters"] += [row for row in papers.model_bank().rows_of("Parameters") if row[0] == "EA1(3)"]
    return books.inputs_of(book).pricer


def value(pricer, paths, sampling=Sampling.PSEUDO, seed=1):
    """The value of one unit, and its standard error."""
    values = pricer.value(Scenarios.shocks(pricer.today), Sample(paths, seed, sampling))
    return values.mean[0, 0], standard_error(values.noise(0))[0]
