"""What a workbook lacks for a piece of work. Each check is quick, so that all can run before any work."""

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.book.positions import Book
from xlnmd.deposits.error_correction import common_months
from xlnmd.deposits.observations import Observations
from xlnmd.deposits.volumes import TREND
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


def of_sheet(inputs: Inputs, sheet: str, message: str) -> Problem:
    return Problem(*inputs.steering.places[sheet], message)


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


def history_of(inputs: Inputs, product: str, form: str = "", data: Observations | None = None) -> str:
    """Why a pass-through model cannot be estimated, if it cannot."""
    data, model = data or inputs.models.data(product), inputs.models.form(product, form)
    if (months := model.usable_months(data)) < FEWEST_MONTHS:
        found = f"{months} of {FEWEST_MONTHS} months have {model.NEEDS}"
        return f"the history of '{product}' is too short to estimate its model: {found}"
    return (
        "" if np.ptp(data.customer.values) else f"the rate of '{product}' never moves, so its model cannot be estimated"
    )


def product_fit(inputs: Inputs, product: str) -> list[Problem]:
    joint, found = inputs.models.joint, history_of(inputs, product)
    if not found and product in joint and (months := len(common_months(joint))) < FEWEST_MONTHS:
        found = f"the products of a Joint estimation have only {months} of {FEWEST_MONTHS} months in common"
    remedy = f"Add history, or give {', '.join(inputs.models.needs(product))} in Parameters."
    return [Problem(*inputs.place_of("Product", product), f"{found}. {remedy}")] if found else []


def volumes_of(inputs: Inputs, product: str) -> str:
    """Why the volumes are of no use, if they are not."""
    volume = inputs.models.data(product).volume
    if (volume.values <= 0).any():
        month = np.datetime64(int(volume.months[volume.values.argmin()]), "M")
        return f"the Volume of '{product}' is zero or less in {month}"
    months = np.isin(volume.months - 1, volume.months).sum() + bool(len(volume.months))
    return f"'{product}' has a Volume for {months} of {FEWEST_MONTHS} months in a row" if months < FEWEST_MONTHS else ""


def volume_model(inputs: Inputs, product: str) -> list[Problem]:
    place, needs, name = (
        inputs.place_of("Volume model", product),
        inputs.models.volume_needs(product),
        inputs.products[product].volume_model,
    )
    if needs and (found := volumes_of(inputs, product) or (name == "SFA" and history_of(inputs, product, "APTM"))):
        return [Problem(*place, f"{found}. Mend History, or give {', '.join(needs)} in Parameters.")]
    if name != TREND:
        return []
    growth = inputs.models.volume_estimates(product).values["growth"]
    rate = np.expm1(inputs.today.zero(np.array([inputs.settings.projection_years]))[0])
    message = (
        f"'{product}' grows by {growth:.2%} a year, no less than the interest rate of {rate:.2%}, so its value grows "
        "without bound with the projection. Give a lower growth in Parameters, or choose another Volume model."
    )
    return [Problem(*place, message)] if growth > 0 and growth >= rate else []


def product_model(inputs: Inputs, product: str) -> list[Problem]:
    return ([] if inputs.models.is_given(product) else product_fit(inputs, product)) + volume_model(inputs, product)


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
