"""Key-rate sensitivities of any book: exact for contracts, and effective for products."""

import numpy as np

from xlnmd.analyses.inputs import Inputs
from xlnmd.book.positions import Book
from xlnmd.numerics import Floats, Ints
from xlnmd.risk.key_rates import Sensitivities
from xlnmd.valuation.pricer import Pricer

CONTRACT_STEP = 1e-5
PRODUCT_STEP = 0.0025  # wide enough to see a floor, or a rate that moves in steps


def key_tenors(inputs: Inputs) -> Floats:
    return np.array([tenor.years for tenor in inputs.settings.key_rates])


def parts_of(inputs: Inputs, book: Book) -> list[tuple[Ints, Pricer]]:
    """The rows and a pricer of the contracts and of the products, as far as there are any."""
    parts = filter(len, (np.flatnonzero(~book.renews), np.flatnonzero(book.renews)))
    return [(rows, inputs.pricer_of(book.take(rows), inputs.settings.projection_months)) for rows in parts]


def sensitivities(inputs: Inputs, parts: list[tuple[Ints, Pricer]], tenors: Floats) -> Sensitivities:
    sample = inputs.sample(inputs.settings.paths)
    found = [Sensitivities.of(p, sample, tenors, PRODUCT_STEP if p.monte_carlo else CONTRACT_STEP) for _, p in parts]
    order = np.argsort(np.concatenate([rows for rows, _ in parts]))
    return Sensitivities(*(np.concatenate(column)[order] for column in zip(*found, strict=True)))
