"""Histories from a Hull-White model without a price of risk, by the textbook formulas."""

import numpy as np

from tests import books

MODEL = {"a": 0.1, "sigma": 0.01}
_YEARS = np.array([0.25, 4.75, 5])


def zero_bond_book(months, seed, assumed_sigma=MODEL["sigma"], **settings):
    (a, sigma), random = MODEL.values(), np.random.default_rng(seed)
    loading, rate, curves = -np.expm1(-a * _YEARS) / a, 0.04, []
    constant = (0.04 - sigma**2 / (2 * a * a)) * (loading - _YEARS) - sigma**2 * loading**2 / (4 * a)
    for back in range(months - 1, -1, -1):
        rate = 0.04 + (rate - 0.04) * np.exp(-a / 12) + sigma * np.sqrt(-np.expm1(-a / 6) / (2 * a)) * random.normal()
        curves.append([books.month_end(back), *((loading * rate - constant) / _YEARS)])
    sheets = books.one_day({}, [books.position("cash flow", maturity="5Y")]) | {
        "Curves": [["Date", "3M", "57M", "5Y"], *curves],
        "Parameters": books.given(**{"Hull-White": MODEL | {"sigma": assumed_sigma}}),
    }
    usual = {"compounding": "continuous", "rate_model": "Hull-White", "confidence": 0.95, "study_scenarios": 512}
    return books.with_settings(sheets, **usual | settings)
