"""What a workbook lacks for a piece of work. Each check is quick, so that all can run before any work."""

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.book.positions import Book
from xlnmd.errors import Problem
from xlnmd.market.tenor import Tenor
from xlnmd.rates import RATE_MODELS
from xlnmd.rates.model import Drift
from xlnmd.risk.historical import Windows

FEWEST_MONTHS = 24  # for an estimate
FEWEST_WINDOWS = 10  # for a historical simulation


def rate_fit(inputs: Inputs, model: str = "") -> list[Problem]:
    name, rates = model or inputs.settings.rate_model, inputs.window.monthly().values
    tenors, needed = (~np.isnan(rates)).any(axis=0).sum(), RATE_MODELS[name].fewest_tenors
    if len(rates) < FEWEST_MONTHS:
        found = f"the history is too short to estimate {name}: it has {len(rates)} of {FEWEST_MONTHS} months"
    elif tenors < needed:
        found = f"estimating {name} takes {needed} tenors, and the history has {tenors}"
    elif not (np.abs(np.diff(rates, axis=0)) > 0).any():
        found = f"the rates never move, so {name} cannot be estimated"
    else:
        return []
    wanted = ", ".join(RATE_MODELS[name].needs(inputs.settings.scenario_drift))
    return [Problem(*inputs.curves_place, f"{found}. Add curves, or give {wanted} in Parameters.")]


def rate_model(inputs: Inputs, drift: Drift = Drift.FORWARD) -> list[Problem]:
    name, quotes = inputs.settings.rate_model, inputs.swaptions
    free = set(inputs.rate_family.needs(Drift.FORWARD)) - set(inputs.given(name))
    if quotes and inputs.uses_swaptions and free and len(quotes.expiries) <= len(free):
        message = (
            f"{len(quotes.expiries)} quotes are too few for the {len(free)} free parameters of {name}. Add quotes, "
            "give some parameters in Parameters, or clear the quotes."
        )
        return [Problem(*inputs.place_of("Expiry"), message)]
    return [] if inputs.rate_model_is_given(drift) else rate_fit(inputs)


def product_fit(inputs: Inputs, product: str) -> list[Problem]:
    customer, market = inputs.product_series(product)
    months = inputs.form(product).usable_months(customer, market)
    if months < FEWEST_MONTHS:
        found = (
            f"the history of '{product}' is too short to estimate its model: {months} of {FEWEST_MONTHS} "
            "months have their rate and the two before it in both History and Curves"
        )
    elif np.ptp(customer.values) == 0:
        found = f"the rate of '{product}' never moves, so its model cannot be estimated"
    else:
        return []
    wanted = ", ".join(parameter.name for parameter in inputs.form(product).PARAMETERS)
    return [Problem(*inputs.place_of("Product", product), f"{found}. Add history, or give {wanted} in Parameters.")]


def product_model(inputs: Inputs, product: str) -> list[Problem]:
    return [] if inputs.product_is_given(product) else product_fit(inputs, product)


def valuation(inputs: Inputs, book: Book | None = None) -> list[Problem]:
    held = (inputs.book if book is None else book).products()
    return rate_model(inputs) + [gap for product in held for gap in product_model(inputs, product)] if held else []


def historical_scenarios(inputs: Inputs) -> list[Problem]:
    horizon = inputs.settings.risk_horizon
    count = len(Windows.of(inputs.window, horizon))
    message = (
        f"the history is too short for a historical simulation: it has {count} changes over {Tenor(horizon)}, "
        f"and {FEWEST_WINDOWS} is the least. Add curves, or shorten the Risk horizon."
    )
    return [Problem(*inputs.curves_place, message)] if count < FEWEST_WINDOWS else []
