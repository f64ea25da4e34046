"""The tables of `supervisory`."""

from collections.abc import Sequence

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Column, Table, Unit, column, ratio
from xlnmd.analyses.supervisory_eve import Eve, Valued, deposit_products, stable_share
from xlnmd.numerics import Floats
from xlnmd.numerics.sampling import standard_error
from xlnmd.risk import regulation
from xlnmd.risk.regulation import BUCKET_MIDPOINTS, BUCKET_NAMES, CATEGORIES, Approach
from xlnmd.risk.shocks import NAMES, Shock

_DRIVERS = 10


def _changes(values: Floats) -> Floats:
    return values[..., 1:] - values[..., :1]


def _against_capital(inputs: Inputs, changes: Floats, limit: float, tested: Sequence[bool]) -> list[Column]:
    """A worksheet function may have no Tier 1."""
    shares = changes / (inputs.settings.tier_1 or np.nan)
    verdicts = [
        bool(share < -limit) if test and np.isfinite(share) else None
        for share, test in zip(shares, tested, strict=True)
    ]
    return [
        column("share_of_tier_1", "Share of Tier 1", Unit.PERCENT, shares),
        column("outlier", "Outlier", Unit.FLAG, verdicts),
    ]


def eve(eve: Eve, valued: Valued) -> Table:
    totals, names, settings = valued.values.sum(axis=0), [shock.name for shock in eve.shocks[1:]], eve.inputs.settings
    columns = [
        column("scenario", "Scenario", Unit.TEXT, names),
        column("change", "Change", Unit.MONEY, _changes(totals)),
        column("standard_error", "Standard error", Unit.MONEY, standard_error(valued.noise[1:] - valued.noise[0])),
        *_against_capital(eve.inputs, _changes(totals), regulation.EVE_LIMIT, [name in NAMES for name in names]),
        column("baseline", "EVE in the baseline", Unit.MONEY, [totals[0]] * len(names)),
    ]
    source = (
        "its own shock sizes" if settings.shock_sizes else f"the {settings.shock_set} shocks for {settings.currency}"
    )
    note = f"The book in run-off under {source}. Deposit approach: {settings.deposit_approach}. A loss is negative."
    return Table("eve", "Economic value of equity (EVE)", columns, note)


def nii(inputs: Inputs, shocks: Sequence[Shock], incomes: Floats) -> Table:
    """From incomes [scenarios, years]."""
    years, rows = incomes.shape[1], [(shock.name, year) for shock in shocks[1:] for year in range(incomes.shape[1])]
    changes = (incomes[1:] - incomes[0]).ravel()
    columns = [
        column("scenario", "Scenario", Unit.TEXT, [name for name, _ in rows]),
        column("change", "Change", Unit.MONEY, changes),
        column("year", "Year", Unit.COUNT, [year + 1 for _, year in rows]),
        *_against_capital(inputs, changes, regulation.NII_LIMIT, [name in NAMES and not year for name, year in rows]),
        column("baseline", "NII in the baseline", Unit.MONEY, np.tile(incomes[0], len(rows) // years)),
    ]
    note = "A constant balance sheet, with margins; customer rates follow their models. Only the first year is tested."
    return Table("nii", "Net interest income (NII)", columns, note)


def drivers(eve: Eve, valued: Valued, worst: int) -> Table:
    changes = valued.values[:, worst] - valued.values[:, 0]
    order = np.argsort(-np.abs(changes), kind="stable")
    rows = sorted(((eve.book.name[i], changes[i]) for i in order[:_DRIVERS]), key=lambda row: row[1])
    rows += [("All other positions", changes[order[_DRIVERS:]].sum())] * (len(order) > _DRIVERS)
    heads = [("name", "Position", Unit.TEXT), ("change", "Change", Unit.MONEY)]
    return Table.of_rows("drivers", f"What drives the worst scenario, {eve.shocks[worst].name}", heads, rows)


def positions(eve: Eve, valued: Valued) -> Table:
    changes = zip(eve.shocks[1:], _changes(valued.values).T, strict=True)
    columns = [
        column("name", "Position", Unit.TEXT, eve.book.name),
        column("baseline", "Baseline", Unit.MONEY, valued.values[:, 0]),
        *(column(shock.name, shock.name, Unit.MONEY, change) for shock, change in changes),
    ]
    return Table("positions", "Change in EVE by position", columns, detail=True)


def approaches(eve: Eve) -> Table:
    columns = [column("scenario", "Scenario", Unit.TEXT, [shock.name for shock in eve.shocks[1:]])]
    for approach in Approach:
        label = "Own model" if approach is Approach.OWN else approach.capitalize()
        columns.append(column(str(approach), label, Unit.MONEY, _changes(eve.total(approach).values.sum(axis=0))))
    note = "The change in the whole book's EVE. The setting Deposit approach picks the column that is tested."
    return Table("approaches", "Deposits three ways", columns, note)


def deposits(eve: Eve) -> Table:
    rows = []
    for name in deposit_products(eve.book):
        category = eve.inputs.products[name].category
        estimates = (
            (stable_share(eve.inputs, name), eve.pass_through(name)) if CATEGORIES[category].core_cap else (None, None)
        )
        slots = [eve.shares(name, approach) for approach in (Approach.STANDARDISED, Approach.SIMPLIFIED)]
        cores = [(1 - shares[0], ratio(shares[1:] @ BUCKET_MIDPOINTS[1:], 1 - shares[0], 1e-12)) for shares in slots]
        rows.append((name, *estimates, *(float(figure) for core in cores for figure in core), category))
    heads = [
        ("product", "Product", Unit.TEXT),
        ("stable_share", "Stable share", Unit.PERCENT),
        ("pass_through", "Pass-through", Unit.PERCENT),
        ("standardised_core", "Standardised core", Unit.PERCENT),
        ("standardised_years", "Its average years", Unit.NUMBER),
        ("simplified_core", "Simplified core", Unit.PERCENT),
        ("simplified_years", "Its average years", Unit.NUMBER),
        ("category", "Category", Unit.TEXT),
    ]
    note = (
        "The baseline, after the caps; what is not core reprices overnight. In the bank's own model, deposits are "
        f"projected for {eve.own_months / 12:.3g} years, "
        f"and reprice after {eve.own_profile[eve.own_months - 1]:.2f} on average."
    )
    return Table.of_rows("deposits", "Core deposits", heads, rows, note)


def options(eve: Eve, worst: int) -> Table:
    names = dict.fromkeys(eve.book.product[np.flatnonzero(eve.options.any(axis=1))])
    rows = [(name, *eve.options[eve.book.product == name].sum(axis=0)[[0, 1, 2, worst]]) for name in names]
    labels = {
        "baseline": "Baseline",
        "parallel_up": "Parallel up",
        "parallel_down": "Parallel down",
        "worst": "Worst scenario",
    }
    heads = [("product", "Product", Unit.TEXT), *((key, label, Unit.MONEY) for key, label in labels.items())]
    note = "The value in the bank's own model, less the value without Floor and Cap. A deposit's floor costs the bank."
    return Table.of_rows("options", "Implicit floors and caps", heads, rows, note)


def buckets(eve: Eve) -> Table:
    flows, asset = eve.repricing_flows(eve.inputs.settings.deposit_approach), eve.book.sign > 0
    columns = [
        column("bucket", "Bucket, up to", Unit.TEXT, BUCKET_NAMES),
        column("midpoint", "Midpoint (years)", Unit.NUMBER, BUCKET_MIDPOINTS),
        column("assets", "Assets", Unit.MONEY, flows[asset].sum(axis=0)),
        column("liabilities", "Liabilities", Unit.MONEY, flows[~asset].sum(axis=0)),
        column("deposits", "Of which deposits", Unit.MONEY, flows[eve.deposits].sum(axis=0)),
        column("net", "Net", Unit.MONEY, flows.sum(axis=0)),
    ]
    note = "Principal when it is repaid or repriced, and the interest that is known until then. ON is overnight."
    return Table("buckets", "Repricing cash flows", columns, note)
