"""Each pass-through model under G2++ on one thread, many products, and many banks."""

from functools import partial

from tests import books
from tests.benchmarks import deposit, peers
from tests.benchmarks.measure import agree, at_least, at_most, fastest, report, threads
from tests.deposits import simulated
from tests.rules import RULES
from xlnmd.deposits import PASS_THROUGH_MODELS

PATHS = 2**16


def many(count):
    """Each product has its own parameters, and they share four reference rates."""
    names, references = [f"P{i}" for i in range(count)], ("1Y", "3M", "5Y", "1M")
    rules = {name: peers.ECM | {"h": 0.3 + i / 20} for i, name in enumerate(names)}
    sheets = books.one_day(
        {"1Y": peers.FLAT, "10Y": peers.FLAT},
        [books.position("non-maturity", name=name, rate=peers.RATE, product=name) for name in names],
        Products=books.table([{"Product": name, "Reference": references[i % 4]} for i, name in enumerate(names)]),
        Parameters=books.given(**{"G2++": peers.G2}, **rules),
    )
    return books.inputs_of(sheets).pricer


@threads(1)
def run():
    for form in RULES:
        calls = partial(deposit.value, deposit.pricer(form), PATHS), partial(peers.numpy_deposit, PATHS, form=form)
        agree(f"NumPy's {form}", *(call() for call in calls))
        own, peer = fastest(*calls, rounds=4)
        at_least(f"{form}, times NumPy", peer / own, 5)

    one, ten = fastest(*(partial(deposit.value, many(count), PATHS) for count in (1, 10)))
    at_most("Ten products, times one", ten / one, 5)

    for form in ("ECPTM", "SPTM"):
        panels = (simulated.history(form, simulated.noise(form, 120, banks)) for banks in (40, 400))
        few, lots = fastest(*(partial(PASS_THROUGH_MODELS[form].fit, panel, {}) for panel in panels), rounds=3)
        report(f"Estimating {form} on 400 banks, times 40", f"{lots / few:.1f}", "about 10", lots / few < 13)
