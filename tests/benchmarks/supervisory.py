"""The six supervisory scenarios and their baseline, beside one base valuation of the same book."""

from dataclasses import replace

import numpy as np

from tests.benchmarks.measure import fastest, report
from xlnmd.analyses import supervisory
from xlnmd.analyses.supervisory_eve import Eve
from xlnmd.market.scenarios import Scenarios
from xlnmd.risk.regulation import Approach
from xlnmd.templates.example import example


def run():
    inputs = example().inputs(**{"Projection years": 5})  # the cap is met, so both value the same thing
    rows = np.arange(len(inputs.book))
    many = np.concatenate([rows, np.resize(rows[~inputs.book.renews], 20_000)])
    for name, chosen in (("The example", rows), ("With 20,000 more contracts", many)):
        _compare(name, replace(inputs, book=inputs.book.take(chosen)))


def _compare(name, inputs):
    def base():
        pricer = inputs.pricer_of(inputs.book.in_run_off(), inputs.settings.projection_months)
        return pricer.value(Scenarios.shocks(inputs.today), inputs.sample(inputs.settings.paths)).mean.sum()

    def scenarios():
        return Eve(inputs, supervisory.shocks_of(inputs)[:6]).total(Approach.OWN).values[:, 0].sum()

    if abs(base() / scenarios() - 1) > 1e-9:
        raise SystemExit("the baseline differs from the base valuation")
    one, all_of_them = fastest(base, scenarios)
    report(f"{name}: EVE in base valuations", f"{all_of_them / one:.1f}", "8", all_of_them / one <= 8)
